/* Gathers a request's frames, takes them out of their signed ones, and decodes their events. */
#include "protocol/events/reader.h"

#include "base/memory/budget.h"
#include "base/utf8.h"
#include "codec/containers.h"
#include "codec/text.h"
#include "protocol/events/frame.h"
#include "protocol/transaction_refuse.h"

/* What the frame and the arena each keep from one event to the next. */
#define KEPT_SIZE ((size_t)16 << 10)

/* The most of a client's own text that a message repeats. */
#define QUOTED_LENGTH 100

void event_reader_init(struct event_reader *reader, const struct transaction *transaction)
{
	const struct message *input = &transaction->operation->input;
	const struct arena *arena = transaction->arena;

	*reader = (struct event_reader){
		.dialect = transaction->dialect,
		.set = endpoint_events(transaction->endpoint, input->events->shape),
		.max_size = transaction->endpoint->max_body_size,
		.sensitive = input->root.sensitive || input->events->sensitive,
		.may_be_initial = !transaction->dialect->protocol->http_bindings,
		.signature = transaction->signature && transaction->signature->part == SIGNED_EVENTS
				     ? transaction->signature
				     : NULL,
		.frame = {.account = arena->account},
		.arena = {.limit = arena->limit,
			  .account = arena->account,
			  .quarantined = arena->quarantined},
	};
}

void event_reader_free(struct event_reader *reader)
{
	buffer_free(&reader->frame);
	arena_free(&reader->arena);
}

/* Refusing */

static COLD enum event_status refuse_for_memory(struct event_reader *reader)
{
	reader->refusal = refusal_for_memory(&reader->arena);
	return EVENT_REFUSED;
}

static COLD PRINTF_LIKE(3, 4) enum event_status
	refuse(struct event_reader *reader, int status, const char *format, ...)
{
	va_list arguments;

	reader->refusal = (smithyd_refusal){.status = status, .type = refusal_usual_type(status)};
	va_start(arguments, format);
	reader->refusal.message = arena_vformat(&reader->arena, format, arguments);
	va_end(arguments);
	return reader->refusal.message.data ? EVENT_REFUSED : refuse_for_memory(reader);
}

/* It ends between characters, so that the message is UTF-8. */
static smithyd_str shortened(smithyd_str text)
{
	if (text.length > QUOTED_LENGTH)
		text.length = utf8_valid_length(str_make(text.data, QUOTED_LENGTH));
	return text;
}

/* An event's members */

/* Bytes of a frame as a string or a blob, which needs a NUL after it. */
static void read_bytes(struct decoder *decoder, const struct member *member, smithyd_str bytes,
		       void *slot)
{
	if (!(bytes = arena_copy(decoder->arena, bytes)).data) {
		decoder_fail_for_memory(decoder);
	} else if (member->kind == SMITHYD_KIND_BLOB) {
		slot_mark_present(member, slot);
		decoder_accept_blob(decoder, member, bytes, slot);
	} else {
		text_decode(decoder, member, bytes, TIMESTAMP_DATE_TIME, slot);
	}
}

static void read_timestamp(struct decoder *decoder, int64_t milliseconds, void *value)
{
	int64_t rest = milliseconds % 1000;
	smithyd_timestamp time = {milliseconds / 1000 - (rest < 0),
				  (int32_t)(rest < 0 ? rest + 1000 : rest) * 1000000, 0};

	if (timestamp_is_valid(time))
		memcpy(value, &time, sizeof(time));
	else
		decoder_fail(decoder, FAULT_MISMATCH, "the time is outside the years 0 to 9999");
}

/* An integer of any width will do, if its value fits. */
static bool has_type_of(const struct frame_header *header, const struct member *member)
{
	if (member->kind == SMITHYD_KIND_BOOLEAN)
		return header->type == FRAME_TRUE || header->type == FRAME_FALSE;
	if (kind_is_integer(member->kind))
		return header->type >= FRAME_BYTE && header->type <= FRAME_LONG;
	if (member->kind == SMITHYD_KIND_TIMESTAMP)
		return header->type == FRAME_TIMESTAMP;
	return header->type == (member->kind == SMITHYD_KIND_BLOB ? FRAME_BYTES : FRAME_STRING);
}

static bool read_header(struct decoder *decoder, const struct frame *frame,
			const struct member *member, void *slot)
{
	const struct frame_header *header = frame_header(frame, member->names[NAMING_MEMBER]);

	if (!header)
		return false;
	slot_mark_present(member, slot);
	if (!has_type_of(header, member))
		decoder_fail(decoder, FAULT_MISMATCH,
			     "the header is of another type than its member");
	else if (header->bytes.data)
		read_bytes(decoder, member, header->bytes, slot);
	else if (header->type == FRAME_TIMESTAMP)
		read_timestamp(decoder, header->number, slot);
	else if (member->kind == SMITHYD_KIND_BOOLEAN)
		*(bool *)slot = header->type == FRAME_TRUE;
	else
		decoder_accept_integer(decoder, member, header->number, slot);
	return true;
}

static bool read_payload(struct decoder *decoder, const struct codec *codec, smithyd_str payload,
			 const struct member *member, void *slot)
{
	bool may_be_empty =
		member->kind == SMITHYD_KIND_BLOB || member->kind == SMITHYD_KIND_STRING;

	if (!payload.length && (!may_be_empty || member->default_slot))
		return false;
	if (member->kind == SMITHYD_KIND_BLOB || member_is_text(member)) {
		read_bytes(decoder, member, payload, slot);
		return true;
	}
	codec->decode(decoder, member, payload, slot);
	return decoder->fault || slot_value(member, slot) || slot_is_null(member, slot);
}

static void read_members(struct decoder *decoder, const struct codec *codec,
			 const struct event_bindings *bindings, const struct frame *frame,
			 void *event)
{
	const struct shape *outside = bindings->outside;
	smithyd_str document = bindings->payload ? SMITHYD_STR("") : frame->payload;
	struct structure_reader structure;

	/* The document comes first, because decoding a structure clears it. */
	if (document.length || bindings->document.shape->member_count)
		codec->decode(decoder, &bindings->document,
			      document.length ? document : codec->empty_structure, event);
	if (decoder->fault || !outside->member_count ||
	    !structure_resume(decoder, &structure, outside, event))
		return;
	for (size_t i = 0; i < outside->member_count; i++) {
		const struct member *member = &outside->members[i];
		void *slot = slot_in(event, member);

		if ((member == bindings->payload
			     ? read_payload(decoder, codec, frame->payload, member, slot)
			     : read_header(decoder, frame, member, slot)) &&
		    !structure_took(decoder, &structure, member))
			return;
	}
	structure_end(decoder, &structure);
}

static enum event_status decode(struct event_reader *reader, const struct frame *frame,
				const struct member *member)
{
	const struct shape *shape = event_set_union(reader->set);
	struct decoder decoder = {.arena = &reader->arena, .rules = &reader->dialect->rules};
	void *event = arena_alloc(&reader->arena, shape->size), *value;
	void *slot = event ? union_choose(shape, event, member) : NULL;

	if (!slot || !slot_open(member, slot, &reader->arena))
		return refuse_for_memory(reader);
	/* Not slot_open's result, which gcc takes here for a dangling pointer. */
	value = member->indirect ? value_pointer(slot) : slot;
	read_members(&decoder, reader->dialect->protocol->codec,
		     event_set_bindings(reader->set, member), frame,
		     memset(value, 0, member->shape->size));
	/* A pattern that was denied memory has given up, and that is no verdict on the event. */
	if (account_was_denied(reader->arena.account))
		return refuse_for_memory(reader);
	reader->event = event;
	if (!decoder.fault)
		return EVENT_READ;
	decoder.fault = fault_wrap(&reader->arena, decoder.fault,
				   (struct fault){.form = FAULT_IN_MEMBER, .member = member});
	return refusal_for_fault(&reader->arena, decoder.fault, reader->sensitive, &reader->refusal)
		       ? EVENT_REFUSED
		       : refuse_for_memory(reader);
}

/* Messages */

/* The absent string unless the frame has such a header, and it is a string. */
static smithyd_str text_of(const struct frame *frame, const char *name)
{
	const struct frame_header *header = frame_header(frame, smithyd_str_from(name));

	return header && header->type == FRAME_STRING ? header->bytes : (smithyd_str){0};
}

static enum event_status read_event(struct event_reader *reader, const struct frame *frame,
				    bool is_error, bool may_be_initial)
{
	const char *type_header = is_error ? ":exception-type" : ":event-type";
	const struct shape *shape = event_set_union(reader->set);
	smithyd_str name = text_of(frame, type_header);
	const struct member *member;

	if (!name.data)
		return refuse(reader, 400, "a frame lacks the string header %s", type_header);
	if (may_be_initial && !is_error && smithyd_str_is(name, "initial-request")) {
		reader->initial = frame->payload;
		return EVENT_INITIAL;
	}
	member = shape_member(shape, NAMING_MEMBER, name);
	if (!member || (is_error && !event_set_bindings(reader->set, member)->is_error))
		return refuse(reader, 400, "%s has no %s \"%.*s\"", shape->name,
			      is_error ? "error" : "event", STR_ARG(shortened(name)));
	return decode(reader, frame, member);
}

static enum event_status read_message(struct event_reader *reader, const struct frame *frame)
{
	smithyd_str type = text_of(frame, ":message-type");
	bool may_be_initial = reader->may_be_initial;

	reader->may_be_initial = false;
	if (smithyd_str_is(type, "event") || smithyd_str_is(type, "exception"))
		return read_event(reader, frame, smithyd_str_is(type, "exception"), may_be_initial);
	if (!smithyd_str_is(type, "error"))
		return refuse(
			reader, 400,
			"a frame's :message-type must be the string event, exception or error");
	type = text_of(frame, ":error-code");
	return refuse(reader, 400, "the client ended its events with the error \"%.*s\"",
		      STR_ARG(type.data ? shortened(type) : SMITHYD_STR("")));
}

static bool is_signed(const struct frame *frame)
{
	return frame_header(frame, SMITHYD_STR(":chunk-signature")) &&
	       !frame_header(frame, SMITHYD_STR(":message-type"));
}

static COLD enum event_status refuse_signature(struct event_reader *reader, const char *cause)
{
	reader->refusal = (smithyd_refusal){
		.status = 403, .type = SIGNATURE_WRONG, .message = smithyd_str_from(cause)};
	return EVENT_REFUSED;
}

/* Returns NULL, or why the frame does not continue the chain of signatures. */
static const char *verify(struct signature *signature, const struct frame *frame)
{
	const struct frame_header *date = frame_header(frame, SMITHYD_STR(":date"));

	if (!is_signed(frame) || !date || date->type != FRAME_TIMESTAMP)
		return "each event must be inside a frame with :date and :chunk-signature";
	return signature_fits_event(signature, frame->payload, date->number,
				    frame_header(frame, SMITHYD_STR(":chunk-signature"))->bytes)
		       ? NULL
		       : "an event's signature does not match";
}

static enum event_status read_frame(struct event_reader *reader)
{
	struct frame frame;
	const char *complaint = frame_read(&reader->arena, buffer_str(&reader->frame), &frame);

	if (!complaint && reader->signature && (complaint = verify(reader->signature, &frame)))
		return refuse_signature(reader, complaint);
	if (!complaint && is_signed(&frame)) {
		if (!frame.payload.length)
			return EVENT_END;
		complaint = frame_read(&reader->arena, frame.payload, &frame);
	}
	if (complaint)
		return complaint == frame_out_of_memory ? refuse_for_memory(reader)
							: refuse(reader, 400, "%s", complaint);
	/* The checksums have served, and give way to the padding. */
	memset((char *)frame.payload.data + frame.payload.length, 0, 1 + BODY_PADDING);
	/* A blob may point into a payload, and under check-memory it must die with its event. */
	if (reader->arena.quarantined &&
	    !(frame.payload = arena_copy_padded(&reader->arena, frame.payload, 1 + BODY_PADDING))
		     .data)
		return refuse_for_memory(reader);
	return read_message(reader, &frame);
}

/* Gathering */

bool event_reader_is_in_frame(const struct event_reader *reader)
{
	return reader->frame.length && reader->frame.length != reader->size;
}

size_t event_reader_rest(struct event_reader *reader)
{
	if (reader->size && reader->frame.length == reader->size) {
		buffer_reset(&reader->frame, KEPT_SIZE);
		arena_reset(&reader->arena, KEPT_SIZE);
		reader->size = 0;
	}
	return (reader->size ? reader->size : FRAME_PRELUDE_SIZE) - reader->frame.length;
}

enum event_status event_reader_feed(struct event_reader *reader, smithyd_str *bytes)
{
	size_t wanted = event_reader_rest(reader);
	size_t count = bytes->length < wanted ? bytes->length : wanted;
	const char *complaint;

	/* Memory is taken as bytes come, and not for what a prelude announces. */
	if (!buffer_reserve(&reader->frame, count + BODY_PADDING))
		return refuse_for_memory(reader);
	buffer_append(&reader->frame, bytes->data, count);
	*bytes = str_skip(*bytes, count);
	if (count < wanted)
		return EVENT_INCOMPLETE;
	if (reader->size)
		return read_frame(reader);
	if ((complaint = frame_measure(reader->frame.data, &reader->size)))
		return refuse(reader, 400, "%s", complaint);
	if (reader->size > reader->max_size)
		return refuse(reader, 413, "a frame may have at most %zu bytes (max-body-size)",
			      reader->max_size);
	return EVENT_INCOMPLETE;
}

enum event_status event_reader_end(struct event_reader *reader)
{
	if (event_reader_is_in_frame(reader))
		return refuse(reader, 400, "the request's body ends in the middle of a frame");
	/* Otherwise anyone on the way could cut the events short. */
	if (reader->signature)
		return refuse_signature(reader,
					"signed events must end with an empty signed frame");
	return EVENT_END;
}
