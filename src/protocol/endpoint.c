/* Chooses a service's protocols, holds the model to them, and compiles routes and bindings. */
#include "protocol/endpoint.h"

#include <stdlib.h>

#include "base/log/log.h"
#include "protocol/router.h"
#include "protocol/uri.h"

static bool has_string(const json_t *array, const char *text)
{
	for (size_t i = 0; i < json_array_size(array); i++)
		if (str_equal_ignoring_case(node_string(json_array_get(array, i)),
					    smithyd_str_from(text)))
			return true;
	return false;
}

/* The protocols that a service has, or for NULL all that smithyd has. The text lies in `list`. */
static const char *list_protocols(struct problem *list, const struct model_shape *service)
{
	list->text[0] = '\0';
	for (size_t i = 0; i < PROTOCOL_COUNT; i++)
		if (!service || model_trait(service, protocols[i]->trait))
			problem_append(list, "%s%s", list->text[0] ? ", " : "",
				       protocols[i]->trait);
	return list->text[0] ? list->text : "none";
}

static bool refuse_service(const struct model_shape *service, struct problem *problem)
{
	static const char *const foreign[] = {"aws.protocols#restXml", "aws.protocols#awsQuery",
					      "aws.protocols#ec2Query", "alloy.proto#grpc"};
	struct problem list;

	for (size_t i = 0; i < COUNT_OF(foreign); i++)
		if (model_trait(service, foreign[i]))
			return model_shape_problem(service, problem,
						   "smithyd does not speak its protocol %s; add "
						   "one of %s, or supply one with --protocol",
						   foreign[i], list_protocols(&list, NULL));
	return model_shape_problem(
		service, problem,
		"it has no protocol trait; add one of %s, or supply one with --protocol",
		list_protocols(&list, NULL));
}

static bool is_wanted(const struct protocol *protocol, const struct endpoint_options *options)
{
	for (size_t i = 0; i < options->protocol_count; i++)
		if (protocol_find(options->protocols[i]) == protocol)
			return true;
	return !options->protocol_count;
}

static bool has_any_trait(const struct model_shape *service)
{
	for (size_t i = 0; i < PROTOCOL_COUNT; i++)
		if (model_trait(service, protocols[i]->trait))
			return true;
	return false;
}

static bool is_served_in(const struct model_shape *service, const struct protocol *protocol,
			 const struct endpoint_options *options)
{
	return is_wanted(protocol, options) &&
	       (model_trait(service, protocol->trait) ||
		(options->protocol_count && !has_any_trait(service)));
}

bool endpoint_has_protocol(const struct model_shape *service,
			   const struct endpoint_options *options)
{
	for (size_t i = 0; i < PROTOCOL_COUNT; i++)
		if (is_served_in(service, protocols[i], options))
			return true;
	return false;
}

/* Among several services, a protocol may be meant for another. */
static bool check_wanted(const struct schema *schema, const struct endpoint_options *options,
			 struct problem *problem)
{
	const struct model_shape *service = schema->service;
	bool may_lack_some = schema->title && endpoint_has_protocol(service, options);
	struct problem list;

	for (size_t i = 0; i < options->protocol_count; i++) {
		const struct protocol *protocol = protocol_find(options->protocols[i]);

		if (!protocol)
			return problem_set(problem,
					   "there is no protocol \"%s\"; --protocol takes %s",
					   options->protocols[i], list_protocols(&list, NULL));
		if (!may_lack_some && !is_served_in(service, protocol, options))
			return model_shape_problem(
				service, problem,
				"it does not have the trait %s; add that, or let "
				"--protocol name one of its own: %s",
				protocol->trait, list_protocols(&list, service));
	}
	return true;
}

static struct dialect dialect_of(const struct protocol *protocol,
				 const struct endpoint_options *options)
{
	struct dialect dialect = {.protocol = protocol, .rules = protocol->rules};

	dialect.rules.hash_key = hash_key_new();
	dialect.rules.max_depth = options->max_depth ? options->max_depth : ENDPOINT_DEFAULT_DEPTH;
	dialect.rules.reject_nul = options->reject_nul;
	dialect.rules.reject_unknown_members = options->reject_unknown_members;
	if (options->max_arity)
		dialect.rules.max_arity = options->max_arity;
	if (protocol != &simple_rest_json_protocol)
		return dialect;
	dialect.rules.omit_defaults = !options->explicit_defaults;
	dialect.rules.explicit_nulls = options->explicit_defaults;
	dialect.smithy4s = options->smithy4s;
	dialect.raw_streams = options->raw_streams;
	if (options->smithy4s)
		dialect.rules.timestamp_format = TIMESTAMP_EPOCH_SECONDS;
	return dialect;
}

/* Clients of these protocols know an error by its shape's own name. */
static bool check_error_names(const struct schema *schema, const struct protocol *protocol,
			      struct problem *problem)
{
	for (size_t i = 0; protocol->forbids_renamed_errors && i < schema->error_count; i++) {
		const struct shape *shape = schema->errors[i]->message.root.shape;

		if (strcmp(shape->name, shape->source->name) != 0)
			return model_shape_problem(schema->service, problem,
						   "it renames the error %s, which %s does not "
						   "allow; take that out of `rename`",
						   shape->source->id, protocol->name);
	}
	return true;
}

static void warn_of_shared_statuses(const struct operation *operation)
{
	for (size_t i = 1; i < operation->error_count; i++) {
		for (size_t j = 0; j < i; j++) {
			if (operation->errors[i]->status != operation->errors[j]->status)
				continue;
			log_warning("%s: the errors %s and %s both have status %d; only "
				    "X-Error-Type tells them apart",
				    operation->source->id,
				    operation->errors[j]->message.root.shape->name,
				    operation->errors[i]->message.root.shape->name,
				    operation->errors[i]->status);
			return;
		}
	}
}

static void warn_of_encoded_streams(const struct schema *schema)
{
	for (size_t i = 0; i < schema->operation_count; i++) {
		const struct operation *operation = &schema->operations[i];

		if (!operation->input.stream && !operation->output.stream)
			continue;
		log_warning(
			"%s: simpleRestJson sends its @streaming blob whole, as a JSON string in "
			"base64; set raw-streams = yes to send and take the bytes themselves",
			operation->source->id);
		return;
	}
}

static bool add_dialect(struct endpoint *endpoint, const struct protocol *protocol,
			const struct endpoint_options *options, struct problem *problem)
{
	const struct schema *schema = endpoint->schema;
	const json_t *versions =
		json_object_get(model_trait(schema->service, protocol->trait), "http");

	if (json_array_size(versions) && !has_string(versions, "http/1.1") &&
	    !has_string(versions, "h2"))
		log_warning("%s: its %s trait allows neither http/1.1 nor h2, the versions that "
			    "smithyd speaks; clients need a proxy in front that speaks theirs",
			    schema->service->id, protocol->name);
	for (size_t i = 0; protocol == &simple_rest_json_protocol && i < schema->operation_count;
	     i++)
		warn_of_shared_statuses(&schema->operations[i]);
	if (protocol == &simple_rest_json_protocol && !options->raw_streams)
		warn_of_encoded_streams(schema);
	endpoint->dialects[endpoint->dialect_count++] = dialect_of(protocol, options);
	return check_error_names(schema, protocol, problem);
}

static void warn_of_odd_method(const struct route *route, const struct bindings *input)
{
	const char *id = route->operation->source->id;
	const struct shape *body = input->document.shape;

	if (route->method.length && ascii_is_lower(route->method.data[0]))
		log_warning("%s: no request will have the method of its @http; write that in upper "
			    "case",
			    id);
	if (smithyd_str_is(route->method, "GET") && body->member_count)
		log_warning(
			"%s: %s is read from the body, which few clients send with GET; give it "
			"@httpQuery or @httpHeader, or use POST",
			id, member_name(&body->members[0]));
}

static bool compile_rest(struct endpoint *endpoint, struct problem *problem)
{
	const struct schema *schema = endpoint->schema;
	struct arena *arena = &endpoint->arena;
	struct route *routes = ARENA_ARRAY(arena, struct route, schema->operation_count);
	struct bindings *inputs = ARENA_ARRAY(arena, struct bindings, schema->operation_count);
	struct bindings *outputs = ARENA_ARRAY(arena, struct bindings, schema->operation_count);
	struct bindings *errors = ARENA_ARRAY(arena, struct bindings, schema->error_count);

	if (!routes || !inputs || !outputs || !errors)
		return problem_out_of_memory(problem);
	for (size_t i = 0; i < schema->operation_count; i++) {
		const struct operation *operation = &schema->operations[i];

		if (!route_parse(&routes[i], arena, operation, problem) ||
		    !bindings_compile(&inputs[i], arena, &operation->input, ROLE_INPUT, &routes[i],
				      problem) ||
		    !bindings_compile(&outputs[i], arena, &operation->output, ROLE_OUTPUT, NULL,
				      problem))
			return false;
		warn_of_odd_method(&routes[i], &inputs[i]);
	}
	for (size_t i = 0; i < schema->error_count; i++)
		if (!bindings_compile(&errors[i], arena, &schema->errors[i]->message, ROLE_ERROR,
				      NULL, problem))
			return false;
	endpoint->routes = routes;
	endpoint->input_bindings = inputs;
	endpoint->output_bindings = outputs;
	endpoint->error_bindings = errors;
	endpoint->router = router_compile(arena, routes, schema->operation_count, problem);
	return endpoint->router;
}

static bool compile_events(struct endpoint *endpoint)
{
	const struct schema *schema = endpoint->schema;
	struct arena *arena = &endpoint->arena;

	for (size_t i = 0; i < schema->shape_count; i++) {
		const struct shape *shape = schema->shapes[i];

		if (shape->kind != SMITHYD_KIND_UNION || !shape->streaming)
			continue;
		if (!endpoint->event_sets)
			endpoint->event_sets =
				ARENA_ARRAY(arena, const struct event_set *, schema->shape_count);
		if (!endpoint->event_sets ||
		    !(endpoint->event_sets[i] = event_set_compile(arena, schema, shape)))
			return false;
	}
	return true;
}

static bool compile(struct endpoint *endpoint, const struct endpoint_options *options,
		    struct problem *problem)
{
	const struct schema *schema = endpoint->schema;
	struct body_rules *body_rules =
		ARENA_ARRAY(&endpoint->arena, struct body_rules, schema->operation_count);
	bool any_rest = false;

	if (!body_rules || !compile_events(endpoint))
		return problem_out_of_memory(problem);
	for (size_t i = 0; i < schema->operation_count; i++)
		body_rules[i] = body_rules_of(&schema->operations[i]);
	endpoint->body_rules = body_rules;
	endpoint->max_body_size =
		options->max_body_size ? options->max_body_size : ENDPOINT_DEFAULT_BODY_SIZE;
	endpoint->base_path = smithyd_str_from(options->base_path ? options->base_path : "");
	if (endpoint->base_path.length && options->base_path[endpoint->base_path.length - 1] == '/')
		endpoint->base_path.length--;
	endpoint->max_stream_size = options->max_stream_size;
	endpoint->query_compatible =
		model_trait(schema->service, "aws.protocols#awsQueryCompatible");

	if (!check_wanted(schema, options, problem))
		return false;
	for (size_t i = 0; i < PROTOCOL_COUNT; i++) {
		if (!is_served_in(schema->service, protocols[i], options))
			continue;
		if (!add_dialect(endpoint, protocols[i], options, problem))
			return false;
		any_rest |= protocols[i]->http_bindings;
	}
	if (!endpoint->dialect_count)
		return refuse_service(schema->service, problem);
	return !any_rest || compile_rest(endpoint, problem);
}

struct endpoint *endpoint_compile(const struct schema *schema,
				  const struct endpoint_options *options, struct problem *problem)
{
	struct endpoint *endpoint = calloc(1, sizeof(*endpoint));

	if (!endpoint) {
		problem_out_of_memory(problem);
		return NULL;
	}
	endpoint->schema = schema;
	if (compile(endpoint, options, problem))
		return endpoint;
	endpoint_free(endpoint);
	return NULL;
}

smithyd_str endpoint_inner_path(const struct endpoint *endpoint, smithyd_str path)
{
	smithyd_str base = endpoint->base_path, rest = path;

	if (!base.length)
		return path;
	while (base.data)
		if (!rest.data ||
		    !uri_means(str_split(&rest, '/'), URI_PATH, str_split(&base, '/')))
			return (smithyd_str){0};
	return rest.data ? str_make(rest.data - 1, rest.length + 1) : SMITHYD_STR("/");
}

void endpoint_free(struct endpoint *endpoint)
{
	if (endpoint)
		arena_free(&endpoint->arena);
	free(endpoint);
}
