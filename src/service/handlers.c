/*
 * Registers handlers. An operation is known by its name, which may follow its service's name or id
 * and a dot.
 */
#include "service/registry.h"

/* The operations that a name could mean. */
struct candidates {
	const struct operation *first, *second; /* NULL where there are fewer */
	const struct model_shape *rival; /* a service that is left out, and may be the one meant */
};

struct query {
	smithyd_str service; /* absent if the name has none */
	smithyd_str operation;
	const smithyd_abi_model *header; /* or NULL */
	uint64_t fingerprint;
};

typedef bool filter(const struct query *query, const struct operation *operation);

static struct query query_for(const char *name)
{
	const char *dot = name ? strrchr(name, '.') : NULL;

	return dot ? (struct query){.service = str_between(name, dot),
				    .operation = smithyd_str_from(dot + 1)}
		   : (struct query){.operation = smithyd_str_from(name ? name : "")};
}

static bool is_called(const struct model_shape *service, smithyd_str name)
{
	return smithyd_str_is(name, service->id) || smithyd_str_is(name, service->name);
}

static bool is_in_named_service(const struct query *query, const struct operation *operation)
{
	return !query->service.data || is_called(operation->schema->service, query->service);
}

static struct candidates find(const smithyd_service *service, const struct query *query,
			      filter *keeps)
{
	struct candidates found = {0};

	for (size_t i = 0; i < service->api_count && !found.second; i++) {
		const struct operation *operation =
			schema_operation(service->apis[i].schema, query->operation);

		if (operation && keeps(query, operation))
			*(found.first ? &found.second : &found.first) = operation;
	}
	return found;
}

static bool names_served(const smithyd_service *service, smithyd_str name)
{
	for (size_t i = 0; i < service->api_count; i++)
		if (is_called(service->apis[i].schema->service, name))
			return true;
	return false;
}

static bool names_left_out(const smithyd_service *service, smithyd_str name)
{
	const struct model_shape *other = NULL;

	while (name.data && (other = service_next_left_out(service, other)))
		if (is_called(other, name))
			return !names_served(service, name);
	return false;
}

/*
 * A header for one service does not name it, so these look for signs of which it is. A mistake
 * would put a handler behind another service's authentication.
 */

/* The --service that it was generated with, or absent. */
static smithyd_str service_in_command(const smithyd_abi_model *header)
{
	static const char flag[] = " --service ";
	const char *at = strstr(header->command, flag);

	if (!at)
		return (smithyd_str){0};
	at += strlen(flag);
	at += *at == '\'';
	return str_make(at, strcspn(at, "' "));
}

static bool has_same_layout(const struct query *query, const struct operation *operation)
{
	return operation->fingerprint == query->fingerprint;
}

static bool has_same_types(const struct query *query, const struct operation *operation)
{
	const struct schema *schema = operation->schema;
	size_t count = 0;

	if (!has_same_layout(query, operation))
		return false;
	for (size_t i = 0; i < schema->shape_count; i++)
		for (size_t j = 0; schema->shapes[i]->fingerprint && j < query->header->shape_count;
		     j++)
			count +=
				strcmp(schema->shapes[i]->name, query->header->shapes[j].name) == 0;
	return count >= query->header->shape_count;
}

/* A service that is left out and has an operation of that name, or NULL. */
static const struct model_shape *find_rival(const smithyd_service *service, smithyd_str name)
{
	const struct model_shape *other = NULL;

	while ((other = service_next_left_out(service, other)))
		for (size_t i = 0; i < other->operations.count; i++)
			if (smithyd_str_is(
				    name, model_name_in_service(other, other->operations.items[i])))
				return other;
	return NULL;
}

/* It may give the query its service. */
static struct candidates find_for_header(const smithyd_service *service, struct query *query)
{
	static filter *const signs[] = {has_same_layout, has_same_types};
	smithyd_str named = service_in_command(query->header);
	/* Whoever names one service says that all handlers are its own. */
	bool is_settled = query->service.data || service->settings->services.count == 1;
	struct candidates all;

	if (!is_settled && (names_served(service, named) || names_left_out(service, named)))
		query->service = named;
	all = find(service, query, is_in_named_service);
	for (size_t i = 0; all.second && i < COUNT_OF(signs); i++) {
		struct candidates some = find(service, query, signs[i]);

		if (some.first && !some.second)
			all = some;
	}
	if (all.first && !is_settled && !query->service.data &&
	    (all.rival = find_rival(service, query->operation)) && has_same_types(query, all.first))
		all.rival = NULL;
	return all;
}

/* So that one plugin can be deployed with any of its services. */
static smithyd_handler *add_idle_handler(smithyd_service *service)
{
	smithyd_handler *handler = ARENA_NEW(&service->arena, smithyd_handler);

	if (handler)
		handler->service = service;
	else
		smithyd_service_fail(service, "out of memory");
	service->starting->has_idle_handlers = true;
	return handler;
}

static smithyd_handler *add_handler(smithyd_service *service, const struct operation *operation,
				    smithyd_abi_invoker *invoker, smithyd_abi_function *function)
{
	smithyd_handler *handler = &service->handlers[operation->number];

	if (!function)
		smithyd_service_fail(service, "its handler for %s is NULL", operation->title);
	else if (handler->plugin)
		smithyd_service_fail(service,
				     "%s has a handler already, from %s; remove one of the two",
				     operation->title, handler->plugin->name);
	if (service->failed)
		return NULL;
	handler->service = service;
	handler->plugin = service->starting;
	handler->invoker = invoker;
	handler->function = function;
	return handler;
}

static const char *what_is_served(const smithyd_service *service)
{
	return service->api_count == 1 ? service->apis->schema->service->id : "the model";
}

smithyd_handler *smithyd_abi_register(smithyd_service *service, const smithyd_abi_model *model,
				      const char *name, uint64_t fingerprint,
				      smithyd_abi_invoker *invoker, smithyd_abi_function *handler)
{
	struct query query = query_for(name);
	struct candidates found;
	struct problem cause;

	if (!registry_is_open(service, "a handler"))
		return NULL;
	if (model->version > SMITHYD_ABI_VERSION) {
		smithyd_service_fail(
			service,
			"it was built for a newer smithyd (plugin ABI %u, not %d); upgrade "
			"smithyd, or generate its header with this one and rebuild it",
			model->version, SMITHYD_ABI_VERSION);
		return NULL;
	}
	query.header = model;
	query.fingerprint = fingerprint;
	found = find_for_header(service, &query);
	if (!found.first && names_left_out(service, query.service))
		return add_idle_handler(service);
	if (!found.first)
		smithyd_service_fail(service,
				     "it handles %s, which %s does not have; check --model and "
				     "--service, or run `%s` and rebuild it",
				     name, what_is_served(service), model->command);
	else if (found.second || found.rival)
		smithyd_service_fail(
			service,
			"it handles %s, which could be that of %s or %s; generate its header "
			"again with --service, and rebuild it",
			name, found.first->schema->service->id,
			(found.second ? found.second->schema->service : found.rival)->id);
	else if (!staleness_check(service, model, found.first, fingerprint, &cause))
		smithyd_service_fail(service, "%s", cause.text);
	else
		return add_handler(service, found.first, invoker, handler);
	return NULL;
}

smithyd_handler *service_handle(smithyd_service *service, const struct operation *operation,
				smithyd_generic_handler *function)
{
	return add_handler(service, operation, NULL, (smithyd_abi_function *)function);
}

smithyd_handler *smithyd_service_handle(smithyd_service *service, const char *name,
					smithyd_generic_handler *handler)
{
	struct query query = query_for(name);
	struct candidates found = find(service, &query, is_in_named_service);

	if (!registry_is_open(service, "a handler"))
		return NULL;
	if (found.first && !found.second)
		return service_handle(service, found.first, handler);
	if (names_left_out(service, query.service))
		return add_idle_handler(service);
	if (found.first)
		smithyd_service_fail(service, "it handles \"%s\", which must be \"%s\" or \"%s\"",
				     name, found.first->title, found.second->title);
	else
		smithyd_service_fail(service,
				     "it handles \"%s\", which %s does not have; `smithyd check` "
				     "lists the operations",
				     name ? name : "", what_is_served(service));
	return NULL;
}

const char *smithyd_service_operation_at(const smithyd_service *service, size_t index)
{
	for (size_t i = 0; i < service->handler_count; i++) {
		const struct operation *operation = service->handlers[i].operation;
		struct query query;

		if (operation->has_event_stream || index--)
			continue;
		query = query_for(operation->name);
		return find(service, &query, is_in_named_service).second ? operation->title
									 : operation->name;
	}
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
