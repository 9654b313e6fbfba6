/* The threads that run plugins' code: those with an event loop, and those of the blocking pool. */
#ifndef WORKER_WORKER_H
#define WORKER_WORKER_H

#include <stdatomic.h>

#include "http/list.h"
#include "observe/access_log.h"
#include "observe/client.h"
#include "observe/health.h"
#include "service/registry.h"
#include "worker/errands.h"
#include "worker/mailbox.h"
#include "worker/thread.h"
#include "worker/turns.h"

/* What the calls of one operation share, whichever workers have them. */
struct traffic {
	struct turns turns; /* if its handler has a limit */

	/* What its last calls took to decode and answer. See call/appetite.c. */
	atomic_size_t bytes;    /* with a small body */
	atomic_size_t per_byte; /* of a large body */
};

/* What the workers of one server share. */
struct crew {
	const smithyd_service *service;
	const struct http_callbacks
		*callbacks; /* of each loop, but for `closed`; they get the worker */
	void (*drain)(smithyd_worker *worker); /* ends the calls that would never end */
	struct pool *pool;                     /* NULL if no handler blocks */
	struct budget budget;
	struct health health;
	struct traffic *traffic;         /* by operation */
	struct metrics *metrics;         /* NULL if nobody can ask for them */
	enum access_log_mode access_log; /* not AUTO */
	sem_t started;                   /* posted by each worker, once it serves or has failed */
	sem_t drained;                   /* posted by each loop as it ends */
	struct problem *problem;         /* for the one worker that is starting */
};

struct smithyd_worker {
	struct crew *crew;
	unsigned index;
	struct thread thread;
	struct pulse *pulse;
	bool ready;                    /* every plugin's state has been made */
	void **states;                 /* by plugin */
	const struct plugin *started;  /* the last that has one */
	const struct plugin *starting; /* whose `start` is running and has not failed, or NULL */

	/* The rest is for a worker with an event loop. */
	struct event_base *base;
	struct http_loop *http;
	struct http_callbacks callbacks;
	struct mailbox mailbox;
	atomic_uint connection_count; /* with those that are still in the mail */
	size_t call_count;
	bool draining, ending;
	struct link event_streams; /* see call/events/watch.c */
	bool is_watching;
	struct mail drain_mail, end_mail, close_mail;
	struct errands errands;
	struct id_source ids;
	struct access_log access_log;
};

/* Starts a zeroed worker's thread and waits until it serves. Free it even after a failure. */
bool worker_start(smithyd_worker *worker, struct crew *crew, unsigned index, bool has_loop,
		  struct problem *problem);

/* Enclose a plugin's function that has no call, so that a crash or a hang can name it. */
struct activity worker_enter(const struct plugin *plugin, const char *hook);
void worker_leave(struct activity outer);

/* These may be called from another thread, for a worker with a loop. */

/* Hands over an accepted socket, as http_loop_adopt takes it. */
void worker_adopt(smithyd_worker *worker, int fd, const union http_peer *peer,
		  const struct tls_context *tls);

/* Has a request in memory answered, and waits. False if the worker had no memory for it. */
bool worker_serve_in_memory(smithyd_worker *worker, struct http_in_memory *message);

/* Has the worker close each connection after its answer, and end its endless streams. */
void worker_drain(smithyd_worker *worker);

/* Has it end once it has no connection and no call. */
void worker_end(smithyd_worker *worker);

/* Has a draining worker close the connections that it still has. */
void worker_close_connections(smithyd_worker *worker);

/* Waits for the thread, which has been told to end, and frees the worker's parts. */
void worker_free(smithyd_worker *worker);

/* Ends the loop if the worker is to end and has nothing left. Its own thread. */
void worker_check_drained(smithyd_worker *worker);

#endif
