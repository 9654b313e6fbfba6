/*
 * The thread that accepts connections and gives each to the worker that has the fewest. It runs no
 * plugin's code, so it checks their health and answers the admin port however busy they are.
 */
#ifndef SERVER_ACCEPTOR_H
#define SERVER_ACCEPTOR_H

#include "server/server.h"
#include "worker/worker.h"

struct acceptor;

/* Takes the sockets, whatever happens. `workers` are those with a loop. NULL on a problem. */
struct acceptor *acceptor_start(struct crew *crew, smithyd_worker *workers,
				const struct server_socket *sockets, size_t socket_count,
				struct problem *problem);

/* Closes the sockets, but the admin ones of a server that is stopping, and waits for that. */
void acceptor_stop_accepting(struct acceptor *acceptor, enum server_end end);

/* Ends the thread. It accepts NULL. */
void acceptor_free(struct acceptor *acceptor);

#endif
