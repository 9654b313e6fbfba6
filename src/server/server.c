/* Starts a server's threads, and drains and stops them. */
#include "server/server.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/log/queue.h"
#include "base/monotonic.h"
#include "base/semaphore.h"
#include "call/dispatch.h"
#include "call/events/events.h"
#include "observe/metrics.h"
#include "server/acceptor.h"
#include "worker/pool.h"

/* Once their clients are cut off, handlers have this long to notice and answer. */
#define GRACE_MILLISECONDS 500

/* How often a server that is draining looks whether only stuck threads are left. */
#define LOOK_MILLISECONDS 100

struct server {
	struct crew crew;
	struct pool pool;
	struct acceptor *acceptor;
	atomic_uint visits; /* of requests in memory, which go round the loops */
	unsigned loops_running;
	unsigned worker_count;    /* that have been started, or have failed to */
	smithyd_worker workers[]; /* those with a loop, and then the pool's */
};

static bool wait_for_loops(struct server *server, unsigned milliseconds)
{
	int64_t deadline = monotonic_milliseconds() + milliseconds;

	for (; server->loops_running; server->loops_running--) {
		int64_t left = deadline - monotonic_milliseconds();

		if (!semaphore_wait_for(&server->crew.drained, left > 0 ? (unsigned)left : 0))
			return false;
	}
	return true;
}

/* Whether every loop that is still draining is stuck, or waits only for a pool that is. */
static bool is_past_hope(const struct server *server)
{
	const struct health *health = &server->crew.health;

	for (unsigned i = 0; i < health->loop_count; i++) {
		const smithyd_worker *worker = &server->workers[i];

		if (!worker->pulse->resting && !worker->pulse->stuck &&
		    !(health->has_stuck_pool && !worker->connection_count))
			return false;
	}
	return health_complaint(health);
}

static void tell_loops(struct server *server, void (*tell)(smithyd_worker *))
{
	for (unsigned i = 0; i < server->worker_count; i++)
		if (server->workers[i].base && server->workers[i].ready)
			tell(&server->workers[i]);
}

/* False if some loop has not drained, and there is no point in waiting longer. */
static bool drain(struct server *server)
{
	int64_t deadline = monotonic_milliseconds() + server->crew.service->settings->drain_timeout;

	/* So an answer that a hook gives closes its connection, and what a hook posts is run. */
	tell_loops(server, worker_drain);
	service_announce_drain(server->crew.service);
	tell_loops(server, worker_end);
	for (int64_t left; (left = deadline - monotonic_milliseconds()) > 0;) {
		if (wait_for_loops(server,
				   left < LOOK_MILLISECONDS ? (unsigned)left : LOOK_MILLISECONDS))
			return true;
		if (is_past_hope(server))
			return false;
	}
	log_warning("closing the connections that are still open (drain-timeout)");
	return false;
}

static bool make_traffic(struct crew *crew)
{
	const smithyd_service *service = crew->service;
	size_t count = service->handler_count;

	if (!(crew->traffic = calloc(count + 1, sizeof(struct traffic))))
		return false;
	for (size_t i = 0; i < count; i++)
		turns_init(&crew->traffic[i].turns, service->handlers[i].limit,
			   service->settings->blocking_queue);
	return true;
}

static void free_traffic(struct crew *crew)
{
	for (size_t i = 0; crew->traffic && i < crew->service->handler_count; i++)
		turns_destroy(&crew->traffic[i].turns);
	free(crew->traffic);
}

/* The loops have been told to end, and have nothing that could keep them. */
static void server_free(struct server *server)
{
	acceptor_free(server->acceptor);
	pool_close(&server->pool);
	for (unsigned i = 0; i < server->worker_count; i++)
		thread_join(&server->workers[i].thread);
	/* A plugin's own threads may post to a worker until its clean-up has ended them. */
	service_clean_up(server->crew.service);
	for (unsigned i = 0; i < server->worker_count; i++)
		worker_free(&server->workers[i]);
	metrics_free(server->crew.metrics);
	free_traffic(&server->crew);
	mappings_trim(&server->crew.budget.mappings, 0);
	health_destroy(&server->crew.health);
	pool_destroy(&server->pool);
	sem_destroy(&server->crew.started);
	sem_destroy(&server->crew.drained);
	free(server);
}

static bool start_workers(struct server *server, const smithyd_service *service, unsigned count,
			  bool measured, struct problem *problem)
{
	const struct settings *settings = service->settings;
	struct crew *crew = &server->crew;

	crew->service = service;
	crew->budget.limit = settings_memory_limit(settings);
	heap_give_back();
	crew->callbacks = &dispatch_callbacks;
	crew->drain = watch_drain;
	crew->pool = service->has_blocking_handlers ? &server->pool : NULL;
	crew->access_log = settings->access_log;
	if (crew->access_log == ACCESS_LOG_AUTO)
		crew->access_log = isatty(STDOUT_FILENO) ? ACCESS_LOG_TEXT : ACCESS_LOG_OFF;
	sem_init(&crew->started, 0, 0);
	sem_init(&crew->drained, 0, 0);
	pool_init(&server->pool, settings->blocking_threads, settings->blocking_queue);
	if (!make_traffic(crew) ||
	    !health_init(&crew->health, settings->http.handler_timeout, settings->workers, count) ||
	    (measured && !(crew->metrics = metrics_new(service, settings->workers))))
		return problem_out_of_memory(problem);

	/* One at a time, so that plugins need no lock in their start-up. */
	while (server->worker_count < count) {
		unsigned index = server->worker_count++;
		bool has_loop = index < settings->workers;

		if (!worker_start(&server->workers[index], crew, index, has_loop, problem))
			return false;
		server->loops_running += has_loop;
	}
	return true;
}

struct server *server_start(const smithyd_service *service, const struct server_socket *sockets,
			    size_t socket_count, struct problem *problem)
{
	const struct settings *settings = service->settings;
	unsigned count = settings->workers +
			 (service->has_blocking_handlers ? settings->blocking_threads : 0);
	struct server *server = calloc(1, sizeof(*server) + count * sizeof(smithyd_worker));
	bool has_admin = false;

	for (size_t i = 0; i < socket_count; i++)
		has_admin |= sockets[i].admin;
	if (!server)
		problem_out_of_memory(problem);
	if (server && start_workers(server, service, count, has_admin, problem)) {
		server->acceptor = acceptor_start(&server->crew, server->workers, sockets,
						  socket_count, problem);
		if (server->acceptor)
			return server;
	} else {
		for (size_t i = 0; i < socket_count; i++)
			close(sockets[i].fd);
	}
	if (server) {
		tell_loops(server, worker_end);
		server_free(server);
	}
	return NULL;
}

bool server_serve_in_memory(struct server *server, struct http_in_memory *message,
			    struct problem *problem)
{
	smithyd_worker *worker =
		&server->workers[server->visits++ % server->crew.service->settings->workers];

	if (activity.worker && activity.worker->crew == &server->crew)
		return problem_set(problem, "a server's own thread cannot wait for it");
	if (!worker_serve_in_memory(worker, message) || message->head.failed ||
	    message->body.failed)
		return problem_out_of_memory(problem);
	return message->status || problem_set(problem, "the server has stopped");
}

bool server_is_stuck(const struct server *server)
{
	return health_complaint(&server->crew.health);
}

bool server_stop(struct server *server, enum server_end end)
{
	/* A slow reader of the logs may have the time that the clients do not need. */
	log_queue_set_deadline(server->crew.service->settings->drain_timeout);
	acceptor_stop_accepting(server->acceptor, end);
	if (!drain(server)) {
		tell_loops(server, worker_close_connections);
		if (!wait_for_loops(server, GRACE_MILLISECONDS)) {
			log_warning("a handler has not answered its call; stopping without the "
				    "plugins' clean-ups");
			for (unsigned i = 0; i < server->worker_count; i++)
				thread_detach(&server->workers[i].thread);
			return false;
		}
	}
	server_free(server);
	return true;
}
