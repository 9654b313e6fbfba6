/* Reads Content-Encoding and the headers of checksums, and rewrites them once they are undone. */
#include "protocol/body/form.h"

#include <inttypes.h>

enum coding {
	CODING_NONE,
	CODING_AWS_CHUNKED,
	CODING_GZIP,
	CODING_COMPRESSED,
	CODING_UNKNOWN
};

static enum coding coding_named(smithyd_str name)
{
	static const struct {
		const char *name;
		enum coding coding;
	} known[] = {
		{"aws-chunked", CODING_AWS_CHUNKED},
		{"gzip", CODING_GZIP},
		{"x-gzip", CODING_GZIP},
		{"br", CODING_COMPRESSED},
		{"compress", CODING_COMPRESSED},
		{"deflate", CODING_COMPRESSED},
		{"zstd", CODING_COMPRESSED},
		{"identity", CODING_NONE},
		{"amz-1.0", CODING_NONE}, /* older AWS clients send this with plain JSON */
		{"none", CODING_NONE},    /* these three are common mistakes, and harmless ones */
		{"utf-8", CODING_NONE},
		{"utf8", CODING_NONE},
	};

	for (size_t i = 0; i < COUNT_OF(known); i++)
		if (str_equal_ignoring_case(name, smithyd_str_from(known[i].name)))
			return known[i].coding;
	return CODING_UNKNOWN;
}

/* A place among the items of all headers of one name. */
struct items {
	const struct request *request;
	smithyd_str name;
	size_t next;
	smithyd_str rest;
};

static bool next_item(struct items *items, smithyd_str *item)
{
	for (;;) {
		const struct header *header;

		while (items->rest.data)
			if ((*item = str_trim(str_split(&items->rest, ','))).length)
				return true;
		if (items->next == items->request->header_count)
			return false;
		header = &items->request->headers[items->next++];
		if (str_equal_ignoring_case(header->name, items->name))
			items->rest = header->value;
	}
}

static struct items codings_of(const struct request *request)
{
	return (struct items){.request = request, .name = SMITHYD_STR("Content-Encoding")};
}

/* Some clients say so only in the payload's hash. Events are signed in frames of their own. */
static bool is_signed_as_chunks(const struct request *request)
{
	smithyd_str hash = request_header(request, SMITHYD_STR("X-Amz-Content-Sha256"));

	return str_has_prefix(hash, SMITHYD_STR("STREAMING-")) &&
	       memmem(hash.data, hash.length, "-PAYLOAD", strlen("-PAYLOAD"));
}

/* aws-chunked is always applied last, wherever a client lists it. */
static void survey_codings(struct body_form *form, const struct request *request, bool inflates)
{
	struct items codings = codings_of(request);
	enum coding last = CODING_NONE;
	size_t compressions = 0;
	smithyd_str name;

	form->aws_chunked = is_signed_as_chunks(request);
	while (next_item(&codings, &name)) {
		enum coding coding = coding_named(name);

		form->aws_chunked |= coding == CODING_AWS_CHUNKED;
		form->other_coding |= coding == CODING_UNKNOWN;
		compressions += coding == CODING_GZIP || coding == CODING_COMPRESSED;
		if (coding != CODING_NONE && coding != CODING_AWS_CHUNKED)
			last = coding;
	}
	form->gzipped = inflates && last == CODING_GZIP;
	form->compressed = compressions > form->gzipped;
}

static smithyd_str chunked_length_header(const struct request *request)
{
	return request_header(request, SMITHYD_STR("X-Amz-Decoded-Content-Length"));
}

int64_t body_form_chunked_length(const struct request *request)
{
	smithyd_str digits = chunked_length_header(request);
	int64_t length = 0;

	for (size_t i = 0; i < digits.length; i++) {
		if (!ascii_is_digit(digits.data[i]) || length >= INT64_MAX / 10)
			return -1;
		length = length * 10 + (digits.data[i] - '0');
	}
	return digits.length ? length : -1;
}

static void survey_trailers(struct body_form *form, const struct request *request)
{
	struct items names = {.request = request, .name = SMITHYD_STR("X-Amz-Trailer")};
	smithyd_str name;

	while (next_item(&names, &name)) {
		form->checksums.promised |= checksum_bit(checksum_in_field(name));
		if (checksum_has_form(name) && checksum_in_field(name) == DIGEST_COUNT)
			form->flaw = BODY_UNKNOWN_CHECKSUM;
	}
	if (form->checksums.promised && !form->aws_chunked)
		form->flaw = BODY_NO_PLACE_FOR_TRAILER;
}

/* Without the trait, such a header may be about something else, as a whole object's checksum is. */
static void survey_checksums(struct body_form *form, const struct request *request,
			     const struct body_rules *rules)
{
	struct checksums *checksums = &form->checksums;

	for (size_t i = 0; rules->takes_checksum && i < request->header_count; i++)
		checksums->in_headers |= checksum_bit(checksum_in_field(request->headers[i].name));
	if (form->aws_chunked || rules->takes_checksum)
		survey_trailers(form, request);
	/* A checksum must be chosen before the body passes. Unannounced, it can be the usual one.
	 */
	if (form->aws_chunked)
		checksums->in_trailers =
			checksums->promised ? checksums->promised : checksum_bit(DIGEST_CRC32);
	if (!rules->needs_checksum || checksums->in_headers || form->flaw)
		return;
	checksums->promised = checksums->in_trailers;
	if (!checksums->promised)
		form->flaw = BODY_NO_CHECKSUM;
}

/* With no body, a coding may describe something else, such as an object that is being copied. */
static bool announces_bytes(const struct request *request)
{
	return request->body_length || body_form_chunked_length(request) > 0 ||
	       request_header(request, SMITHYD_STR("X-Amz-Trailer")).length;
}

struct body_form body_form_survey(const struct request *request, const struct body_rules *rules)
{
	struct body_form form = {.length = request->body_length};

	if (announces_bytes(request))
		survey_codings(&form, request, rules->inflates);
	survey_checksums(&form, request, rules);
	if (form.aws_chunked && (form.length = body_form_chunked_length(request)) < 0 &&
	    chunked_length_header(request).data)
		form.flaw = BODY_MALFORMED_LENGTH;
	if (form.gzipped)
		form.length = -1;
	form.has_stages = form.aws_chunked || form.gzipped || form.checksums.in_headers;
	return form;
}

/* The codings that have not been undone, as one list. Absent when memory runs out. */
static smithyd_str codings_left(struct arena *arena, const struct request *request, bool gzipped)
{
	struct buffer list = {0};
	const char *inflated = NULL;
	smithyd_str name, copy = {0};

	for (struct items all = codings_of(request); gzipped && next_item(&all, &name);)
		if (coding_named(name) == CODING_GZIP)
			inflated = name.data;
	for (struct items all = codings_of(request); next_item(&all, &name);)
		if (name.data != inflated && coding_named(name) != CODING_AWS_CHUNKED)
			buffer_format(&list, "%s%.*s", list.length ? ", " : "", STR_ARG(name));
	if (!list.failed)
		copy = arena_copy(arena, buffer_str(&list));
	buffer_free(&list);
	return copy;
}

bool body_form_rewrite_headers(struct arena *arena, const struct body_form *form,
			       struct request *plain)
{
	struct header *headers = ARENA_ARRAY(arena, struct header, plain->header_count + 2);
	struct header codings = {SMITHYD_STR("Content-Encoding"),
				 codings_left(arena, plain, form->gzipped)};
	struct header length = {SMITHYD_STR("Content-Length"),
				arena_format(arena, "%" PRId64, plain->body_length)};
	size_t count = 0;

	if (!headers || !codings.value.data || !length.value.data)
		return false;
	for (size_t i = 0; i < plain->header_count; i++)
		if (!str_equal_ignoring_case(plain->headers[i].name, codings.name) &&
		    !str_equal_ignoring_case(plain->headers[i].name, length.name))
			headers[count++] = plain->headers[i];
	if (codings.value.length)
		headers[count++] = codings;
	if (plain->body_length >= 0)
		headers[count++] = length;
	plain->headers = headers;
	plain->header_count = count;
	return true;
}
