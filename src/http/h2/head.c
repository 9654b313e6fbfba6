/* Header fields to a request, as HTTP/1.1 would have given it. nghttp2 has checked their syntax. */
#include "http/fields.h"
#include "http/h2/connection.h"

/* What HTTP/1.1 writes around a header, and around a method and a target with the empty line. */
#define HEADER_FRAMING (sizeof(": \r\n") - 1)
#define LINE_FRAMING (sizeof("  HTTP/1.1\r\n") - 1)
#define END_FRAMING (sizeof("\r\n") - 1)

static COLD void refuse(struct h2_stream *stream, int status, const char *cause)
{
	h2_stream_fault(stream, (struct h2_fault){.status = status, .cause = cause});
}

/* False if that makes the head too large. */
static bool count(struct h2_stream *stream, size_t size, bool is_line)
{
	struct h2_state *state = &stream->state;
	size_t limit = stream->base.loop->limits->head_size;

	state->head_size += size;
	if (likely(state->head_size + LINE_FRAMING + END_FRAMING <= limit))
		return true;
	is_line = is_line &&
		  state->method.length + state->target.length + size + LINE_FRAMING > limit;
	h2_stream_fault(stream, (struct h2_fault){is_line ? 414 : 431,
						  is_line ? HTTP_LONG_LINE : HTTP_LARGE_HEAD, limit,
						  "bytes"});
	return false;
}

/* Copies the text and a NUL, and returns the end. */
static char *put(char *at, smithyd_str text)
{
	memcpy(at, text.data, text.length);
	at[text.length] = '\0';
	return at + text.length + 1;
}

static void add_to_line(struct h2_stream *stream, struct h2_span *span, smithyd_str value)
{
	struct buffer *line = &stream->head.line;
	char *at =
		count(stream, value.length, true) ? buffer_reserve(line, value.length + 1) : NULL;

	if (unlikely(!at))
		return;
	*span = (struct h2_span){line->length, value.length};
	buffer_commit(line, put(at, value));
}

static void store_header(struct h2_head *head, smithyd_str name, smithyd_str value)
{
	struct header header = {.name.length = name.length, .value.length = value.length};
	char *at = buffer_reserve(&head->text, name.length + value.length + 2);

	if (unlikely(!at))
		return;
	buffer_commit(&head->text, put(put(at, name), value));
	buffer_append(&head->fields, &header, sizeof(header));
}

static void add_header(struct h2_stream *stream, smithyd_str name, smithyd_str value)
{
	if (likely(count(stream, name.length + value.length + HEADER_FRAMING, false)))
		store_header(&stream->head, name, value);
}

/* A client may split its cookies into fields, so that each is compressed by itself. */
static void add_cookie(struct h2_stream *stream, smithyd_str value)
{
	struct h2_span *cookies = &stream->state.cookies;
	struct buffer *line = &stream->head.line;
	size_t framing = cookies->length ? 2 : strlen("cookie") + HEADER_FRAMING;

	if (!value.length || !count(stream, value.length + framing, false))
		return;
	if (cookies->length)
		buffer_append_text(line, "; ");
	else
		cookies->start = line->length;
	buffer_append_str(line, value);
	cookies->length = line->length - cookies->start;
}

static void add_first_host(struct h2_stream *stream, smithyd_str value)
{
	add_header(stream, SMITHYD_STR("host"), value);
	if (unlikely(!field_is_host(value)))
		refuse(stream, 400, HTTP_INVALID_HOST);
}

/* :authority comes before any header, so it is the first that is stored. */
static void add_host(struct h2_stream *stream, smithyd_str value)
{
	struct h2_state *state = &stream->state;
	const struct buffer *text = &stream->head.text;

	if (state->has_host)
		refuse(stream, 400, HTTP_NOT_ONE_HOST);
	else if (!state->has_authority)
		add_first_host(stream, value);
	else if (text->length &&
		 !str_equal_ignoring_case(value, str_make(text->data + sizeof("host"),
							  strlen(text->data + sizeof("host")))))
		refuse(stream, 400, "the Host header must be the same as :authority");
	state->has_host = true;
}

/* nghttp2 has seen to it that these are digits, and that they fit. */
static int64_t read_length(smithyd_str digits)
{
	int64_t length = 0;

	for (size_t i = 0; i < digits.length; i++)
		length = length * 10 + (digits.data[i] - '0');
	return length;
}

static void note_expectation(struct h2_stream *stream, enum expectation expectation)
{
	if (expectation != EXPECTS_NOTHING)
		stream->state.expects_continue = expectation == EXPECTS_CONTINUE;
	if (expectation == EXPECTS_OTHER)
		refuse(stream, 417, HTTP_OTHER_EXPECTATION);
}

static void add_pseudo_header(struct h2_stream *stream, smithyd_str name, smithyd_str value)
{
	struct h2_state *state = &stream->state;

	if (smithyd_str_equal(name, SMITHYD_STR(":method"))) {
		state->is_head = smithyd_str_equal(value, SMITHYD_STR("HEAD"));
		add_to_line(stream, &state->method, value);
	} else if (smithyd_str_equal(name, SMITHYD_STR(":path"))) {
		add_to_line(stream, &state->target, value);
	} else if (smithyd_str_equal(name, SMITHYD_STR(":authority"))) {
		state->has_authority = true;
		add_first_host(stream, value);
	}
}

void h2_head_add(struct h2_stream *stream, smithyd_str name, smithyd_str value)
{
	struct h2_state *state = &stream->state;

	if (name.data[0] == ':') {
		add_pseudo_header(stream, name, value);
	} else if (smithyd_str_equal(name, SMITHYD_STR("cookie"))) {
		add_cookie(stream, value);
	} else if (smithyd_str_equal(name, SMITHYD_STR("host"))) {
		add_host(stream, value);
	} else {
		add_header(stream, name, value);
		if (smithyd_str_equal(name, SMITHYD_STR("content-length")))
			state->announced = read_length(value);
		else if (smithyd_str_equal(name, SMITHYD_STR("expect")))
			note_expectation(stream, field_expectation(value));
	}
}

static void point_at_headers(struct h2_head *head, struct request *request)
{
	struct header *headers = (void *)head->fields.data;
	const char *at = head->text.data;

	request->headers = headers;
	request->header_count = head->fields.length / sizeof(*headers);
	for (size_t i = 0; i < request->header_count; i++) {
		headers[i].name.data = at;
		headers[i].value.data = at + headers[i].name.length + 1;
		at = headers[i].value.data + headers[i].value.length + 1;
	}
}

/* False if the target is no path, as with CONNECT, which has none. */
static bool point_at_line(struct h2_stream *stream, struct request *request)
{
	const struct h2_state *state = &stream->state;
	char *start = stream->head.line.data + state->target.start;
	smithyd_str target = str_make(start, state->target.length);
	smithyd_str method =
		str_make(stream->head.line.data + state->method.start, state->method.length);

	/* nghttp2 checks the form of a path only if the scheme is http or https. */
	if (!target.length || (start[0] != '/' &&
			       !(smithyd_str_is(target, "*") && smithyd_str_is(method, "OPTIONS"))))
		return false;
	request->method = method;
	request->query = str_split(&target, '#');
	start[request->query.length] = '\0';
	request->path = str_split(&request->query, '?');
	start[request->path.length] = '\0';
	return true;
}

void h2_head_finish(struct h2_stream *stream)
{
	struct h2_state *state = &stream->state;
	struct h2_head *head = &stream->head;
	struct request *request = &stream->base.shared.request;

	state->stage = H2_READY;
	if (state->ended)
		state->announced = 0;
	if (unlikely(state->cookies.length))
		store_header(
			head, SMITHYD_STR("cookie"),
			str_make(head->line.data + state->cookies.start, state->cookies.length));
	if (unlikely(head->line.failed || head->text.failed || head->fields.failed)) {
		h2_stream_lack_memory(stream);
		return;
	}
	/* As in HTTP/1.1, the logs can name the operation of a head whose only fault is Expect. */
	if (unlikely(state->fault.status) &&
	    (state->fault.status != 417 || !count(stream, 0, false)))
		return;
	if (unlikely(!point_at_line(stream, request))) {
		refuse(stream, 400,
		       "the request's :path must start with \"/\"; CONNECT is not served");
		return;
	}
	point_at_headers(head, request);
	request->body_length = state->announced;
}

size_t h2_head_reset(struct h2_head *head, size_t keep)
{
	buffer_reset(&head->line, keep);
	buffer_reset(&head->text, keep);
	buffer_reset(&head->fields, keep);
	return head->line.capacity + head->text.capacity + head->fields.capacity;
}
