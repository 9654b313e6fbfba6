/*
 * The inside of a call.
 *
 *	dispatch.c   routes requests by their heads, and makes calls of them
 *	pipeline.c   takes the steps: interceptors, authenticators, decoding, the handler
 *	authenticate.c   is the steps of authentication
 *	schedule.c   gets the steps what they wait for: the body, a turn, a thread, memory
 *	answer.c     encodes the answer on any thread, and sends it from the worker's
 *	finish.c     adds what every response has, and records it
 *	stream*.c    move bodies in pieces
 *	events/      and events
 *	refusal.c    lets a plugin replace smithyd's own errors
 *	call.c       a call's lifetime, memory and timers
 *	facts.c      what a plugin can ask about a call
 *	logging.c    a call's log lines and their fields
 *	values.c, storing.c   values in its memory, as JSON, and kept
 *
 * A call belongs to the worker that received it. Other threads tell that worker things by mail.
 * The call lasts while anything holds it: the answer that is owed, each piece of mail, anything
 * that it waits for, and an output stream. Only the worker lets go of a hold, so only there does a
 * call end.
 */
#ifndef CALL_CALL_H
#define CALL_CALL_H

#include "protocol/transaction.h"
#include "worker/worker.h"

/* Follows a name, in the message for a generated header that no longer fits the model. */
#define CALL_STALE \
	"has changed since the plugin's header was generated; run smithyd gen and rebuild it"

/* Likewise, for a shape that was not found. */
#define CALL_MISSING "is in no service that is served, or " CALL_STALE

enum step {
	STEP_BEFORE_BODY,
	STEP_BEFORE_DECODE,
	STEP_AUTHENTICATE,
	STEP_ADMIT,
	STEP_DECODE,
	STEP_BEFORE_HANDLER,
	STEP_HANDLED
};

/* What a call's next step cannot do without. */
enum need {
	NEED_NOTHING,
	NEED_BODY,
	NEED_EVENT,
	NEED_TURN,
	NEED_POOL,
	NEED_MEMORY
};

/* Only the first kind has steps and holds. The others have no operation of their own to run. */
enum call_kind {
	CALL_SERVED,
	CALL_FOR_REFUSAL, /* stands in for a served one while the refusal hook runs */
	CALL_BY_HAND      /* has an empty exchange and no worker, and counts as answered */
};

/* A plugin's function that is to be run later. */
struct callback {
	smithyd_callback *function;
	void *data;
	const struct plugin *plugin;
};

struct smithyd_call {
	/* These do not change once it is routed. */
	struct transaction transaction;
	struct http_exchange *exchange;
	const smithyd_service *service;
	smithyd_worker *worker;
	enum call_kind kind;
	const smithyd_handler *handler; /* NULL if it reached no operation, and so no plugin */
	bool is_preflight;
	char id[CLIENT_ID_LENGTH + 1];

	/* These belong to whoever runs the pipeline. */
	enum step step;
	enum need need;
	bool has_turn;    /* under its handler's limit, until it ends */
	bool goes_hungry; /* it has waited for memory that it may not need, and waits no more */
	bool decoding;    /* it has come that far */
	bool gathered;    /* the body has been waited for */
	const struct interceptor *interceptor; /* the next of this step */
	size_t scheme;                         /* likewise */
	smithyd_credential *credential;        /* for that scheme, once it is found */
	_Atomic(struct signing *) signing;     /* if the request has a signature for us */
	bool presented;                        /* some credential was found */
	bool answered_in_step;                 /* so sending is left until the step returns */
	bool resumed_in_step;
	_Atomic(const void *) identity;
	void *input;
	smithyd_stream *input_stream;

	/* These are the worker's. */
	uint64_t began; /* in nanoseconds, if anything measures it */
	struct budget_wait starving;
	bool in_pool;
	bool resume_waits; /* for the pool to finish the step that deferred */
	bool recorded;     /* in the access log and the metrics */
	struct callback on_gone;
	struct timer *spare_timer; /* it has run, and can be set again */
	struct mail queue_mail, answer_mail, resume_mail;

	/* The lock guards these, the arena, and the response until it is answered. */
	pthread_mutex_t lock;
	struct datum *data;
	smithyd_stream *streams;
	const struct verdict *verdict; /* or NULL; see events/events.h */

	_Atomic(const struct plugin *) plugin; /* of the step that ran last */
	_Atomic(const char *) spoiled; /* why the answer must be a 500; set under the lock */
	_Atomic(const char *) last_error;
	_Atomic(const struct log_fields *) fields; /* or NULL; replaced whole, under the lock */
	atomic_uint holds;
	atomic_bool answered;
	atomic_bool has_streams;
	atomic_bool hides_body; /* from a plugin's step that needs only the head */
	atomic_bool gone;
	atomic_bool refused;   /* the client has had another answer, such as 504 */
	atomic_bool abandoned; /* that, or its connection has failed */
};

/* Any thread, so long as the call is sure to be held already. */
static inline void call_hold(smithyd_call *call)
{
	atomic_fetch_add_explicit(&call->holds, 1, memory_order_relaxed);
}

/* The worker's thread. The call may end. */
void call_let_go(smithyd_call *call);

/* Posts to the call's worker with a hold, which `deliver` lets go of. */
static inline void call_post(smithyd_call *call, struct mail *mail, void (*deliver)(struct mail *))
{
	call_hold(call);
	mailbox_post(&call->worker->mailbox, mail, deliver);
}

static inline const smithyd_service *call_service(const smithyd_call *call)
{
	return call->service;
}

static inline const struct api *call_api(const smithyd_call *call)
{
	return api_of(call->service, call->transaction.endpoint->schema);
}

static inline const struct operation *call_operation(const smithyd_call *call)
{
	return call->transaction.operation;
}

static inline struct traffic *call_traffic(const smithyd_call *call)
{
	return &call->worker->crew->traffic[call_operation(call)->number];
}

/*
 * These enclose plugin code that a worker's thread runs for a call, so that a crash or a hang can
 * name it. They may nest. The call outlasts them.
 */
static inline struct activity call_enter(smithyd_call *call)
{
	struct activity outer = activity;

	activity = (struct activity){.worker = outer.worker, .call = call};
	pulse_enter(activity.worker->pulse, &call->transaction);
	return outer;
}

static inline void call_leave(struct activity outer)
{
	pulse_leave(outer.worker->pulse, outer.call ? &outer.call->transaction : NULL);
	activity = outer;
}

/* What a log entry about the call says of it. Safe in a signal handler. */
struct log_subject call_log_subject(const smithyd_call *call);

/* The plugin whose function is running for the call; NULL for a call that was made by hand. */
const struct plugin *call_plugin(const smithyd_call *call);

/* Zeroed memory from any thread. If there is none, the call is spoiled. */
void *call_allocate(smithyd_call *call, size_t size);

/*
 * Has the answer become a 500 for a reason that lasts as the call does, and logs that if it is too
 * late. Returns FAILED.
 */
smithyd_status call_spoil(smithyd_call *call, const char *reason);
smithyd_status call_spoil_for_memory(smithyd_call *call);

/* Whether the call is CALL_SERVED, and this its worker's thread. If not, `function` is misused. */
bool call_expect_served(smithyd_call *call, const char *function);
bool call_expect_worker(smithyd_call *call, const char *function);

/* A callback for the plugin whose function is running. */
struct callback call_callback(const smithyd_call *call, smithyd_callback *function, void *data);

/* Runs a callback on the worker's thread, unless the plugin has done with the call. */
void call_run_callback(smithyd_call *call, const struct callback *callback);

/* Tells the call that its client is gone: its streams, and smithyd_call_on_gone at most once. */
void call_lose_client(smithyd_call *call);

/* Runs the callback after a delay, unless the call has been answered. The worker's thread. */
smithyd_status call_after(smithyd_call *call, unsigned milliseconds, struct callback callback);

/* An event on the worker's loop that is removed as the call ends; or NULL. It is not yet added. */
struct event *call_new_event(smithyd_call *call, int fd, short events,
			     void (*function)(int, short, void *), void *data);

/* Runs the call from its current step, on this thread or in the pool. The worker's thread. */
void schedule_run(smithyd_call *call);

/* Lets a call that asked for its body go on, or ends it if that has `failed`. Likewise. */
void schedule_take_body(smithyd_call *call, bool failed);

/* Says that nobody can receive the call's answer, and takes it out of any queue. Likewise. */
void schedule_abandon(smithyd_call *call);

/* Takes steps until the call is answered or deferred, or has a `need`. */
void pipeline_take_steps(smithyd_call *call);

/* Whether this thread is in one of the call's steps. */
bool pipeline_is_running(const smithyd_call *call);

/*
 * Takes the right to write the response, and the lock. False, with a log line, if the call has been
 * answered. Write the response, and then call answer_end.
 */
bool answer_begin(smithyd_call *call);
void answer_end(smithyd_call *call);

/*
 * Shows the hook the refusal that a transaction has noted, and writes what it answers instead. The
 * transaction is the call's own, or takes the place of that. The worker's thread.
 */
COLD void refusal_review(smithyd_call *call, struct transaction *transaction);

/* Gives an output that has been encoded the checksum that its request asks for. Under the lock. */
COLD void answer_add_checksum(smithyd_call *call);

/* Runs the after-reply interceptors and sends the response. The worker's thread. */
void answer_send(smithyd_call *call);

/* Ends, with no plugin hearing of it, a call whose body was refused or broke off. Likewise. */
void answer_forgo(smithyd_call *call);

/* Writes and records a refusal that is sent in place of the call's answer. Likewise. */
void answer_word_refusal(smithyd_call *call, const smithyd_refusal *refusal,
			 struct response *response);

/* Sends such a refusal for a streamed body, or cuts off an answer that has begun. Likewise. */
void answer_refuse_body(smithyd_call *call, const smithyd_refusal *refusal);

#endif
