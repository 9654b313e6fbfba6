/*
 * A call: one request, from routing until it is answered. See smithyd_call(3).
 *
 * The call, its input and every string that it gives out last until the call ends: when it has
 * been answered and its handler has returned. Any thread may use it until then, unless a function
 * says otherwise.
 */
#ifndef SMITHYD_CALL_H
#define SMITHYD_CALL_H

#include <smithyd/value.h>

SMITHYD_BEGIN_DECLS

typedef struct smithyd_call smithyd_call;

typedef enum smithyd_status {
	SMITHYD_OK,
	SMITHYD_FAILED,
	SMITHYD_DEFERRED /* what smithyd_defer returns */
} smithyd_status;

/* Is run later for a call, on the thread of its worker. */
typedef void smithyd_callback(smithyd_call *call, void *data);

/* Memory that ends with the call. When it runs out, the answer becomes a 500 or a 503. */

/* Zeroed room for `size` bytes of any type, or NULL. */
SMITHYD_API void *smithyd_alloc(smithyd_call *call, size_t size);

/* A string made as by printf, which ends in NUL; or the absent string. */
SMITHYD_API smithyd_str smithyd_format(smithyd_call *call, const char *format, ...)
	SMITHYD_PRINTF(2, 3);

/* A copy that ends in NUL, and keeps any NUL within; or the absent string, as `text` may be. */
SMITHYD_API smithyd_str smithyd_copy(smithyd_call *call, smithyd_str text);

/* A timestamp as text, which ends in NUL; or the absent string. */
SMITHYD_API smithyd_str smithyd_timestamp_format(smithyd_call *call, smithyd_timestamp timestamp,
						 smithyd_time_format format);

/* Why a function, such as a `from_json`, last failed for this call; "" if none has. */
SMITHYD_API const char *smithyd_call_last_error(const smithyd_call *call);

/* Has `cleanup(data)` run on the worker's thread as the call ends. On failure it runs at once. */
SMITHYD_API smithyd_status smithyd_call_on_end(smithyd_call *call, void (*cleanup)(void *),
					       void *data);

/* Keeps a pointer under a name, as from an interceptor to the handler. The name is not copied. */
SMITHYD_API smithyd_status smithyd_call_set_data(smithyd_call *call, const char *name, void *data);
SMITHYD_API void *smithyd_call_data(smithyd_call *call, const char *name);

/* The request */

/* The operation's name, and the protocol's ("restJson1"); "" where there is none. */
SMITHYD_API const char *smithyd_call_operation(const smithyd_call *call);
SMITHYD_API const char *smithyd_call_protocol(const smithyd_call *call);

/* The absolute id of the model's service that the request is for; "" if there is no request. */
SMITHYD_API const char *smithyd_call_service_id(const smithyd_call *call);

/* The value of the operation's trait with this absolute id, or the absent document. */
SMITHYD_API smithyd_document smithyd_call_trait(smithyd_call *call, const char *id);

/* The id that the response and the logs carry. */
SMITHYD_API smithyd_str smithyd_call_id(const smithyd_call *call);

/* The request's W3C traceparent if it is valid, or the absent string. */
SMITHYD_API smithyd_str smithyd_call_traceparent(const smithyd_call *call);

/* The client's address: the peer's, or the one that a trusted proxy reports. */
SMITHYD_API smithyd_str smithyd_call_client(smithyd_call *call);

/* The subject of the client's verified certificate, as in RFC 2253; or the absent string. */
SMITHYD_API smithyd_str smithyd_call_client_subject(const smithyd_call *call);

/* The request as it came. These do not end in NUL, and nothing in them is decoded. */
SMITHYD_API smithyd_str smithyd_call_method(const smithyd_call *call);
SMITHYD_API smithyd_str smithyd_call_path(const smithyd_call *call);
SMITHYD_API smithyd_str smithyd_call_query(const smithyd_call *call);
SMITHYD_API smithyd_blob smithyd_call_body(const smithyd_call *call);

/* The first request header of that name in any case, or the absent string. */
SMITHYD_API smithyd_str smithyd_call_header(const smithyd_call *call, const char *name);

/* Each request header in turn, from index 0; false past the last. */
SMITHYD_API bool smithyd_call_header_at(const smithyd_call *call, size_t index, smithyd_str *name,
					smithyd_str *value);

/* What the authenticator passed to smithyd_call_accept, or NULL. */
SMITHYD_API const void *smithyd_call_identity(const smithyd_call *call);

/* The id of the key whose SigV4 signature smithyd has verified, or absent. It ends in NUL. */
SMITHYD_API smithyd_str smithyd_call_key_id(const smithyd_call *call);

/* The answer. The generated header has a `reply` for each operation, a `raise` for each error. */

/* Adds a response header, before the answer or in an after-reply interceptor. Both are copied. */
SMITHYD_API smithyd_status smithyd_call_add_header(smithyd_call *call, const char *name,
						   smithyd_str value);

/* Answers with an error that the model does not have, framed as the protocol frames errors. */
SMITHYD_API smithyd_status smithyd_call_reject(smithyd_call *call, int status, const char *type,
					       const char *format, ...) SMITHYD_PRINTF(4, 5);

/* Answers with a body that is sent as it is. `content_type` may be NULL if that is empty. */
SMITHYD_API smithyd_status smithyd_call_respond(smithyd_call *call, int status,
						const char *content_type, smithyd_str body);

/* Answers 500, and gives the reason to the log only. */
SMITHYD_API smithyd_status smithyd_call_fail(smithyd_call *call, const char *format, ...)
	SMITHYD_PRINTF(2, 3);

/* The answer's HTTP status, for an after-reply interceptor; 0 before there is one. */
SMITHYD_API int smithyd_call_status(const smithyd_call *call);

/* Later */

/*
 * `return smithyd_defer(call)` keeps the call open. It must then be answered exactly once, from
 * any thread, even if the client has gone, and may not be used after that.
 */
SMITHYD_API smithyd_status smithyd_defer(smithyd_call *call);

/* Instead of an answer: lets a call that an interceptor or authenticator deferred go on. */
SMITHYD_API void smithyd_call_resume(smithyd_call *call);

/* Whether the client has left, or has been answered 504. */
SMITHYD_API bool smithyd_call_is_gone(const smithyd_call *call);

/*
 * Runs `callback` once the client is gone, unless the call has been answered or resumed. It
 * replaces any earlier one. Worker's thread.
 */
SMITHYD_API smithyd_status smithyd_call_on_gone(smithyd_call *call, smithyd_callback *callback,
						void *data);

/* Runs `callback` after a delay, unless the call has been answered. Worker's thread. */
SMITHYD_API smithyd_status smithyd_call_after(smithyd_call *call, unsigned milliseconds,
					      smithyd_callback *callback, void *data);

/* The log */

typedef enum smithyd_log_level {
	SMITHYD_LOG_ERROR,
	SMITHYD_LOG_WARNING,
	SMITHYD_LOG_INFO,
	SMITHYD_LOG_DEBUG
} smithyd_log_level;

/* Writes one line, with the operation and request id unless `call` is NULL. */
SMITHYD_API void smithyd_log(const smithyd_call *call, smithyd_log_level level, const char *format,
			     ...) SMITHYD_PRINTF(3, 4);

/* Adds a field to the call's later log lines and to its line of the access log. Both are copied. */
SMITHYD_API smithyd_status smithyd_call_log_field(smithyd_call *call, const char *name,
						  smithyd_str value);

SMITHYD_END_DECLS

#endif
