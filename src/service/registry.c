/* What a plugin calls while it starts, to register its handlers, hooks and state. */
#include "service/registry.h"

#include "service/auth.h"
#include "service/sigv4/sigv4.h"

smithyd_status smithyd_service_fail(smithyd_service *service, const char *format, ...)
{
	struct problem cause;

	PROBLEM_SET_FROM_ARGUMENTS(&cause, format);
	if (!service->starting) {
		log_error("%s", cause.text);
	} else if (!service->failed) {
		problem_set(service->problem, "%s: %s", service->starting->name, cause.text);
		service->failed = true;
	}
	return SMITHYD_FAILED;
}

/* Other threads read the service without a lock, so it cannot change once they run. */
bool registry_is_open(smithyd_service *service, const char *what)
{
	if (!service->starting)
		smithyd_service_fail(service, "%s can be set up only in smithyd_plugin_init", what);
	return service->starting;
}

const char *smithyd_service_setting(const smithyd_service *service, const char *key)
{
	return settings_plugin_value(service->settings, key);
}

void smithyd_service_set_state(smithyd_service *service, void *state, void (*cleanup)(void *state))
{
	if (!registry_is_open(service, "a plugin's state"))
		return;
	if (service->starting->cleanup) {
		smithyd_service_fail(service,
				     "it sets its state twice; keep all of it in one struct");
		return;
	}
	service->starting->state = state;
	service->starting->cleanup = cleanup;
}

void *smithyd_service_state(const smithyd_service *service)
{
	return service->starting ? service->starting->state : NULL;
}

void smithyd_service_on_worker(smithyd_service *service, smithyd_worker_start *start,
			       void (*stop)(void *worker_state))
{
	if (!registry_is_open(service, "a worker's state"))
		return;
	if (!start || service->starting->worker_start) {
		smithyd_service_fail(service,
				     "smithyd_service_on_worker takes one `start` function, once");
		return;
	}
	service->starting->worker_start = start;
	service->starting->worker_stop = stop;
}

void smithyd_service_on_drain(smithyd_service *service, void (*hook)(void *state))
{
	if (!registry_is_open(service, "a drain hook"))
		return;
	if (!hook || service->starting->on_drain)
		smithyd_service_fail(service, "smithyd_service_on_drain takes one function, once");
	service->starting->on_drain = hook;
}

smithyd_status smithyd_service_on_refusal(smithyd_service *service, smithyd_refusal_hook *hook)
{
	if (!registry_is_open(service, "a refusal hook"))
		return SMITHYD_FAILED;
	if (!hook)
		return smithyd_service_fail(service, "its refusal hook is NULL");
	if (service->refusal_hook)
		return smithyd_service_fail(service,
					    "the service has a refusal hook already, from %s; "
					    "remove one of the two",
					    service->refusal_plugin->name);
	service->refusal_hook = hook;
	service->refusal_plugin = service->starting;
	return SMITHYD_OK;
}

const char *smithyd_service_operation_at(const smithyd_service *service, size_t index)
{
	for (size_t i = 0; i < service->schema->operation_count; i++)
		if (!service->schema->operations[i].has_event_stream && index-- == 0)
			return service->schema->operations[i].name;
	return NULL;
}

static smithyd_handler *add_handler(smithyd_service *service, const struct operation *operation,
				    smithyd_abi_invoker *invoker, smithyd_abi_function *function)
{
	smithyd_handler *handler = &service->handlers[operation->index];

	if (!function)
		smithyd_service_fail(service, "its handler for %s is NULL", operation->name);
	else if (handler->plugin)
		smithyd_service_fail(service,
				     "%s has a handler already, from %s; remove one of the two",
				     operation->name, handler->plugin->name);
	if (service->failed)
		return NULL;
	handler->service = service;
	handler->plugin = service->starting;
	handler->invoker = invoker;
	handler->function = function;
	return handler;
}

smithyd_handler *smithyd_abi_register(smithyd_service *service, const smithyd_abi_model *model,
				      const char *name, uint64_t fingerprint,
				      smithyd_abi_invoker *invoker, smithyd_abi_function *handler)
{
	const struct operation *operation =
		schema_operation(service->schema, smithyd_str_from(name));
	struct problem cause;

	if (!registry_is_open(service, "a handler"))
		return NULL;
	if (model->version > SMITHYD_ABI_VERSION)
		smithyd_service_fail(
			service,
			"it was built for a newer smithyd (plugin ABI %u, not %d); upgrade "
			"smithyd, or generate its header with this one and rebuild it",
			model->version, SMITHYD_ABI_VERSION);
	else if (!operation)
		smithyd_service_fail(service,
				     "it handles %s, which %s does not have; check --model and "
				     "--service, or run `%s` and rebuild it",
				     name, service->schema->service->id, model->command);
	else if (!staleness_check(service, model, operation, fingerprint, &cause))
		smithyd_service_fail(service, "%s", cause.text);
	else
		return add_handler(service, operation, invoker, handler);
	return NULL;
}

smithyd_handler *smithyd_service_handle(smithyd_service *service, const char *name,
					smithyd_generic_handler *handler)
{
	const struct operation *operation =
		name ? schema_operation(service->schema, smithyd_str_from(name)) : NULL;

	if (!registry_is_open(service, "a handler"))
		return NULL;
	if (operation)
		return add_handler(service, operation, NULL, (smithyd_abi_function *)handler);
	smithyd_service_fail(
		service,
		"it handles \"%s\", which %s does not have; `smithyd check` lists the operations",
		name ? name : "", service->schema->service->id);
	return NULL;
}

smithyd_handler *smithyd_handler_set_blocking(smithyd_handler *handler)
{
	if (!handler || !registry_is_open(handler->service, "a blocking handler"))
		return NULL;
	handler->blocking = true;
	return handler;
}

smithyd_handler *smithyd_handler_set_whole_body(smithyd_handler *handler)
{
	if (!handler || !registry_is_open(handler->service, "a handler's whole body"))
		return NULL;
	handler->whole_body = true;
	return handler;
}

smithyd_handler *smithyd_handler_set_limit(smithyd_handler *handler, unsigned calls)
{
	if (!handler || !registry_is_open(handler->service, "a handler's limit"))
		return NULL;
	handler->limit = calls;
	return handler;
}

void handler_mark_as_mock(smithyd_handler *handler)
{
	if (handler)
		handler->is_mock = true;
}

smithyd_status smithyd_service_intercept(smithyd_service *service, smithyd_stage stage,
					 smithyd_interceptor *function)
{
	struct interceptor **end;

	if (!registry_is_open(service, "an interceptor"))
		return SMITHYD_FAILED;
	if ((unsigned)stage >= STAGE_COUNT || !function)
		return smithyd_service_fail(
			service, "smithyd_service_intercept takes a stage and a function");
	for (end = &service->interceptors[stage]; *end;)
		end = &(*end)->next;
	if (!(*end = ARENA_NEW(&service->arena, struct interceptor)))
		return smithyd_service_fail(service, "out of memory");
	**end = (struct interceptor){.plugin = service->starting, .function = function};
	return SMITHYD_OK;
}

smithyd_status smithyd_service_authenticate(smithyd_service *service, const char *id,
					    smithyd_authenticator *authenticator)
{
	struct scheme *scheme = id ? auth_scheme(service, id) : NULL;

	if (!registry_is_open(service, "an authenticator"))
		return SMITHYD_FAILED;
	/* Otherwise its author would believe that callers are checked. */
	if (!scheme)
		return smithyd_service_fail(service,
					    "it authenticates with %s, but %s does not have that "
					    "trait; add it to the service",
					    id ? id : "no scheme", service->schema->service->id);
	if (!authenticator || scheme->authenticator)
		return smithyd_service_fail(service,
					    "%s takes one authenticator, which is not NULL", id);
	scheme->plugin = service->starting;
	scheme->authenticator = authenticator;
	return SMITHYD_OK;
}

smithyd_status smithyd_service_authenticate_head(smithyd_service *service, const char *id,
						 smithyd_authenticator *authenticator)
{
	if (smithyd_service_authenticate(service, id, authenticator) != SMITHYD_OK)
		return SMITHYD_FAILED;
	auth_scheme(service, id)->head_only = true;
	return SMITHYD_OK;
}

smithyd_status smithyd_service_find_keys(smithyd_service *service, smithyd_authenticator *look_up)
{
	if (smithyd_service_authenticate_head(service, SIGV4_TRAIT, look_up) != SMITHYD_OK)
		return SMITHYD_FAILED;
	auth_scheme(service, SIGV4_TRAIT)->finds_keys = true;
	return SMITHYD_OK;
}

void service_add_page(smithyd_service *service, const char *path, int status, smithyd_str headers,
		      smithyd_str body)
{
	struct arena *arena = &service->arena;
	struct page *page = ARENA_NEW(arena, struct page);
	smithyd_str key = arena_copy(arena, smithyd_str_from(path));

	if (page)
		*page = (struct page){status, arena_copy(arena, headers), arena_copy(arena, body)};
	if (!page || !key.data || !page->headers.data || !page->body.data ||
	    !table_put(&service->pages, arena, key, page))
		smithyd_service_fail(service, "out of memory");
}
