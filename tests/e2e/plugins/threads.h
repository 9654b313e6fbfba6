/* Threads of a test plugin's own, which are joined when its state is cleaned up. */
#ifndef THREADS_H
#define THREADS_H

#include <pthread.h>
#include <smithyd/smithyd.h>
#include <stdlib.h>

struct own_thread {
	pthread_t id;
	struct own_thread *next;
};

static pthread_mutex_t own_threads_lock = PTHREAD_MUTEX_INITIALIZER;
static struct own_thread *own_threads;

static inline void start_thread(void *(*run)(void *), void *data)
{
	struct own_thread *thread = malloc(sizeof(*thread));

	if (!thread || pthread_create(&thread->id, NULL, run, data) != 0)
		abort();
	pthread_mutex_lock(&own_threads_lock);
	thread->next = own_threads;
	own_threads = thread;
	pthread_mutex_unlock(&own_threads_lock);
}

static inline void join_threads(void *state)
{
	(void)state;
	while (own_threads) {
		struct own_thread *thread = own_threads;

		own_threads = thread->next;
		pthread_join(thread->id, NULL);
		free(thread);
	}
}

#endif
