/* The bounded queue in front of the threads that may block. Any thread may use it. */
#ifndef WORKER_POOL_H
#define WORKER_POOL_H

#include <pthread.h>

#include "worker/mail.h"

struct pool {
	pthread_mutex_t lock;
	pthread_cond_t has_work;
	struct mail_queue waiting;
	size_t running;  /* being delivered */
	size_t capacity; /* of both together */
	bool closed;
};

void pool_init(struct pool *pool, size_t thread_count, size_t queue_length);

/* Has a thread of the pool deliver the mail. False if the queue is full. */
bool pool_submit(struct pool *pool, struct mail *mail, void (*deliver)(struct mail *));

/* Takes mail back. False if it is too late, because a thread has it. */
bool pool_withdraw(struct pool *pool, const struct mail *mail);

/* Says that a delivery's work is done, before it tells anyone who might then submit more. */
void pool_make_room(struct pool *pool);

/* Delivers mail until the pool is closed and empty. */
void pool_serve(struct pool *pool);

/* How much mail is waiting for a thread. */
size_t pool_backlog(struct pool *pool);

void pool_close(struct pool *pool);
void pool_destroy(struct pool *pool);

#endif
