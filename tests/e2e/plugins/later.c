/* Answers later, and from other threads. A call that waits for a name is let go by /run/release. */
#include "later.h"

#include <event2/event.h>
#include <event2/thread.h>
#include <stdio.h>
#include <unistd.h>

#include "threads.h"

#define MANY_TIMERS 20000

struct counts {
	unsigned worker;
	int calls;
	int ticks;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static char released[64];
static smithyd_handler *run_handler;

static void release(smithyd_str name)
{
	pthread_mutex_lock(&lock);
	snprintf(released, sizeof(released), "%s", name.data);
	pthread_cond_broadcast(&changed);
	pthread_mutex_unlock(&lock);
}

static void wait_for_release(smithyd_call *call, smithyd_str name)
{
	smithyd_log(call, SMITHYD_LOG_INFO, "waiting for %s", name.data);
	pthread_mutex_lock(&lock);
	while (!smithyd_str_is(name, released))
		pthread_cond_wait(&changed, &lock);
	pthread_mutex_unlock(&lock);
	smithyd_log(call, SMITHYD_LOG_INFO, "%s is %s", name.data,
		    smithyd_call_is_gone(call) ? "gone" : "there");
}

static const later_task *task_of(smithyd_call *call)
{
	return smithyd_call_data(call, "task");
}

static smithyd_status reply(smithyd_call *call, int count)
{
	smithyd_worker *worker = smithyd_call_worker(call);
	later_outcome out = {
		.name = task_of(call)->name,
		.worker = SMITHYD_SOME((int32_t)smithyd_worker_index(worker)),
		.has_loop = SMITHYD_SOME(smithyd_worker_event_base(worker) != NULL),
		.count = SMITHYD_SOME(count),
	};

	if (strcmp(smithyd_call_operation(call), "Run") == 0)
		return later_reply_run(call, &out);
	return later_reply_block(call, &out);
}

static void *reply_at_once(void *call)
{
	reply(call, 0);
	return NULL;
}

static void *reply_on_release(void *call)
{
	wait_for_release(call, task_of(call)->name);
	return reply_at_once(call);
}

static void reply_in_callback(smithyd_call *call, void *reason)
{
	smithyd_log(call, SMITHYD_LOG_INFO, "%s for %s", (const char *)reason,
		    task_of(call)->name.data);
	reply(call, 0);
}

static void count_timers(smithyd_call *call, void *data)
{
	int *count = data;

	if (++*count == MANY_TIMERS ||
	    smithyd_call_after(call, 0, count_timers, count) != SMITHYD_OK)
		reply(call, *count);
}

static void reply_on_event(evutil_socket_t fd, short events, void *call)
{
	(void)fd;
	(void)events;
	reply(call, 0);
}

static void note_end(void *name)
{
	smithyd_log(NULL, SMITHYD_LOG_INFO, "ended %s", (const char *)name);
}

/* Starts whatever is to answer the call. */
static smithyd_status start(smithyd_call *call, smithyd_str how)
{
	pthread_t thread;

	if (smithyd_str_is(how, "thread")) {
		start_thread(reply_at_once, call);
	} else if (smithyd_str_is(how, "park")) {
		start_thread(reply_on_release, call);
	} else if (smithyd_str_is(how, "early")) {
		pthread_create(&thread, NULL, reply_at_once, call);
		pthread_join(thread, NULL);
	} else if (smithyd_str_is(how, "gone")) {
		smithyd_log(call, SMITHYD_LOG_INFO, "watching");
		return smithyd_call_on_gone(call, reply_in_callback, (void *)"too late");
	} else if (smithyd_str_is(how, "timers")) {
		return smithyd_call_after(call, 0, count_timers, smithyd_alloc(call, sizeof(int)));
	} else if (smithyd_str_is(how, "timer")) {
		usleep(20000); /* work, which is no part of the delay */
		smithyd_call_after(call, 60, reply_in_callback, (void *)"second timer");
		return smithyd_call_after(call, 50, reply_in_callback, (void *)"first timer");
	} else {
		event_base_once(smithyd_worker_event_base(smithyd_call_worker(call)), -1,
				EV_TIMEOUT, reply_on_event, call, &(struct timeval){0, 1000});
	}
	return SMITHYD_OK;
}

/* Counts the functions for start-up that work after it. */
static int set_up_late(smithyd_call *call)
{
	return (smithyd_handler_set_blocking(run_handler) != NULL) +
	       (smithyd_handler_set_whole_body(run_handler) != NULL) +
	       (smithyd_worker_fail(smithyd_call_worker(call), "failing late") != SMITHYD_FAILED);
}

static smithyd_status run(smithyd_call *call, const later_task *in)
{
	struct counts *counts = smithyd_call_worker_state(call);

	smithyd_call_set_data(call, "task", (void *)in);
	if (in->name.length)
		smithyd_call_on_end(call, note_end, (void *)in->name.data);
	if (smithyd_str_is(in->how, "now"))
		return reply(call, ++counts->calls);
	if (smithyd_str_is(in->how, "ticks"))
		return reply(call, counts->ticks);
	if (smithyd_str_is(in->how, "set-up"))
		return reply(call, set_up_late(call));
	if (smithyd_str_is(in->how, "wait")) {
		wait_for_release(call, in->name);
		return reply(call, 0);
	}
	if (smithyd_str_is(in->how, "release")) {
		release(smithyd_call_header(call, "X-Name"));
		return reply(call, 0);
	}
	return start(call, in->how) == SMITHYD_OK ? smithyd_defer(call) : SMITHYD_FAILED;
}

static bool tick(void *data)
{
	return ++((struct counts *)data)->ticks < 3;
}

static smithyd_status start_worker(smithyd_worker *worker, void *failing, void **worker_state)
{
	unsigned index = smithyd_worker_index(worker);
	bool fails = failing && strtoul(failing, NULL, 10) == index;
	struct counts *counts;

	if (fails && strstr(failing, "aloud"))
		smithyd_worker_fail(worker, "no socket for %u", index);
	if ((fails && !strstr(failing, "unchecked")) || !(counts = calloc(1, sizeof(*counts))))
		return SMITHYD_FAILED;
	counts->worker = index;
	*worker_state = counts;
	if (smithyd_worker_event_base(worker))
		smithyd_worker_every(worker, 1, tick, counts);
	return SMITHYD_OK;
}

static void stop_worker(void *worker_state)
{
	struct counts *counts = worker_state;

	smithyd_log(NULL, SMITHYD_LOG_INFO, "worker %u stops after %d calls", counts->worker,
		    counts->calls);
	free(counts);
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	const char *limited = smithyd_service_setting(service, "limited");
	smithyd_handler *block_handler;

	evthread_use_pthreads(); /* as a library might: the loops must work all the same */
	smithyd_service_set_state(service, (void *)smithyd_service_setting(service, "failing"),
				  join_threads);
	smithyd_service_on_worker(service, start_worker, stop_worker);
	run_handler = later_on_run(service, run);
	block_handler = smithyd_handler_set_blocking(later_on_block(service, run));
	if (limited)
		smithyd_handler_set_limit(strcmp(limited, "Run") == 0 ? run_handler : block_handler,
					  1);
	return SMITHYD_OK;
}
