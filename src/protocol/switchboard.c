/* An RPC request names its service. Any other belongs to the service that has its route. */
#include "protocol/switchboard.h"

#include "protocol/router.h"

struct switchboard {
	struct endpoint *const *endpoints;
	size_t count;
	const struct router *router;
};

static bool share_rpc(const struct endpoint *a, const struct endpoint *b)
{
	for (size_t i = 0; i < a->dialect_count; i++)
		for (size_t j = 0; j < b->dialect_count; j++)
			if (a->dialects[i].protocol->addresses &&
			    a->dialects[i].protocol->addresses ==
				    b->dialects[j].protocol->addresses)
				return true;
	return false;
}

static bool check_names(const struct switchboard *switchboard, struct problem *problem)
{
	for (size_t i = 0; i < switchboard->count; i++) {
		const struct model_shape *service = switchboard->endpoints[i]->schema->service;

		for (size_t j = 0; j < i; j++) {
			const struct model_shape *other =
				switchboard->endpoints[j]->schema->service;

			if (strcmp(service->name, other->name) == 0 &&
			    share_rpc(switchboard->endpoints[i], switchboard->endpoints[j]))
				return model_shape_problem(
					service, problem,
					"it clashes with %s, since their requests give only the "
					"name "
					"%s; rename one, or choose the services with --service",
					other->id, service->name);
		}
	}
	return true;
}

static bool share_router(struct switchboard *switchboard, struct arena *arena,
			 struct problem *problem)
{
	const struct schema *last = switchboard->endpoints[switchboard->count - 1]->schema;
	struct route *routes =
		ARENA_ARRAY(arena, struct route, last->first_number + last->operation_count);
	size_t count = 0;

	if (!routes)
		return problem_out_of_memory(problem);
	for (size_t i = 0; i < switchboard->count; i++) {
		const struct endpoint *endpoint = switchboard->endpoints[i];

		for (size_t j = 0; endpoint->router && j < endpoint->schema->operation_count; j++)
			routes[count++] = endpoint->routes[j];
	}
	switchboard->router = router_compile(arena, routes, count, problem);
	for (size_t i = 0; switchboard->router && i < switchboard->count; i++)
		if (switchboard->endpoints[i]->router)
			switchboard->endpoints[i]->router = switchboard->router;
	return switchboard->router;
}

const struct switchboard *switchboard_compile(struct arena *arena,
					      struct endpoint *const *endpoints, size_t count,
					      struct problem *problem)
{
	struct switchboard *switchboard = ARENA_NEW(arena, struct switchboard);

	if (!switchboard) {
		problem_out_of_memory(problem);
		return NULL;
	}
	*switchboard = (struct switchboard){.endpoints = endpoints, .count = count};
	return check_names(switchboard, problem) && share_router(switchboard, arena, problem)
		       ? switchboard
		       : NULL;
}

struct bid {
	const struct endpoint *endpoint;
	enum claim claim;
};

/* The surest claim of any protocol, or of only those that find their service named. */
static struct bid best_bid(const struct switchboard *switchboard, const struct request *request,
			   bool must_be_named)
{
	struct bid best = {0};

	for (size_t i = 0; i < switchboard->count; i++) {
		const struct endpoint *endpoint = switchboard->endpoints[i];

		for (size_t j = 0; j < endpoint->dialect_count; j++) {
			const struct protocol *protocol = endpoint->dialects[j].protocol;
			enum claim claim;

			if (must_be_named &&
			    !(protocol->addresses &&
			      protocol->addresses(protocol, endpoint->schema->service, request)))
				continue;
			if ((claim = protocol->claim(protocol, request)) > best.claim)
				best = (struct bid){endpoint, claim};
		}
	}
	return best;
}

const struct endpoint *switchboard_find_named(const struct switchboard *switchboard,
					      const struct request *request)
{
	struct request inner = *request;

	inner.path = endpoint_inner_path(switchboard->endpoints[0], request->path);
	return inner.path.data ? best_bid(switchboard, &inner, true).endpoint : NULL;
}

const struct endpoint *switchboard_choose(const struct switchboard *switchboard,
					  const struct request *request, struct arena *arena)
{
	struct endpoint *const *endpoints = switchboard->endpoints;
	struct request inner = *request;
	struct router_result result = {0};
	struct bid named = {0};

	if ((inner.path = endpoint_inner_path(endpoints[0], request->path)).data) {
		struct arena_mark mark = arena_mark(arena);

		if ((named = best_bid(switchboard, &inner, true)).claim >= CLAIM_STRONG)
			return named.endpoint;
		/* If memory has run out, the endpoint's own search will say so. */
		router_match(switchboard->router, &inner, arena, &result);
		arena_rewind(arena, mark);
	}
	if (result.route)
		return endpoints[result.route->operation->schema->position];
	if (named.endpoint)
		return named.endpoint;
	return result.near ? endpoints[result.near->operation->schema->position]
			   : best_bid(switchboard, &inner, false).endpoint;
}
