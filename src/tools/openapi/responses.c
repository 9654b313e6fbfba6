/* An operation's responses in OpenAPI: its output, its errors and smithyd's own, by status. */
#include "protocol/transaction.h"
#include "tools/openapi/writer.h"

static const char *status_key(struct openapi *openapi, int status)
{
	return openapi_format(openapi, "%d", status);
}

json_t *openapi_find_header(json_t *response, smithyd_str name)
{
	const char *key;
	json_t *header;

	json_object_foreach(json_object_get(response, "headers"), key, header)
	{
		if (str_equal_ignoring_case(smithyd_str_from(key), name))
			return header;
	}
	return NULL;
}

json_t *openapi_ensure_header(struct openapi *openapi, json_t *response, smithyd_str name)
{
	json_t *header = openapi_find_header(response, name);

	if (header)
		return header;
	return openapi_object_in(openapi, openapi_object_in(openapi, response, "headers"),
				 openapi_format(openapi, "%.*s", STR_ARG(name)));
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
		header = openapi_ensure_header(openapi, response, protocol->error_headers[i]);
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
		else
			openapi_put(openapi, header, "schema", json_pack("{ss}", "type", "string"));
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

static bool names_error(const struct protocol *protocol, smithyd_str header)
{
	for (size_t i = 0; i < COUNT_OF(protocol->error_headers); i++)
		if (protocol->error_headers[i].data &&
		    str_equal_ignoring_case(protocol->error_headers[i], header))
			return true;
	return false;
}

bool openapi_is_response_header(const struct openapi *openapi, const struct bound_message *bound,
				const struct binding *binding)
{
	return binding->location == LOCATION_HEADER &&
	       !(bound->role == ROLE_ERROR &&
		 names_error(openapi->dialect->protocol, binding->name));
}

/* `alone` is whether no other answer shares the response so far. */
static void add_header(struct openapi *openapi, json_t *response, const struct binding *binding,
		       bool alone)
{
	json_t *header = openapi_ensure_header(openapi, response, binding->name);
	json_t *field = openapi_field(openapi, binding);
	const char *key;
	json_t *value;

	if (!alone)
		json_object_del(field, "required");
	if (json_object_get(header, "schema"))
		openapi_add_alternative(openapi, header,
					json_incref(json_object_get(field, "schema")));
	/* json_object_update_missing would not report a failed allocation. */
	json_object_foreach(field, key, value)
	{
		if (!json_object_get(header, key))
			openapi_put(openapi, header, key, json_incref(value));
	}
	json_decref(field);
}

static void add_headers(struct openapi *openapi, json_t *response,
			const struct bound_message *bound, bool alone)
{
	for (size_t i = 0; i < bound->bindings->bound_count; i++) {
		const struct binding *binding = &bound->bindings->bound[i];

		if (!openapi_is_response_header(openapi, bound, binding))
			continue;
		/* OpenAPI ignores a header of this name, and has the keys of "content" for it. */
		if (str_equal_ignoring_case(binding->name, SMITHYD_STR("Content-Type")))
			openapi_note_header(openapi, response, binding);
		else
			add_header(openapi, response, binding, alone);
	}
	openapi_note_prefix_headers(openapi, response, bound->bindings);
}

static void add_body(struct openapi *openapi, json_t *response, const struct operation *operation,
		     const struct bound_message *bound)
{
	const struct member *accept =
		openapi_header_member(openapi_input(openapi, operation).bindings, "Accept");
	const struct member *payload = bound->bindings->payload;

	if (bound->message->events) {
		openapi_add_events(openapi, response, bound);
	} else if (openapi_media_type(openapi, bound)) {
		openapi_add_content(openapi, response, openapi_media_types(openapi, bound, accept),
				    openapi_body_schema(openapi, bound));
		if (payload && !payload->shape->streaming &&
		    openapi_omits_default(openapi, payload))
			openapi_add_paragraph(openapi, response,
					      "The body is empty if it equals its default.");
	}
}

static json_t *add_answer(struct openapi *openapi, json_t *responses, const char *key,
			  const struct operation *operation, const struct error *error,
			  bool has_body)
{
	struct bound_message bound = openapi_answer(openapi, operation, error);
	bool alone = !json_object_get(responses, key);
	json_t *response = join_response(openapi, responses, key, describe(openapi, &bound));

	add_headers(openapi, response, &bound, alone);
	if (!error)
		openapi_add_response_checksums(openapi, response, operation);
	if (has_body)
		add_body(openapi, response, operation, &bound);
	return response;
}

static json_t *add_refusal(struct openapi *openapi, json_t *responses, const char *key,
			   const char *paragraph, bool has_body)
{
	json_t *response = join_response(openapi, responses, key, paragraph);

	if (has_body)
		openapi_add_content(openapi, response,
				    json_pack("[s]", openapi->dialect->protocol->media_type.data),
				    openapi_refusal_schema(openapi, strcmp(key, "400") == 0));
	return response;
}

/* A wrong signature's type is one of many that AWS's SDKs know, or is up to a plugin. */
static void add_denials(struct openapi *openapi, json_t *responses,
			const struct operation *operation, bool has_body)
{
	const char *id, *unauthorized = NULL;
	bool is_signed = false;

	for (size_t i = 0; (id = service_declared_scheme(openapi->service, operation, i)); i++)
		if (strcmp(id, "aws.auth#sigv4") == 0)
			is_signed = true;
		else
			unauthorized = "The credentials are missing or wrong.";
	if (is_signed && !unauthorized)
		unauthorized = "The signature is missing, and a plugin verifies signatures.";
	if (unauthorized)
		add_error_type(openapi,
			       add_refusal(openapi, responses, "401", unauthorized, has_body),
			       refusal_usual_type(401));
	if (is_signed)
		add_error_type(
			openapi,
			add_refusal(openapi, responses, "403",
				    "The signature is wrong; or it is missing, and the server "
				    "itself verifies signatures.",
				    has_body),
			NULL);
}

/*
 * Every operation lists 400. The other errors are under "default", but one whose status the model
 * uses too must be listed there, since that hides "default".
 */
static void add_refusals(struct openapi *openapi, json_t *responses,
			 const struct operation *operation, bool has_body)
{
	static const int others[] = {406, 413, 415, 500, 501, 503, 504};
	json_t *response =
		add_refusal(openapi, responses, "400",
			    "The request cannot be read, or breaks a constraint.", has_body);

	add_error_type(openapi, response, "SerializationException");
	add_error_type(openapi, response, "ValidationException");
	/* A checksum's error may have a type of its own. */
	if (openapi_has_request_checksums(operation))
		add_error_type(openapi,
			       join_response(openapi, responses, "400",
					     "A checksum is wrong, or a required one is missing."),
			       NULL);
	add_denials(openapi, responses, operation, has_body);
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

json_t *openapi_responses(struct openapi *openapi, const struct operation *operation)
{
	const struct route *route = &openapi->endpoint->routes[operation->index];
	struct bound_message output = openapi_answer(openapi, operation, NULL);
	bool has_body = !smithyd_str_is(route->method, "HEAD");
	json_t *responses = json_object();

	add_answer(openapi, responses, status_key(openapi, route->status), operation, NULL,
		   has_body && !status_forbids_body(route->status));
	if (binds_status(output.bindings))
		add_answer(openapi, responses, "default", operation, NULL, has_body);
	for (size_t i = 0; i < operation->error_count; i++) {
		const struct error *error = operation->errors[i];

		add_error_type(openapi,
			       add_answer(openapi, responses, status_key(openapi, error->status),
					  operation, error,
					  has_body && !status_forbids_body(error->status)),
			       error->message.root.shape->name);
	}
	add_refusals(openapi, responses, operation, has_body);
	return responses;
}
