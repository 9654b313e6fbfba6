/* Events out of structs, and what opens their stream. */
#include "protocol/events/writer.h"

#include "base/utf8.h"
#include "codec/json/encode.h"
#include "codec/text.h"
#include "protocol/events/frame.h"
#include "protocol/headers.h"

struct framing framing_of(const struct transaction *transaction)
{
	struct framing amazon = {transaction->dialect, false};
	struct framing server_sent = {transaction->dialect, true};

	if (!framing_exists(server_sent))
		return amazon;
	return !framing_exists(amazon) || request_prefers(transaction->request,
							  SMITHYD_STR(SERVER_SENT_EVENTS),
							  SMITHYD_STR(AMAZON_EVENTS))
		       ? server_sent
		       : amazon;
}

/* Amazon's frames */

static bool check(struct encoder *encoder, const char *complaint)
{
	return !complaint || encoder_fail(encoder, complaint);
}

/* A string's or a blob's own bytes; or the absent string and a fault. */
static smithyd_str raw_bytes(struct encoder *encoder, const struct member *member,
			     const void *value, char *scratch)
{
	return member->kind == SMITHYD_KIND_BLOB
		       ? value_str(value)
		       : text_encode(encoder, member, value, TIMESTAMP_DATE_TIME, scratch);
}

static bool write_header(struct encoder *encoder, struct frame_writer *frame,
			 const struct member *member, const void *value)
{
	static const enum frame_type integers[] = {
		[SMITHYD_KIND_BYTE] = FRAME_BYTE,        [SMITHYD_KIND_SHORT] = FRAME_SHORT,
		[SMITHYD_KIND_INTEGER] = FRAME_INTEGER,  [SMITHYD_KIND_LONG] = FRAME_LONG,
		[SMITHYD_KIND_INT_ENUM] = FRAME_INTEGER,
	};
	struct frame_header header = {.name = member->names[NAMING_MEMBER]};
	char scratch[TEXT_ROOM];
	smithyd_timestamp time;

	if (member->kind == SMITHYD_KIND_BOOLEAN) {
		header.type = value_integer(member->kind, value) ? FRAME_TRUE : FRAME_FALSE;
	} else if (kind_is_integer(member->kind)) {
		if (member->kind == SMITHYD_KIND_INT_ENUM &&
		    !encoder_check_int_enum(encoder, member, value))
			return false;
		header.type = integers[member->kind];
		header.number = value_integer(member->kind, value);
	} else if (member->kind == SMITHYD_KIND_TIMESTAMP) {
		if (!encoder_timestamp(encoder, member, value, &time))
			return false;
		header.type = FRAME_TIMESTAMP;
		header.number = time.seconds * 1000 + time.nanoseconds / 1000000;
	} else {
		header.type = member->kind == SMITHYD_KIND_BLOB ? FRAME_BYTES : FRAME_STRING;
		if (!(header.bytes = raw_bytes(encoder, member, value, scratch)).data)
			return false;
	}
	return check(encoder, frame_add_header(frame, &header));
}

static bool write_headers(struct encoder *encoder, struct frame_writer *frame,
			  const struct event_bindings *bindings, const void *event)
{
	for (size_t i = 0; i < bindings->outside->member_count; i++) {
		const struct member *member = &bindings->outside->members[i];
		const void *value;
		enum emit emit;

		if (member == bindings->payload)
			continue;
		emit = encoder_member(encoder, member, slot_in(event, member), &value);
		if (emit == EMIT_FAULT ||
		    (emit == EMIT_VALUE && !write_header(encoder, frame, member, value)))
			return encoder_fail_in_member(encoder, member);
	}
	return true;
}

static void begin_payload(struct frame_writer *frame, smithyd_str media_type)
{
	if (media_type.data)
		frame_add_text(frame, ":content-type", media_type);
	frame_begin_payload(frame);
}

static bool write_document(struct encoder *encoder, struct frame_writer *frame,
			   const struct protocol *protocol, const struct member *member,
			   const void *value)
{
	/* Not awsJson's own media type, which its events do not use. */
	begin_payload(frame, protocol->codec == &json_codec ? SMITHYD_STR("application/json")
							    : protocol->media_type);
	return protocol->codec->encode(encoder, member, value, (smithyd_str){0});
}

static bool write_payload(struct encoder *encoder, struct frame_writer *frame,
			  const struct protocol *protocol, const struct event_bindings *bindings,
			  const void *event)
{
	const struct member *member = bindings->payload;
	const void *value;
	enum emit emit = encoder_member(encoder, member, slot_in(event, member), &value);
	char scratch[TEXT_ROOM];
	smithyd_str bytes;

	if (emit != EMIT_VALUE) {
		begin_payload(frame, (smithyd_str){0});
		return emit != EMIT_FAULT;
	}
	if (!bindings->raw_media_type.data)
		return write_document(encoder, frame, protocol, member, value);
	if (!(bytes = raw_bytes(encoder, member, value, scratch)).data)
		return false;
	begin_payload(frame, bindings->raw_media_type);
	buffer_append_str(frame->out, bytes);
	return true;
}

static struct frame_writer begin_event(struct buffer *out, bool is_error, smithyd_str name)
{
	struct frame_writer frame = frame_begin(out);

	frame_add_text(&frame, ":message-type", smithyd_str_from(is_error ? "exception" : "event"));
	frame_add_text(&frame, is_error ? ":exception-type" : ":event-type", name);
	return frame;
}

static bool write_frame(struct encoder *encoder, const struct protocol *protocol,
			const struct member *member, const struct event_bindings *bindings,
			const void *event)
{
	struct frame_writer frame =
		begin_event(encoder->out, bindings->is_error, member->names[NAMING_MEMBER]);

	if (!write_headers(encoder, &frame, bindings, event))
		return false;
	if (bindings->payload) {
		if (!write_payload(encoder, &frame, protocol, bindings, event))
			return encoder_fail_in_member(encoder, bindings->payload);
	} else if (bindings->outside->member_count && !bindings->document.shape->member_count) {
		begin_payload(&frame, (smithyd_str){0});
	} else if (!write_document(encoder, &frame, protocol, &bindings->document, event)) {
		return false;
	}
	return check(encoder, frame_end(&frame));
}

/* Server-sent events */

static bool write_server_sent(struct encoder *encoder, const struct member *member, bool is_error,
			      const void *event, smithyd_str id)
{
	struct buffer *out = encoder->out;
	size_t start;

	buffer_format(out, "event: %s%s\n", is_error ? "exception:" : "", member_name(member));
	if (id.data)
		buffer_format(out, "id: %.*s\n", STR_ARG(id));
	buffer_append_text(out, "data: ");
	start = out->length;
	if (!json_encode(encoder, member, event, (smithyd_str){0}))
		return false;
	/* A document keeps its white space, and a line break would end the data. */
	for (size_t i = start; i < out->length; i++)
		if (out->data[i] == '\n' || out->data[i] == '\r')
			out->data[i] = ' ';
	buffer_append_text(out, "\n\n");
	return true;
}

/* Either */

static bool write_event(struct encoder *encoder, struct framing framing,
			const struct event_set *set, const void *event, smithyd_str id)
{
	const struct event_bindings *bindings;
	const struct member *member;
	const void *value;

	if (stack_gap_holds(encoder->dead, event))
		return encoder_fail_for_dead_variable(encoder);
	if (!(member = encoder_union(encoder, event_set_union(set), event, &value)))
		return false;
	bindings = event_set_bindings(set, member);
	if (framing.server_sent
		    ? !write_server_sent(encoder, member, bindings->is_error, value, id)
		    : !write_frame(encoder, framing.dialect->protocol, member, bindings, value))
		return encoder_fail_in_member(encoder, member);
	return !encoder->out->failed || encoder_fail_for_memory(encoder);
}

const char *event_write(struct encoder *encoder, struct framing framing,
			const struct event_set *set, const void *event, smithyd_str id)
{
	size_t start = encoder->out->length;

	if (!event)
		return "the event is NULL";
	/* It comes back in a header. */
	if (id.data && (!header_value_is_valid(id) || !utf8_is_valid(id)))
		return "its id must be UTF-8, with no line break or other control character";
	encoder->rules = &framing.dialect->rules;
	if (write_event(encoder, framing, set, event, id))
		return NULL;
	encoder->out->length = start;
	encoder->out->failed = false;
	return fault_describe_first(encoder->arena, encoder->fault, set->root->member.sensitive);
}

void event_write_unmodelled(struct buffer *out, struct framing framing, const char *type,
			    smithyd_str message)
{
	struct frame_writer frame;

	if (framing.server_sent) {
		buffer_format(out, "event: exception:%s\ndata: {\"message\":", type);
		json_append_string(out, message);
		buffer_append_text(out, "}\n\n");
		return;
	}
	if (message.length > FRAME_MAX_VALUE)
		message.length = FRAME_MAX_VALUE;
	message.length = utf8_valid_length(message);
	frame = frame_begin(out);
	frame_add_text(&frame, ":message-type", SMITHYD_STR("error"));
	frame_add_text(&frame, ":error-code", smithyd_str_from(type));
	frame_add_text(&frame, ":error-message", message);
	frame_begin_payload(&frame);
	frame_end(&frame);
}

/* With no HTTP bindings, the output's other members are the first event. */
static bool write_initial_response(struct transaction *transaction, struct encoder *encoder,
				   const void *output)
{
	struct frame_writer frame =
		begin_event(encoder->out, false, SMITHYD_STR("initial-response"));

	return write_document(encoder, &frame, transaction->dialect->protocol,
			      &transaction->operation->output.root, output) &&
	       check(encoder, frame_end(&frame));
}

bool events_begin_answer(struct transaction *transaction, struct encoder *encoder,
			 const void *output)
{
	struct response *response = transaction->response;
	struct framing framing = framing_of(transaction);

	transaction->stream = value_pointer(slot_in(output, transaction->operation->output.events));
	buffer_format(&response->headers, "Content-Type: %s\r\n",
		      framing.server_sent ? SERVER_SENT_EVENTS : AMAZON_EVENTS);
	/* Otherwise nginx holds events back until its buffer is full. */
	buffer_append_text(&response->headers, "X-Accel-Buffering: no\r\n");
	if (!framing.dialect->protocol->http_bindings)
		return write_initial_response(transaction, encoder, output);
	if (!framing.server_sent)
		return true;
	buffer_append_text(&response->headers, "Cache-Control: no-cache\r\n");
	/* Some browsers do not say that a stream is open until it has had a byte. */
	buffer_append_text(&response->body, SERVER_SENT_COMMENT);
	return true;
}
