/* An operation's authentication schemes in OpenAPI, and an Authorization header that it binds. */
#include "tools/openapi/writer.h"

/* No scheme of a model has this name: the prelude's are known, and the others have a dot. */
#define AUTHORIZATION "Authorization"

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

static bool uses_authorization(const json_t *scheme)
{
	return smithyd_str_is(node_string(json_object_get(scheme, "type")), "http") ||
	       (smithyd_str_is(node_string(json_object_get(scheme, "in")), "header") &&
		str_equal_ignoring_case(node_string(json_object_get(scheme, "name")),
					SMITHYD_STR(AUTHORIZATION)));
}

static json_t *requirement_of(struct openapi *openapi, const char *name)
{
	return json_incref(openapi_push(openapi, openapi->requirements,
					name ? json_pack("{s[]}", name) : json_object()));
}

/*
 * Adds the requirement of one scheme or, for NULL, of none. A header that a member binds goes with
 * it, unless the scheme fills that header itself.
 */
static void require(struct openapi *openapi, json_t *description, const char *name,
		    const struct member *authorization)
{
	json_t *security = openapi_array_in(openapi, description, "security");

	if (authorization &&
	    !(name && uses_authorization(json_object_get(openapi->security_schemes, name)))) {
		openapi_put(openapi, openapi->security_schemes, AUTHORIZATION,
			    json_pack("{ss ss ss ss}", "type", "apiKey", "name", AUTHORIZATION,
				      "in", "header", "description",
				      "The whole header, which is a member of the input."));
		openapi_put(openapi, openapi_push(openapi, security, requirement_of(openapi, name)),
			    AUTHORIZATION, json_array());
		if (must_be_sent(authorization))
			return;
	}
	openapi_push(openapi, security, requirement_of(openapi, name));
}

void openapi_add_security(struct openapi *openapi, json_t *description,
			  const struct operation *operation)
{
	const struct member *authorization =
		openapi_header_member(openapi_input(openapi, operation).bindings, AUTHORIZATION);
	const char *id;
	size_t count = 0;

	for (; (id = service_declared_scheme(openapi->service, operation, count)); count++) {
		const char *name = scheme_name(openapi, id);

		openapi_put(openapi, openapi->security_schemes, name, security_scheme(openapi, id));
		require(openapi, description, name, authorization);
	}
	if (count ? service_allows_anonymous(openapi->service, operation) : authorization != NULL)
		require(openapi, description, NULL, authorization);
}
