/* The inside of a service: what its plugins have registered. */
#ifndef SERVICE_REGISTRY_H
#define SERVICE_REGISTRY_H

#include "service/activity.h"
#include "service/readiness.h"
#include "service/service.h"

#define STAGE_COUNT (SMITHYD_BEFORE_BODY + 1)

/* One of the model's services. To plugins, all that are served together are one smithyd_service. */
struct api {
	struct schema *schema;
	struct endpoint *endpoint;
	struct scheme *schemes; /* of authentication, by id */
	size_t scheme_count;
	const struct cors *cors;     /* or NULL */
	struct staleness *staleness; /* while plugins start */
};

struct plugin {
	const char *name;
	size_t index;
	void *state;
	void (*cleanup)(void *state);
	void (*on_drain)(void *state);
	smithyd_worker_start *worker_start;
	void (*worker_stop)(void *worker_state);
	bool has_idle_handlers; /* for a service of the model that is not served */
	struct plugin *earlier;
	struct plugin *later;
};

/* Each operation has one. It is empty until a plugin registers. */
struct smithyd_handler {
	smithyd_service *service;
	const struct operation *operation;
	const struct plugin *plugin;  /* NULL if there is no handler */
	smithyd_abi_invoker *invoker; /* NULL if `function` is a smithyd_generic_handler */
	smithyd_abi_function *function;
	bool blocking;
	bool whole_body;
	bool is_mock;
	unsigned limit; /* on its calls at once; 0 for none */

	/* How callers authenticate: by any of `schemes`, in order. */
	const struct scheme **schemes; /* the model's, ended by NULL */
	size_t scheme_count;           /* 0 if they are waived */
	bool anonymous;                /* a caller may also present nothing */

	bool sensitive_path; /* a label may not be logged */
};

struct interceptor {
	const struct plugin *plugin;
	smithyd_interceptor *function;
	struct interceptor *next;
};

struct page {
	int status;
	smithyd_str headers;
	smithyd_str body;
};

struct smithyd_service {
	const struct settings *settings;
	struct model *model;
	struct api *apis; /* by their schemas' positions; at least one */
	size_t api_count;
	const struct switchboard *switchboard; /* NULL unless there are several */
	struct codec_rules stored_rules;

	struct smithyd_handler *handlers; /* by the operation's number */
	size_t handler_count;
	struct interceptor *interceptors[STAGE_COUNT];
	smithyd_refusal_hook *refusal_hook;  /* or NULL */
	const struct plugin *refusal_plugin; /* whose that is */
	struct family *families;             /* of metrics; see observe/series.h */
	struct readiness *readiness;
	struct guard *guards; /* the plugins' authenticators; see auth.h */
	struct table keys;    /* of sigv4-credentials, by id */
	struct table pages;   /* by path */
	bool has_blocking_handlers;
	bool has_sensitive_paths;

	struct plugin *first_plugin;
	struct plugin *last_plugin;
	size_t plugin_count;

	/* While a plugin starts; otherwise NULL. */
	struct plugin *starting;
	struct problem *problem;
	bool failed;

	struct arena arena;
};

static inline struct api *api_of(const smithyd_service *service, const struct schema *schema)
{
	return &service->apis[schema->position];
}

/* The model's services that are not served: the first for NULL, and NULL after the last. */
const struct model_shape *service_next_left_out(const smithyd_service *service,
						const struct model_shape *after);

/* Whether a plugin is starting. If not, it logs that `what` cannot be set up now. */
bool registry_is_open(smithyd_service *service, const char *what);

/*
 * Checks a generated header against the model, for one operation and its errors. If it is stale,
 * the problem names what has changed and the command that mends it.
 */
bool staleness_check(smithyd_service *service, const smithyd_abi_model *header,
		     const struct operation *operation, uint64_t fingerprint,
		     struct problem *problem);

#endif
