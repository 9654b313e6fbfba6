/* The server's threads, and the event loops that some of them run. */
#ifndef WORKER_THREAD_H
#define WORKER_THREAD_H

#include <pthread.h>
#include <semaphore.h>
#include <sys/time.h>

#include "base/problem.h"

/* All zero is a thread that has not been started. */
struct thread {
	pthread_t id;
	const char *name;
	void (*run)(void *data);
	void *data;
	bool started;
};

/*
 * Starts a thread that takes no signals but those of a crash, and has a stack to handle them on.
 * The name, for top and gdb, has at most 15 characters.
 */
bool thread_start(struct thread *thread, const char *name, void (*run)(void *), void *data,
		  struct problem *problem);

/* Waits for a thread to end, if it was started. */
void thread_join(struct thread *thread);

/* Lets a thread, if it was started, end with nobody waiting for it. */
void thread_detach(struct thread *thread);

/* Waits for a semaphore, through any signal. */
void thread_wait(sem_t *semaphore);

/* An event loop for one thread, or NULL. */
struct event_base *thread_new_event_base(void);

static inline struct timeval timeval_from_milliseconds(unsigned milliseconds)
{
	return (struct timeval){milliseconds / 1000, (suseconds_t)(milliseconds % 1000) * 1000};
}

#endif
