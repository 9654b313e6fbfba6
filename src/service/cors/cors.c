/* Answers preflights, and lets scripts read responses. */
#include "protocol/switchboard.h"
#include "service/cors/rules.h"

#define ASKED_HEADERS "Access-Control-Request-Headers"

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

static bool asks_for(const struct request *request, const char *name)
{
	return header_lists(request_header(request, SMITHYD_STR(ASKED_HEADERS)),
			    smithyd_str_from(name));
}

static bool allows(const struct cors *cors, const struct request *request)
{
	return cors && (cors->any_origin || named_origin(cors, request).data);
}

/* A preflight has only the name of X-Amz-Target, and so is for any service that uses that. */
static bool may_be_targeted(const struct api *api, const struct request *request)
{
	return allows(api->cors, request) && asks_for(request, "X-Amz-Target") &&
	       header_lists(api->cors->allowed.list, SMITHYD_STR("X-Amz-Target")) &&
	       smithyd_str_is(endpoint_inner_path(api->endpoint, request->path), "/");
}

/* Of those, one that lets the browser send credentials is best, since that suits the others too. */
static const struct api *choose_targeted(const smithyd_service *service,
					 const struct request *request)
{
	const struct api *best = NULL;

	for (const struct api *api = service->apis; api < service->apis + service->api_count; api++)
		if (may_be_targeted(api, request) &&
		    (!best || (api->cors->credentials && named_origin(api->cors, request).data)))
			best = api;
	return best;
}

const struct endpoint *cors_choose_for_preflight(const smithyd_service *service,
						 const struct request *request, struct arena *arena)
{
	struct request asked = *request;
	const struct endpoint *named;
	const struct api *targeted;

	if (!(asked.method = asked_method(request)).data)
		return NULL;
	if ((targeted = choose_targeted(service, request)))
		return targeted->endpoint;
	if (asks_for(request, "Smithy-Protocol") &&
	    (named = switchboard_find_named(service->switchboard, request)))
		return named;
	return switchboard_choose(service->switchboard, &asked, arena);
}

const struct cors *cors_choose_for_stray(const smithyd_service *service,
					 const struct request *request)
{
	const struct cors *varying = NULL;

	for (size_t i = 0; i < service->api_count; i++) {
		const struct cors *cors = service->apis[i].cors;

		if (allows(cors, request))
			return cors;
		varying = cors ? cors : varying;
	}
	return varying;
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
	for (size_t i = 0; i < service->api_count; i++)
		if (&service->apis[i] != api && may_be_targeted(&service->apis[i], request))
			allow_headers(service->apis[i].cors, request, out);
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
