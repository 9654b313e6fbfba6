/* Makes frames from the events of a case, and compares frames with them. */
#include "tools/test/frames.h"

#include <inttypes.h>
#include <stdio.h>

#include "tools/test/tree.h"

/* The members of smithy.test#EventHeaderValue, which has none for a UUID. */
static const char *const type_names[FRAME_UUID + 1] = {
	[FRAME_TRUE] = "boolean", [FRAME_FALSE] = "boolean",   [FRAME_BYTE] = "byte",
	[FRAME_SHORT] = "short",  [FRAME_INTEGER] = "integer", [FRAME_LONG] = "long",
	[FRAME_BYTES] = "blob",   [FRAME_STRING] = "string",   [FRAME_TIMESTAMP] = "timestamp",
	[FRAME_UUID] = "uuid",
};

smithyd_str frames_text(const struct frame *frame, const char *name)
{
	const struct frame_header *header = frame_header(frame, smithyd_str_from(name));

	return header && header->type == FRAME_STRING ? header->bytes : (smithyd_str){0};
}

/* Headers as a case writes them */

static bool read_integer(const json_t *node, struct frame_header *header)
{
	static const int64_t greatest[FRAME_UUID + 1] = {[FRAME_BYTE] = INT8_MAX,
							 [FRAME_SHORT] = INT16_MAX,
							 [FRAME_INTEGER] = INT32_MAX,
							 [FRAME_LONG] = INT64_MAX};
	int64_t most = greatest[header->type];

	header->number = json_integer_value(node);
	return json_is_integer(node) && header->number <= most && header->number >= -most - 1;
}

static bool read_time(struct arena *arena, const json_t *node, struct frame_header *header)
{
	bool is_number = node_is_number(node);
	smithyd_str text = is_number ? node_number(node, arena) : node_string(node);
	smithyd_timestamp time;

	if (!text.data ||
	    !timestamp_read(text, is_number ? TIMESTAMP_EPOCH_SECONDS : TIMESTAMP_DATE_TIME, &time))
		return false;
	header->number = time.seconds * 1000 + time.nanoseconds / 1000000;
	return true;
}

static bool read_value(const struct trial *trial, const json_t *node, struct frame_header *header)
{
	switch (header->type) {
	case FRAME_TRUE:
		header->type = json_is_true(node) ? FRAME_TRUE : FRAME_FALSE;
		return json_is_boolean(node);
	case FRAME_BYTES:
		if (node_string(node).data)
			header->bytes = trial_base64(trial, node_string(node),
						     "a blob header must be base64");
		return header->bytes.data;
	case FRAME_STRING:
		header->bytes = node_string(node);
		return header->bytes.data;
	case FRAME_TIMESTAMP:
		return read_time(trial->arena, node, header);
	default:
		return read_integer(node, header);
	}
}

static bool read_header(const struct trial *trial, const struct node_entry *entry,
			struct frame_header *header)
{
	const json_t *value = NULL;

	*header = (struct frame_header){.name = entry->key};
	while (header->type < FRAME_UUID &&
	       !(value = json_object_get(entry->value, type_names[header->type])))
		header->type++;
	return (value && json_object_size(entry->value) == 1 && read_value(trial, value, header)) ||
	       trial_fail(trial,
			  "the case's header %s must have one type and a value that fits it, as in "
			  "{ byte: 1 }",
			  entry->key.data);
}

/* Making */

/* Moves what a buffer holds to the arena, unless there is a complaint about it. */
static smithyd_str keep(const struct trial *trial, struct buffer *out, const char *complaint)
{
	smithyd_str bytes = {0};

	if (!complaint && !out->failed)
		bytes = arena_copy(trial->arena, buffer_str(out));
	if (!bytes.data)
		trial_fail(trial, "the event cannot be written: %s",
			   complaint ? complaint : "out of memory");
	buffer_free(out);
	return bytes;
}

static smithyd_str assemble(const struct trial *trial, const struct frame *frame)
{
	struct buffer out = {0};
	struct frame_writer writer = frame_begin(&out);
	const char *complaint = NULL;

	for (size_t i = 0; i < frame->header_count && !complaint; i++)
		complaint = frame_add_header(&writer, &frame->headers[i]);
	frame_begin_payload(&writer);
	buffer_append_str(&out, frame->payload);
	return keep(trial, &out, complaint ? complaint : frame_end(&writer));
}

smithyd_str frames_make_initial(const struct trial *trial, smithyd_str payload)
{
	const struct frame_header headers[] = {
		{SMITHYD_STR(":message-type"), FRAME_STRING, 0, SMITHYD_STR("event")},
		{SMITHYD_STR(":event-type"), FRAME_STRING, 0, SMITHYD_STR("initial-request")},
	};

	return assemble(trial, &(struct frame){headers, COUNT_OF(headers), payload});
}

smithyd_str frames_write(const struct trial *trial, struct framing framing,
			 const struct event_set *set, const void *value)
{
	struct buffer out = {0};
	struct encoder encoder = {.out = &out, .arena = trial->arena};
	const char *complaint = event_write(&encoder, framing, set, value, (smithyd_str){0});

	return keep(trial, &out, complaint);
}

static bool make_from_params(const struct trial *trial, json_t *params, struct frame *frame)
{
	const struct event_set *set =
		endpoint_events(trial->endpoint, trial->operation->input.events->shape);
	const void *value = trial_value(trial, &set->root->member, params, false);
	struct framing framing = {trial_dialect(trial), false};
	smithyd_str bytes = value ? frames_write(trial, framing, set, value) : (smithyd_str){0};

	return bytes.data && frames_read(trial, framing, bytes, frame);
}

static bool take_headers(const struct trial *trial, const json_t *written, struct frame *frame)
{
	struct frame_header *headers =
		ARENA_ARRAY(trial->arena, struct frame_header, json_object_size(written));

	if (!headers)
		return trial_fail(trial, "out of memory");
	frame->headers = headers;
	frame->header_count = 0;
	for (struct node_entry entry = {0}; node_next_entry(written, &entry);)
		if (!read_header(trial, &entry, &headers[frame->header_count++]))
			return false;
	return true;
}

smithyd_str frames_make(const struct trial *trial, const json_t *event)
{
	const json_t *headers = json_object_get(event, "headers");
	json_t *params = json_object_get(event, "params");
	smithyd_str body = case_text(event, "body"), type = case_text(event, "bodyMediaType");
	struct frame frame = {.payload = SMITHYD_STR("")};

	if (case_text(event, "bytes").data)
		return trial_base64(trial, case_text(event, "bytes"),
				    "an event's bytes must be base64");
	/* The params of an initial-request are the input's, and no event's. */
	if (smithyd_str_is(event_header_text(event, ":event-type"), "initial-request"))
		params = NULL;
	if (params && (!headers || !body.data) && !make_from_params(trial, params, &frame))
		return (smithyd_str){0};
	if (!type.data)
		type = event_header_text(event, ":content-type");
	if (!type.data && frame.headers)
		type = frames_text(&frame, ":content-type");
	if (body.data)
		frame.payload = trial_body_bytes(trial, body, type);
	if (!frame.payload.data || (headers && !take_headers(trial, headers, &frame)))
		return (smithyd_str){0};
	return assemble(trial, &frame);
}

/* Checking */

static smithyd_str frame_server_sent(const struct trial *trial, smithyd_str lines)
{
	struct frame_header headers[] = {
		{SMITHYD_STR(":message-type"), FRAME_STRING, 0, SMITHYD_STR("event")},
		{SMITHYD_STR(":event-type"), FRAME_STRING, 0, SMITHYD_STR("")},
	};
	const smithyd_str exception = SMITHYD_STR("exception:");
	struct frame frame = {headers, COUNT_OF(headers), SMITHYD_STR("")};

	while (lines.length) {
		smithyd_str value = str_split(&lines, '\n');
		smithyd_str field = str_split(&value, ' ');

		if (smithyd_str_is(field, "event:"))
			headers[1].bytes = value;
		else if (smithyd_str_is(field, "data:"))
			frame.payload = value;
	}
	if (str_has_prefix(headers[1].bytes, exception)) {
		headers[0].bytes = SMITHYD_STR("exception");
		headers[1].name = SMITHYD_STR(":exception-type");
		headers[1].bytes = str_skip(headers[1].bytes, exception.length);
	}
	return assemble(trial, &frame);
}

bool frames_read(const struct trial *trial, struct framing framing, smithyd_str bytes,
		 struct frame *frame)
{
	const char *complaint;

	if (framing.server_sent && !(bytes = frame_server_sent(trial, bytes)).data)
		return false;
	complaint = frame_read(trial->arena, bytes, frame);
	return !complaint ||
	       trial_fail(trial, "the event that was written cannot be read: %s", complaint);
}

/* As a case writes it, but for a timestamp, which is in milliseconds. */
static bool tree_from_header(struct arena *arena, struct tree *tree,
			     const struct frame_header *header)
{
	struct tree *value = tree_add(arena, tree, smithyd_str_from(type_names[header->type]));

	tree->type = TREE_MAP;
	if (!value)
		return false;
	if (header->bytes.data)
		return tree_set(value, header->type == FRAME_STRING ? TREE_TEXT : TREE_BYTES,
				header->bytes);
	if (header->type <= FRAME_FALSE)
		return tree_set(value, TREE_WORD,
				smithyd_str_from(header->type == FRAME_TRUE ? "true" : "false"));
	return tree_set(value, TREE_NUMBER, arena_format(arena, "%" PRId64, header->number));
}

/* `wanted` is NULL for a header that must not be there. */
static bool check_header(const struct trial *trial, const struct frame *frame, smithyd_str name,
			 const struct frame_header *wanted)
{
	const struct frame_header *found = frame_header(frame, name);
	struct tree expected = {0}, actual = {0};
	char subject[FRAME_MAX_NAME + sizeof("header ")];

	if (!wanted && !found)
		return true;
	if ((wanted && !tree_from_header(trial->arena, &expected, wanted)) ||
	    (found && !tree_from_header(trial->arena, &actual, found)))
		return trial_fail(trial, "out of memory");
	snprintf(subject, sizeof(subject), "header %.*s", STR_ARG(name));
	return tree_compare(trial->report, subject, wanted ? &expected : NULL,
			    found ? &actual : NULL);
}

bool frames_check(const struct trial *trial, const json_t *event, const struct frame *frame,
		  const struct member *root, const void *value)
{
	const json_t *forbidden = json_object_get(event, "forbidHeaders");
	const json_t *required = json_object_get(event, "requireHeaders");
	smithyd_str type = frames_text(frame, ":content-type");
	struct frame_header header;
	bool passed = true;

	for (struct node_entry entry = {0};
	     node_next_entry(json_object_get(event, "headers"), &entry);)
		passed &= read_header(trial, &entry, &header) &&
			  check_header(trial, frame, entry.key, &header);
	for (size_t i = 0; i < json_array_size(forbidden); i++)
		passed &=
			check_header(trial, frame, node_string(json_array_get(forbidden, i)), NULL);
	for (size_t i = 0; i < json_array_size(required); i++) {
		smithyd_str name = node_string(json_array_get(required, i));

		if (!frame_header(frame, name))
			passed = trial_fail(trial, "header %s is required, and absent", name.data);
	}
	/* Only a server-sent event has a payload and no media type. */
	if (!type.data && frame->payload.length)
		type = SMITHYD_STR("application/json");
	if (case_text(event, "body").data)
		passed &= trial_check_body(trial, event, frame->payload, type, root, value);
	return passed;
}
