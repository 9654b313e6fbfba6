/* Serves a model on bytes in memory. */
#include "support/endpoint_rig.h"

#include <stdio.h>

#include "codec/keep.h"
#include "codec/stored.h"
#include "http/wire.h"
#include "protocol/choice.h"
#include "protocol/given_headers.h"
#include "schema/slot.h"
#include "support/values.h"

void append_requoted(struct buffer *out, const char *text)
{
	for (; *text; text++)
		buffer_append_char(out, (char)(*text == '\'' ? '"' : *text));
}

bool endpoint_rig_open(struct endpoint_rig *rig, const char *shapes,
		       const struct rig_options *options, struct problem *problem)
{
	static const struct rig_options defaults;
	struct model_shapes services = {0};
	struct arena scratch = {0};
	struct buffer text = {0};

	options = options ? options : &defaults;
	append_requoted(&text, "$version: '2'\nnamespace t\n");
	append_requoted(&text, shapes);
	*rig = (struct endpoint_rig){0};
	rig->model = model_from_sources(&(struct model_source){"t.smithy", buffer_str(&text)}, 1,
					problem);
	buffer_free(&text);
	if (rig->model)
		services =
			choose_services(rig->model, NULL, 0, &options->endpoint, &scratch, problem);
	if (services.count)
		rig->schema =
			schema_compile(rig->model, services.items[0], &options->schema, problem);
	arena_free(&scratch);
	if (rig->schema)
		rig->endpoint = endpoint_compile(rig->schema, &options->endpoint, problem);
	return rig->endpoint;
}

void endpoint_rig_close(struct endpoint_rig *rig)
{
	endpoint_free(rig->endpoint);
	schema_free(rig->schema);
	model_free(rig->model);
	*rig = (struct endpoint_rig){0};
}

void append_call(struct buffer *out, const struct protocol *protocol, const char *operation,
		 smithyd_str headers, smithyd_str body)
{
	if (protocol->marker.name.data)
		buffer_format(out, "POST /service/S/operation/%s HTTP/1.1\r\n%s: %s\r\n", operation,
			      protocol->marker.name.data, protocol->marker.value.data);
	else if (protocol->http_bindings)
		buffer_format(out, "POST /%s HTTP/1.1\r\n%s", operation,
			      protocol->amazon ? "Amz-Sdk-Request: attempt=1\r\n" : "");
	else
		buffer_format(out, "POST / HTTP/1.1\r\nX-Amz-Target: S.%s\r\n", operation);
	buffer_format(out, "Host: t\r\nContent-Type: %s\r\nContent-Length: %zu\r\n%.*s\r\n",
		      protocol->media_type.data, body.length, STR_ARG(headers));
	buffer_append_str(out, body);
}

bool passage_read(struct passage *passage, const struct endpoint_rig *rig, smithyd_str bytes)
{
	static const struct http_limits limits = {.head_size = 1 << 20, .body_size = 64 << 20};
	struct transaction *transaction = &passage->transaction;
	struct http_refusal refusal;

	if (!http_parse_request(&passage->parsed, bytes, &limits, &passage->request, &refusal)) {
		passage->response.status = refusal.status;
		return false;
	}
	*transaction = (struct transaction){.endpoint = rig->endpoint,
					    .request = &passage->request,
					    .response = &passage->response,
					    .arena = &passage->arena};
	transaction_begin(transaction);
	if (transaction_route(transaction))
		passage->input = transaction_read(transaction);
	return passage->input;
}

static bool call_with_headers(struct passage *passage, const struct endpoint_rig *rig,
			      const struct protocol *protocol, const char *operation,
			      smithyd_str headers, smithyd_str body)
{
	struct buffer bytes = {0};

	append_call(&bytes, protocol, operation, headers, body);
	passage_read(passage, rig, buffer_str(&bytes));
	buffer_free(&bytes);
	return passage->input;
}

bool passage_call(struct passage *passage, const struct endpoint_rig *rig,
		  const struct protocol *protocol, const char *operation, smithyd_str body)
{
	return call_with_headers(passage, rig, protocol, operation, SMITHYD_STR(""), body);
}

smithyd_value passage_input(const struct passage *passage)
{
	return slot_handle(&passage->transaction.operation->input.root, passage->input);
}

bool passage_answer(struct passage *passage, const void *output)
{
	bool written = transaction_write(&passage->transaction, NULL, output, &passage->cause);

	given_headers_settle(&passage->response);
	return written;
}

void passage_free(struct passage *passage)
{
	arena_free(&passage->arena);
	arena_free(&passage->parsed);
	buffer_free(&passage->response.headers);
	buffer_free(&passage->response.body);
	*passage = (struct passage){0};
}

static void report(const char *what, smithyd_value value)
{
	struct buffer text = {0};

	value_show(&text, value);
	fprintf(stderr, "%s: %.*s\n", what, STR_ARG(buffer_str(&text)));
	buffer_free(&text);
}

bool passage_comes_back(struct passage *passage, const struct endpoint_rig *rig,
			const char *operation, void *output)
{
	smithyd_value sent = slot_handle(&passage->transaction.operation->output.root, output);
	struct response *answer = &passage->response;
	struct passage back = {0};
	bool same = false;

	if (!passage_answer(passage, output))
		fprintf(stderr, "not written: %s\n", passage->cause);
	else if (!call_with_headers(&back, rig, passage->transaction.dialect->protocol, operation,
				    buffer_str(&answer->headers), buffer_str(&answer->body)))
		fprintf(stderr, "not read: %.*s\n", STR_ARG(buffer_str(&back.response.body)));
	else if (!(same = values_agree(sent, passage_input(&back))))
		report("came back", passage_input(&back));
	if (!same)
		report("sent", sent);
	passage_free(&back);
	return same;
}

bool passage_survives_storing(struct passage *passage)
{
	const struct member *root = &passage->transaction.operation->input.root;
	struct codec_rules rules = stored_rules();
	struct buffer text = {0}, before = {0}, after = {0};
	struct arena arena = {0};
	struct encoder encoder = {.out = &text, .arena = &arena, .rules = &rules};
	struct decoder decoder = {.arena = &arena, .rules = &rules};
	void *kept = keep_copy(&encoder, root, passage->input, 0);
	void *back = arena_calloc(&arena, 1, root->size);
	bool same = kept && stored_write(&encoder, root, kept) &&
		    stored_read(&decoder, root, buffer_str(&text), back);

	value_show(&before, passage_input(passage));
	if (same)
		value_show(&after, slot_handle(root, back));
	if (!(same = smithyd_str_equal(buffer_str(&before), buffer_str(&after))))
		fprintf(stderr, "%s\nis stored as %s\nand read as %s\n", buffer_str(&before).data,
			buffer_str(&text).data, buffer_str(&after).data);
	smithyd_release(kept);
	buffer_free(&text);
	buffer_free(&before);
	buffer_free(&after);
	arena_free(&arena);
	return same;
}
