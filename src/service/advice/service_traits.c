/* Traits that may be meant to guard or to carry the service, and do not. */
#include "model/shape_id.h"
#include "model/trait_effect.h"
#include "service/advice/adviser.h"
#include "service/auth.h"

/* The known scheme that has this trait's name, in any namespace and case; or NULL. */
static const char *scheme_named_like(smithyd_str id)
{
	for (const char *const *known = auth_known_schemes; *known; known++)
		if (str_equal_ignoring_case(shape_id_split(smithyd_str_from(*known)).name,
					    shape_id_split(id).name))
			return *known;
	return NULL;
}

static void advise_on_undefined(struct adviser *adviser, smithyd_str id)
{
	struct site site = site_of_shape(adviser->schema->service);

	if (adviser->settings->auth == AUTH_NONE)
		advise(adviser, NULL, site,
		       "its trait %s has no definition, and is ignored; load the file that defines "
		       "it",
		       id.data);
	else
		advise(adviser, NULL, site,
		       "its trait %s has no definition, so if that is an authentication scheme, "
		       "callers are not checked against it; load the file that defines it, or if "
		       "it "
		       "is a scheme name it in @auth",
		       id.data);
}

static bool check_service_trait(struct adviser *adviser, smithyd_str id, struct problem *problem)
{
	const struct model_shape *service = adviser->schema->service;
	const struct model_shape *definition = model_find(adviser->model, id.data);
	enum trait_effect effect = trait_effect_of(id);
	const char *meant = definition ? NULL : scheme_named_like(id);

	/* What counts as a scheme is not served without an authenticator, whatever its name. */
	if (auth_is_scheme(adviser->model, adviser->schema, id.data))
		return true;
	/* The loader has said why this old name was not taken for alloy's. */
	if (smithyd_str_is(id, "smithy4s.api#simpleRestJson"))
		return true;
	if (meant)
		return model_shape_problem(service, problem,
					   "its trait %s has no definition, so it would check no "
					   "caller; write %s, or load the file that defines it",
					   id.data, meant);
	if (!definition && (effect == EFFECT_UNLISTED || effect == EFFECT_UNKNOWN))
		advise_on_undefined(adviser, id);
	else if (!adviser->settings->protocols.count &&
		 (effect == EFFECT_UNSPOKEN ||
		  (effect != EFFECT_HONOURED && definition &&
		   model_trait(definition, "smithy.api#protocolDefinition"))))
		advise(adviser, NULL, site_of_shape(service),
		       "smithyd does not speak its protocol %s, so clients that choose that one "
		       "fail; remove the trait, or accept this with --protocol %s",
		       id.data, adviser->endpoint->dialects[0].protocol->name);
	return true;
}

static bool looks_like_scheme(const struct adviser *adviser, smithyd_str id)
{
	const struct model_shape *definition = model_find(adviser->model, id.data);

	return definition ? model_trait(definition, "smithy.api#authDefinition") != NULL
			  : scheme_named_like(id) != NULL;
}

static void check_operation_traits(struct adviser *adviser, const struct model_shape *operation)
{
	for (struct node_entry trait = {0}; node_next_entry(operation->traits, &trait);)
		if (looks_like_scheme(adviser, trait.key) &&
		    !node_get(adviser->schema->service->traits, trait.key))
			advise(adviser, trait.key.data, site_of_shape(operation),
			       "%s checks no caller on an operation; put it on the service, and "
			       "choose each operation's schemes with @auth",
			       trait.key.data);
}

bool advise_on_service_traits(struct adviser *adviser, struct problem *problem)
{
	const struct schema *schema = adviser->schema;

	for (struct node_entry trait = {0}; node_next_entry(schema->service->traits, &trait);)
		if (!check_service_trait(adviser, trait.key, problem))
			return false;
	for (size_t i = 0; i < schema->operation_count; i++)
		check_operation_traits(adviser, schema->operations[i].source);
	return true;
}
