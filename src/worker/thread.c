/* Starts threads with the signal mask and the stacks that the server needs. */
#include "worker/thread.h"

#include <errno.h>
#include <event2/event.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

/* Whatever `ulimit -s` or the C library would give: the deepest value that we accept must fit. */
#define STACK_SIZE ((size_t)8 << 20)

#define SIGNAL_STACK_SIZE ((size_t)128 << 10)

static void *begin(void *data)
{
	struct thread *thread = data;
	stack_t present, ours = {.ss_size = SIGNAL_STACK_SIZE};

	pthread_setname_np(pthread_self(), thread->name);
	/* So that even a handler that overflows its stack is logged. A sanitizer brings its own. */
	if (sigaltstack(NULL, &present) == 0 && (present.ss_flags & SS_DISABLE) &&
	    (ours.ss_sp = malloc(ours.ss_size)))
		sigaltstack(&ours, NULL);
	thread->run(thread->data);
	if (ours.ss_sp)
		sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, NULL);
	free(ours.ss_sp);
	return NULL;
}

bool thread_start(struct thread *thread, const char *name, void (*run)(void *), void *data,
		  struct problem *problem)
{
	static const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP, SIGSYS};
	pthread_attr_t attributes;
	sigset_t blocked, previous;
	int error;

	*thread = (struct thread){.name = name, .run = run, .data = data};
	sigfillset(&blocked);
	for (size_t i = 0; i < COUNT_OF(crashes); i++)
		sigdelset(&blocked, crashes[i]);
	pthread_attr_init(&attributes);
	pthread_attr_setstacksize(&attributes, STACK_SIZE);
	pthread_sigmask(SIG_SETMASK, &blocked, &previous);
	error = pthread_create(&thread->id, &attributes, begin, thread);
	pthread_sigmask(SIG_SETMASK, &previous, NULL);
	pthread_attr_destroy(&attributes);
	thread->started = error == 0;
	return thread->started ||
	       problem_set(problem, "cannot start a thread: %s; lower workers or blocking-threads",
			   strerror(error));
}

void thread_join(struct thread *thread)
{
	if (thread->started)
		pthread_join(thread->id, NULL);
	thread->started = false;
}

void thread_detach(struct thread *thread)
{
	if (thread->started)
		pthread_detach(thread->id);
	thread->started = false;
}

void thread_wait(sem_t *semaphore)
{
	while (sem_wait(semaphore) != 0 && errno == EINTR)
		;
}

struct event_base *thread_new_event_base(void)
{
	struct event_config *config = event_config_new();
	struct event_base *base;

	if (!config)
		return NULL;
	event_config_set_flag(config, EVENT_BASE_FLAG_NOLOCK | EVENT_BASE_FLAG_IGNORE_ENV);
	base = event_base_new_with_config(config);
	event_config_free(config);
	return base;
}
