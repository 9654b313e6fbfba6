/* Cross-origin resource sharing. The lists of methods and headers are the whole service's. */
#include "service/cors.h"

#include "service/auth.h"

#define DEFAULT_MAX_AGE 600

/* Header or method names, each once. */
struct names {
	smithyd_str list;     /* separated by ", " */
	smithyd_str prefixes; /* of @httpPrefixHeaders, each followed by a comma */
};

struct cors {
	struct string_list origins;
	bool any_origin;
	bool credentials; /* the browser manages them, and must be told that it may send them */
	long long max_age;
	struct names methods, allowed, exposed;
};

struct builder {
	struct arena *arena;
	struct buffer list, prefixes;
};

static void add_name(struct builder *builder, smithyd_str name)
{
	smithyd_str rest = buffer_str(&builder->list);

	if (!header_name_is_valid(name))
		return;
	while (rest.data)
		if (str_equal_ignoring_case(str_trim(str_split(&rest, ',')), name))
			return;
	buffer_format(&builder->list, "%s%.*s", builder->list.length ? ", " : "", STR_ARG(name));
}

static void add_listed(struct builder *builder, smithyd_str list)
{
	while (list.data)
		add_name(builder, str_split(&list, ' '));
}

static void add_from_trait(struct builder *builder, const json_t *trait, const char *member)
{
	const json_t *names = json_object_get(trait, member);

	for (size_t i = 0; i < json_array_size(names); i++)
		add_name(builder, node_string(json_array_get(names, i)));
}

static void add_bound(struct builder *builder, const struct bindings *bindings, size_t count)
{
	for (size_t i = 0; bindings && i < count; i++) {
		for (size_t j = 0; j < bindings[i].bound_count; j++) {
			const struct binding *binding = &bindings[i].bound[j];

			if (binding->location == LOCATION_HEADER)
				add_name(builder, binding->name);
			else if (binding->location == LOCATION_PREFIX_HEADERS)
				buffer_format(&builder->prefixes, "%s,", binding->name.data);
		}
	}
}

/* Moves what has been added into the arena, and leaves the builder empty. */
static bool finish(struct builder *builder, struct names *names)
{
	bool failed = builder->list.failed || builder->prefixes.failed;

	names->list = arena_copy(builder->arena, buffer_str(&builder->list));
	names->prefixes = arena_copy(builder->arena, buffer_str(&builder->prefixes));
	buffer_free(&builder->list);
	buffer_free(&builder->prefixes);
	return !failed && names->list.data && names->prefixes.data;
}

static bool list_methods(struct builder *builder, const struct endpoint *endpoint,
			 struct cors *cors)
{
	for (size_t i = 0; endpoint->routes && i < endpoint->schema->operation_count; i++)
		add_name(builder, endpoint->routes[i].method);
	for (size_t i = 0; i < endpoint->dialect_count; i++)
		if (!endpoint->dialects[i].protocol->http_bindings)
			add_name(builder, SMITHYD_STR("POST"));
	return finish(builder, &cors->methods);
}

static bool list_allowed(struct builder *builder, const smithyd_service *service,
			 const json_t *trait, struct cors *cors)
{
	const struct endpoint *endpoint = service->endpoint;

	add_listed(builder, SMITHYD_STR("Content-Type Content-Encoding"));
	for (size_t i = 0; i < endpoint->dialect_count; i++) {
		const struct protocol *protocol = endpoint->dialects[i].protocol;

		add_name(builder, protocol->marker.name);
		if (protocol != &simple_rest_json_protocol)
			add_listed(
				builder,
				SMITHYD_STR(
					"Amz-Sdk-Invocation-Id Amz-Sdk-Request X-Amz-User-Agent"));
		if (protocol->amazon && !protocol->http_bindings)
			add_name(builder, SMITHYD_STR("X-Amz-Target"));
	}
	if (endpoint->query_compatible)
		add_name(builder, SMITHYD_STR("X-Amzn-Query-Mode"));
	for (size_t i = 0; i < service->scheme_count; i++) {
		add_name(builder, service->schemes[i].header);
		if (str_has_prefix(smithyd_str_from(service->schemes[i].id),
				   SMITHYD_STR("aws.auth#sigv4")))
			add_listed(builder, SMITHYD_STR("X-Amz-Content-Sha256 X-Amz-Date "
							"X-Amz-Region-Set X-Amz-Security-Token"));
		cors->credentials |= service->schemes[i].is_basic;
	}
	for (size_t i = 0; endpoint->routes && i < service->schema->operation_count; i++)
		if (service->schema->operations[i].output.events)
			add_name(builder, SMITHYD_STR("Last-Event-ID"));
	add_bound(builder, endpoint->input_bindings, service->schema->operation_count);
	add_from_trait(builder, trait, "additionalAllowedHeaders");
	return finish(builder, &cors->allowed);
}

static bool list_exposed(struct builder *builder, const smithyd_service *service,
			 const json_t *trait, struct cors *cors)
{
	const struct endpoint *endpoint = service->endpoint;

	add_listed(builder, SMITHYD_STR("X-Request-Id Retry-After"));
	for (size_t i = 0; i < endpoint->dialect_count; i++) {
		const struct protocol *protocol = endpoint->dialects[i].protocol;

		add_name(builder, protocol->marker.name);
		for (size_t j = 0; j < COUNT_OF(protocol->error_headers); j++)
			add_name(builder, protocol->error_headers[j]);
		if (protocol->amazon)
			add_name(builder, SMITHYD_STR("X-Amzn-Requestid"));
	}
	if (endpoint->query_compatible)
		add_name(builder, SMITHYD_STR("X-Amzn-Query-Error"));
	if (service->scheme_count)
		add_name(builder, SMITHYD_STR("WWW-Authenticate"));
	add_bound(builder, endpoint->output_bindings, service->schema->operation_count);
	add_bound(builder, endpoint->error_bindings, service->schema->error_count);
	add_from_trait(builder, trait, "additionalExposedHeaders");
	return finish(builder, &cors->exposed);
}

/* The setting's origins; else the trait's `origins`, its `origin`, or any. */
static bool choose_origins(smithyd_service *service, const json_t *trait,
			   struct string_list *origins)
{
	json_t *named = json_object_get(trait, "origins");
	const char *single = node_string(json_object_get(trait, "origin")).data;

	*origins = service->settings->cors_origins;
	if (origins->count)
		return true;
	if (!(origins->items =
		      ARENA_ARRAY(&service->arena, const char *, json_object_size(named) + 1)))
		return false;
	for (void *at = json_object_iter(named); at; at = json_object_iter_next(named, at))
		if ((origins->items[origins->count] = node_string(json_object_iter_value(at)).data))
			origins->count++;
	if (!origins->count)
		origins->items[origins->count++] = single ? single : "*";
	return true;
}

bool cors_compile(smithyd_service *service, struct problem *problem)
{
	const json_t *trait = model_trait(service->schema->service, "smithy.api#cors");
	const json_t *max_age = json_object_get(trait, "maxAge");
	struct builder builder = {.arena = &service->arena};
	struct cors *cors;

	if (!trait && !service->settings->cors_origins.count)
		return true;
	cors = ARENA_NEW(&service->arena, struct cors);
	if (!cors || !choose_origins(service, trait, &cors->origins) ||
	    !list_methods(&builder, service->endpoint, cors) ||
	    !list_allowed(&builder, service, trait, cors) ||
	    !list_exposed(&builder, service, trait, cors))
		return problem_out_of_memory(problem);
	for (size_t i = 0; i < cors->origins.count; i++)
		cors->any_origin |= strcmp(cors->origins.items[i], "*") == 0;
	cors->max_age = max_age ? json_integer_value(max_age) : DEFAULT_MAX_AGE;
	service->cors = cors;
	return true;
}

/* Says which origin may read the response. False if the request's may not. */
static bool allow_origin(const struct cors *cors, const struct request *request,
			 struct response *response)
{
	smithyd_str origin = request_header(request, SMITHYD_STR("Origin"));
	bool listed = false;

	if (cors->any_origin) {
		buffer_append_text(&response->headers, "Access-Control-Allow-Origin: *\r\n");
		return true;
	}
	buffer_append_text(&response->headers, "Vary: Origin\r\n");
	for (size_t i = 0; origin.data && i < cors->origins.count; i++) {
		smithyd_str allowed = smithyd_str_from(cors->origins.items[i]);

		/* An origin has no path, but people copy one with a slash from the address bar. */
		allowed.length -= allowed.length && allowed.data[allowed.length - 1] == '/';
		listed |= str_equal_ignoring_case(origin, allowed);
	}
	if (listed)
		response_add_header(response, SMITHYD_STR("Access-Control-Allow-Origin"), origin);
	if (listed && cors->credentials)
		buffer_append_text(&response->headers,
				   "Access-Control-Allow-Credentials: true\r\n");
	return listed;
}

static bool has_bound_prefix(const struct names *names, smithyd_str name)
{
	for (smithyd_str rest = names->prefixes; rest.length;)
		if (str_has_prefix_ignoring_case(name, str_split(&rest, ',')))
			return header_name_is_valid(name);
	return false;
}

bool cors_answer_preflight(const struct cors *cors, const struct request *request,
			   struct response *response)
{
	smithyd_str asked = request_header(request, SMITHYD_STR("Access-Control-Request-Headers"));
	struct buffer *out = &response->headers;

	if (!smithyd_str_is(request->method, "OPTIONS") ||
	    !request_header(request, SMITHYD_STR("Origin")).data ||
	    !request_header(request, SMITHYD_STR("Access-Control-Request-Method")).data)
		return false;
	response->status = 204;
	if (!allow_origin(cors, request, response))
		return true;
	response_add_header(response, SMITHYD_STR("Access-Control-Allow-Methods"),
			    cors->methods.list);
	buffer_format(out, "Access-Control-Max-Age: %lld\r\nAccess-Control-Allow-Headers: %s",
		      cors->max_age, cors->allowed.list.data);
	while (asked.data) {
		smithyd_str name = str_trim(str_split(&asked, ','));

		if (has_bound_prefix(&cors->allowed, name))
			buffer_format(out, ", %.*s", STR_ARG(name));
	}
	buffer_append_text(out, "\r\n");
	return true;
}

void cors_add_headers(const struct cors *cors, const struct request *request,
		      struct response *response)
{
	struct buffer *out = &response->headers;
	size_t written = out->length;
	smithyd_str lines;

	/* The names are copied from the buffer into itself, so it must not move meanwhile. */
	if (!allow_origin(cors, request, response) ||
	    !buffer_reserve(out, written + cors->exposed.list.length + 64))
		return;
	buffer_append_text(out, "Access-Control-Expose-Headers: ");
	buffer_append_str(out, cors->exposed.list);
	lines = str_make(out->data, written);
	while (cors->exposed.prefixes.length && lines.data) {
		smithyd_str line = str_split(&lines, '\n');
		smithyd_str name = str_split(&line, ':');

		if (has_bound_prefix(&cors->exposed, name)) {
			buffer_append_text(out, ", ");
			buffer_append_str(out, name);
		}
	}
	buffer_append_text(out, "\r\n");
}
