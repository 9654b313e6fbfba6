/*
 * Writes the canonical request: the method, the path, the query, a line for each signed header and
 * an empty one, the headers' names, and the body's hash. Its greatest length is worked out first,
 * and each function here writes at `out` and returns the end.
 */
#include "service/sigv4/canonical.h"

#include <stdlib.h>

#include "protocol/uri.h"

#define ESCAPE_LENGTH 3
#define LONGEST_IMPLIED_VALUE 16

static char *put(char *out, smithyd_str text)
{
	return text.length ? mempcpy(out, text.data, text.length) : out;
}

static char *put_encoded_byte(char *out, char c)
{
	static const char digits[] = "0123456789ABCDEF";

	if (ascii_is_letter(c) || ascii_is_digit(c) || (c && strchr("-._~", c))) {
		*out++ = c;
		return out;
	}
	*out++ = '%';
	*out++ = digits[(uint8_t)c >> 4];
	*out++ = digits[c & 0xf];
	return out;
}

static char *put_encoded(char *out, smithyd_str text)
{
	for (size_t i = 0; i < text.length; i++)
		out = put_encoded_byte(out, text.data[i]);
	return out;
}

/* What the text means, encoded in the one way that is signed. */
static char *put_recoded(char *out, smithyd_str text, enum uri_part part)
{
	for (size_t at = 0; at < text.length;) {
		size_t start = at;
		int byte = uri_next_byte(text, part, &at);

		if (byte < 0)
			at = start + 1;
		out = put_encoded_byte(out, (char)(byte < 0 ? '%' : byte));
	}
	return out;
}

/* The path */

static char *put_plain_path(char *out, smithyd_str path)
{
	for (;;) {
		out = put_recoded(out, str_split(&path, '/'), URI_PATH);
		if (!path.data)
			return out;
		*out++ = '/';
	}
}

/* Without its empty and dot segments, and encoded once more than it was sent. */
static char *put_normal_path(char *out, smithyd_str path)
{
	bool ends_in_slash = path.length && path.data[path.length - 1] == '/';
	char *start = out;

	while (path.data) {
		smithyd_str segment = str_split(&path, '/');

		if (smithyd_str_is(segment, "..")) {
			while (out > start && *--out != '/')
				continue;
		} else if (segment.length && !smithyd_str_is(segment, ".")) {
			*out++ = '/';
			out = put_encoded(out, segment);
		}
	}
	if (ends_in_slash || out == start)
		*out++ = '/';
	return out;
}

/* The query */

static int compare_texts(smithyd_str a, smithyd_str b)
{
	int order = memcmp(a.data, b.data, a.length < b.length ? a.length : b.length);

	return order ? order : (a.length > b.length) - (a.length < b.length);
}

static int compare_parameters(const void *first, const void *second)
{
	const struct uri_parameter *a = first, *b = second;
	int order = compare_texts(a->key, b->key);

	return order ? order : compare_texts(a->value, b->value);
}

static size_t count_parameters(smithyd_str query)
{
	struct uri_parameter parameter;
	size_t count = 0;

	while (uri_next_parameter(&query, &parameter))
		count++;
	return count;
}

static smithyd_str recode(char **room, smithyd_str text)
{
	const char *start = *room;

	*room = put_recoded(*room, text, URI_QUERY);
	return str_between(start, *room);
}

/* NULL when memory runs out. */
static char *put_query(char *out, struct arena *arena, smithyd_str query, bool without_signature,
		       bool without_token)
{
	struct uri_parameter *sorted =
		ARENA_ARRAY(arena, struct uri_parameter, count_parameters(query));
	char *room = arena_alloc(arena, ESCAPE_LENGTH * query.length);
	struct uri_parameter sent;
	size_t count = 0;

	if (!sorted || !room)
		return NULL;
	while (uri_next_parameter(&query, &sent)) {
		smithyd_str key = recode(&room, sent.key);

		if (!(without_signature && smithyd_str_is(key, SIGV4_SIGNATURE)) &&
		    !(without_token && smithyd_str_is(key, SIGV4_TOKEN)))
			sorted[count++] = (struct uri_parameter){key, recode(&room, sent.value)};
	}
	qsort(sorted, count, sizeof(*sorted), compare_parameters);
	for (size_t i = 0; i < count; i++) {
		if (i)
			*out++ = '&';
		out = put(out, sorted[i].key);
		*out++ = '=';
		out = put(out, sorted[i].value);
	}
	return out;
}

/* The headers */

static char *put_with_single_spaces(char *out, smithyd_str value)
{
	for (size_t i = 0; i < value.length; i++)
		if (value.data[i] != ' ' && value.data[i] != '\t')
			*out++ = value.data[i];
		else if (out[-1] != ' ')
			*out++ = ' ';
	return out;
}

/* Some clients sign these, though they are for one hop and a proxy drops them. */
static smithyd_str implied_value(smithyd_str name)
{
	if (smithyd_str_is(name, "transfer-encoding"))
		return SMITHYD_STR("chunked");
	return smithyd_str_is(name, "expect") ? SMITHYD_STR("100-continue") : SMITHYD_STR("");
}

static char *put_header(char *out, const struct request *request, smithyd_str name)
{
	smithyd_str ours = smithyd_str_is(name, ":authority") ? SMITHYD_STR("host") : name;
	bool found = false;

	out = put(out, name);
	*out++ = ':';
	for (size_t i = 0; i < request->header_count; i++) {
		if (!str_equal_ignoring_case(request->headers[i].name, ours))
			continue;
		if (found)
			*out++ = ',';
		out = put_with_single_spaces(out, request->headers[i].value);
		found = true;
	}
	if (!found)
		out = put(out, implied_value(name));
	*out++ = '\n';
	return out;
}

/* The whole */

/* A header is written twice at most, as host and as :authority. */
static size_t greatest_length(const struct request *request, const struct sigv4_claim *claim,
			      smithyd_str hash)
{
	size_t length = request->method.length + ESCAPE_LENGTH * request->path.length +
			(ESCAPE_LENGTH + 1) * request->query.length + 3 * claim->headers.length +
			2 * (size_t)LONGEST_IMPLIED_VALUE + hash.length + strlen("\n/\n\n:\n\n\n");

	for (size_t i = 0; i < request->header_count; i++)
		length += 2 * (request->headers[i].value.length + 1);
	return length;
}

smithyd_str canonical_request(struct arena *arena, const struct request *request,
			      const struct sigv4_claim *claim, struct canonical_choices choices)
{
	char *start = arena_alloc(arena, greatest_length(request, claim, choices.hash)),
	     *out = start;

	if (!out)
		return (smithyd_str){0};
	out = put(out, request->method);
	*out++ = '\n';
	out = (choices.plain_path ? put_plain_path : put_normal_path)(out, request->path);
	*out++ = '\n';
	if (!(out = put_query(out, arena, request->query, claim->is_presigned,
			      choices.without_token)))
		return (smithyd_str){0};
	*out++ = '\n';
	for (smithyd_str names = claim->headers; names.data;)
		out = put_header(out, request, str_split(&names, ';'));
	*out++ = '\n';
	out = put(out, claim->headers);
	*out++ = '\n';
	return str_between(start, put(out, choices.hash));
}
