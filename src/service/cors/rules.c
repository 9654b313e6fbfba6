/* Works out from the model the origins, methods and headers that a service's CORS allows. */
#include "service/cors/rules.h"

#include "service/auth.h"

#define DEFAULT_MAX_AGE 600
#define CHECKSUM_TRAIT "aws.protocols#httpChecksum"
#define DIGEST_AUTH "smithy.api#httpDigestAuth"

struct builder {
	struct arena *arena;
	bool has_mock; /* whose answers Prefer chooses */
	struct buffer list, prefixes;
};

static void add_name(struct builder *builder, smithyd_str name)
{
	if (header_name_is_valid(name) && !header_lists(buffer_str(&builder->list), name))
		buffer_format(&builder->list, "%s%.*s", builder->list.length ? ", " : "",
			      STR_ARG(name));
}

static void add_prefix(struct builder *builder, const char *prefix)
{
	buffer_format(&builder->prefixes, "%s,", prefix);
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
				add_prefix(builder, binding->name.data);
		}
	}
}

/* Moves what has been added into the arena, and leaves the builder empty. */
static bool finish(struct builder *builder, struct names *names)
{
	bool failed = builder->list.failed || builder->prefixes.failed;

	names->list = arena_copy(builder->arena, buffer_str(&builder->list));
	names->prefixes = arena_copy(builder->arena, buffer_str(&builder->prefixes));
	names->wildcard = header_lists(names->list, SMITHYD_STR("*"));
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

static bool is_sigv4(const struct scheme *scheme)
{
	return str_has_prefix(smithyd_str_from(scheme->id), SMITHYD_STR("aws.auth#sigv4"));
}

static void allow_for_protocol(struct builder *builder, const struct protocol *protocol)
{
	add_name(builder, protocol->marker.name);
	/* Some SDKs set User-Agent too, and not every browser drops that. */
	if (protocol != &simple_rest_json_protocol)
		add_listed(builder, SMITHYD_STR("Amz-Sdk-Invocation-Id Amz-Sdk-Request User-Agent "
						"X-Amz-User-Agent X-Amzn-Trace-Id"));
	if (protocol->amazon && !protocol->http_bindings)
		add_name(builder, SMITHYD_STR("X-Amz-Target"));
}

static void allow_for_operation(struct builder *builder, const struct endpoint *endpoint,
				const struct operation *operation)
{
	const struct member *stream = operation->input.stream;
	bool has_checksum = model_trait(operation->source, CHECKSUM_TRAIT);

	if (has_checksum || model_trait(operation->source, "smithy.api#httpChecksumRequired"))
		add_name(builder, SMITHYD_STR("Content-MD5"));
	if (has_checksum || (stream && model_effective_trait(stream->source, "aws.api#awsChunked")))
		add_listed(builder, SMITHYD_STR("X-Amz-Content-Sha256 X-Amz-Decoded-Content-Length "
						"X-Amz-Sdk-Checksum-Algorithm X-Amz-Trailer"));
	if (model_trait(operation->source, "aws.api#clientDiscoveredEndpoint"))
		add_name(builder, SMITHYD_STR("X-Amz-Api-Version"));
	if (endpoint->routes && operation->output.events)
		add_name(builder, SMITHYD_STR("Last-Event-ID"));
}

static void add_checksums(struct builder *builder, const struct schema *schema)
{
	for (size_t i = 0; i < schema->operation_count; i++) {
		if (model_trait(schema->operations[i].source, CHECKSUM_TRAIT)) {
			add_prefix(builder, "x-amz-checksum-");
			return;
		}
	}
}

static bool list_allowed(struct builder *builder, const struct api *api, const json_t *trait,
			 struct cors *cors)
{
	const struct endpoint *endpoint = api->endpoint;

	/* A browser asks for Accept if its value is long, or has a quote. */
	add_listed(builder,
		   SMITHYD_STR("Accept Content-Type Content-Encoding Traceparent Tracestate"));
	if (builder->has_mock)
		add_name(builder, SMITHYD_STR("Prefer"));
	for (size_t i = 0; i < endpoint->dialect_count; i++)
		allow_for_protocol(builder, endpoint->dialects[i].protocol);
	if (endpoint->query_compatible)
		add_name(builder, SMITHYD_STR("X-Amzn-Query-Mode"));
	for (size_t i = 0; i < api->scheme_count; i++) {
		add_name(builder, api->schemes[i].header);
		if (is_sigv4(&api->schemes[i]))
			add_listed(builder, SMITHYD_STR("X-Amz-Content-Sha256 X-Amz-Date "
							"X-Amz-Region-Set X-Amz-Security-Token"));
	}
	for (size_t i = 0; i < api->schema->operation_count; i++)
		allow_for_operation(builder, endpoint, &api->schema->operations[i]);
	add_checksums(builder, api->schema);
	add_bound(builder, endpoint->input_bindings, api->schema->operation_count);
	add_from_trait(builder, trait, "additionalAllowedHeaders");
	return finish(builder, &cors->allowed);
}

static bool list_exposed(struct builder *builder, const struct api *api, const json_t *trait,
			 struct cors *cors)
{
	const struct endpoint *endpoint = api->endpoint;

	add_listed(builder, SMITHYD_STR("X-Request-Id Retry-After Allow Accept-Encoding"));
	if (builder->has_mock)
		add_name(builder, SMITHYD_STR("Preference-Applied"));
	for (size_t i = 0; i < endpoint->dialect_count; i++) {
		const struct protocol *protocol = endpoint->dialects[i].protocol;

		add_name(builder, protocol->marker.name);
		for (size_t j = 0; j < COUNT_OF(protocol->error_headers); j++)
			add_name(builder, protocol->error_headers[j]);
		if (protocol->amazon)
			add_name(builder, SMITHYD_STR("X-Amzn-Requestid"));
		if (protocol->answers_with_target)
			add_name(builder, SMITHYD_STR("X-Amz-Target"));
	}
	if (endpoint->query_compatible)
		add_name(builder, SMITHYD_STR("X-Amzn-Query-Error"));
	for (size_t i = 0; i < api->scheme_count; i++) {
		add_name(builder, SMITHYD_STR("WWW-Authenticate"));
		/* An SDK corrects its clock by Date, unless Age shows that a cache has answered. */
		if (is_sigv4(&api->schemes[i]))
			add_listed(builder, SMITHYD_STR("Date Age"));
	}
	if (auth_scheme(api, DIGEST_AUTH))
		add_name(builder, SMITHYD_STR("Authentication-Info"));
	add_checksums(builder, api->schema);
	add_bound(builder, endpoint->output_bindings, api->schema->operation_count);
	add_bound(builder, endpoint->error_bindings, api->schema->error_count);
	add_from_trait(builder, trait, "additionalExposedHeaders");
	return finish(builder, &cors->exposed);
}

/* Whether the service takes what the Fetch standard calls credentials: passwords and cookies. */
static bool takes_credentials(const struct api *api, const struct cors *cors)
{
	return auth_scheme(api, SMITHYD_AUTH_BASIC) || auth_scheme(api, DIGEST_AUTH) ||
	       header_lists(cors->allowed.list, SMITHYD_STR("Cookie")) ||
	       header_lists(cors->exposed.list, SMITHYD_STR("Set-Cookie"));
}

static bool add_origin(struct cors *cors, struct arena *arena, smithyd_str origin)
{
	char *copy;

	if (smithyd_str_is(origin, "*")) {
		cors->any_origin = true;
		return true;
	}
	/* An origin has no path, but people copy one with a slash from the address bar. */
	origin.length -= origin.length && origin.data[origin.length - 1] == '/';
	if (!origin.length || !header_value_is_valid(origin))
		return true;
	if (!(copy = (char *)arena_copy(arena, origin).data))
		return false;
	for (size_t i = 0; i < origin.length; i++)
		copy[i] = ascii_to_lower(copy[i]);
	cors->origins[cors->origin_count++] = str_make(copy, origin.length);
	return true;
}

/* The setting's origins; else the trait's `origins`, its `origin`, or any. */
static bool choose_origins(smithyd_service *service, const json_t *trait, struct cors *cors)
{
	struct string_list set = service->settings->cors_origins;
	json_t *named = json_object_get(trait, "origins");
	smithyd_str single = node_string(json_object_get(trait, "origin"));
	struct arena *arena = &service->arena;
	bool fits;

	cors->origins = ARENA_ARRAY(arena, smithyd_str, set.count + json_object_size(named) + 1);
	fits = cors->origins;
	for (size_t i = 0; fits && i < set.count; i++)
		fits = add_origin(cors, arena, smithyd_str_from(set.items[i]));
	if (set.count)
		return fits;
	for (void *at = json_object_iter(named); fits && at; at = json_object_iter_next(named, at))
		fits = add_origin(cors, arena, node_string(json_object_iter_value(at)));
	if (json_object_size(named))
		return fits;
	return fits && add_origin(cors, arena, single.data ? single : SMITHYD_STR("*"));
}

bool cors_compile(smithyd_service *service, struct api *api, struct problem *problem)
{
	const json_t *trait = model_trait(api->schema->service, "smithy.api#cors");
	const json_t *max_age = json_object_get(trait, "maxAge");
	struct builder builder = {.arena = &service->arena, .has_mock = service->settings->mock};
	struct cors *cors;

	if (!trait && !service->settings->cors_origins.count)
		return true;
	cors = ARENA_NEW(&service->arena, struct cors);
	if (!cors || !choose_origins(service, trait, cors) ||
	    !list_methods(&builder, api->endpoint, cors) ||
	    !list_allowed(&builder, api, trait, cors) || !list_exposed(&builder, api, trait, cors))
		return problem_out_of_memory(problem);
	cors->credentials = takes_credentials(api, cors);
	/* Beside "*", naming an origin matters only for its credentials. */
	if (cors->any_origin && !cors->credentials)
		cors->origin_count = 0;
	cors->max_age = max_age ? json_integer_value(max_age) : DEFAULT_MAX_AGE;
	api->cors = cors;
	return true;
}
