/* Writes an output or an error into a response's status, headers and body. */
#include "base/number/number.h"
#include "codec/text.h"
#include "protocol/events/writer.h"
#include "protocol/rest/rest.h"

struct writing {
	struct transaction *transaction;
	const struct bindings *bindings;
	struct response *response;
	struct encoder *encoder;
};

/* A value as it goes into a header, or the absent string and a fault. */
static smithyd_str header_text(struct encoder *encoder, const struct binding *binding,
			       const struct member *member, const void *value, char *scratch)
{
	smithyd_str text = text_encode(encoder, member, value, TIMESTAMP_HTTP_DATE, scratch);

	if (text.data && binding->base64)
		return text_encode_base64(encoder, text);
	if (text.data && !header_value_is_valid(text))
		text.data = encoder_fail(
			encoder, "a header cannot hold a line break or other control character");
	return text;
}

static struct given_name name_of(const struct binding *binding)
{
	return (struct given_name){binding->name, binding->contest};
}

static bool write_header_list(struct writing *writing, const struct binding *binding,
			      struct collection list)
{
	const struct shape *shape = binding->member->shape;
	const struct member *member = shape->members;
	struct buffer *out = &writing->response->headers;
	bool one_line = !writing->transaction->dialect->smithy4s && binding->syntax != LIST_LINES;
	const char *separator = "";

	if (one_line)
		given_header_begin(writing->response, name_of(binding));
	for (size_t i = 0; i < list.count; i++) {
		char scratch[TEXT_ROOM];
		const void *value;
		enum emit emit = encoder_part(writing->encoder, member,
					      collection_at(shape, list, i), &value);
		smithyd_str text = {0};

		if (emit == EMIT_NULL)
			continue;
		if (emit == EMIT_VALUE)
			text = header_text(writing->encoder, binding, member, value, scratch);
		if (!text.data)
			return encoder_fail_in_element(writing->encoder, shape, NULL, i);
		if (!one_line) {
			given_header_add(writing->response, name_of(binding), text);
			continue;
		}
		buffer_append_text(out, separator);
		separator = header_list_separator(binding->syntax);
		/* An http-date has a comma, yet is never quoted. */
		if (member->kind == SMITHYD_KIND_TIMESTAMP)
			buffer_append_str(out, text);
		else
			header_list_append(out, binding->syntax, text);
	}
	buffer_append(out, "\r\n", one_line ? 2 : 0);
	return true;
}

/* Of the headers that the connection writes, a model has a say in two. */
static void write_framing_header(struct response *response, smithyd_str name, smithyd_str text)
{
	int64_t length;

	if (str_equal_ignoring_case(name, SMITHYD_STR("Date"))) {
		response_add_header(response, name, text);
		response->has_date = true;
	} else if (str_equal_ignoring_case(name, SMITHYD_STR("Content-Length")) &&
		   number_read_int64(text.data, text.data + text.length, &length).status ==
			   NUMBER_OK &&
		   length >= 0) {
		SMITHYD_SET(response->length, length);
	}
}

static bool write_header(struct writing *writing, const struct binding *binding, const void *value)
{
	char scratch[TEXT_ROOM];
	smithyd_str text;

	if (binding->member->kind == SMITHYD_KIND_LIST)
		return binding->framing ||
		       write_header_list(writing, binding, value_collection(value));
	text = header_text(writing->encoder, binding, binding->member, value, scratch);
	if (text.data && binding->framing)
		write_framing_header(writing->response, binding->name, text);
	else if (text.data)
		given_header_add(writing->response, name_of(binding), text);
	return text.data;
}

/* Whether a member that is bound to this header has a value, and so wins over a map's entry. */
static bool is_taken(const struct bindings *bindings, smithyd_str name, const void *whole)
{
	for (size_t i = 0; i < bindings->bound_count; i++) {
		const struct binding *binding = &bindings->bound[i];

		if (binding->location == LOCATION_HEADER &&
		    str_equal_ignoring_case(binding->name, name) &&
		    slot_value(binding->member, slot_in(whole, binding->member)))
			return true;
	}
	return false;
}

static bool write_prefixed_header(struct writing *writing, const struct binding *binding,
				  const void *entry, const void *whole)
{
	struct encoder *encoder = writing->encoder;
	const struct member *members = binding->member->shape->members;
	char scratch[2][TEXT_ROOM];
	smithyd_str texts[2], name;

	for (int i = 0; i < 2; i++) {
		const void *value;
		enum emit emit =
			encoder_part(encoder, &members[i], slot_in(entry, &members[i]), &value);

		if (emit != EMIT_VALUE)
			return emit == EMIT_NULL;
		if (!(texts[i] = header_text(encoder, binding, &members[i], value, scratch[i]))
			     .data)
			return false;
	}
	name = arena_format(encoder->arena, "%s%.*s", binding->name.data, STR_ARG(texts[0]));
	if (!name.data)
		return encoder_fail_for_memory(encoder);
	if (!header_name_is_valid(name))
		return encoder_fail(encoder, "the key cannot be part of a header's name");
	if (header_is_framing(name))
		return encoder_fail(encoder, "only the connection sets the header of this name");
	if (!is_taken(writing->bindings, name, whole))
		given_header_add(writing->response, given_name_of(name), texts[1]);
	return true;
}

static bool write_header_map(struct writing *writing, const struct binding *binding,
			     struct collection map, const void *whole)
{
	const struct shape *shape = binding->member->shape;

	for (size_t i = 0; i < map.count; i++)
		if (!write_prefixed_header(writing, binding, collection_at(shape, map, i), whole))
			return encoder_fail_in_element(writing->encoder, shape,
						       collection_at(shape, map, i), i);
	return true;
}

static bool write_status(struct writing *writing, const struct member *member, const void *slot)
{
	const void *value = slot_value(member, slot);
	int32_t status;

	if (!value && member->default_slot)
		value = slot_value(member, member->default_slot);
	/* 0 is how a required member, or one from a 1.0 model, is left unset. */
	status = value ? value_tag(value) : 0;
	if (status && (status < 200 || status > 999))
		return encoder_fail(writing->encoder, "a status must be from 200 to 999");
	if (status)
		writing->response->status = status;
	return true;
}

static bool write_bound(struct writing *writing, const struct binding *binding, const void *whole)
{
	const void *slot = slot_in(whole, binding->member);
	const void *value;
	enum emit emit;

	if (binding->location == LOCATION_STATUS)
		return write_status(writing, binding->member, slot);
	emit = encoder_member(writing->encoder, binding->member, slot, &value);
	if (emit != EMIT_VALUE)
		return emit != EMIT_FAULT;
	if (binding->location == LOCATION_HEADER)
		return write_header(writing, binding, value);
	return write_header_map(writing, binding, value_collection(value), whole);
}

static void write_media_type(struct writing *writing, smithyd_str media_type)
{
	response_add_header(writing->response, SMITHYD_STR("Content-Type"), media_type);
}

static bool write_raw_payload(struct writing *writing, const struct member *member,
			      const void *value)
{
	char scratch[TEXT_ROOM];
	smithyd_str bytes = member->kind == SMITHYD_KIND_BLOB
				    ? value_str(value)
				    : text_encode(writing->encoder, member, value,
						  TIMESTAMP_DATE_TIME, scratch);
	struct encoder *encoder = writing->encoder;
	char *at = bytes.data ? encoder_start(encoder) : NULL;

	write_media_type(writing, writing->bindings->raw_media_type);
	return at && (at = encoder_room(encoder, at, bytes.length)) &&
	       encoder_finish(encoder, mempcpy(at, bytes.data, bytes.length));
}

static bool write_payload(struct writing *writing, const void *slot)
{
	struct transaction *transaction = writing->transaction;
	const struct protocol *protocol = transaction->dialect->protocol;
	const struct member *member = writing->bindings->payload;
	bool raw = dialect_is_raw(transaction->dialect, writing->bindings);
	const smithyd_body *body = slot;
	const void *value;
	enum emit emit;

	if (raw && member->shape->streaming && !body->data && body->stream) {
		transaction->stream = body->stream;
		transaction->stream_needs_length = writing->bindings->requires_length;
		write_media_type(writing, writing->bindings->raw_media_type);
		return true;
	}
	emit = encoder_member(writing->encoder, member, slot, &value);
	if (emit == EMIT_VALUE && raw)
		return write_raw_payload(writing, member, value);
	if (emit != EMIT_VALUE && (raw || !slot_is_null(member, slot)))
		return emit != EMIT_FAULT;
	write_media_type(writing, protocol->media_type);
	if (emit == EMIT_VALUE)
		return protocol->codec->encode(writing->encoder, member, value, (smithyd_str){0});
	buffer_append_text(&writing->response->body, "null");
	return true;
}

bool rest_write(struct transaction *transaction, const struct bindings *bindings,
		struct encoder *encoder, const void *value)
{
	const struct protocol *protocol = transaction->dialect->protocol;
	struct writing writing = {transaction, bindings, transaction->response, encoder};

	for (size_t i = 0; i < bindings->bound_count; i++)
		if (!write_bound(&writing, &bindings->bound[i], value))
			return encoder_fail_in_member(encoder, bindings->bound[i].member);
	if (status_forbids_body(writing.response->status) || bindings->document.shape->is_unit)
		return true;
	if (unlikely(bindings->payload && bindings->payload->kind == SMITHYD_KIND_EVENT_STREAM))
		return events_begin_answer(transaction, encoder, value);
	if (bindings->payload)
		return write_payload(&writing, slot_in(value, bindings->payload)) ||
		       encoder_fail_in_member(encoder, bindings->payload);
	write_media_type(&writing, protocol->media_type);
	return protocol->codec->encode(encoder, &bindings->document, value, (smithyd_str){0});
}
