/*
 * Reading a request's line and headers.
 *
 * The request line is read by hand. Smithy allows any token as a method, where llhttp knows a
 * list; strict llhttp refuses raw UTF-8 in a target, which curl sends; and it accepts a line with
 * no version. llhttp is given a canned line of the same version, and validates the headers. They
 * are split here once it has accepted them all, which is cheaper than a callback for each part.
 */
#include <pthread.h>

#include "http/fields.h"
#include "http/h1/parser.h"

#define FIRST_HEADER_CAPACITY 16

static int pause_after_headers(llhttp_t *llhttp)
{
	(void)llhttp;
	return HPE_PAUSED;
}

/* An llhttp_t is plain data that points at no input between lines, so a copy starts each head. */
static llhttp_t after_request_line[2]; /* by minor version; constant once it is prepared */

static void prepare_heads(void)
{
	static const llhttp_settings_t settings = {.on_headers_complete = pause_after_headers};
	static const smithyd_str lines[] = {STR_INIT("GET / HTTP/1.0\r\n"),
					    STR_INIT("GET / HTTP/1.1\r\n")};

	for (size_t minor = 0; minor < COUNT_OF(lines); minor++) {
		llhttp_t *llhttp = &after_request_line[minor];

		llhttp_init(llhttp, HTTP_REQUEST, &settings);
		llhttp_execute(llhttp, lines[minor].data, lines[minor].length);
	}
}

void parser_prepare_heads(void)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, prepare_heads);
}

/*
 * Each scan_ function reads its part from `parsed` up to at most `end`. When the part is whole it
 * notes where the next begins.
 */

static enum parser_result begin_part(struct parser *parser, size_t at, size_t *offset)
{
	parser->parsed = at;
	parser->message.part++;
	*offset = at - parser->start;
	return PARSER_DONE;
}

static enum parser_result wait_at(struct parser *parser, size_t at)
{
	parser->parsed = at;
	return PARSER_MORE;
}

static enum parser_result scan_method(struct parser *parser, size_t end)
{
	const char *input = parser->input;
	size_t first = parser->start;
	size_t at = parser->parsed;

	while (at < end && (ascii_is_upper(input[at]) ||
			    (input[at] != ' ' && header_name_is_valid(str_make(input + at, 1)))))
		at++;
	if (at == end)
		return wait_at(parser, at);
	if (input[at] != ' ' || at == first)
		return parser_refuse(parser, 400,
				     "the request does not start with a method and a space; "
				     "this port speaks plain HTTP/1.1 and HTTP/2");
	parser->message.is_head = at - first == 4 && memcmp(input + first, "HEAD", 4) == 0;
	return begin_part(parser, at + 1, &parser->message.target);
}

static enum parser_result refuse_version(struct parser *parser)
{
	return parser_refuse(parser, 400,
			     "the request's target must be followed by a space, HTTP/1.1 and CRLF; "
			     "percent-encode spaces and control characters in it");
}

/* Whether eight bytes are all free of spaces and control characters. */
static bool is_printable_word(const uint8_t *bytes)
{
	const uint64_t ones = UINT64_C(0x0101010101010101);
	uint64_t word;

	memcpy(&word, bytes, sizeof(word));
	return !(((word - ones * '!') | ((word ^ ones * 0x7f) - ones)) & ~word & ones * 0x80);
}

static enum parser_result scan_target(struct parser *parser, size_t end)
{
	const uint8_t *input = (const uint8_t *)parser->input;
	size_t at = parser->parsed;

	while (at + sizeof(uint64_t) < end && is_printable_word(input + at))
		at += sizeof(uint64_t);
	while (at < end && input[at] > ' ' && input[at] != 0x7f)
		at++;
	if (at == end)
		return wait_at(parser, at);
	if (input[at] != ' ')
		return refuse_version(parser);
	return begin_part(parser, at + 1, &parser->message.version);
}

static enum parser_result scan_version(struct parser *parser, size_t end)
{
	static const char form[] = "HTTP/0.0\r\n";
	const char *version = parser->input + parser->parsed;
	size_t length = sizeof(form) - 1;
	bool is_usual =
		end - parser->parsed >= length && memcmp(version, "HTTP/1.1\r\n", length) == 0;

	for (size_t i = 0; unlikely(!is_usual) && i < length; i++) {
		if (parser->parsed + i == end)
			return PARSER_MORE;
		if (form[i] == '0' ? !ascii_is_digit(version[i]) : version[i] != form[i])
			return refuse_version(parser);
	}
	if (version[5] != '1')
		return parser_refuse(
			parser, 505,
			"only HTTP/1.0, HTTP/1.1 and HTTP/2 with its preface are served");
	/* A later minor version is read as the latest that is known (RFC 9110, 6.2). */
	parser->message.is_http_1_0 = version[7] == '0';
	parser->llhttp = after_request_line[!parser->message.is_http_1_0];
	return begin_part(parser, parser->parsed + length, &parser->message.headers);
}

static enum parser_result refuse_header(struct parser *parser)
{
	return parser_refuse(parser, 400,
			     "a header is malformed; each must be a name, a colon and a value on "
			     "one line that ends in CRLF");
}

static enum parser_result refuse_framing(struct parser *parser)
{
	return parser_refuse(parser, 400,
			     "the body's length is unclear; send either one Content-Length of "
			     "digits or, with HTTP/1.1, Transfer-Encoding: chunked");
}

static enum parser_result scan_headers(struct parser *parser, size_t end)
{
	llhttp_t *llhttp = &parser->llhttp;

	switch (llhttp_execute(llhttp, parser->input + parser->parsed, end - parser->parsed)) {
	case HPE_OK:
		return wait_at(parser, end);
	case HPE_PAUSED:
		parser->parsed = (size_t)(llhttp_get_error_pos(llhttp) - parser->input);
		return PARSER_DONE;
	case HPE_INVALID_CONTENT_LENGTH:
	case HPE_UNEXPECTED_CONTENT_LENGTH:
	case HPE_INVALID_TRANSFER_ENCODING:
		return refuse_framing(parser);
	default:
		return refuse_header(parser);
	}
}

static enum parser_result scan_head(struct parser *parser, size_t end)
{
	const struct parser_message *message = &parser->message;
	enum parser_result result = PARSER_DONE;

	if (message->part == PART_METHOD)
		result = scan_method(parser, end);
	if (message->part == PART_TARGET)
		result = scan_target(parser, end);
	if (message->part == PART_VERSION)
		result = scan_version(parser, end);
	if (message->part == PART_HEADERS)
		result = scan_headers(parser, end);
	return result;
}

/* Ends a string that lies in the input with a NUL. */
static smithyd_str terminate(struct parser *parser, smithyd_str text)
{
	parser->input[text.data - parser->input + (ptrdiff_t)text.length] = '\0';
	return text;
}

static enum parser_result refuse_target(struct parser *parser)
{
	return parser_refuse(parser, 400,
			     "the request's target must start with \"/\" or \"http://\"");
}

/* Splits "http://authority/path". */
static COLD enum parser_result split_absolute(struct parser *parser, smithyd_str target,
					      smithyd_str *authority, smithyd_str *path)
{
	smithyd_str scheme = str_split(&target, ':');
	smithyd_str host;
	char *moved;

	if ((!str_equal_ignoring_case(scheme, SMITHYD_STR("http")) &&
	     !str_equal_ignoring_case(scheme, SMITHYD_STR("https"))) ||
	    !str_has_prefix(target, SMITHYD_STR("//")))
		return refuse_target(parser);
	target = str_skip(target, 2);
	host = str_split(&target, '/');
	if (!host.length)
		return refuse_target(parser);
	if (!field_is_host(host))
		return parser_refuse(parser, 400, HTTP_INVALID_HOST);
	*path = target.data ? terminate(parser, str_make(target.data - 1, target.length + 1))
			    : SMITHYD_STR("/");
	/* The path begins where its NUL would be, so it moves onto the slash before it. */
	moved = parser->input + (host.data - parser->input) - 1;
	memmove(moved, host.data, host.length);
	*authority = terminate(parser, str_make(moved, host.length));
	return PARSER_DONE;
}

/* Sets `authority` only if the target has one. */
static enum parser_result split_request_line(struct parser *parser, struct request *request,
					     smithyd_str *authority)
{
	const struct parser_message *message = &parser->message;
	const char *head = parser->input + parser->start;
	smithyd_str target = str_between(head + message->target, head + message->version - 1);
	smithyd_str path;

	request->method = terminate(parser, str_between(head, head + message->target - 1));
	request->query = terminate(parser, str_split(&target, '#'));
	path = str_split(&request->query, '?');
	if (unlikely(path.data[0] != '/') && !(smithyd_str_is(path, "*") && !request->query.data &&
					       smithyd_str_is(request->method, "OPTIONS")))
		return split_absolute(parser, path, authority, &request->path);
	request->path = terminate(parser, path);
	return PARSER_DONE;
}

/* Takes one line. Some builds of llhttp let through folds, a bare CR or LF, and spaces in names. */
static bool split_header(struct parser *parser, smithyd_str *lines, struct header *header)
{
	smithyd_str line = str_split(lines, '\n');
	smithyd_str name;

	if (!line.length || memchr(line.data, '\r', line.length) != line.data + line.length - 1)
		return false;
	line.length--;
	name = str_split(&line, ':');
	if (!line.data || !name.length || name.data[0] == '\t' ||
	    memchr(name.data, ' ', name.length))
		return false;
	*header = (struct header){terminate(parser, name), terminate(parser, str_trim(line))};
	return true;
}

static enum parser_result refuse_for_memory(struct parser *parser, const struct arena *arena)
{
	if (!arena->over_limit)
		return parser_out_of_memory(parser);
	return parser_refuse_over(parser, 431, "the headers need more than max-request-memory",
				  arena->limit, "bytes");
}

static enum parser_result split_headers(struct parser *parser, struct arena *arena,
					struct request *request)
{
	smithyd_str lines = str_between(parser->input + parser->start + parser->message.headers,
					parser->input + parser->parsed);
	struct header *headers = NULL;
	size_t capacity = 0;
	size_t count = 0;

	while (lines.length > 2) {
		if (count == capacity) {
			capacity = capacity ? capacity * 2 : FIRST_HEADER_CAPACITY;
			headers = arena_resize(arena, headers, count * sizeof(*headers),
					       capacity * sizeof(*headers));
			if (!headers)
				return refuse_for_memory(parser, arena);
		}
		if (!split_header(parser, &lines, &headers[count++]))
			return refuse_header(parser);
	}
	if (!smithyd_str_is(lines, "\r\n"))
		return refuse_header(parser);
	request->headers = headers;
	request->header_count = count;
	return PARSER_DONE;
}

/* What the headers say about the message itself. */
struct survey {
	unsigned hosts;
	smithyd_str host;
	unsigned codings;   /* in all the lines of Transfer-Encoding */
	unsigned chunkings; /* how many of them are "chunked" */
	bool ends_in_chunked;
	bool has_empty_coding;
	bool asks_to_close;
	bool asks_to_keep;
	enum expectation expectation;
};

static void survey_codings(struct survey *survey, smithyd_str list)
{
	while (list.data) {
		smithyd_str coding = str_trim(str_split(&list, ','));

		survey->ends_in_chunked = str_equal_ignoring_case(coding, SMITHYD_STR("chunked"));
		survey->chunkings += survey->ends_in_chunked;
		survey->has_empty_coding |= !coding.length;
		survey->codings++;
	}
}

/* llhttp reads Connection too, but overlooks an option that a tab follows. */
static void survey_options(struct survey *survey, smithyd_str list)
{
	if (likely(str_equal_ignoring_case(list, SMITHYD_STR("keep-alive")))) {
		survey->asks_to_keep = true;
		return;
	}
	survey->asks_to_keep |= header_lists(list, SMITHYD_STR("keep-alive"));
	survey->asks_to_close |= header_lists(list, SMITHYD_STR("close"));
}

static struct survey survey_headers(const struct request *request)
{
	struct survey survey = {0};

	for (size_t i = 0; i < request->header_count; i++) {
		smithyd_str name = request->headers[i].name;
		smithyd_str value = request->headers[i].value;

		if (str_equal_ignoring_case(name, SMITHYD_STR("Host"))) {
			survey.hosts++;
			survey.host = value;
		} else if (str_equal_ignoring_case(name, SMITHYD_STR("Connection"))) {
			survey_options(&survey, value);
		} else if (str_equal_ignoring_case(name, SMITHYD_STR("Transfer-Encoding"))) {
			survey_codings(&survey, value);
		} else if (str_equal_ignoring_case(name, SMITHYD_STR("Expect"))) {
			enum expectation expectation = field_expectation(value);

			if (expectation > survey.expectation)
				survey.expectation = expectation;
		}
	}
	return survey;
}

/* Where a proxy might find another end of the body, there is no lenience (RFC 9112, 6.3). */
static enum parser_result judge_codings(struct parser *parser, const struct survey *survey)
{
	if (parser->message.is_http_1_0 || parser->llhttp.flags & F_CONTENT_LENGTH ||
	    !survey->ends_in_chunked || survey->chunkings > 1 || survey->has_empty_coding)
		return refuse_framing(parser);
	if (survey->codings > 1)
		return parser_refuse(parser, 501, "the only Transfer-Encoding served is chunked");
	return PARSER_DONE;
}

static enum parser_result judge_headers(struct parser *parser, struct request *request)
{
	struct parser_message *message = &parser->message;
	struct survey survey = survey_headers(request);

	if (survey.hosts > 1 || (!survey.hosts && !message->is_http_1_0))
		return parser_refuse(parser, 400, HTTP_NOT_ONE_HOST);
	if (!field_is_host(survey.host))
		return parser_refuse(parser, 400, HTTP_INVALID_HOST);
	if (survey.codings && judge_codings(parser, &survey) != PARSER_DONE)
		return PARSER_REFUSED;
	if (parser->llhttp.content_length > INT64_MAX)
		return refuse_framing(parser);
	if (survey.expectation == EXPECTS_OTHER)
		return parser_refuse(parser, 417, HTTP_OTHER_EXPECTATION);

	message->keep_alive =
		!survey.asks_to_close && (survey.asks_to_keep || !message->is_http_1_0);
	message->chunked = survey.codings;
	message->announced = message->remaining = parser->llhttp.content_length;
	request->body_length = message->chunked ? -1 : (int64_t)message->announced;
	message->expects_continue = survey.expectation == EXPECTS_CONTINUE &&
				    request->body_length && !message->is_http_1_0;
	return PARSER_DONE;
}

/* A target's own host is the only one that the owner sees (RFC 9112, 3.2.2). */
static COLD enum parser_result replace_host(struct parser *parser, struct arena *arena,
					    struct request *request, smithyd_str authority)
{
	size_t count = request->header_count;
	struct header *headers = ARENA_ARRAY(arena, struct header, count + 1);
	size_t place = count;

	if (!headers)
		return refuse_for_memory(parser, arena);
	headers[count].name = SMITHYD_STR("Host");
	for (size_t i = 0; i < count; i++) {
		headers[i] = request->headers[i];
		if (str_equal_ignoring_case(headers[i].name, SMITHYD_STR("Host")))
			place = i;
	}
	headers[place].value = authority;
	request->headers = headers;
	request->header_count += place == count;
	return PARSER_DONE;
}

static enum parser_result refuse_large_head(struct parser *parser)
{
	size_t limit = parser->limits->head_size;

	if (parser->message.part < PART_HEADERS)
		return parser_refuse_over(parser, 414, HTTP_LONG_LINE, limit, "bytes");
	return parser_refuse_over(parser, 431, HTTP_LARGE_HEAD, limit, "bytes");
}

/* Some clients add a line after a body. It is no part of a request. Says whether one begins. */
static bool skip_empty_lines(struct parser *parser)
{
	smithyd_str rest = parser_request_text(parser);

	while (str_has_prefix(rest, SMITHYD_STR("\r\n")))
		rest = str_skip(rest, 2);
	parser->start = parser->parsed = parser->length - rest.length;
	if (!rest.length || smithyd_str_is(rest, "\r"))
		return false;
	parser->message.part = PART_METHOD;
	return true;
}

enum parser_result parser_read_head(struct parser *parser, struct arena *arena,
				    struct request *request)
{
	size_t limit = parser->limits->head_size;
	smithyd_str authority = {0};
	enum parser_result result;
	bool at_limit;

	if (parser->message.part == PART_EMPTY_LINES && !skip_empty_lines(parser))
		return PARSER_MORE;
	at_limit = parser->length - parser->start >= limit;
	result = scan_head(parser, at_limit ? parser->start + limit : parser->length);
	if (result != PARSER_DONE)
		return result == PARSER_MORE && at_limit ? refuse_large_head(parser) : result;
	/* The head is about to be pointed at, so this is the last chance to make room behind it. */
	if (unlikely(parser->parsed > limit))
		parser_compact(parser);
	if (split_request_line(parser, request, &authority) != PARSER_DONE ||
	    split_headers(parser, arena, request) != PARSER_DONE) {
		*request = (struct request){0};
		return PARSER_REFUSED;
	}
	parser->head_end = parser->body_start = parser->body_end = parser->parsed;
	parser->message.part = PART_BODY;
	result = judge_headers(parser, request);
	if (unlikely(authority.data) && result == PARSER_DONE)
		return replace_host(parser, arena, request, authority);
	return result;
}
