/* An operation in OpenAPI: its request body, and the parts that other files describe. */
#include "tools/openapi/writer.h"

struct bound_message openapi_input(const struct openapi *openapi, const struct operation *operation)
{
	return (struct bound_message){&operation->input,
				      &openapi->endpoint->input_bindings[operation->index],
				      ROLE_INPUT};
}

struct bound_message openapi_answer(const struct openapi *openapi,
				    const struct operation *operation, const struct error *error)
{
	const struct endpoint *endpoint = openapi->endpoint;

	if (error)
		return (struct bound_message){&error->message,
					      &endpoint->error_bindings[error->index], ROLE_ERROR};
	return (struct bound_message){&operation->output,
				      &endpoint->output_bindings[operation->index], ROLE_OUTPUT};
}

/* OpenAPI's clients send Content-Type only with a body, so that is empty where there is none. */
static void add_empty_body(struct openapi *openapi, json_t *description,
			   const struct bound_message *input)
{
	openapi_add_content(openapi, openapi_object_in(openapi, description, "requestBody"),
			    openapi_media_types(openapi, input, NULL),
			    json_pack("{ss si}", "type", "string", "maxLength", 0));
}

static bool usually_has_body(const struct route *route)
{
	return smithyd_str_is(route->method, "POST") || smithyd_str_is(route->method, "PUT") ||
	       smithyd_str_is(route->method, "PATCH");
}

static void add_request_body(struct openapi *openapi, json_t *description,
			     const struct route *route, const struct bound_message *input)
{
	const struct member *type = openapi_header_member(input->bindings, "Content-Type");
	const struct member *payload = input->bindings->payload;
	const struct shape *document = input->bindings->document.shape;
	bool required = (payload && must_be_sent(payload)) || (type && must_be_sent(type));

	if (input->message->events) {
		openapi_add_events(openapi, openapi_object_in(openapi, description, "requestBody"),
				   input);
		return;
	}
	if (openapi_media_type(openapi, input))
		openapi_add_content(openapi, openapi_object_in(openapi, description, "requestBody"),
				    openapi_media_types(openapi, input, NULL),
				    openapi_body_schema(openapi, input));
	else if (type && usually_has_body(route))
		add_empty_body(openapi, description, input);
	else
		return;
	for (size_t i = 0; !payload && i < document->member_count; i++)
		required |= must_be_sent(&document->members[i]);
	if (required)
		openapi_put(openapi, json_object_get(description, "requestBody"), "required",
			    json_true());
}

json_t *openapi_operation(struct openapi *openapi, const struct operation *operation)
{
	const struct route *route = &openapi->endpoint->routes[operation->index];
	struct bound_message input = openapi_input(openapi, operation);
	json_t *description =
		json_pack("{ss ss}", "operationId", openapi_operation_id(openapi, operation),
			  "summary", operation->name);

	openapi_put_model_text(openapi, description, "summary",
			       model_trait(operation->source, "smithy.api#title"));
	openapi_document(openapi, description, operation->source->traits);
	openapi_put(openapi, description, "tags", openapi_operation_tags(openapi, operation));
	if (!openapi_has_one_protocol(openapi))
		openapi_put_text(openapi, description, "x-protocol",
				 openapi->dialect->protocol->trait);
	openapi_add_parameters(openapi, description, route);
	openapi_add_request_checksums(openapi, description, operation);
	openapi_note_prefix_headers(openapi, description, input.bindings);
	add_request_body(openapi, description, route, &input);
	openapi_add_security(openapi, description, operation);
	openapi_put(openapi, description, "responses", openapi_responses(openapi, operation));
	openapi_add_examples(openapi, operation, description);
	return description;
}
