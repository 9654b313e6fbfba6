/* A worker's life: its plugins' states, its event loop or its place in the pool, and its end. */
#include "worker/worker.h"

#include <errno.h>
#include <event2/event.h>
#include <stdlib.h>
#include <unistd.h>

#include "worker/pool.h"

struct handoff {
	struct mail mail;
	smithyd_worker *worker;
	int fd;
	union http_peer peer;
	const struct tls_context *tls;
};

struct visit {
	struct mail mail;
	smithyd_worker *worker;
	struct http_in_memory *message;
	bool taken;
	sem_t ended;
};

struct activity worker_enter(const struct plugin *plugin, const char *hook)
{
	activity.worker->pulse->hook = hook;
	return activity_enter(plugin, hook);
}

void worker_leave(struct activity outer)
{
	activity = outer;
	outer.worker->pulse->hook = outer.hook;
}

unsigned smithyd_worker_index(const smithyd_worker *worker)
{
	return worker->index;
}

struct event_base *smithyd_worker_event_base(const smithyd_worker *worker)
{
	return worker->base;
}

smithyd_status smithyd_worker_fail(smithyd_worker *worker, const char *format, ...)
{
	struct problem cause;

	PROBLEM_SET_FROM_ARGUMENTS(&cause, format);
	if (worker->starting) {
		problem_set(worker->crew->problem, "%s: its start-up of worker %u failed: %s",
			    worker->starting->name, worker->index, cause.text);
		worker->starting = NULL;
	} else {
		log_error("%s", cause.text);
	}
	return SMITHYD_FAILED;
}

static bool start_plugin(smithyd_worker *worker, const struct plugin *plugin)
{
	struct activity outer = worker_enter(plugin, "the `start` of smithyd_service_on_worker");
	bool succeeded;

	worker->starting = plugin;
	if (!plugin->worker_start ||
	    plugin->worker_start(worker, plugin->state, &worker->states[plugin->index]) ==
		    SMITHYD_OK)
		worker->started = plugin;
	else if (worker->starting)
		smithyd_worker_fail(
			worker, "it did not return SMITHYD_OK; smithyd_worker_fail can say why");
	succeeded = worker->starting;
	worker->starting = NULL;
	worker_leave(outer);
	return succeeded;
}

static void stop_plugin(smithyd_worker *worker, const struct plugin *plugin)
{
	struct activity outer = worker_enter(plugin, "the `stop` of smithyd_service_on_worker");

	activity.lacks_state = !worker->states[plugin->index];
	if (plugin->worker_stop)
		plugin->worker_stop(worker->states[plugin->index]);
	worker_leave(outer);
}

static bool start_plugins(smithyd_worker *worker)
{
	for (const struct plugin *plugin = worker->crew->service->first_plugin; plugin;
	     plugin = plugin->later)
		if (!start_plugin(worker, plugin))
			return false;
	return true;
}

static bool beat(void *pulse)
{
	pulse_beat(pulse);
	return true;
}

static bool start_pulse(smithyd_worker *worker)
{
	unsigned interval = worker->crew->health.interval;

	return !worker->base ||
	       smithyd_worker_every(worker, interval, beat, worker->pulse) == SMITHYD_OK ||
	       problem_out_of_memory(worker->crew->problem);
}

static void run(void *data)
{
	smithyd_worker *worker = data;
	bool ready;

	activity.worker = worker;
	ready = worker->ready = start_pulse(worker) && start_plugins(worker);
	sem_post(&worker->crew->started);
	if (ready && worker->base)
		event_base_dispatch(worker->base);
	else if (ready)
		pool_serve(worker->crew->pool);
	worker->pulse->resting = true;

	/* The last calls' clean-ups may still need their plugin's state. */
	http_loop_free(worker->http);
	worker->http = NULL;
	errands_close(worker);
	for (const struct plugin *plugin = worker->started; plugin; plugin = plugin->earlier)
		stop_plugin(worker, plugin);
	if (ready && worker->base)
		sem_post(&worker->crew->drained);
}

void worker_check_drained(smithyd_worker *worker)
{
	if (unlikely(worker->ending) && !worker->call_count &&
	    !atomic_load(&worker->connection_count))
		event_base_loopbreak(worker->base);
}

static void on_closed(void *data)
{
	smithyd_worker *worker = data;

	atomic_fetch_sub(&worker->connection_count, 1);
	worker_check_drained(worker);
}

static bool make_loop(smithyd_worker *worker)
{
	const smithyd_service *service = worker->crew->service;

	id_source_init(&worker->ids);
	list_init(&worker->event_streams);
	worker->access_log =
		(struct access_log){.service = service, .mode = worker->crew->access_log};
	worker->callbacks = *worker->crew->callbacks;
	worker->callbacks.closed = on_closed;
	return (worker->base = thread_new_event_base()) &&
	       mailbox_init(&worker->mailbox, worker->base) &&
	       (worker->http = http_loop_new(worker->base, &service->settings->http,
					     &worker->crew->budget, &worker->callbacks, worker));
}

bool worker_start(smithyd_worker *worker, struct crew *crew, unsigned index, bool has_loop,
		  struct problem *problem)
{
	worker->crew = crew;
	worker->index = index;
	worker->pulse = &crew->health.pulses[index];
	worker->states = calloc(crew->service->plugin_count + 1, sizeof(void *));
	if (!worker->states || (has_loop && !make_loop(worker)))
		return problem_set(problem, "cannot make a worker: %s", strerror(errno));
	crew->problem = problem;
	if (!thread_start(&worker->thread, has_loop ? "smithyd-worker" : "smithyd-pool", run,
			  worker, problem))
		return false;
	thread_wait(&crew->started);
	return worker->ready;
}

static void deliver_handoff(struct mail *mail)
{
	struct handoff *handoff = CONTAINER_OF(mail, struct handoff, mail);

	if (!http_loop_adopt(handoff->worker->http, handoff->fd, &handoff->peer, handoff->tls))
		on_closed(handoff->worker);
	free(handoff);
}

void worker_adopt(smithyd_worker *worker, int fd, const union http_peer *peer,
		  const struct tls_context *tls)
{
	struct handoff *handoff = malloc(sizeof(*handoff));

	if (!handoff) {
		close(fd);
		return;
	}
	*handoff = (struct handoff){.worker = worker, .fd = fd, .peer = *peer, .tls = tls};
	atomic_fetch_add(&worker->connection_count, 1);
	mailbox_post(&worker->mailbox, &handoff->mail, deliver_handoff);
}

static void end_visit(void *visit)
{
	sem_post(&((struct visit *)visit)->ended);
}

static void deliver_visit(struct mail *mail)
{
	struct visit *visit = CONTAINER_OF(mail, struct visit, mail);

	if ((visit->taken = http_loop_serve(visit->worker->http, visit->message, end_visit, visit)))
		return;
	on_closed(visit->worker);
	end_visit(visit);
}

bool worker_serve_in_memory(smithyd_worker *worker, struct http_in_memory *message)
{
	struct visit visit = {.worker = worker, .message = message};

	sem_init(&visit.ended, 0, 0);
	atomic_fetch_add(&worker->connection_count, 1);
	mailbox_post(&worker->mailbox, &visit.mail, deliver_visit);
	thread_wait(&visit.ended);
	sem_destroy(&visit.ended);
	return visit.taken;
}

static void deliver_drain(struct mail *mail)
{
	smithyd_worker *worker = CONTAINER_OF(mail, smithyd_worker, drain_mail);

	worker->draining = true;
	http_loop_drain(worker->http);
	if (worker->crew->drain)
		worker->crew->drain(worker);
}

void worker_drain(smithyd_worker *worker)
{
	mailbox_post(&worker->mailbox, &worker->drain_mail, deliver_drain);
}

static void deliver_end(struct mail *mail)
{
	smithyd_worker *worker = CONTAINER_OF(mail, smithyd_worker, end_mail);

	worker->ending = true;
	worker_check_drained(worker);
}

void worker_end(smithyd_worker *worker)
{
	mailbox_post(&worker->mailbox, &worker->end_mail, deliver_end);
}

static void deliver_close(struct mail *mail)
{
	http_loop_close_all(CONTAINER_OF(mail, smithyd_worker, close_mail)->http);
}

void worker_close_connections(smithyd_worker *worker)
{
	mailbox_post(&worker->mailbox, &worker->close_mail, deliver_close);
}

void worker_free(smithyd_worker *worker)
{
	thread_join(&worker->thread);
	http_loop_free(worker->http);
	mailbox_destroy(&worker->mailbox);
	if (worker->base)
		event_base_free(worker->base);
	access_log_free(&worker->access_log);
	free((void *)worker->states);
}
