/*
 * A generation: all that one reading of the files gives. It can be started any number of times, in
 * as many processes, without looking at the disk again.
 *
 *     generation_load -> generation_load_secrets -> (fork) -> generation_open_plugins
 *         -> generation_serve
 */
#ifndef PROCESS_GENERATION_H
#define PROCESS_GENERATION_H

#include "process/sockets.h"
#include "server/server.h"

/* The plugins that are part of the program. */
struct builtins {
	smithyd_init *first; /* an embedding program's, or NULL */
	void *first_state;
	smithyd_init *mock; /* these run last, if their setting is on */
	smithyd_init *docs;
};

struct generation {
	struct settings settings;
	smithyd_service *service;
	struct tls_context *tls;    /* NULL if no address needs it */
	struct sockets sockets;     /* empty until the owner opens them */
	struct snapshot *snapshots; /* one for each plugin, or none */
	size_t snapshot_count;
};

/* Loads the model. It takes the settings, and leaves nothing in them to free. NULL on a problem. */
struct generation *generation_load(struct settings *settings, struct problem *problem);

/* Reads sigv4-credentials, and the files of TLS if `listen` has a tls: address. */
bool generation_load_secrets(struct generation *generation, struct problem *problem);

/* Copies the plugins, so that generation_open_plugins no longer depends on their files. */
bool generation_take_snapshots(struct generation *generation, struct problem *problem);

/* Runs every plugin and finishes the service, as service_finish does. Once in a process. */
bool generation_open_plugins(struct generation *generation, const struct builtins *builtins,
			     bool serving, struct problem *problem);

/* Starts a server on copies of the sockets. NULL on a problem. */
struct server *generation_serve(const struct generation *generation, struct problem *problem);

/* Frees it, or NULL. The sockets that `kept` shares keep their files. */
void generation_free(struct generation *generation, const struct sockets *kept);

/* Exits with status 0 when server_stop has failed: no clean-up may run under a handler. */
_Noreturn void generation_abandon(void);

#endif
