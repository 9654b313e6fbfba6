/* Cross-origin resource sharing. The lists of methods and headers are the whole service's. */
#include "service/cors.h"

#include "protocol/switchboard.h"
#include "service/auth.h"

#define DEFAULT_MAX_AGE 600
#define ASKED_HEADERS "Access-Control-Request-Headers"
#define CHECKSUM_TRAIT "aws.protocols#httpChecksum"
#define DIGEST_AUTH "smithy.api#httpDigestAuth"

/* Header or method names, each once. */
struct names {
	smithyd_str list;     /* separated by ", " */
	smithyd_str prefixes; /* each followed by a comma */
	bool wildcard;        /* the list has "*" */
};

struct cors {
	smithyd_str *origins; /* those that are named, as a browser writes them */
	size_t origin_count;
	bool any_origin;
	bool credentials; /* the browser manages them, and must be told that it may send them */
	long long max_age;
	struct names methods, allowed, exposed;
};

struct builder {
	struct arena *arena;
	bool has_mock; /* whose answers Prefer chooses */
	struct buffer list, prefixes;
};

static bool list_has(smithyd_str list, smithyd_str name)
{
	while (list.data)
		if (str_equal_ignoring_case(str_trim(str_split(&list, ',')), name))
			return true;
	return false;
}

static void add_name(struct builder *builder, smithyd_str name)
{
	if (header_name_is_valid(name) && !list_has(buffer_str(&builder->list), name))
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
	names->wildcard = list_has(names->list, SMITHYD_STR("*"));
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
	       list_has(cors->allowed.list, SMITHYD_STR("Cookie")) ||
	       list_has(cors->exposed.list, SMITHYD_STR("Set-Cookie"));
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

bool cors_varies_by_origin(const struct cors *cors)
{
	return cors->origin_count;
}

/* The request's origin if that is named, or else the absent string. */
static smithyd_str named_origin(const struct cors *cors, const struct request *request)
{
	smithyd_str origin;

	if (!cors->origin_count)
		return (smithyd_str){0};
	/* The head could not be read. The browser compares the origin with its own in any case. */
	if (unlikely(!request->header_count) && !request->path.data && cors->origin_count == 1 &&
	    !cors->any_origin)
		return cors->origins[0];
	origin = request_header(request, SMITHYD_STR("Origin"));
	for (size_t i = 0; i < cors->origin_count; i++)
		if (str_equal_ignoring_case(origin, cors->origins[i]))
			return origin;
	return (smithyd_str){0};
}

/* Says which origin may read the response. False if the request's may not. */
static bool allow_origin(const struct cors *cors, const struct request *request,
			 struct response *response)
{
	smithyd_str origin = named_origin(cors, request);

	if (!origin.data && !cors->any_origin)
		return false;
	response_add_header(response, SMITHYD_STR("Access-Control-Allow-Origin"),
			    origin.data ? origin : SMITHYD_STR("*"));
	if (origin.data && cors->credentials)
		buffer_append_text(&response->headers,
				   "Access-Control-Allow-Credentials: true\r\n");
	return true;
}

/* A browser takes "*" for a mere name in a request with credentials, so it is spelled out. */
static bool spells_out_wildcard(const struct cors *cors, const struct names *names)
{
	return names->wildcard && cors->credentials;
}

/* Whether the list depends on the names that a request asks for, or that a response has. */
static bool is_open_ended(const struct cors *cors, const struct names *names)
{
	return names->prefixes.length || spells_out_wildcard(cors, names);
}

/* Adds a name to a list that is being written, if a prefix or the wildcard covers it. */
static void append_if_covered(struct buffer *out, const struct cors *cors,
			      const struct names *names, smithyd_str name)
{
	bool covered = spells_out_wildcard(cors, names) &&
		       !str_equal_ignoring_case(name, SMITHYD_STR("Authorization"));

	for (smithyd_str rest = names->prefixes; rest.length && !covered;)
		covered = str_has_prefix_ignoring_case(name, str_split(&rest, ','));
	if (covered && header_name_is_valid(name)) {
		buffer_append_text(out, ", ");
		buffer_append_str(out, name);
	}
}

static void allow_headers(const struct cors *cors, const struct request *request,
			  struct buffer *out)
{
	buffer_append_text(out, "Access-Control-Allow-Headers: ");
	buffer_append_str(out, cors->allowed.list);
	/* A browser sends one line, but a proxy may split it. */
	for (size_t i = 0; i < request->header_count; i++) {
		smithyd_str asked = request->headers[i].value;

		if (!str_equal_ignoring_case(request->headers[i].name, SMITHYD_STR(ASKED_HEADERS)))
			continue;
		while (asked.data)
			append_if_covered(out, cors, &cors->allowed,
					  str_trim(str_split(&asked, ',')));
	}
	buffer_append_text(out, "\r\n");
}

/* Absent unless the request is a preflight. */
static smithyd_str asked_method(const struct request *request)
{
	return smithyd_str_is(request->method, "OPTIONS") &&
			       request_header(request, SMITHYD_STR("Origin")).data
		       ? request_header(request, SMITHYD_STR("Access-Control-Request-Method"))
		       : (smithyd_str){0};
}

/* A preflight has only the name of X-Amz-Target, and so is for any service that uses that. */
static bool may_be_targeted(const struct api *api, const struct request *request)
{
	return api->cors && list_has(api->cors->allowed.list, SMITHYD_STR("X-Amz-Target")) &&
	       list_has(request_header(request, SMITHYD_STR(ASKED_HEADERS)),
			SMITHYD_STR("X-Amz-Target")) &&
	       smithyd_str_is(endpoint_inner_path(api->endpoint, request->path), "/") &&
	       (api->cors->any_origin || named_origin(api->cors, request).data);
}

const struct endpoint *cors_choose_for_preflight(const smithyd_service *service,
						 const struct request *request, struct arena *arena)
{
	struct request asked = *request;

	if (!(asked.method = asked_method(request)).data)
		return NULL;
	for (size_t i = 0; i < service->api_count; i++)
		if (may_be_targeted(&service->apis[i], request))
			return service->apis[i].endpoint;
	return switchboard_choose(service->switchboard, &asked, arena);
}

bool cors_answer_preflight(const smithyd_service *service, const struct api *api,
			   const struct request *request, struct response *response)
{
	const struct cors *cors = api->cors;
	struct buffer *out = &response->headers;

	if (!asked_method(request).data)
		return false;
	response->status = 204;
	if (!allow_origin(cors, request, response)) {
		buffer_append_text(out, "Vary: Origin\r\n");
		return true;
	}
	/* HTTP has no cache keep the answer to OPTIONS, but a CDN can be told to. */
	if (is_open_ended(cors, &cors->allowed))
		buffer_format(out, "Vary: %s" ASKED_HEADERS "\r\n",
			      cors_varies_by_origin(cors) ? "Origin, " : "");
	else if (cors_varies_by_origin(cors))
		buffer_append_text(out, "Vary: Origin\r\n");
	response_add_header(response, SMITHYD_STR("Access-Control-Allow-Methods"),
			    cors->methods.list);
	buffer_format(out, "Access-Control-Max-Age: %lld\r\n", cors->max_age);
	allow_headers(cors, request, out);
	while (++api < service->apis + service->api_count)
		if (may_be_targeted(api, request))
			allow_headers(api->cors, request, out);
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
	while (is_open_ended(cors, &cors->exposed) && lines.data) {
		smithyd_str line = str_split(&lines, '\n');

		append_if_covered(out, cors, &cors->exposed, str_split(&line, ':'));
	}
	buffer_append_text(out, "\r\n");
}
