/*
 * Setting a service up. See smithyd_service(3).
 *
 * These are for smithyd_plugin_init, which runs once, before any other thread starts. If one of
 * them fails the start-up fails, whether or not its result is checked. Those that say "any thread"
 * work until the plugin's clean-up has returned.
 */
#ifndef SMITHYD_SERVICE_H
#define SMITHYD_SERVICE_H

#include <smithyd/call.h>

SMITHYD_BEGIN_DECLS

typedef struct smithyd_service smithyd_service;

/* Each plugin defines this function, and registers its handlers in it. */
SMITHYD_API smithyd_status smithyd_plugin_init(smithyd_service *service);

/* Fails the start-up with this message. */
SMITHYD_API smithyd_status smithyd_service_fail(smithyd_service *service, const char *format, ...)
	SMITHYD_PRINTF(2, 3);

/* The value of a key in the settings' [plugin] section, or NULL. It lasts as the service does. */
SMITHYD_API const char *smithyd_service_setting(const smithyd_service *service, const char *key);

/* Gives this plugin a state, which all threads share. `cleanup` (or NULL) runs after they end. */
SMITHYD_API void smithyd_service_set_state(smithyd_service *service, void *state,
					   void (*cleanup)(void *state));

/* The state of the plugin whose function is running. */
SMITHYD_API void *smithyd_call_state(const smithyd_call *call);

/* Has `hook` run with that state when the process begins to drain, for a stop or a reload. */
SMITHYD_API void smithyd_service_on_drain(smithyd_service *service, void (*hook)(void *state));

/* Fails /readyz for a reason, until it is called with that name and NULL. Any thread. */
SMITHYD_API void smithyd_service_set_unready(smithyd_service *service, const char *name,
					     const char *reason);

/*
 * A call with no request, for its memory, its log and stored values: at start-up, on a thread of
 * your own or in a test. Any thread. NULL when memory runs out, which smithyd_call_free accepts.
 */
SMITHYD_API smithyd_call *smithyd_call_new(smithyd_service *service);
SMITHYD_API void smithyd_call_free(smithyd_call *call);

/* Handlers */

/* What a generated `on` function returns; NULL if it failed, which the functions below accept. */
typedef struct smithyd_handler smithyd_handler;

/* Runs the handler on the pool of threads that may block. */
SMITHYD_API smithyd_handler *smithyd_handler_set_blocking(smithyd_handler *handler);

/* Has a @streaming input read whole, within max-body-size, before the handler runs. */
SMITHYD_API smithyd_handler *smithyd_handler_set_whole_body(smithyd_handler *handler);

/* Lets the handler have at most this many calls at once, or any number for 0. Others wait. */
SMITHYD_API smithyd_handler *smithyd_handler_set_limit(smithyd_handler *handler, unsigned calls);

/* Interceptors */

typedef enum smithyd_stage {
	SMITHYD_BEFORE_DECODE,  /* after routing, before authentication */
	SMITHYD_BEFORE_HANDLER, /* the input is decoded and valid */
	SMITHYD_AFTER_REPLY,    /* the answer is encoded, and not yet sent */
	SMITHYD_BEFORE_BODY /* first of all, with the head alone, and always on the event loop */
} smithyd_stage;

/* Returns SMITHYD_OK to go on. Before the handler it may instead answer the call or defer it. */
typedef smithyd_status smithyd_interceptor(smithyd_call *call);

/* The interceptors of a stage run in the order in which they were added. */
SMITHYD_API smithyd_status smithyd_service_intercept(smithyd_service *service, smithyd_stage stage,
						     smithyd_interceptor *interceptor);

/* Refusals: smithyd's own errors. See smithyd_refusal(3). Their strings end in NUL. */

typedef struct smithyd_violation {
	smithyd_str path; /* a JSON pointer into the input */
	smithyd_str message;
	const char *constraint; /* such as "length"; "" for input that could not be decoded */
} smithyd_violation;

/* Later versions may add members. */
typedef struct smithyd_refusal {
	int status;
	const char *type;
	smithyd_str message;
	const smithyd_violation *violations;
	size_t violation_count;
} smithyd_refusal;

/* May answer the call, in place of the refusal. It runs on an event loop, and cannot defer. */
typedef smithyd_status smithyd_refusal_hook(smithyd_call *call, const smithyd_refusal *refusal);

/* Sets the service's one hook. */
SMITHYD_API smithyd_status smithyd_service_on_refusal(smithyd_service *service,
						      smithyd_refusal_hook *hook);

/* Authentication */

#define SMITHYD_AUTH_BASIC "smithy.api#httpBasicAuth"
#define SMITHYD_AUTH_BEARER "smithy.api#httpBearerAuth"
#define SMITHYD_AUTH_API_KEY "smithy.api#httpApiKeyAuth"

/* What the client presented. Its strings end in NUL. Later versions may add members. */
typedef struct smithyd_credential {
	const char *scheme; /* the trait's absolute id */
	smithyd_str secret; /* token, key or password; in other schemes, the Authorization header */
	smithyd_str user;   /* under basic authentication */
} smithyd_credential;

/*
 * Judges a credential. The call goes on only if smithyd_call_accept is called; a plain SMITHYD_OK
 * gives 401. Like an interceptor, it may answer the call, or defer it and later resume it.
 */
typedef smithyd_status smithyd_authenticator(smithyd_call *call,
					     const smithyd_credential *credential);

/* Sets the authenticator for one of the model's schemes, named by its trait's absolute id. */
SMITHYD_API smithyd_status smithyd_service_authenticate(smithyd_service *service,
							const char *scheme,
							smithyd_authenticator *authenticator);

/*
 * Likewise, for an authenticator that does not read smithyd_call_body. It runs before the body is
 * read, so a wrong credential costs none.
 */
SMITHYD_API smithyd_status smithyd_service_authenticate_head(smithyd_service *service,
							     const char *scheme,
							     smithyd_authenticator *authenticator);

/* Accepts the credential. `identity` is not NULL, and lasts as long as the call. */
SMITHYD_API smithyd_status smithyd_call_accept(smithyd_call *call, const void *identity);

/*
 * Has smithyd verify aws.auth#sigv4, with keys that `look_up` finds for ids that sigv4-credentials
 * lacks. The credential's `user` is the id, and its `secret` the session token or absent. It runs
 * as an authenticator of the head does, and a plain SMITHYD_OK says that there is no such key.
 */
SMITHYD_API smithyd_status smithyd_service_find_keys(smithyd_service *service,
						     smithyd_authenticator *look_up);

/*
 * Gives what a look-up has found. `token` must come with the key, or is absent; both are copied. If
 * the signature proves right, the call has `identity`, or the id as a C string if that is NULL.
 */
SMITHYD_API smithyd_status smithyd_call_supply_key(smithyd_call *call, smithyd_str secret,
						   smithyd_str token, const void *identity);

/* Compares secrets in a time that does not depend on where they differ. */
SMITHYD_API bool smithyd_secret_equal(smithyd_str presented, smithyd_str expected);

SMITHYD_END_DECLS

#endif
