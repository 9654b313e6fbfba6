/* An operation in OpenAPI: its parameters, its request body and its security. */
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

static bool must_be_sent(const struct member *member)
{
	return member->required && !member->default_slot;
}

const char *openapi_parameter_place(const struct binding *binding)
{
	switch (binding->location) {
	case LOCATION_LABEL:
		return "path";
	case LOCATION_QUERY:
	case LOCATION_QUERY_PARAMS:
		return "query";
	case LOCATION_HEADER:
		return "header";
	default:
		return NULL;
	}
}

json_t *openapi_field(struct openapi *openapi, const struct binding *binding)
{
	const struct member *member = binding->member;
	json_t *field = json_object();

	openapi_put_model_text(openapi, field, "description",
			       model_trait(member->source->target, "smithy.api#documentation"));
	openapi_document(openapi, field, member->source->traits);
	json_object_del(field, "externalDocs"); /* only schemas and operations may have them */
	if (binding->location == LOCATION_LABEL ||
	    (must_be_sent(member) && member->kind != SMITHYD_KIND_MAP))
		openapi_put(openapi, field, "required", json_true());
	openapi_put(openapi, field, "schema", openapi_schema(openapi, member, binding));
	return field;
}

void openapi_note_prefix_headers(struct openapi *openapi, json_t *object,
				 const struct bindings *bindings)
{
	for (size_t i = 0; i < bindings->bound_count; i++) {
		const struct binding *binding = &bindings->bound[i];
		const char *prefix;

		if (binding->location != LOCATION_PREFIX_HEADERS)
			continue;
		prefix = openapi_format(openapi, "%.*s", STR_ARG(binding->name));
		openapi_put(openapi, openapi_object_in(openapi, object, "x-prefix-headers"), prefix,
			    openapi_field(openapi, binding));
		openapi_add_paragraph(openapi, object,
				      openapi_format(openapi,
						     "Each header `%sNAME` is an entry of `%s`.",
						     prefix, member_name(binding->member)));
	}
}

static bool is_greedy(const struct route *route, smithyd_str label)
{
	for (size_t i = 0; i < route->segment_count; i++)
		if (route->segments[i].type == SEGMENT_GREEDY &&
		    smithyd_str_equal(route->segments[i].text, label))
			return true;
	return false;
}

static json_t *parameter_of(struct openapi *openapi, const struct route *route,
			    const struct binding *binding)
{
	bool is_map = binding->location == LOCATION_QUERY_PARAMS;
	smithyd_str name = is_map ? binding->member->names[NAMING_MEMBER] : binding->name;
	json_t *parameter = json_pack("{ss% ss}", "name", name.data, name.length, "in",
				      openapi_parameter_place(binding));

	if (json_object_update_new(parameter, openapi_field(openapi, binding)) != 0)
		openapi->failed = true;
	if (is_map ||
	    (binding->location == LOCATION_QUERY && binding->member->kind == SMITHYD_KIND_LIST)) {
		openapi_put_text(openapi, parameter, "style", "form");
		openapi_put(openapi, parameter, "explode", json_true());
	}
	if (binding->location == LOCATION_LABEL && is_greedy(route, name)) {
		openapi_add_paragraph(openapi, parameter,
				      "It may span several segments of the path.");
		openapi_put(openapi, parameter, "x-greedy", json_true());
	}
	return parameter;
}

static void add_request_body(struct openapi *openapi, json_t *description,
			     const struct bound_message *input)
{
	const char *media_type = openapi_media_type(openapi, input);
	const struct member *payload = input->bindings->payload;
	const struct shape *document = input->bindings->document.shape;
	bool required = payload && must_be_sent(payload);
	json_t *body;

	if (input->message->events) {
		openapi_add_events(openapi, openapi_object_in(openapi, description, "requestBody"),
				   input);
		return;
	}
	if (!media_type)
		return;
	for (size_t i = 0; !payload && i < document->member_count; i++)
		required |= must_be_sent(&document->members[i]);
	body = openapi_put(openapi, description, "requestBody",
			   json_pack("{s{s{so}}}", "content", media_type, "schema",
				     openapi_body_schema(openapi, input)));
	if (required)
		openapi_put(openapi, body, "required", json_true());
}

/* Security */

static json_t *api_key_scheme(struct openapi *openapi, const json_t *trait)
{
	const char *prefix = node_string(json_object_get(trait, "scheme")).data;
	json_t *scheme = json_pack("{ss}", "type", "apiKey");

	openapi_put_model_text(openapi, scheme, "name", json_object_get(trait, "name"));
	openapi_put_model_text(openapi, scheme, "in", json_object_get(trait, "in"));
	if (prefix)
		openapi_add_paragraph(
			openapi, scheme,
			openapi_format(openapi, "Put `%s` and a space before the key.", prefix));
	return scheme;
}

static json_t *security_scheme(struct openapi *openapi, const char *id)
{
	static const char *const standard[][2] = {
		{"smithy.api#httpBasicAuth", "basic"},
		{"smithy.api#httpBearerAuth", "bearer"},
		{"smithy.api#httpDigestAuth", "digest"},
	};

	for (size_t i = 0; i < COUNT_OF(standard); i++)
		if (strcmp(id, standard[i][0]) == 0)
			return json_pack("{ss ss}", "type", "http", "scheme", standard[i][1]);
	if (strcmp(id, "smithy.api#httpApiKeyAuth") == 0)
		return api_key_scheme(openapi, model_trait(openapi->endpoint->schema->service, id));
	return json_pack("{ss ss ss ss}", "type", "apiKey", "name", "Authorization", "in", "header",
			 "description", openapi_format(openapi, "As %s defines it.", id));
}

/* A component's name cannot hold "#". The prelude's schemes need no namespace. */
static const char *scheme_name(struct openapi *openapi, const char *id)
{
	smithyd_str name = smithyd_str_from(id);
	smithyd_str space = str_split(&name, '#');

	if (smithyd_str_is(space, "smithy.api"))
		return name.data;
	return openapi_format(openapi, "%.*s.%s", STR_ARG(space), name.data);
}

/* Returns whether the operation has any scheme. */
static bool add_security(struct openapi *openapi, json_t *description,
			 const struct operation *operation)
{
	const char *id;
	size_t count = 0;

	for (; (id = service_declared_scheme(openapi->service, operation, count)); count++) {
		const char *name = scheme_name(openapi, id);

		openapi_put(openapi, openapi->security_schemes, name, security_scheme(openapi, id));
		openapi_push(openapi, openapi_array_in(openapi, description, "security"),
			     json_pack("{s[]}", name));
	}
	if (count && service_allows_anonymous(openapi->service, operation))
		openapi_push(openapi, json_object_get(description, "security"), json_object());
	return count > 0;
}

static void add_tags(struct openapi *openapi, json_t *description,
		     const struct operation *operation)
{
	const json_t *tags = model_trait(operation->source, "smithy.api#tags");

	for (size_t i = 0; i < json_array_size(tags); i++)
		if (node_string(json_array_get(tags, i)).data)
			openapi_push(openapi, openapi_array_in(openapi, description, "tags"),
				     json_copy(json_array_get(tags, i)));
}

json_t *openapi_operation(struct openapi *openapi, const struct operation *operation)
{
	const struct route *route = &openapi->endpoint->routes[operation->index];
	struct bound_message input = openapi_input(openapi, operation);
	json_t *description =
		json_pack("{ss ss}", "operationId", operation->name, "summary", operation->name);
	bool secured;

	openapi_put_model_text(openapi, description, "summary",
			       model_trait(operation->source, "smithy.api#title"));
	openapi_document(openapi, description, operation->source->traits);
	add_tags(openapi, description, operation);
	for (size_t i = 0; i < input.bindings->bound_count; i++)
		if (openapi_parameter_place(&input.bindings->bound[i]))
			openapi_push(openapi, openapi_array_in(openapi, description, "parameters"),
				     parameter_of(openapi, route, &input.bindings->bound[i]));
	openapi_note_prefix_headers(openapi, description, input.bindings);
	add_request_body(openapi, description, &input);
	secured = add_security(openapi, description, operation);
	openapi_put(openapi, description, "responses",
		    openapi_responses(openapi, operation, secured));
	openapi_add_examples(openapi, operation, description);
	return description;
}
