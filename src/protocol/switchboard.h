/* Several endpoints on one port: which of them a request is for. */
#ifndef PROTOCOL_SWITCHBOARD_H
#define PROTOCOL_SWITCHBOARD_H

#include "protocol/endpoint.h"

struct switchboard;

/*
 * The endpoints are in the order of their schemas' positions, and have one base path. They get one
 * router for all their routes, so that the most specific wins whichever has it. The switchboard
 * lives in the arena, as the array must. NULL on a problem, such as two routes that clash.
 */
const struct switchboard *switchboard_compile(struct arena *arena,
					      struct endpoint *const *endpoints, size_t count,
					      struct problem *problem);

/* If the request is for none of them, the one whose protocol is best fit to refuse it. */
const struct endpoint *switchboard_choose(const struct switchboard *switchboard,
					  const struct request *request, struct arena *arena);

/* The one that the request's path or headers name in an RPC protocol, or NULL. */
const struct endpoint *switchboard_find_named(const struct switchboard *switchboard,
					      const struct request *request);

#endif
