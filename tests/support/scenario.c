/* Turns a test's text into requests, and what becomes of them into text. */
#include "support/scenario.h"

#include "codec/cbor/cbor.h"
#include "support/capture.h"
#include "support/values.h"

static struct endpoint_rig rig;
static struct passage latest;
static struct buffer result;

static struct passage *new_passage(void)
{
	passage_free(&latest);
	return &latest;
}

static const char *finish_result(void)
{
	for (size_t i = 0; i < result.length; i++)
		if (result.data[i] == '"')
			result.data[i] = '\'';
	return buffer_str(&result).data;
}

const struct endpoint_rig *serve(const char *shapes, const struct rig_options *options)
{
	struct problem problem;

	endpoint_rig_close(&rig);
	ck_assert_msg(endpoint_rig_open(&rig, shapes, options, &problem), "%.1500s", problem.text);
	return &rig;
}

const char *refusal_of(const char *shapes, const struct rig_options *options)
{
	struct problem problem;

	endpoint_rig_close(&rig);
	ck_assert_msg(!endpoint_rig_open(&rig, shapes, options, &problem), "%.1500s loads", shapes);
	buffer_clear(&result);
	buffer_append_text(&result, problem.text);
	return finish_result();
}

const char *warnings_of_serving(const char *shapes)
{
	capture_start();
	serve(shapes, NULL);
	return capture_end();
}

struct passage *send_request(const char *text)
{
	struct buffer requoted = {0}, bytes = {0};
	smithyd_str rest, line;
	bool has_host = strstr(text, "\nHost:");

	append_requoted(&requoted, text);
	rest = buffer_str(&requoted);
	buffer_append_str(&bytes, str_split(&rest, '\n'));
	buffer_format(&bytes, " HTTP/1.1\r\n%s", has_host ? "" : "Host: t\r\n");
	while ((line = str_split(&rest, '\n')).length)
		buffer_format(&bytes, "%.*s\r\n", STR_ARG(line));
	if (!strstr(text, "\nTransfer-Encoding:"))
		buffer_format(&bytes, "Content-Length: %zu\r\n", rest.length);
	buffer_format(&bytes, "\r\n%.*s", STR_ARG(rest));
	passage_read(new_passage(), &rig, buffer_str(&bytes));
	buffer_free(&requoted);
	buffer_free(&bytes);
	return &latest;
}

static void append_cbor(struct buffer *out, smithyd_str notation)
{
	while ((notation = str_trim(notation)).length) {
		char head[9];
		smithyd_str text;

		if (notation.data[0] != '\'') {
			buffer_append_char(out, (char)(ascii_hex_value(notation.data[0]) * 16 +
						       ascii_hex_value(notation.data[1])));
			notation = str_skip(notation, 2);
			continue;
		}
		notation = str_skip(notation, 1);
		text = str_split(&notation, '\'');
		buffer_append_str(out,
				  str_between(head, cbor_write_head(head, CBOR_TEXT, text.length)));
		buffer_append_str(out, text);
	}
}

void append_body(struct buffer *out, const struct protocol *protocol, const char *body)
{
	if (protocol->codec == &cbor_codec)
		append_cbor(out, smithyd_str_from(body));
	else
		append_requoted(out, body);
}

struct passage *send_body(const struct protocol *protocol, const char *body)
{
	struct buffer bytes = {0};

	append_body(&bytes, protocol, body);
	passage_call(new_passage(), &rig, protocol, "Echo", buffer_str(&bytes));
	buffer_free(&bytes);
	return &latest;
}

/* A refusal's message, which the protocol's codec gives as part of a document. */
static void append_message(const struct passage *passage)
{
	static const struct member document = {.kind = SMITHYD_KIND_DOCUMENT};
	static const struct codec_rules rules = {.max_depth = 3, .max_arity = SIZE_MAX};
	const struct buffer *body = &passage->response.body;
	struct arena arena = {0};
	struct decoder decoder = {.arena = &arena, .rules = &rules};
	smithyd_str text = {0};
	json_t *tree;

	passage->transaction.dialect->protocol->codec->decode(
		&decoder, &document,
		arena_copy_padded(&arena, str_make(body->data, body->length), 1 + BODY_PADDING),
		&text);
	tree = json_loadb(text.data, text.length, JSON_ALLOW_NUL, NULL);
	ck_assert_ptr_nonnull(tree);
	buffer_append_str(&result, node_string(json_object_get(tree, "message")));
	json_decref(tree);
	arena_free(&arena);
}

const char *outcome_of(struct passage *passage)
{
	buffer_clear(&result);
	ck_assert_msg(passage->transaction.dialect, "the request is not HTTP");
	if (passage->input) {
		value_show(&result, passage_input(passage));
	} else {
		buffer_format(&result, "%d %s: ", passage->response.status,
			      passage->transaction.error_type);
		append_message(passage);
	}
	return finish_result();
}

static void append_bytes(struct buffer *out, const struct protocol *protocol, smithyd_str body)
{
	for (size_t i = 0; i < body.length; i++)
		buffer_format(out, protocol->codec == &cbor_codec ? "%02x" : "%c",
			      (uint8_t)body.data[i]);
}

const char *response_of(struct passage *passage)
{
	struct response *response = &passage->response;

	if (!response->status)
		passage_answer(passage, passage->input);
	buffer_clear(&result);
	buffer_format(&result, "%d\n", response->status);
	for (size_t i = 0; i < response->headers.length; i++)
		if (response->headers.data[i] != '\r')
			buffer_append_char(&result, response->headers.data[i]);
	buffer_append_char(&result, '\n');
	append_bytes(&result, passage->transaction.dialect->protocol, buffer_str(&response->body));
	return finish_result();
}

void assert_echo(const struct protocol *protocol, const struct echo *echo)
{
	struct passage *passage = send_body(protocol, echo->body);
	struct buffer bytes = {0}, wanted = {0}, written = {0};

	ck_assert_str_eq(outcome_of(passage), echo->value);
	ck_assert_msg(passage_answer(passage, passage->input), "%s", passage->cause);
	append_body(&bytes, protocol, echo->written ? echo->written : echo->body);
	append_bytes(&wanted, protocol, buffer_str(&bytes));
	append_bytes(&written, protocol, buffer_str(&passage->response.body));
	ck_assert_str_eq(buffer_str(&written).data, buffer_str(&wanted).data);
	buffer_free(&bytes);
	buffer_free(&wanted);
	buffer_free(&written);
}
