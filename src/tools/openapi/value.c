/* Defaults and @examples in the OpenAPI document, in the form that they have on the wire. */
#include "base/base64.h"
#include "base/utf8.h"
#include "protocol/events/writer.h"
#include "schema/slot.h"
#include "tools/mock/sample.h"
#include "tools/openapi/writer.h"
#include "tools/value_json.h"

/* One example on its way into one operation's description. */
struct showing {
	struct openapi *openapi;
	const struct example *example;
	const char *key;
};

enum timestamp_format openapi_timestamp_format(const struct openapi *openapi,
					       const struct member *member,
					       const struct binding *binding)
{
	if (member->timestamp_format)
		return member->timestamp_format;
	if (!binding)
		return openapi->dialect->rules.timestamp_format;
	return binding->location == LOCATION_HEADER || binding->location == LOCATION_PREFIX_HEADERS
		       ? TIMESTAMP_HTTP_DATE
		       : TIMESTAMP_DATE_TIME;
}

static json_t *in_base64(struct openapi *openapi, const json_t *node)
{
	smithyd_str text = node_string(node);
	char *encoded = arena_alloc(&openapi->arena, base64_encoded_length(text.length));
	json_t *items;

	if (text.data && encoded) {
		base64_encode(encoded, (smithyd_blob){(const uint8_t *)text.data, text.length});
		return json_stringn(encoded, base64_encoded_length(text.length));
	}
	openapi->failed |= !encoded;
	items = json_array();
	for (size_t i = 0; i < json_array_size(node); i++)
		openapi_push(openapi, items, in_base64(openapi, json_array_get(node, i)));
	return items;
}

json_t *openapi_value(struct openapi *openapi, const struct member *member,
		      const struct binding *binding, const void *value, struct problem *problem)
{
	struct codec_rules rules = openapi->dialect->rules;
	smithyd_str text;
	json_t *node, *encoded;

	rules.timestamp_format = openapi_timestamp_format(openapi, &(struct member){0}, binding);
	text = value_to_json(&openapi->arena, &rules, member, value, problem);
	node = text.data ? node_parse("the value", text, problem) : NULL;
	openapi->failed |= !node && value_lacked_memory(problem);
	if (!node || !binding || !binding->base64)
		return node;
	encoded = in_base64(openapi, node);
	json_decref(node);
	return encoded;
}

void openapi_add_sample(struct openapi *openapi, json_t *schema, const struct shape *shape)
{
	const struct member member = {.kind = shape->kind, .shape = shape, .size = shape->size};
	struct sampler sampler = {.rules = sample_rules(&openapi->dialect->rules)};
	void *value = arena_alloc(&sampler.arena, shape->size);
	struct problem problem;
	json_t *node;

	if (value && sample_make(&sampler, (struct sample_order){.member = &member}, value) &&
	    (node = openapi_value(openapi, &member, NULL, value, &problem)))
		openapi_push(openapi, openapi_array_in(openapi, schema, "examples"), node);
	openapi->failed |= !value || sampler.out_of_memory;
	sampler_free(&sampler);
}

/* Adds an Example Object to a parameter, a header or a media type. */
static void show(const struct showing *showing, json_t *holder, json_t *value)
{
	struct openapi *openapi = showing->openapi;
	json_t *entry = openapi_put(openapi, openapi_object_in(openapi, holder, "examples"),
				    showing->key, json_object());

	openapi_put_text(openapi, entry, "summary", showing->example->title);
	openapi_put_model_text(openapi, entry, "description", showing->example->documentation);
	openapi_put(openapi, entry, "value", value);
}

static void show_value(const struct showing *showing, json_t *holder, const struct member *member,
		       const struct binding *binding, const void *value)
{
	struct problem problem;
	json_t *node;

	if (!holder || !value)
		return;
	node = openapi_value(showing->openapi, member, binding, value, &problem);
	if (node)
		show(showing, holder, node);
	else
		example_warn(showing->example, "%s is left out of the document: %s",
			     member_name(member), problem.text);
}

/* `holder` is a Request Body Object or a Response Object. */
static void show_body(const struct showing *showing, json_t *holder,
		      const struct bound_message *bound, const void *structure)
{
	const struct member *payload = bound->bindings->payload;
	json_t *content = openapi_example_content(showing->openapi, holder, bound, structure);
	const void *value = payload ? slot_value(payload, slot_in(structure, payload)) : structure;

	if (content && value && payload && payload->kind == SMITHYD_KIND_BLOB &&
	    dialect_is_raw(showing->openapi->dialect, bound->bindings)) {
		/* JSON has no form for bytes that are not text. */
		if (utf8_is_valid(value_str(value)))
			show(showing, content,
			     json_stringn(value_str(value).data, value_str(value).length));
		return;
	}
	show_value(showing, content, payload ? payload : &bound->bindings->document, NULL, value);
}

static void show_events(const struct showing *showing, json_t *response)
{
	json_t *content = json_object_get(json_object_get(response, "content"), SERVER_SENT_EVENTS);
	struct problem problem;
	json_t *node;

	if (!content)
		return;
	node = openapi_events_example(showing->openapi, showing->example, &problem);
	if (node)
		show(showing, content, node);
	else
		example_warn(showing->example, "its events are left out of the document: %s",
			     problem.text);
}

static const void *build(const struct showing *showing, const struct bound_message *bound,
			 const json_t *node)
{
	struct problem problem;
	const void *value = example_build(&showing->openapi->arena, bound->message, node, &problem);

	showing->openapi->failed |= !value && value_lacked_memory(&problem);
	if (!value)
		example_warn(showing->example, "its %s is left out of the document: %s",
			     bound->role == ROLE_INPUT ? "input" : "answer", problem.text);
	return value;
}

static void show_binding(const struct showing *showing, json_t *holder,
			 const struct binding *binding, const void *structure)
{
	const struct member *member = binding->member;

	show_value(showing, holder, member, binding,
		   slot_value(member, slot_in(structure, member)));
}

static void show_request(const struct showing *showing, json_t *description)
{
	struct bound_message input = openapi_input(showing->openapi, showing->example->operation);
	const void *structure = build(showing, &input, showing->example->input);
	const struct route *route =
		&showing->openapi->endpoint->routes[showing->example->operation->index];

	if (!structure)
		return;
	for (size_t i = 0; i < input.bindings->bound_count; i++)
		show_binding(showing,
			     openapi_parameter_of(showing->openapi, description, route,
						  &input.bindings->bound[i]),
			     &input.bindings->bound[i], structure);
	show_body(showing, json_object_get(description, "requestBody"), &input, structure);
}

static void show_response(const struct showing *showing, json_t *description)
{
	struct openapi *openapi = showing->openapi;
	const struct example *example = showing->example;
	struct bound_message answer = openapi_answer(openapi, example->operation, example->error);
	const void *structure = build(showing, &answer, example->answer);
	int status = example->error ? example->error->status
				    : openapi->endpoint->routes[example->operation->index].status;
	json_t *response = json_object_get(json_object_get(description, "responses"),
					   openapi_format(openapi, "%d", status));

	if (!structure)
		return;
	for (size_t i = 0; i < answer.bindings->bound_count; i++) {
		const struct binding *binding = &answer.bindings->bound[i];

		if (openapi_is_response_header(openapi, &answer, binding))
			show_binding(showing, openapi_find_header(response, binding->name), binding,
				     structure);
	}
	if (example->events)
		show_events(showing, response);
	else if (!answer.message->events)
		show_body(showing, response, &answer, structure);
}

void openapi_add_examples(struct openapi *openapi, const struct operation *operation,
			  json_t *description)
{
	struct example example;

	for (size_t i = 0; example_at(operation, i, &example); i++) {
		struct showing showing = {openapi, &example,
					  openapi_format(openapi, "example-%zu", i + 1)};

		show_request(&showing, description);
		if (example.undeclared_error)
			example_warn(&example,
				     "its error is not among the operation's; add it there");
		else if (example.answer || example.error)
			show_response(&showing, description);
	}
}
