/*
 * A running server: a thread that accepts connections and answers the admin port, the workers, and
 * the blocking pool. Its threads block every signal but those of a crash.
 */
#ifndef SERVER_SERVER_H
#define SERVER_SERVER_H

#include "service/service.h"

/* A listening, non-blocking socket. */
struct server_socket {
	int fd;
	bool admin;
	const struct tls_context *tls; /* NULL in the clear; it outlives the server */
};

struct server;

/*
 * Returns once every thread serves; NULL on a problem. The finished service outlives the server.
 * The server takes the descriptors, and closes them when it drains or fails to start.
 */
struct server *server_start(const smithyd_service *service, const struct server_socket *sockets,
			    size_t socket_count, struct problem *problem);

/* How often it is worth asking the next, in milliseconds. */
#define SERVER_LOOK_INTERVAL 500

/* Whether an event loop is stuck, or the whole pool. The log has said where. Any thread. */
bool server_is_stuck(const struct server *server);

/* Has a request in memory answered, and waits. Any thread but the server's own. */
bool server_serve_in_memory(struct server *server, struct http_in_memory *message,
			    struct problem *problem);

enum server_end {
	SERVER_STOPPING, /* take the connections that wait, and report "not ready" while draining */
	SERVER_REPLACED, /* another process serves the sockets now, the admin ones too */
};

/*
 * Drains within drain-timeout, or until only stuck threads are left, runs the plugins' clean-ups,
 * and frees the server. If a handler still holds a call by then it returns false and frees nothing:
 * the service must be left as it is too.
 */
bool server_stop(struct server *server, enum server_end end);

#endif
