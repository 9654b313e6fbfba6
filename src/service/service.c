/* A service's life: loading the model, starting the plugins, and the end. */
#include <dlfcn.h>
#include <stdlib.h>

#include "codec/stored.h"
#include "protocol/choice.h"
#include "protocol/switchboard.h"
#include "service/advice/advice.h"
#include "service/auth.h"
#include "service/cors/cors.h"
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

static bool compile_api(smithyd_service *service, struct model_shapes chosen,
			const struct endpoint_options *options, struct problem *problem)
{
	struct api *api = &service->apis[service->api_count];
	const struct model_shape *shape = chosen.items[service->api_count];
	const struct schema_options schema_options =
		options_among(service_schema_options(service->settings), chosen,
			      service->api_count ? api[-1].schema : NULL);

	service->api_count++;
	if (!(api->schema = schema_compile(service->model, shape, &schema_options, problem)))
		return false;
	service->handler_count += api->schema->operation_count;
	return (api->endpoint = endpoint_compile(api->schema, options, problem)) &&
	       advice_give(service->model, api->endpoint, service->settings, problem);
}

static bool compile(smithyd_service *service, struct problem *problem)
{
	const struct settings *settings = service->settings;
	struct endpoint_options options = service_endpoint_options(settings);
	struct arena *arena = &service->arena;
	struct endpoint **endpoints;
	struct model_shapes chosen;

	options.base_path = settings->base_path;
	if (!(service->model = model_load(settings->models.items, settings->models.count, problem)))
		return false;
	chosen = choose_services(service->model, settings->services.items, settings->services.count,
				 &options, arena, problem);
	if (!chosen.count)
		return false;
	service->apis = ARENA_ARRAY(arena, struct api, chosen.count);
	endpoints = ARENA_ARRAY(arena, struct endpoint *, chosen.count);
	if (!service->apis || !endpoints)
		return problem_out_of_memory(problem);
	for (size_t i = 0; i < chosen.count; i++) {
		if (!compile_api(service, chosen, &options, problem))
			return false;
		endpoints[i] = service->apis[i].endpoint;
	}
	return chosen.count == 1 || (service->switchboard = switchboard_compile(
					     arena, endpoints, chosen.count, problem));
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

static bool prepare_api(smithyd_service *service, struct api *api, struct problem *problem)
{
	for (size_t i = 0; i < api->schema->operation_count; i++) {
		const struct operation *operation = &api->schema->operations[i];
		smithyd_handler *handler = &service->handlers[operation->number];

		handler->operation = operation;
		handler->sensitive_path = has_sensitive_label(api->endpoint, operation);
		service->has_sensitive_paths |= handler->sensitive_path;
	}
	return auth_compile(service, api, problem) && cors_compile(service, api, problem);
}

static bool prepare(smithyd_service *service, struct problem *problem)
{
	service->handlers =
		ARENA_ARRAY(&service->arena, struct smithyd_handler, service->handler_count);
	service->readiness = ARENA_NEW(&service->arena, struct readiness);
	if (!service->handlers || !service->readiness)
		return problem_out_of_memory(problem);
	service->stored_rules = stored_rules();
	for (size_t i = 0; i < service->api_count; i++)
		if (!prepare_api(service, &service->apis[i], problem))
			return false;
	return true;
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

	for (size_t i = 0; i < service->handler_count; i++)
		if (!service->handlers[i].plugin && count++ == 0)
			first = service->handlers[i].operation;
	if (first)
		log_warning(
			"%s has no handler, and answers 501 (operations with none: %zu); register "
			"one in a --plugin's smithyd_plugin_init, or add --mock to answer from the "
			"model",
			first->title, count);
}

bool service_finish(smithyd_service *service, bool serving, struct problem *problem)
{
	for (size_t i = 0; i < service->handler_count; i++)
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
	for (size_t i = 0; i < service->api_count; i++) {
		endpoint_free(service->apis[i].endpoint);
		schema_free(service->apis[i].schema);
	}
	arena_free(&service->arena);
	model_free(service->model);
	free(service);
}

const struct settings *service_settings(const smithyd_service *service)
{
	return service->settings;
}

const struct endpoint *service_endpoint(const smithyd_service *service, size_t index)
{
	return index < service->api_count ? service->apis[index].endpoint : NULL;
}

/* Whether a shape is a service of the model that is not served. */
static bool is_left_out(const smithyd_service *service, const struct model_shape *shape)
{
	for (size_t i = 0; i < service->api_count; i++)
		if (service->apis[i].schema->service == shape)
			return false;
	return model_is_concrete(shape, MODEL_SERVICE);
}

const struct model_shape *service_next_left_out(const smithyd_service *service,
						const struct model_shape *after)
{
	struct model_shapes shapes = model_all_shapes(service->model);

	for (size_t i = after ? after->index + 1 : 0; i < shapes.count; i++)
		if (is_left_out(service, shapes.items[i]))
			return shapes.items[i];
	return NULL;
}

const struct root *service_root(const smithyd_service *service, const struct schema *schema,
				const char *name, bool *is_known)
{
	const struct shape *shape = schema_container(schema, name);

	for (size_t i = 0; !shape && i < service->api_count; i++)
		shape = schema_container(schema = service->apis[i].schema, name);
	*is_known = shape;
	return shape ? schema_root(schema, shape) : NULL;
}

const char *service_handled_by(const smithyd_service *service, const struct operation *operation)
{
	const struct plugin *plugin = service->handlers[operation->number].plugin;

	return plugin ? plugin->name : NULL;
}
