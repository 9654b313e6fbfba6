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

/* What a client would receive. Its strings end in NUL. Later versions may add members. */
typedef struct smithyd_response {
	int status;
	smithyd_str head; /* the status line and the headers */
	smithyd_str body;
	bool cut_off; /* the body is a stream that did not end as complete */
} smithyd_response;

/*
 * Has a running server answer a request in memory, and waits. `headers` is lines, or NULL. Any
 * thread but the server's own. Pass the result to smithyd_release.
 */
SMITHYD_API const smithyd_response *smithyd_server_request(smithyd_server *server,
							   const char *method, const char *target,
							   const char *headers, smithyd_str body);

/* The first header of that name in any case, or the absent string. */
SMITHYD_API smithyd_str smithyd_response_header(const smithyd_response *response, const char *name);

/* Drains and stops the server if it runs, and frees it. */
SMITHYD_API void smithyd_server_free(smithyd_server *server);

/* The state that the running plugin has so far: for smithyd_server_start's `init`, its `state`. */
SMITHYD_API void *smithyd_service_state(const smithyd_service *service);

/* The running library's version, such as "0.1.0". */
SMITHYD_API const char *smithyd_version(void);

SMITHYD_END_DECLS

#endif
