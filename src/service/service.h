/*
 * A service: a model compiled for serving, and the plugins that handle its operations. It may hold
 * several of the model's services, each with an endpoint of its own.
 *
 *     service_load -> service_add_plugin, service_open_plugin ... -> service_finish
 *
 * Loading starts no thread and runs no plugin's code, so a process may fork after it. Once
 * finished, a service does not change and any thread may read it.
 */
#ifndef SERVICE_SERVICE_H
#define SERVICE_SERVICE_H

#include <smithyd/smithyd.h>

#include "protocol/endpoint.h"
#include "settings/settings.h"

/* What the settings ask of the layers that compile a model. These point into the settings. */
struct schema_options service_schema_options(const struct settings *settings);
struct endpoint_options service_endpoint_options(const struct settings *settings);

/* Loads and compiles the model. The settings outlive the service. NULL on a problem. */
smithyd_service *service_load(const struct settings *settings, struct problem *problem);

/* Reads sigv4-credentials, if that is set. */
bool service_load_keys(smithyd_service *service, struct problem *problem);

/* Runs `init` as a plugin called `name`, whose state starts as `state`. */
bool service_add_plugin(smithyd_service *service, const char *name, smithyd_init *init, void *state,
			struct problem *problem);

/* Loads a shared object from `path` for good, and runs it as a plugin called `name`. */
bool service_open_plugin(smithyd_service *service, const char *name, const char *path,
			 struct problem *problem);

/* Checks what the plugins left. Unless it is `serving`, a missing authenticator only warns. */
bool service_finish(smithyd_service *service, bool serving, struct problem *problem);

/* Runs the plugins' drain hooks, in order. */
void service_announce_drain(const smithyd_service *service);

/* Runs the plugins' clean-ups, last first, unless that has been done. No worker is running. */
void service_clean_up(const smithyd_service *service);

/* That, and frees the service. */
void service_free(smithyd_service *service);

const struct settings *service_settings(const smithyd_service *service);

/* The endpoint of each of the model's services that is served, from index 0 until it gives NULL. */
const struct endpoint *service_endpoint(const smithyd_service *service, size_t index);

/*
 * A structure, union, list or map, by its id or name in `schema` or else in any that is served.
 * NULL if there is none, or if it `is_known` and memory has run out.
 */
const struct root *service_root(const smithyd_service *service, const struct schema *schema,
				const char *name, bool *is_known);

/* The name of the plugin that handles an operation, or NULL. */
const char *service_handled_by(const smithyd_service *service, const struct operation *operation);

/*
 * The id of each authentication scheme that the model gives an operation, waived or not, from index
 * 0 until it gives NULL; and whether the model lets a caller present none.
 */
const char *service_declared_scheme(const smithyd_service *service,
				    const struct operation *operation, size_t index);
bool service_allows_anonymous(const smithyd_service *service, const struct operation *operation);

/* For built-in plugins */

/* As smithyd_service_handle. */
smithyd_handler *service_handle(smithyd_service *service, const struct operation *operation,
				smithyd_generic_handler *function);

/* Lets a handler's operation be called with no credentials, but for signatures. It accepts NULL. */
void handler_mark_as_mock(smithyd_handler *handler);

/*
 * Serves fixed bytes to GET and HEAD at exactly `path` behind the base path, ahead of the model's
 * routes. `headers` is whole lines. All three are copied. A failure fails the start-up.
 */
void service_add_page(smithyd_service *service, const char *path, int status, smithyd_str headers,
		      smithyd_str body);

#endif
