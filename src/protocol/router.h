/*
 * Finds the route for a request, in a time that does not depend on how many routes there are.
 *
 * From left to right a literal beats a label, and a label a greedy label; a branch that fails is
 * left for the next. Among routes of one path, more query literals win. HEAD takes the route
 * of GET if no route of its own matches.
 */
#ifndef PROTOCOL_ROUTER_H
#define PROTOCOL_ROUTER_H

#include "base/message.h"
#include "protocol/route.h"

/* It lives in the arena. NULL on a problem, such as two routes that clash. */
const struct router *router_compile(struct arena *arena, const struct route *routes, size_t count,
				    struct problem *problem);

struct router_result {
	const struct route *route; /* or NULL */
	const smithyd_str *labels; /* of the route, in order and still encoded */
	smithyd_str allowed;       /* with no route: the methods that would match, as for Allow */
	const struct route *near;  /* with no route: one that has such a method, or NULL */
};

/* False when memory runs out. */
bool router_match(const struct router *router, const struct request *request, struct arena *arena,
		  struct router_result *result);

#endif
