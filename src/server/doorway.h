/* Turns connections away with 503, for the thread that accepts. */
#ifndef SERVER_DOORWAY_H
#define SERVER_DOORWAY_H

#include "server/descriptors.h"
#include "worker/worker.h"

struct doorway {
	struct descriptors *descriptors;
	struct mailbox *mailbox; /* of the thread that accepts */

	/* These have had their 503. Closed at once, they would be reset before it is read. */
	int lingering[DESCRIPTORS_MOST_LINGERING];
	size_t lingering_count;
	size_t lent_count; /* that are with a worker, whose refusal hook words the 503 */
	struct event *sweep;
};

/* The first two members are set already. False when memory runs out. */
bool doorway_init(struct doorway *doorway, struct event_base *base);

/* Takes the socket. `worker` is the least busy, and `message` a literal. */
void doorway_turn_away(struct doorway *doorway, int fd, const union http_peer *peer,
		       smithyd_worker *worker, const char *message);

/* Likewise on a TLS port. A 503 would cost a handshake, so the client gets an alert. */
void doorway_turn_away_tls(struct doorway *doorway, int fd);

/* Closes those that linger. */
void doorway_sweep(struct doorway *doorway);

/* Once the workers have ended. */
void doorway_destroy(struct doorway *doorway);

#endif
