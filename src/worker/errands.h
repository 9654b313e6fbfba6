/* The functions that plugins have a worker's loop run: those that are posted, and ticks. */
#ifndef WORKER_ERRANDS_H
#define WORKER_ERRANDS_H

#include <pthread.h>
#include <smithyd/worker.h>

#include "worker/mail.h"

/* All zero is empty, on the systems that we run on. */
struct errands {
	struct tick *ticks;

	/* Posted ones have a queue apart from the mailbox, because that cannot be closed. */
	pthread_mutex_t lock;
	struct mail_queue posted;
	struct mail announcement;
	bool announced;
	bool closed;
};

/* Takes no more, runs those that have been posted if the worker is ready, and ends the ticks. */
void errands_close(smithyd_worker *worker);

#endif
