/* What a plugin calls while it starts, to register its hooks and state. */
#include "service/registry.h"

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

void service_add_page(smithyd_service *service, const char *path, int status, smithyd_str headers,
		      smithyd_str body)
{
	struct arena *arena = &service->arena;
	struct page *page = ARENA_NEW(arena, struct page);
	smithyd_str key =
		arena_format(arena, "%.*s%s", STR_ARG(service->apis->endpoint->base_path), path);

	if (page)
		*page = (struct page){status, arena_copy(arena, headers), arena_copy(arena, body)};
	if (!page || !key.data || !page->headers.data || !page->body.data ||
	    !table_put(&service->pages, arena, key, page))
		smithyd_service_fail(service, "out of memory");
}
