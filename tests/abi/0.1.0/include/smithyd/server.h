/* Embedding smithyd in a program with a main of its own. See smithyd_server(3). */
#ifndef SMITHYD_SERVER_H
#define SMITHYD_SERVER_H

#include <smithyd/service.h>

SMITHYD_BEGIN_DECLS

/* Does for a program what smithyd_plugin_init does for a plugin. */
typedef smithyd_status smithyd_init(smithyd_service *service);

/* The whole smithyd command, with `init` (or NULL) as its first plugin. Returns the exit status. */
SMITHYD_API int smithyd_main(int argc, char **argv, smithyd_init *init);

/* A server on threads of its own. It does not fork, and leaves signals alone. */
typedef struct smithyd_server smithyd_server;

/* With default settings; NULL when memory runs out. */
SMITHYD_API smithyd_server *smithyd_server_new(void);

/* Changes a setting of smithyd.conf(5). A failure is logged, and fails smithyd_server_start too. */
SMITHYD_API smithyd_status smithyd_server_set(smithyd_server *server, const char *setting,
					      const char *value);

/* Loads, listens, and returns once it is serving. `init` (or NULL) starts with `state` as its. */
SMITHYD_API smithyd_status smithyd_server_start(smithyd_server *server, smithyd_init *init,
						void *state);

/* Each address that it listens on, with the real port, from index 0; NULL past the last. */
SMITHYD_API const char *smithyd_server_address(const smithyd_server *server, size_t index);

/* Drains and stops the server if it runs, and frees it. */
SMITHYD_API void smithyd_server_free(smithyd_server *server);

/* The state that the running plugin has so far: for smithyd_server_start's `init`, its `state`. */
SMITHYD_API void *smithyd_service_state(const smithyd_service *service);

/* The running library's version, such as "0.1.0". */
SMITHYD_API const char *smithyd_version(void);

SMITHYD_END_DECLS

#endif
