/*
 * Workers: the threads that run handlers. See smithyd_worker(3).
 *
 * Most run an event loop; those of the blocking pool do not. Use a worker on its own thread only,
 * except for smithyd_worker_post.
 */
#ifndef SMITHYD_WORKER_H
#define SMITHYD_WORKER_H

#include <smithyd/service.h>

SMITHYD_BEGIN_DECLS

struct event_base; /* libevent's */

typedef struct smithyd_worker smithyd_worker;

/* Makes a plugin's state for one worker from its shared state. A failure fails the start-up. */
typedef smithyd_status smithyd_worker_start(smithyd_worker *worker, void *state,
					    void **worker_state);

/* For `start`: fails the start-up with this message. */
SMITHYD_API smithyd_status smithyd_worker_fail(smithyd_worker *worker, const char *format, ...)
	SMITHYD_PRINTF(2, 3);

/* Has `start` run on each worker before it serves, and `stop` (or NULL) before it ends. */
SMITHYD_API void smithyd_service_on_worker(smithyd_service *service, smithyd_worker_start *start,
					   void (*stop)(void *worker_state));

/* The worker that is running the call. On a thread of your own, the one that received it. */
SMITHYD_API smithyd_worker *smithyd_call_worker(const smithyd_call *call);

/* That worker's state for the plugin whose function is running. It is for that thread only. */
SMITHYD_API void *smithyd_call_worker_state(const smithyd_call *call);

/* The worker's number, from 0. Those with an event loop come first. */
SMITHYD_API unsigned smithyd_worker_index(const smithyd_worker *worker);

/* The worker's event loop, for libraries such as libpq and hiredis; NULL in the pool. */
SMITHYD_API struct event_base *smithyd_worker_event_base(const smithyd_worker *worker);

/* Runs `tick(data)` at an interval until it returns false or the worker ends. Not in the pool. */
SMITHYD_API smithyd_status smithyd_worker_every(smithyd_worker *worker, unsigned milliseconds,
						bool (*tick)(void *data), void *data);

/*
 * Has the worker's loop run `function(data)` soon, and before its `stop`. Any thread. If it fails,
 * as for a worker that has ended, the function is not run.
 */
SMITHYD_API smithyd_status smithyd_worker_post(smithyd_worker *worker, void (*function)(void *data),
					       void *data);

SMITHYD_END_DECLS

#endif
