/* Smithy's authentication traits. */
#include "service/auth.h"

#include <stdlib.h>

#include "base/base64.h"
#include "protocol/uri.h"
#include "service/sigv4/sigv4.h"

#define AUTH_TRAIT "smithy.api#auth"
#define NO_AUTH "smithy.api#noAuth"

const char *const auth_known_schemes[] = {
	SMITHYD_AUTH_BASIC,
	SMITHYD_AUTH_BEARER,
	SMITHYD_AUTH_API_KEY,
	"smithy.api#httpDigestAuth",
	SIGV4_TRAIT,
	"aws.auth#sigv4a",
	"aws.auth#cognitoUserPools",
	NULL,
};

static bool lists(const struct model_shape *shape, const char *id)
{
	const json_t *list = model_trait(shape, AUTH_TRAIT);

	for (size_t i = 0; i < json_array_size(list); i++)
		if (smithyd_str_is(node_string(json_array_get(list, i)), id))
			return true;
	return false;
}

/* Models often leave a trait's definition out, so being named in @auth counts as well. */
bool auth_is_scheme(const struct model *model, const struct schema *schema, const char *id)
{
	const struct model_shape *definition = model_find(model, id);

	for (const char *const *known = auth_known_schemes; *known; known++)
		if (strcmp(id, *known) == 0)
			return true;
	for (size_t i = 0; i < schema->operation_count; i++)
		if (lists(schema->operations[i].source, id))
			return true;
	return lists(schema->service, id) ||
	       (definition && model_trait(definition, "smithy.api#authDefinition"));
}

static struct scheme describe_scheme(const char *id, const json_t *trait)
{
	struct scheme scheme = {.id = id, .header = SMITHYD_STR("Authorization")};
	smithyd_str name = node_string(json_object_get(trait, "name"));

	if (strcmp(id, SMITHYD_AUTH_BEARER) == 0) {
		scheme.prefix = SMITHYD_STR("Bearer");
	} else if (strcmp(id, SMITHYD_AUTH_BASIC) == 0) {
		scheme.prefix = SMITHYD_STR("Basic");
		scheme.is_basic = true;
	} else if (strcmp(id, SMITHYD_AUTH_API_KEY) != 0) {
		scheme.is_opaque = true;
	} else if (smithyd_str_is(node_string(json_object_get(trait, "in")), "query")) {
		scheme.header = (smithyd_str){0};
		scheme.parameter = name;
	} else {
		scheme.header = name;
		scheme.prefix = node_string(json_object_get(trait, "scheme"));
	}
	return scheme;
}

static int compare_schemes(const void *a, const void *b)
{
	return strcmp(((const struct scheme *)a)->id, ((const struct scheme *)b)->id);
}

struct scheme *auth_scheme(const struct api *api, const char *id)
{
	return bsearch(&(struct scheme){.id = id}, api->schemes, api->scheme_count,
		       sizeof(struct scheme), compare_schemes);
}

/* An operation has the schemes of its @auth, else of the service's, else all, in order of id. */
static bool choose_schemes(smithyd_service *service, const struct api *api,
			   const struct operation *operation, struct problem *problem)
{
	smithyd_handler *handler = &service->handlers[operation->number];
	const struct model_shape *owner = model_trait(operation->source, AUTH_TRAIT)
						  ? operation->source
						  : api->schema->service;
	const json_t *list = model_trait(owner, AUTH_TRAIT);
	size_t count = list ? json_array_size(list) : api->scheme_count;

	handler->anonymous = model_trait(operation->source, "smithy.api#optionalAuth");
	handler->schemes = ARENA_ARRAY(&service->arena, const struct scheme *, count + 1);
	if (!handler->schemes)
		return problem_out_of_memory(problem);
	for (size_t i = 0; i < count; i++) {
		const char *id =
			list ? node_string(json_array_get(list, i)).data : api->schemes[i].id;

		if (strcmp(id, NO_AUTH) == 0)
			handler->anonymous = true;
		else if (!(handler->schemes[handler->scheme_count++] = auth_scheme(api, id)))
			return model_shape_problem(owner, problem,
						   "its @auth names %s, which the service does not "
						   "have; add that trait to %s",
						   id, api->schema->service->name);
	}
	return true;
}

bool auth_compile(smithyd_service *service, struct api *api, struct problem *problem)
{
	const struct schema *schema = api->schema;
	const char *id;
	json_t *trait;

	api->schemes = ARENA_ARRAY(&service->arena, struct scheme,
				   json_object_size(schema->service->traits));
	if (!api->schemes)
		return problem_out_of_memory(problem);
	json_object_foreach(schema->service->traits, id, trait)
	{
		struct scheme *scheme = &api->schemes[api->scheme_count];

		if (!auth_is_scheme(service->model, schema, id))
			continue;
		*scheme = describe_scheme(id, trait);
		api->scheme_count++;
		if ((scheme->header.data && !header_name_is_valid(scheme->header)) ||
		    (scheme->prefix.data && !header_name_is_valid(scheme->prefix)))
			return model_shape_problem(schema->service, problem,
						   "the name and scheme of its %s must each be one "
						   "word of letters, digits and -",
						   id);
	}
	qsort(api->schemes, api->scheme_count, sizeof(struct scheme), compare_schemes);
	for (size_t i = 0; i < schema->operation_count; i++)
		if (!choose_schemes(service, api, &schema->operations[i], problem))
			return false;
	return true;
}

const char *service_declared_scheme(const smithyd_service *service,
				    const struct operation *operation, size_t index)
{
	const struct scheme *scheme = service->handlers[operation->number].schemes[index];

	return scheme ? scheme->id : NULL;
}

bool service_allows_anonymous(const smithyd_service *service, const struct operation *operation)
{
	return service->handlers[operation->number].anonymous;
}

/* A secret with a NUL in it would be another secret to a function that takes a C string. */
static enum credential_status found_unless_cut(smithyd_str secret)
{
	return secret.length && !memchr(secret.data, '\0', secret.length) ? CREDENTIAL_FOUND
									  : CREDENTIAL_MALFORMED;
}

static enum credential_status extract_from_query(const struct scheme *scheme, smithyd_str query,
						 struct arena *arena,
						 smithyd_credential *credential)
{
	struct uri_parameter parameter;

	while (uri_next_parameter(&query, &parameter)) {
		enum uri_status status;

		if (!uri_means(parameter.key, URI_QUERY, scheme->parameter))
			continue;
		status = uri_decode(arena, parameter.value, URI_QUERY, &credential->secret);
		if (status == URI_OK)
			return found_unless_cut(credential->secret);
		return status == URI_MALFORMED ? CREDENTIAL_MALFORMED : CREDENTIAL_OUT_OF_MEMORY;
	}
	return CREDENTIAL_ABSENT;
}

/* RFC 7617: the user, a colon and the password, in base64. */
static enum credential_status split_basic(struct arena *arena, smithyd_credential *credential)
{
	char *text = arena_calloc(arena, base64_decoded_room(credential->secret.length) + 1, 1);
	size_t length;

	if (!text)
		return CREDENTIAL_OUT_OF_MEMORY;
	if (!base64_decode(credential->secret, (uint8_t *)text, &length) ||
	    memchr(text, '\0', length))
		return CREDENTIAL_MALFORMED;
	credential->secret = str_make(text, length);
	credential->user = str_split(&credential->secret, ':');
	text[credential->user.length] = text[length] = '\0';
	return credential->secret.data ? CREDENTIAL_FOUND : CREDENTIAL_MALFORMED;
}

enum credential_status auth_extract(const struct scheme *scheme, const struct request *request,
				    struct arena *arena, smithyd_credential *credential)
{
	smithyd_str value;

	*credential = (smithyd_credential){.scheme = scheme->id};
	if (!scheme->header.data)
		return extract_from_query(scheme, request->query, arena, credential);
	value = request_header(request, scheme->header);
	if (!value.data || (scheme->prefix.data &&
			    !str_equal_ignoring_case(str_split(&value, ' '), scheme->prefix)))
		return CREDENTIAL_ABSENT;
	credential->secret = str_trim(value);
	return scheme->is_basic && value.data ? split_basic(arena, credential)
					      : found_unless_cut(credential->secret);
}

bool smithyd_secret_equal(smithyd_str presented, smithyd_str expected)
{
	volatile size_t difference = presented.length ^ expected.length;

	if (!presented.data || !expected.data || !expected.length)
		return false;
	for (size_t i = 0; i < presented.length; i++)
		difference |= (uint8_t)(presented.data[i] ^ expected.data[i % expected.length]);
	return difference == 0;
}
