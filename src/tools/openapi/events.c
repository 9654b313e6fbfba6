/*
 * Event streams in OpenAPI.
 *
 * Version 3.1 has no form for a sequence of messages. So a body is the string that it is on the
 * wire, and its contentSchema is an array of events, each as a client's parser gives it.
 */
#include "tools/mock/events.h"
#include "protocol/events/writer.h"
#include "schema/literal.h"
#include "tools/openapi/writer.h"
#include "tools/value_json.h"

static const struct event_set *set_of(const struct openapi *openapi, const struct message *message)
{
	return endpoint_events(openapi->endpoint, message->events->shape);
}

static json_t *constant(const char *text)
{
	return json_pack("{ss ss}", "type", "string", "const", text);
}

static json_t *any_string(void)
{
	return json_pack("{ss}", "type", "string");
}

static json_t *new_object(const char *title)
{
	return title ? json_pack("{ss ss}", "title", title, "type", "object")
		     : json_pack("{ss}", "type", "object");
}

static json_t *add_property(struct openapi *openapi, json_t *object, const char *name,
			    json_t *schema, bool required)
{
	json_t *stored = openapi_put(openapi, openapi_object_in(openapi, object, "properties"),
				     name, schema);

	if (required)
		openapi_push(openapi, openapi_array_in(openapi, object, "required"),
			     json_string(name));
	return stored;
}

/* Server-sent events */

static const char *server_sent_name(struct openapi *openapi, const struct event_set *set,
				    const struct member *member)
{
	return openapi_format(openapi, "%s%s",
			      event_set_bindings(set, member)->is_error ? "exception:" : "",
			      member_name(member));
}

static json_t *server_sent_schema(struct openapi *openapi, const struct event_set *set,
				  const struct member *member)
{
	const char *name = server_sent_name(openapi, set, member);
	json_t *schema = new_object(name);

	add_property(openapi, schema, "event", constant(name), true);
	add_property(openapi, schema, "id", any_string(), false);
	add_property(openapi, schema, "data", openapi_schema(openapi, member, NULL), true);
	return schema;
}

static json_t *server_sent_refusal(struct openapi *openapi, const struct event_set *set)
{
	const struct shape *shape = event_set_union(set);
	json_t *schema = new_object("any other error");
	json_t *name = add_property(
		openapi, schema, "event",
		json_pack("{ss ss}", "type", "string", "pattern", "^exception:"), true);

	for (size_t i = 0; i < shape->member_count; i++)
		if (set->events[i].is_error)
			openapi_push(
				openapi,
				openapi_array_in(openapi, openapi_object_in(openapi, name, "not"),
						 "enum"),
				json_string(server_sent_name(openapi, set, &shape->members[i])));
	add_property(openapi, schema, "data", openapi_refusal_schema(openapi, false), true);
	return schema;
}

/* Amazon's frames */

/* Of a header or a payload, where bytes are not base64 and a time has a type of its own. */
static json_t *part_schema(struct openapi *openapi, const struct shape *event,
			   const struct member *member)
{
	json_t *schema;

	if (member->kind == SMITHYD_KIND_BLOB)
		return openapi_bytes_schema(openapi, member);
	if (member->kind != SMITHYD_KIND_TIMESTAMP) {
		schema = openapi_property_schema(openapi, member);
		openapi_withhold_default(openapi, schema, event, member);
		return schema;
	}
	schema = json_pack("{ss ss}", "type", "integer", "format", "epoch-milliseconds");
	openapi_document(openapi, schema, member->source->traits);
	return schema;
}

static json_t *payload_schema(struct openapi *openapi, const struct member *member,
			      const struct event_bindings *bindings)
{
	json_t *schema;

	if (!bindings->outside->member_count)
		return openapi_schema(openapi, member, NULL);
	if (!bindings->payload)
		return openapi_subset_schema(openapi, bindings->document.shape, "EventPayload");
	schema = part_schema(openapi, member->shape, bindings->payload);
	/* This keyword cannot hold a range. */
	if (bindings->raw_media_type.data && !openapi_is_media_range(bindings->raw_media_type))
		openapi_put_text(openapi, schema, "contentMediaType",
				 bindings->raw_media_type.data);
	return schema;
}

static json_t *frame_schema(struct openapi *openapi, const struct event_set *set,
			    const struct member *member)
{
	const struct event_bindings *bindings = event_set_bindings(set, member);
	json_t *schema = new_object(member_name(member));
	json_t *headers = add_property(openapi, schema, "headers", new_object(NULL), true);

	add_property(openapi, headers, ":message-type",
		     constant(bindings->is_error ? "exception" : "event"), true);
	add_property(openapi, headers, bindings->is_error ? ":exception-type" : ":event-type",
		     constant(member_name(member)), true);
	for (size_t i = 0; i < bindings->outside->member_count; i++) {
		const struct member *header = &bindings->outside->members[i];

		if (header != bindings->payload)
			add_property(openapi, headers, member_name(header),
				     part_schema(openapi, member->shape, header),
				     header->required && !header->default_slot);
	}
	if (bindings->payload || bindings->document.shape->member_count ||
	    !bindings->outside->member_count)
		add_property(openapi, schema, "payload", payload_schema(openapi, member, bindings),
			     false);
	return schema;
}

static json_t *frame_refusal(struct openapi *openapi)
{
	json_t *schema = new_object("any other error");
	json_t *headers = add_property(openapi, schema, "headers", new_object(NULL), true);

	add_property(openapi, headers, ":message-type", constant("error"), true);
	add_property(openapi, headers, ":error-code", any_string(), true);
	add_property(openapi, headers, ":error-message", any_string(), true);
	return schema;
}

/* Either */

/* The component that has a variant for each event. */
static json_t *events_schema(struct openapi *openapi, const struct event_set *set, bool server_sent)
{
	const struct shape *shape = event_set_union(set);
	const char *name = openapi_format(openapi, "%s.%s", shape->name,
					  server_sent ? "ServerSentEvent" : "Frame");
	json_t *schema, *variants;

	if (json_object_get(openapi->schemas, name))
		return openapi_reference(openapi, name);
	schema = openapi_put(openapi, openapi->schemas, name, json_object());
	openapi_document(openapi, schema, shape->source->traits);
	variants = openapi_array_in(openapi, schema, "oneOf");
	for (size_t i = 0; i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];
		json_t *variant = server_sent ? server_sent_schema(openapi, set, member)
					      : frame_schema(openapi, set, member);

		openapi_document(openapi, variant, member->source->traits);
		openapi_push(openapi, variants, variant);
	}
	openapi_push(openapi, variants,
		     server_sent ? server_sent_refusal(openapi, set) : frame_refusal(openapi));
	return openapi_reference(openapi, name);
}

/* Examples, which only server-sent events can have: JSON has no form for a frame's bytes. */

static bool append_event(struct openapi *openapi, struct buffer *text, const struct event_set *set,
			 const void *event, struct problem *problem)
{
	struct encoder encoder = {.out = text, .arena = &openapi->arena};
	const char *cause = event_write(&encoder, (struct framing){openapi->dialect, true}, set,
					event, (smithyd_str){0});

	if (cause && (!encoder.fault || encoder.fault->kind == FAULT_MEMORY))
		return problem_out_of_memory(problem);
	return !cause || problem_set(problem, "%s", cause);
}

static void add_sample(struct openapi *openapi, json_t *schema, const struct event_set *set)
{
	const struct shape *shape = event_set_union(set);
	struct sampler sampler = {.rules = sample_rules(&openapi->dialect->rules)};
	struct buffer text = {0};
	struct problem problem;

	for (size_t i = 0; i < shape->member_count; i++) {
		const void *event = set->events[i].is_error
					    ? NULL
					    : sample_event(&sampler, openapi->endpoint, set,
							   &shape->members[i], &problem);

		openapi->failed |= event && !append_event(openapi, &text, set, event, &problem);
	}
	if (text.length)
		openapi_put(openapi, schema, "examples", json_pack("[s%]", text.data, text.length));
	openapi->failed |= sampler.out_of_memory;
	buffer_free(&text);
	sampler_free(&sampler);
}

json_t *openapi_events_example(struct openapi *openapi, const struct example *example,
			       struct problem *problem)
{
	const struct event_set *set = set_of(openapi, &example->operation->output);
	const struct member *root = &set->root->member;
	struct buffer text = {0};
	bool written = true, has_ended = false;
	json_t *node;

	for (size_t i = 0; written && !has_ended && i < example_event_count(example); i++) {
		void *event = arena_calloc(&openapi->arena, 1, root->size);

		written = event ? literal_build(&openapi->arena, root, example_event_at(example, i),
						event, &(struct literal_options){0}, problem) &&
					  append_event(openapi, &text, set, event, problem)
				: problem_out_of_memory(problem);
		has_ended = written && event_is_error(set, event);
	}
	node = written ? json_stringn(buffer_str(&text).data, text.length) : NULL;
	if (written && !node)
		problem_out_of_memory(problem);
	openapi->failed |= !node && value_lacked_memory(problem);
	buffer_free(&text);
	return node;
}

/* Bodies */

static void add_content(struct openapi *openapi, json_t *holder, const struct event_set *set,
			bool server_sent)
{
	const char *media_type = server_sent ? SERVER_SENT_EVENTS : AMAZON_EVENTS;
	json_t *schema = json_pack("{ss ss s{ss so}}", "type", "string", "contentMediaType",
				   media_type, "contentSchema", "type", "array", "items",
				   events_schema(openapi, set, server_sent));

	if (server_sent)
		add_sample(openapi, schema, set);
	else
		openapi_put_text(openapi, schema, "format", "binary");
	openapi_put(openapi, openapi_object_in(openapi, holder, "content"), media_type,
		    json_pack("{so}", "schema", schema));
}

/* Swagger UI shows a description at once, and a contentSchema only after several clicks. */
static void list_events(struct openapi *openapi, json_t *holder, const struct event_set *set)
{
	const struct shape *shape = event_set_union(set);
	struct buffer text = {0};

	buffer_append_text(&text, "A stream of these events:\n");
	for (size_t i = 0; i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];

		buffer_format(&text, "\n- `%s`: %s%s", member_name(member),
			      member->shape->is_unit ? "no data" : member->shape->name,
			      set->events[i].is_error ? ", an error that ends the stream" : "");
	}
	if (text.failed)
		openapi->failed = true;
	else
		openapi_add_paragraph(openapi, holder, buffer_str(&text).data);
	buffer_free(&text);
}

void openapi_add_events(struct openapi *openapi, json_t *holder, const struct bound_message *bound)
{
	const struct event_set *set = set_of(openapi, bound->message);
	const char *text = node_string(model_member_trait(bound->message->events->source,
							  "smithy.api#documentation"))
				   .data;

	if (text)
		openapi_add_paragraph(openapi, holder, text);
	list_events(openapi, holder, set);
	if (bound->role == ROLE_INPUT) {
		openapi_add_paragraph(openapi, holder,
				      "Each is a binary frame, which may be inside a signed one.");
		add_content(openapi, holder, set, false);
		return;
	}
	/* Swagger UI asks for the first media type, and can show only this one. */
	openapi_add_paragraph(openapi, holder,
			      "In server-sent events, `data` is JSON, and the name of an error "
			      "follows `exception:`.");
	add_content(openapi, holder, set, true);
	if (framing_exists((struct framing){openapi->dialect, false})) {
		openapi_add_paragraph(openapi, holder,
				      "The events are binary frames unless `Accept` prefers "
				      "`" SERVER_SENT_EVENTS "`.");
		add_content(openapi, holder, set, false);
	}
}
