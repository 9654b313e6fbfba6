/* Who judges each scheme of each service: a plugin's authenticator, or for SigV4 smithyd itself. */
#include "service/auth.h"
#include "service/sigv4/sigv4.h"

static size_t count_apis_with(const smithyd_service *service, const char *id)
{
	size_t count = 0;

	for (size_t i = 0; i < service->api_count; i++)
		count += auth_scheme(&service->apis[i], id) != NULL;
	return count;
}

static bool is_scheme_left_out(const smithyd_service *service, const char *id)
{
	const struct model_shape *other = NULL;

	while ((other = service_next_left_out(service, other)))
		if (model_trait(other, id))
			return true;
	return false;
}

/* The subject of "the trait" in a message. */
static void say_who_lacks(const smithyd_service *service, struct problem *words)
{
	if (service->api_count == 1)
		problem_set(words, "%s does not have", service->apis->schema->service->id);
	else
		problem_set(words, "none of the services has");
}

/* An authenticator that is never called lets its author believe that callers are checked. */
static bool refuse_unused(const smithyd_service *service, const char *id, struct problem *problem)
{
	struct problem who;

	if (count_apis_with(service, id))
		problem_set(&who, "the service that it handles does not have");
	else
		say_who_lacks(service, &who);
	return problem_set(problem,
			   "it authenticates with %s, but %s that trait; add it to the service", id,
			   who.text);
}

/* Registering */

static bool is_taken(const smithyd_service *service, const char *id)
{
	for (const struct guard *guard = service->guards; guard; guard = guard->next)
		if (strcmp(guard->scheme, id) == 0 && guard->plugin == service->starting)
			return true;
	return false;
}

static smithyd_status add_guard(smithyd_service *service, struct guard wanted)
{
	struct problem cause;
	struct guard *guard;

	if (!registry_is_open(service, "an authenticator"))
		return SMITHYD_FAILED;
	if (!wanted.scheme)
		wanted.scheme = "no scheme";
	if (!count_apis_with(service, wanted.scheme) &&
	    !is_scheme_left_out(service, wanted.scheme)) {
		refuse_unused(service, wanted.scheme, &cause);
		return smithyd_service_fail(service, "%s", cause.text);
	}
	if (!wanted.function || is_taken(service, wanted.scheme))
		return smithyd_service_fail(
			service, "%s takes one authenticator, which is not NULL", wanted.scheme);
	wanted.scheme = arena_copy(&service->arena, smithyd_str_from(wanted.scheme)).data;
	wanted.plugin = service->starting;
	wanted.next = service->guards;
	if (!wanted.scheme || !(guard = ARENA_NEW(&service->arena, struct guard)))
		return smithyd_service_fail(service, "out of memory");
	*guard = wanted;
	service->guards = guard;
	return SMITHYD_OK;
}

smithyd_status smithyd_service_authenticate(smithyd_service *service, const char *id,
					    smithyd_authenticator *authenticator)
{
	return add_guard(service, (struct guard){.scheme = id, .function = authenticator});
}

smithyd_status smithyd_service_authenticate_head(smithyd_service *service, const char *id,
						 smithyd_authenticator *authenticator)
{
	return add_guard(
		service,
		(struct guard){.scheme = id, .function = authenticator, .head_only = true});
}

smithyd_status smithyd_service_find_keys(smithyd_service *service, smithyd_authenticator *look_up)
{
	return add_guard(service, (struct guard){.scheme = SIGV4_TRAIT,
						 .function = look_up,
						 .head_only = true,
						 .finds_keys = true});
}

bool service_load_keys(smithyd_service *service, struct problem *problem)
{
	const char *path = service->settings->sigv4_credentials;
	struct problem who;

	if (!path)
		return true;
	if (count_apis_with(service, SIGV4_TRAIT))
		return sigv4_keys_read(&service->keys, &service->arena, path, problem);
	/* Otherwise whoever set it would believe that callers are checked. */
	say_who_lacks(service, &who);
	return problem_set(problem,
			   "sigv4-credentials is set, but %s " SIGV4_TRAIT
			   "; add that trait to the service, or remove the setting",
			   who.text);
}

/* Assigning */

static bool handles_any(const smithyd_service *service, const struct schema *schema,
			const struct plugin *plugin)
{
	for (size_t i = 0; i < schema->operation_count; i++)
		if (service->handlers[schema->first_number + i].plugin == plugin)
			return true;
	return false;
}

static bool handles_some_service(const smithyd_service *service, const struct plugin *plugin)
{
	for (size_t i = 0; i < service->api_count; i++)
		if (handles_any(service, service->apis[i].schema, plugin))
			return true;
	return false;
}

static bool has_real_handlers(const smithyd_service *service, const struct schema *schema)
{
	for (size_t i = 0; i < schema->operation_count; i++) {
		const smithyd_handler *handler = &service->handlers[schema->first_number + i];

		if (handler->plugin && !handler->is_mock)
			return true;
	}
	return false;
}

/* Whether all that its plugin handles is left out. Its callers are then not those of the rest. */
static bool is_idle(const smithyd_service *service, const struct guard *guard)
{
	return guard->plugin->has_idle_handlers && !handles_some_service(service, guard->plugin);
}

/* A service gets the authenticator of the plugin that handles it, or else the only one. */
static bool assign_guard(smithyd_service *service, const struct schema *schema,
			 struct scheme *scheme, struct problem *problem)
{
	struct guard *any = NULL, *own = NULL;
	size_t count = 0;

	for (struct guard *guard = service->guards; guard; guard = guard->next) {
		if (strcmp(guard->scheme, scheme->id) != 0 || is_idle(service, guard))
			continue;
		any = guard;
		count++;
		if (!handles_any(service, schema, guard->plugin))
			continue;
		if (own)
			return problem_set(
				problem,
				"%s and %s both handle %s and authenticate %s; remove one "
				"of the two authenticators",
				guard->plugin->name, own->plugin->name, schema->service->id,
				scheme->id);
		own = guard;
	}
	if (!own && count == 1 && handles_some_service(service, any->plugin) &&
	    has_real_handlers(service, schema))
		log_warning("the callers of %s are judged by the authenticator for %s of %s, which "
			    "handles other services; if they differ, set one in its own plugin",
			    schema->service->id, scheme->id, any->plugin->name);
	if (count == 1)
		own = any;
	if (own)
		own->is_used = true;
	scheme->guard = own;
	return true;
}

static bool check_used(const smithyd_service *service, const struct guard *guard,
		       struct problem *problem)
{
	if (guard->is_used && service->settings->auth == AUTH_NONE)
		log_warning("--auth none: the authenticator for %s will not be called",
			    guard->scheme);
	if (guard->is_used ||
	    (guard->plugin->has_idle_handlers && is_scheme_left_out(service, guard->scheme)))
		return true;
	if (count_apis_with(service, guard->scheme) && !is_idle(service, guard))
		return problem_set(
			problem,
			"%s: another plugin authenticates %s too, and this one handles no "
			"service that has it; remove one of the two authenticators",
			guard->plugin->name, guard->scheme);
	refuse_unused(service, guard->scheme, problem);
	return problem_prepend(problem, "%s: ", guard->plugin->name);
}

static bool verifies(const struct settings *settings, const struct guard *guard)
{
	return settings->auth != AUTH_NONE &&
	       (guard ? guard->finds_keys : settings->sigv4_credentials != NULL);
}

bool auth_verifies_signatures(const smithyd_service *service)
{
	const struct guard *guard = service->guards;

	while (guard && strcmp(guard->scheme, SIGV4_TRAIT) != 0)
		guard = guard->next;
	return verifies(service->settings, guard);
}

static bool prepare_sigv4(smithyd_service *service, const struct schema *schema,
			  struct scheme *scheme, struct problem *problem)
{
	const struct settings *settings = service->settings;
	struct sigv4_rules *rules;

	if (!verifies(settings, scheme->guard)) {
		if (settings->sigv4_credentials && settings->auth == AUTH_NONE)
			log_warning("--auth none: sigv4-credentials is not used");
		else if (settings->sigv4_credentials)
			log_warning("sigv4-credentials is not used, because %s authenticates "
				    "the signatures of %s itself",
				    scheme->guard->plugin->name, schema->service->id);
		return true;
	}
	if (!(rules = ARENA_ARRAY(&service->arena, struct sigv4_rules, schema->operation_count)))
		return problem_out_of_memory(problem);
	for (size_t i = 0; i < schema->operation_count; i++)
		if (!(rules[i] = sigv4_rules_of(&schema->operations[i])).name.length)
			return model_shape_problem(schema->service, problem,
						   "its @sigv4 needs the signing name, as in "
						   "@sigv4(name: \"shop\")");
	scheme->rules = rules;
	return true;
}

static bool assign_guards(smithyd_service *service, struct problem *problem)
{
	for (struct api *api = service->apis; api < service->apis + service->api_count; api++) {
		struct scheme *sigv4 = auth_scheme(api, SIGV4_TRAIT);

		for (size_t i = 0; i < api->scheme_count; i++)
			if (!assign_guard(service, api->schema, &api->schemes[i], problem))
				return false;
		if (sigv4 && !prepare_sigv4(service, api->schema, sigv4, problem))
			return false;
	}
	for (const struct guard *guard = service->guards; guard; guard = guard->next)
		if (!check_used(service, guard, problem))
			return false;
	return true;
}

/* Failing closed */

static bool takes_signatures(const smithyd_handler *handler)
{
	for (size_t i = 0; i < handler->scheme_count; i++)
		if (handler->schemes[i]->rules)
			return true;
	return false;
}

static bool check_guarded(const smithyd_handler *handler, struct problem *problem)
{
	for (size_t i = 0; i < handler->scheme_count && !handler->is_mock; i++) {
		const struct scheme *scheme = handler->schemes[i];

		if (!scheme->guard && !scheme->rules)
			return problem_set(
				problem,
				"%s declares %s, but no plugin authenticates it; %s, or pass "
				"--auth "
				"none if a proxy in front checks callers",
				handler->operation->schema->service->id, scheme->id,
				strcmp(scheme->id, SIGV4_TRAIT) == 0
					? "set sigv4-credentials, call smithyd_service_find_keys"
					: "call smithyd_service_authenticate");
	}
	return true;
}

bool auth_finish(smithyd_service *service, bool serving, struct problem *problem)
{
	bool is_guarded = true;

	if (!assign_guards(service, problem))
		return false;
	for (size_t i = 0; i < service->handler_count; i++) {
		smithyd_handler *handler = &service->handlers[i];

		if (service->settings->auth == AUTH_NONE ||
		    (handler->is_mock && !takes_signatures(handler)))
			handler->scheme_count = 0;
		is_guarded = is_guarded && check_guarded(handler, problem);
	}
	if (!is_guarded && !serving)
		log_warning("%s", problem->text);
	return is_guarded || !serving;
}
