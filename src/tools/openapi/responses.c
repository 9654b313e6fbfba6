/* An operation's responses in OpenAPI: its output, its errors and smithyd's own, by status. */
#include "protocol/transaction.h"
#include "tools/openapi/writer.h"

static const char *status_key(struct openapi *openapi, int status)
{
	return openapi_format(openapi, "%d", status);
}

/* Adds a schema to those that a response's body may have. They may overlap, hence anyOf. */
static void add_body(struct openapi *openapi, json_t *response, const char *media_type,
		     json_t *schema)
{
	json_t *content = openapi_object_in(
		openapi, openapi_object_in(openapi, response, "content"), media_type);
	json_t *before = json_object_get(content, "schema");

	if (json_object_size(before) == 1 && json_object_get(before, "anyOf"))
		openapi_push(openapi, json_object_get(before, "anyOf"), schema);
	else
		openapi_put(openapi, content, "schema",
			    before ? json_pack("{s[Oo]}", "anyOf", before, schema) : schema);
}

/* The response under a key. Once several answers share it, none of their headers is sure. */
static json_t *join_response(struct openapi *openapi, json_t *responses, const char *key,
			     const char *paragraph)
{
	json_t *response = openapi_object_in(openapi, responses, key);
	const char *name;
	json_t *header;

	json_object_foreach(json_object_get(response, "headers"), name, header)
	{
		json_object_del(header, "required");
	}
	openapi_add_paragraph(openapi, response, paragraph);
	return response;
}

/* Adds to the names that the type header may have; NULL allows any. */
static void add_error_type(struct openapi *openapi, json_t *response, const char *type)
{
	const struct protocol *protocol = openapi->dialect->protocol;

	for (size_t i = 0; i < COUNT_OF(protocol->error_headers); i++) {
		json_t *header, *schema, *name;
		size_t index;

		if (!protocol->error_headers[i].data)
			continue;
		header = openapi_object_in(openapi, openapi_object_in(openapi, response, "headers"),
					   protocol->error_headers[i].data);
		openapi_put_text(openapi, header, "description", "The name of the error.");
		schema = openapi_object_in(openapi, header, "schema");
		openapi_put_text(openapi, schema, "type", "string");
		json_array_foreach(json_object_get(schema, "enum"), index, name)
		{
			if (type && smithyd_str_is(node_string(name), type))
				json_array_remove(json_object_get(schema, "enum"), index);
		}
		if (type)
			openapi_push(openapi, openapi_array_in(openapi, schema, "enum"),
				     json_string(type));
	}
}

static const char *describe(struct openapi *openapi, const struct bound_message *bound)
{
	const struct shape *shape = bound->message->root.shape;
	const char *text = node_string(model_trait(shape->source, "smithy.api#documentation")).data;

	if (bound->role == ROLE_OUTPUT)
		return text && !shape->is_unit ? text : "Success.";
	return text ? openapi_format(openapi, "%s: %s", shape->name, text) : shape->name;
}

static json_t *add_answer(struct openapi *openapi, json_t *responses, const char *key,
			  const struct bound_message *bound, bool has_body)
{
	bool alone = !json_object_get(responses, key);
	json_t *response = join_response(openapi, responses, key, describe(openapi, bound));
	const char *media_type = openapi_media_type(openapi, bound);

	for (size_t i = 0; i < bound->bindings->bound_count; i++) {
		const struct binding *binding = &bound->bindings->bound[i];
		json_t *header;

		if (binding->location != LOCATION_HEADER)
			continue;
		header = openapi_put(openapi, openapi_object_in(openapi, response, "headers"),
				     openapi_format(openapi, "%.*s", STR_ARG(binding->name)),
				     openapi_field(openapi, binding));
		if (!alone)
			json_object_del(header, "required");
	}
	openapi_note_prefix_headers(openapi, response, bound->bindings);
	if (bound->message->events && has_body)
		openapi_add_events(openapi, response, bound);
	else if (media_type && has_body)
		add_body(openapi, response, media_type, openapi_body_schema(openapi, bound));
	return response;
}

static json_t *add_refusal(struct openapi *openapi, json_t *responses, const char *key,
			   const char *paragraph, bool has_body)
{
	json_t *response = join_response(openapi, responses, key, paragraph);

	if (has_body)
		add_body(openapi, response, openapi->dialect->protocol->media_type.data,
			 openapi_refusal_schema(openapi, strcmp(key, "400") == 0));
	return response;
}

/*
 * Every operation lists 400. The other errors are under "default", but one whose status the model
 * uses too must be listed there, since that hides "default".
 */
static void add_refusals(struct openapi *openapi, json_t *responses, bool secured, bool has_body)
{
	static const int others[] = {406, 413, 415, 500, 501, 503, 504};
	json_t *response =
		add_refusal(openapi, responses, "400",
			    "The request cannot be read, or breaks a constraint.", has_body);

	add_error_type(openapi, response, "SerializationException");
	add_error_type(openapi, response, "ValidationException");
	if (secured)
		add_error_type(openapi,
			       add_refusal(openapi, responses, "401",
					   "The credentials are missing or wrong.", has_body),
			       refusal_usual_type(401));
	for (size_t i = 0; i < COUNT_OF(others); i++) {
		const char *key = status_key(openapi, others[i]);
		const char *type = refusal_usual_type(others[i]);

		if (json_object_get(responses, key))
			add_error_type(openapi,
				       add_refusal(openapi, responses, key, type, has_body), type);
	}
	add_error_type(openapi,
		       add_refusal(openapi, responses, "default",
				   "Any other error of the server's own.", has_body),
		       NULL);
}

static bool binds_status(const struct bindings *bindings)
{
	for (size_t i = 0; i < bindings->bound_count; i++)
		if (bindings->bound[i].location == LOCATION_STATUS)
			return true;
	return false;
}

json_t *openapi_responses(struct openapi *openapi, const struct operation *operation, bool secured)
{
	const struct route *route = &openapi->endpoint->routes[operation->index];
	struct bound_message output = openapi_answer(openapi, operation, NULL);
	bool has_body = !smithyd_str_is(route->method, "HEAD");
	json_t *responses = json_object();

	add_answer(openapi, responses, status_key(openapi, route->status), &output,
		   has_body && !status_forbids_body(route->status));
	if (binds_status(output.bindings))
		add_answer(openapi, responses, "default", &output, has_body);
	for (size_t i = 0; i < operation->error_count; i++) {
		const struct error *error = operation->errors[i];
		struct bound_message bound = openapi_answer(openapi, operation, error);

		add_error_type(openapi,
			       add_answer(openapi, responses, status_key(openapi, error->status),
					  &bound, has_body && !status_forbids_body(error->status)),
			       error->message.root.shape->name);
	}
	add_refusals(openapi, responses, secured, has_body);
	return responses;
}
