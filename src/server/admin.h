/* The admin port: /healthz, /readyz and /metrics, answered by the thread that accepts. */
#ifndef SERVER_ADMIN_H
#define SERVER_ADMIN_H

#include "server/descriptors.h"
#include "worker/worker.h"

struct admin {
	const struct crew *crew;
	const smithyd_worker *workers; /* those with a loop */
	struct descriptors *descriptors;
	bool ready;
	uint64_t turned_away; /* connections that got 503 */

	struct http_limits limits;
	struct http_loop *http;
	unsigned connection_count;
};

/* The first four members are set already. False when memory runs out. */
bool admin_init(struct admin *admin, struct event_base *base);

/* Serves an accepted socket, or closes it if there are many already. */
void admin_adopt(struct admin *admin, int fd, const union http_peer *peer);

void admin_destroy(struct admin *admin);

#endif
