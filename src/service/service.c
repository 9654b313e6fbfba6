/* A service's life: loading the model, starting the plugins, and the end. */
#include <dlfcn.h>
#include <stdlib.h>

#include "codec/stored.h"
#include "service/auth.h"
#include "service/cors.h"
#include "service/registry.h"

_Thread_local struct activity activity;

struct schema_options service_schema_options(const struct settings *settings)
{
	return (struct schema_options){
		.waived_patterns = settings->waived_patterns.items,
		.waived_pattern_count = settings->waived_patterns.count,
	};
}

struct endpoint_options service_endpoint_options(const struct settings *settings)
{
	return (struct endpoint_options){
		.protocols = settings->protocols.items,
		.protocol_count = settings->protocols.count,
		.explicit_defaults = settings->explicit_defaults,
		.smithy4s = settings->compat == COMPAT_SMITHY4S,
		.raw_streams = settings->raw_streams,
		.reject_nul = settings->reject_nul,
		.reject_unknown_members = settings->reject_unknown_members,
		.max_arity = settings->max_arity,
		.max_depth = settings->max_depth,
		.max_body_size = settings->http.body_size,
		.max_stream_size = settings->http.stream_size,
	};
}

static bool compile(smithyd_service *service, struct problem *problem)
{
	const struct settings *settings = service->settings;
	const struct schema_options schema_options = service_schema_options(settings);
	const struct endpoint_options endpoint_options = service_endpoint_options(settings);
	const struct model_shape *shape;

	return (service->model =
			model_load(settings->models.items, settings->models.count, problem)) &&
	       (shape = model_choose_service(service->model, settings->service, problem)) &&
	       (service->schema =
			schema_compile(service->model, shape, &schema_options, problem)) &&
	       (service->endpoint = endpoint_compile(service->schema, &endpoint_options, problem));
}

static bool has_sensitive_label(const struct endpoint *endpoint, const struct operation *operation)
{
	const struct bindings *bindings =
		endpoint->router ? &endpoint->input_bindings[operation->index] : NULL;

	for (size_t i = 0; bindings && i < bindings->bound_count; i++) {
		const struct member *member = bindings->bound[i].member;
		bool sensitive = operation->input.root.sensitive || member->sensitive;

		for (size_t j = 0; member->template && j < member->shape->member_count; j++)
			sensitive |= member->shape->members[j].sensitive;
		if (sensitive && bindings->bound[i].location == LOCATION_LABEL)
			return true;
	}
	return false;
}

static bool prepare(smithyd_service *service, struct problem *problem)
{
	const struct schema *schema = service->schema;

	service->handlers =
		ARENA_ARRAY(&service->arena, struct smithyd_handler, schema->operation_count);
	service->readiness = ARENA_NEW(&service->arena, struct readiness);
	if (!service->handlers || !service->readiness)
		return problem_out_of_memory(problem);
	service->stored_rules = stored_rules();
	for (size_t i = 0; i < schema->operation_count; i++) {
		service->handlers[i].sensitive_path =
			has_sensitive_label(service->endpoint, &schema->operations[i]);
		service->has_sensitive_paths |= service->handlers[i].sensitive_path;
	}
	return auth_compile(service, problem) && cors_compile(service, problem);
}

smithyd_service *service_load(const struct settings *settings, struct problem *problem)
{
	smithyd_service *service = calloc(1, sizeof(*service));

	if (!service) {
		problem_out_of_memory(problem);
		return NULL;
	}
	service->settings = settings;
	if (compile(service, problem) && prepare(service, problem))
		return service;
	service_free(service);
	return NULL;
}

bool service_add_plugin(smithyd_service *service, const char *name, smithyd_init *init, void *state,
			struct problem *problem)
{
	struct plugin *plugin = ARENA_NEW(&service->arena, struct plugin);
	struct activity outer;

	if (!plugin || !(plugin->name = arena_copy(&service->arena, smithyd_str_from(name)).data))
		return problem_out_of_memory(problem);
	plugin->index = service->plugin_count++;
	plugin->state = state;
	plugin->earlier = service->last_plugin;
	*(plugin->earlier ? &plugin->earlier->later : &service->first_plugin) = plugin;
	service->last_plugin = plugin;

	service->starting = plugin;
	service->problem = problem;
	outer = activity_enter(plugin, "the start-up");
	if (init(service) != SMITHYD_OK)
		smithyd_service_fail(service, "it did not return SMITHYD_OK from its start-up; "
					      "smithyd_service_fail can say why");
	activity = outer;
	service->starting = NULL;
	service->problem = NULL;
	return !service->failed;
}

/* `reason` is the loader's. */
static bool refuse_plugin(const char *name, const char *reason, struct problem *problem)
{
	problem_set(problem, "%s: cannot load the plugin: %s\n", name, reason);
	if (strstr(reason, "undefined symbol"))
		problem_append(problem,
			       "Check that name, and build the plugin with the source file "
			       "or the -l flag that defines it");
	else
		problem_append(problem,
			       "A plugin is a shared object, built as by: cc -shared -fPIC "
			       "handlers.c -o handlers.so");
	return false;
}

bool service_open_plugin(smithyd_service *service, const char *name, const char *path,
			 struct problem *problem)
{
	/* With no slash, dlopen would search the system's libraries and not the current folder. */
	const char *located =
		strchr(path, '/') ? path : arena_format(&service->arena, "./%s", path).data;
	void *library = located ? dlopen(located, RTLD_NOW | RTLD_LOCAL) : NULL;
	smithyd_init *init;
	void *symbol;

	if (!located)
		return problem_out_of_memory(problem);
	if (!library)
		return refuse_plugin(name, dlerror(), problem);
	symbol = dlsym(library, "smithyd_plugin_init");
	if (!symbol)
		return problem_set(problem,
				   "%s: the plugin has no smithyd_plugin_init; define that "
				   "function, not static, "
				   "and register the handlers in it",
				   name);
	memcpy((void *)&init, (const void *)&symbol, sizeof(init));
	return service_add_plugin(service, name, init, NULL, problem);
}

static void warn_of_missing_handlers(const smithyd_service *service)
{
	const struct operation *first = NULL;
	size_t count = 0;

	for (size_t i = 0; i < service->schema->operation_count; i++) {
		const struct operation *operation = &service->schema->operations[i];

		if (!service->handlers[i].plugin && count++ == 0)
			first = operation;
	}
	if (first)
		log_warning(
			"%s has no handler, and answers 501 (operations with none: %zu); register "
			"one in a --plugin's smithyd_plugin_init, or add --mock to answer from the "
			"model",
			first->name, count);
}

bool service_finish(smithyd_service *service, bool serving, struct problem *problem)
{
	for (size_t i = 0; i < service->schema->operation_count; i++)
		service->has_blocking_handlers |= service->handlers[i].blocking;
	if (serving)
		warn_of_missing_handlers(service);
	return auth_finish(service, serving, problem);
}

static void run_hook(const struct plugin *plugin, void (*hook)(void *state), const char *name)
{
	struct activity outer = activity_enter(plugin, name);

	if (hook)
		hook(plugin->state);
	activity = outer;
}

void service_announce_drain(const smithyd_service *service)
{
	for (const struct plugin *plugin = service->first_plugin; plugin; plugin = plugin->later)
		run_hook(plugin, plugin->on_drain, "the drain hook");
}

void service_clean_up(const smithyd_service *service)
{
	for (struct plugin *plugin = service->last_plugin; plugin; plugin = plugin->earlier) {
		run_hook(plugin, plugin->cleanup, "the clean-up of the state");
		plugin->cleanup = NULL;
	}
}

void service_free(smithyd_service *service)
{
	if (!service)
		return;
	service_clean_up(service);
	if (service->readiness)
		readiness_destroy(service->readiness);
	arena_free(&service->arena);
	endpoint_free(service->endpoint);
	schema_free(service->schema);
	model_free(service->model);
	free(service);
}

const struct settings *service_settings(const smithyd_service *service)
{
	return service->settings;
}

const struct endpoint *service_endpoint(const smithyd_service *service)
{
	return service->endpoint;
}

const char *service_handled_by(const smithyd_service *service, const struct operation *operation)
{
	const struct plugin *plugin = service->handlers[operation->index].plugin;

	return plugin ? plugin->name : NULL;
}
