/*
 * Writes a case's request as bytes. A request case lists only what it asserts of a client, so what
 * every client must send and the case leaves out is supplied. A malformed case gets only framing.
 */
#define ZLIB_CONST
#include <zlib.h>

#include "codec/encoder.h"
#include "protocol/events/writer.h"
#include "schema/compare.h"
#include "schema/slot.h"
#include "tools/test/checksums.h"
#include "tools/test/frames.h"

struct draft {
	const struct trial *trial;
	const json_t *node; /* that has the method, the headers and the rest */
	bool malformed;
	smithyd_str body;
	struct buffer *out;
};

/* The body */

static const struct body_rules *body_rules(const struct draft *draft)
{
	return &draft->trial->endpoint->body_rules[draft->trial->operation->index];
}

/* The Content-Type that a client sends with the operation's body. */
static smithyd_str usual_media_type(const struct trial *trial)
{
	if (trial_has_raw_payload(trial))
		return trial_input_bindings(trial)->raw_media_type;
	return trial_dialect(trial)->protocol->media_type;
}

static bool take_written_body(struct draft *draft)
{
	smithyd_str type = case_text(draft->node, "bodyMediaType");

	if (!type.data)
		type = usual_media_type(draft->trial);
	draft->body = trial_body_bytes(draft->trial, case_text(draft->node, "body"), type);
	if (draft->body.data && !draft->malformed && body_rules(draft)->takes_checksum &&
	    trial_syntax_of(type) == SYNTAX_JSON)
		draft->body = checksums_choose_layout(draft->trial, draft->body);
	return draft->body.data != NULL;
}

/* Whether a server could not know the member's value unless it is sent. */
static bool must_be_sent(const struct member *member, const void *input)
{
	const void *slot = slot_in(input, member);

	if (member->default_slot && slot_equal(member, slot, member->default_slot))
		return false;
	return slot_value(member, slot) || slot_is_null(member, slot);
}

static bool any_must_be_sent(const struct shape *shape, const void *input)
{
	for (size_t i = 0; i < shape->member_count; i++)
		if (must_be_sent(&shape->members[i], input))
			return true;
	return false;
}

static bool encode_body(struct draft *draft, const struct member *member, const void *value)
{
	const struct trial *trial = draft->trial;
	const struct dialect *dialect = trial_dialect(trial);
	struct buffer bytes = {0};
	struct encoder encoder = {.out = &bytes, .rules = &dialect->rules, .arena = trial->arena};

	draft->body = (smithyd_str){0};
	if (dialect->protocol->codec->encode(&encoder, member, value, (smithyd_str){0}))
		draft->body = arena_copy(trial->arena, buffer_str(&bytes));
	buffer_free(&bytes);
	return draft->body.data ||
	       trial_fail(trial, "no body can be made from the case's params; give it one");
}

static bool make_body_from_params(struct draft *draft)
{
	const struct trial *trial = draft->trial;
	const struct bindings *bindings = trial_input_bindings(trial);
	const struct member *payload = bindings ? bindings->payload : NULL;
	const struct member *document =
		bindings ? &bindings->document : &trial->operation->input.root;
	const void *input = trial_params(trial, &trial->operation->input, false);
	const void *value;

	if (!input)
		return false;
	if (!payload)
		return !any_must_be_sent(document->shape, input) ||
		       encode_body(draft, document, input);
	value = slot_value(payload, slot_in(input, payload));
	if (!value || !must_be_sent(payload, input))
		return true;
	if (!trial_has_raw_payload(trial))
		return encode_body(draft, payload, value);
	draft->body = payload->kind == SMITHYD_KIND_ENUM ? value_enum(payload->shape, value)->text
							 : value_str(value);
	return true;
}

/* Whether the last coding is gzip, and one that the operation undoes. */
static bool wants_gzip(const struct draft *draft)
{
	smithyd_str codings = case_header(draft->node, SMITHYD_STR("Content-Encoding"));
	smithyd_str last = {0};

	while (codings.data)
		last = str_trim(str_split(&codings, ','));
	return body_rules(draft)->inflates && str_equal_ignoring_case(last, SMITHYD_STR("gzip")) &&
	       draft->body.length && !str_has_prefix(draft->body, SMITHYD_STR("\x1f\x8b"));
}

static bool compress_body(struct draft *draft)
{
	enum {
		GZIP_WINDOW_BITS = MAX_WBITS + 16,
		MEMORY_LEVEL = 8
	};
	z_stream stream = {.next_in = (const Bytef *)draft->body.data,
			   .avail_in = (uInt)draft->body.length};
	char *bytes;
	bool done;

	if (deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, GZIP_WINDOW_BITS, MEMORY_LEVEL,
			 Z_DEFAULT_STRATEGY) != Z_OK)
		return trial_fail(draft->trial, "out of memory");
	stream.avail_out = (uInt)deflateBound(&stream, stream.avail_in);
	bytes = arena_alloc(draft->trial->arena, stream.avail_out);
	stream.next_out = (Bytef *)bytes;
	done = bytes && deflate(&stream, Z_FINISH) == Z_STREAM_END;
	draft->body = str_make(bytes, stream.total_out);
	deflateEnd(&stream);
	return done || trial_fail(draft->trial, "out of memory");
}

static bool make_body(struct draft *draft)
{
	bool written = case_text(draft->node, "body").data != NULL;

	if (written && !take_written_body(draft))
		return false;
	if (draft->malformed)
		return true;
	if (!written && !make_body_from_params(draft))
		return false;
	if (draft->trial->operation->input.events && !trial_input_bindings(draft->trial) &&
	    draft->body.length) {
		draft->body = frames_make_initial(draft->trial, draft->body);
		return draft->body.data;
	}
	return !wants_gzip(draft) || compress_body(draft);
}

/* The head */

/* A client percent-encodes what would end the request line or break it. */
static void write_in_target(const struct draft *draft, smithyd_str text)
{
	for (size_t i = 0; i < text.length; i++) {
		uint8_t byte = (uint8_t)text.data[i];

		buffer_format(draft->out, byte > ' ' || draft->malformed ? "%c" : "%%%02X", byte);
	}
}

static void write_request_line(const struct draft *draft)
{
	smithyd_str uri = case_text(draft->node, "uri");
	size_t index;
	json_t *parameter;

	buffer_format(draft->out, "%s ", case_text(draft->node, "method").data);
	write_in_target(draft, uri);
	json_array_foreach(json_object_get(draft->node, "queryParams"), index, parameter)
	{
		buffer_append_char(draft->out, index || strchr(uri.data, '?') ? '&' : '?');
		write_in_target(draft, node_string(parameter));
	}
	buffer_append_text(draft->out, " HTTP/1.1\r\n");
}

static void write_header(const struct draft *draft, smithyd_str name, smithyd_str value)
{
	buffer_append_str(draft->out, name);
	buffer_append_text(draft->out, ": ");
	buffer_append_str(draft->out, value);
	buffer_append_text(draft->out, "\r\n");
}

static bool write_given_headers(const struct draft *draft)
{
	const char *key;
	json_t *value;

	json_object_foreach(json_object_get(draft->node, "headers"), key, value)
	{
		smithyd_str name = smithyd_str_from(key);

		if (!draft->malformed &&
		    !(header_name_is_valid(name) && header_value_is_valid(node_string(value))))
			return trial_fail(draft->trial, "no client can send the header \"%s\"",
					  key);
		write_header(draft, name, node_string(value));
	}
	return true;
}

/* Writes a header unless the case gives it or forbids it. */
static void supply(const struct draft *draft, smithyd_str name, smithyd_str value)
{
	size_t index;
	json_t *forbidden;

	json_array_foreach(
		json_object_get(draft->node, "forbidHeaders"), index,
		forbidden) if (str_equal_ignoring_case(node_string(forbidden), name)) return;
	if (!value.data)
		draft->out->failed = true;
	else if (!case_header(draft->node, name).data)
		write_header(draft, name, value);
}

static void supply_framing(const struct draft *draft)
{
	smithyd_str host = case_text(draft->node, "resolvedHost");

	if (!host.data)
		host = case_text(draft->node, "host");
	supply(draft, SMITHYD_STR("Host"),
	       host.data ? str_split(&host, '/') : SMITHYD_STR("localhost"));
	if (!case_header(draft->node, SMITHYD_STR("Transfer-Encoding")).data)
		supply(draft, SMITHYD_STR("Content-Length"),
		       arena_format(draft->trial->arena, "%zu", draft->body.length));
}

static void supply_protocol_headers(const struct draft *draft)
{
	const struct trial *trial = draft->trial;
	const struct protocol *protocol = trial_dialect(trial)->protocol;

	/* A case for servers alone may mean to have no Content-Type. */
	if (draft->body.length && !smithyd_str_is(case_text(draft->node, "appliesTo"), "server"))
		supply(draft, SMITHYD_STR("Content-Type"),
		       trial->operation->input.events ? SMITHYD_STR(AMAZON_EVENTS)
						      : usual_media_type(trial));
	if (body_rules(draft)->takes_checksum)
		checksums_supply(trial, draft->body, draft->out);
	if (protocol->marker.name.data)
		supply(draft, protocol->marker.name, protocol->marker.value);
	else if (!protocol->http_bindings)
		supply(draft, SMITHYD_STR("X-Amz-Target"),
		       arena_format(trial->arena, "%s.%s", trial->test->service->name,
				    trial->operation->name));
}

bool trial_write_request(const struct trial *trial, struct buffer *out)
{
	struct draft draft = {.trial = trial, .node = trial->test->node, .out = out};

	draft.malformed = trial->test->kind == CASE_MALFORMED;
	if (draft.malformed)
		draft.node = json_object_get(draft.node, "request");
	if (!make_body(&draft))
		return false;
	write_request_line(&draft);
	if (!write_given_headers(&draft))
		return false;
	supply_framing(&draft);
	if (!draft.malformed)
		supply_protocol_headers(&draft);
	buffer_append_text(out, "\r\n");
	buffer_append_str(out, draft.body);
	return !out->failed || trial_fail(trial, "out of memory");
}
