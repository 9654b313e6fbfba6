/* Accepts connections, spreads them over the workers, and turns away those past the limit. */
#include "server/acceptor.h"

#include <errno.h>
#include <event2/event.h>
#include <limits.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "base/monotonic.h"
#include "server/admin.h"
#include "server/doorway.h"

#define ACCEPTS_PER_TURN 64
#define ACCEPTS_AT_THE_END 65536 /* more than any backlog holds */
#define PAUSE_MILLISECONDS 100
#define SHORTAGE_MILLISECONDS 3000 /* for which clients wait for a descriptor, before 503 */
#define WARNING_INTERVAL_SECONDS 10

struct listening {
	struct acceptor *acceptor;
	struct server_socket socket; /* its fd is -1 once it is closed */
	struct event *event;
	int64_t short_since; /* when accepting began to lack descriptors, or 0 */
};

struct acceptor {
	const struct settings *settings;
	smithyd_worker *workers;
	unsigned turn; /* where the search for the least busy starts, so that ties go round */
	struct thread thread;
	struct event_base *base;
	struct admin admin;
	struct descriptors descriptors;
	struct event *resume;
	struct crew *crew;
	struct event *check;
	time_t warned;
	struct doorway doorway;

	struct mailbox mailbox;
	struct mail stop_mail, exit_mail;
	enum server_end end;
	sem_t stopped;

	size_t count;
	struct listening sockets[];
};

static bool may_warn(struct acceptor *acceptor)
{
	time_t now = time(NULL);

	if (now >= acceptor->warned && now - acceptor->warned < WARNING_INTERVAL_SECONDS)
		return false;
	acceptor->warned = now;
	return true;
}

/* Also counts the connections of all of them. */
static smithyd_worker *least_busy(struct acceptor *acceptor, unsigned *total)
{
	unsigned count = acceptor->settings->workers;
	unsigned fewest = UINT_MAX, chosen = 0;

	*total = 0;
	for (unsigned i = 0; i < count; i++) {
		unsigned index = (acceptor->turn + i) % count;
		unsigned load = atomic_load(&acceptor->workers[index].connection_count);

		*total += load;
		load += pulse_is_faint(acceptor->workers[index].pulse) ? UINT_MAX / 2 : 0;
		if (load < fewest) {
			fewest = load;
			chosen = index;
		}
	}
	acceptor->turn = chosen + 1;
	return &acceptor->workers[chosen];
}

static void turn_away(const struct listening *listening, int fd, const union http_peer *peer,
		      const char *message)
{
	struct acceptor *acceptor = listening->acceptor;

	acceptor->admin.turned_away++;
	if (listening->socket.tls)
		doorway_turn_away_tls(&acceptor->doorway, fd);
	else
		doorway_turn_away(&acceptor->doorway, fd, peer,
				  least_busy(acceptor, &(unsigned){0}), message);
}

static void hand_over(const struct listening *listening, int fd, const union http_peer *peer)
{
	struct acceptor *acceptor = listening->acceptor;
	unsigned total;
	smithyd_worker *worker = least_busy(acceptor, &total);

	if (total < acceptor->descriptors.connections) {
		worker_adopt(worker, fd, peer, listening->socket.tls);
		return;
	}
	if (may_warn(acceptor))
		log_warning("turning connections away: %u are open (max-connections)",
			    acceptor->descriptors.connections);
	turn_away(listening, fd, peer, "the server has too many connections (max-connections)");
}

static void on_resume(evutil_socket_t fd, short events, void *data)
{
	struct acceptor *acceptor = data;

	(void)fd;
	(void)events;
	for (size_t i = 0; i < acceptor->count; i++)
		if (acceptor->sockets[i].socket.fd >= 0)
			event_add(acceptor->sockets[i].event, NULL);
}

static int accept_one(const struct listening *listening, union http_peer *peer)
{
	socklen_t size = sizeof(*peer);

	*peer = (union http_peer){0};
	return accept4(listening->socket.fd, &peer->any, &size, SOCK_NONBLOCK | SOCK_CLOEXEC);
}

/*
 * Others have used up the descriptors. The admin port is served from the spares. Clients wait for
 * the shortage to pass, and get 503 if it lasts. False if whoever waits must go on waiting.
 */
static bool accept_into_spare(struct listening *listening)
{
	struct acceptor *acceptor = listening->acceptor;
	int64_t now = monotonic_milliseconds();
	union http_peer peer;
	int fd;

	if (!listening->short_since)
		listening->short_since = now;
	if ((!listening->socket.admin && now - listening->short_since < SHORTAGE_MILLISECONDS) ||
	    !descriptors_spend_spare(&acceptor->descriptors))
		return false;
	if ((fd = accept_one(listening, &peer)) < 0) {
		descriptors_restock(&acceptor->descriptors);
		return errno == EAGAIN;
	}
	if (listening->socket.admin)
		admin_adopt(&acceptor->admin, fd, &peer);
	else
		turn_away(listening, fd, &peer, "the server has run out of descriptors");
	return true;
}

static void on_accept_failed(struct listening *listening, int error)
{
	struct acceptor *acceptor = listening->acceptor;
	struct timeval pause = timeval_from_milliseconds(PAUSE_MILLISECONDS);

	if (may_warn(acceptor))
		log_warning("cannot accept connections for now: %s%s", strerror(error),
			    error == EMFILE
				    ? "; raise the limit (ulimit -n), or lower max-connections"
				    : "");
	doorway_sweep(&acceptor->doorway);
	if ((error == EMFILE || error == ENFILE) && accept_into_spare(listening))
		return;
	/* The socket stays readable, and the loop would spin. */
	if (event_add(acceptor->resume, &pause) == 0)
		event_del(listening->event);
}

static void accept_some(struct listening *listening, unsigned most)
{
	struct acceptor *acceptor = listening->acceptor;

	descriptors_restock(&acceptor->descriptors);
	while (most-- > 0) {
		union http_peer peer;
		int fd = accept_one(listening, &peer);

		if (fd >= 0 && listening->socket.admin) {
			admin_adopt(&acceptor->admin, fd, &peer);
		} else if (fd >= 0) {
			hand_over(listening, fd, &peer);
		} else if (errno != ECONNABORTED && errno != EINTR && errno != EPROTO) {
			if (errno == EAGAIN)
				listening->short_since = 0;
			else
				on_accept_failed(listening, errno);
			return;
		}
	}
}

static void on_connection(evutil_socket_t fd, short events, void *listening)
{
	(void)fd;
	(void)events;
	accept_some(listening, ACCEPTS_PER_TURN);
}

static void stop_listening(struct listening *listening)
{
	if (listening->socket.fd < 0)
		return;
	if (listening->event)
		event_free(listening->event);
	close(listening->socket.fd);
	listening->socket.fd = -1;
}

static void deliver_stop(struct mail *mail)
{
	struct acceptor *acceptor = CONTAINER_OF(mail, struct acceptor, stop_mail);
	bool stopping = acceptor->end == SERVER_STOPPING;

	/* A server that has been replaced is not the one that a probe is asking about. */
	acceptor->admin.ready = !stopping;
	if (!stopping)
		http_loop_drain(acceptor->admin.http);
	for (size_t i = 0; i < acceptor->count; i++) {
		if (stopping && acceptor->sockets[i].socket.admin)
			continue;
		if (stopping)
			accept_some(&acceptor->sockets[i], ACCEPTS_AT_THE_END);
		stop_listening(&acceptor->sockets[i]);
	}
	sem_post(&acceptor->stopped);
}

void acceptor_stop_accepting(struct acceptor *acceptor, enum server_end end)
{
	acceptor->end = end;
	mailbox_post(&acceptor->mailbox, &acceptor->stop_mail, deliver_stop);
	thread_wait(&acceptor->stopped);
}

static void deliver_exit(struct mail *mail)
{
	event_base_loopbreak(CONTAINER_OF(mail, struct acceptor, exit_mail)->base);
}

static void run(void *data)
{
	event_base_dispatch(((struct acceptor *)data)->base);
}

static void on_check(evutil_socket_t fd, short events, void *data)
{
	struct crew *crew = data;

	(void)fd;
	(void)events;
	health_check(&crew->health);
	mappings_age(&crew->budget.mappings);
}

static bool start_checks(struct acceptor *acceptor)
{
	struct timeval interval = timeval_from_milliseconds(acceptor->crew->health.interval);

	acceptor->check = event_new(acceptor->base, -1, EV_PERSIST, on_check, acceptor->crew);
	return acceptor->check && event_add(acceptor->check, &interval) == 0;
}

static bool make_events(struct acceptor *acceptor)
{
	struct event_base *base = acceptor->base = thread_new_event_base();

	if (!base || !mailbox_init(&acceptor->mailbox, base) ||
	    !admin_init(&acceptor->admin, base) || !start_checks(acceptor) ||
	    !(acceptor->resume = evtimer_new(base, on_resume, acceptor)) ||
	    !doorway_init(&acceptor->doorway, base))
		return false;
	for (size_t i = 0; i < acceptor->count; i++) {
		struct listening *listening = &acceptor->sockets[i];

		listening->event = event_new(base, listening->socket.fd, EV_READ | EV_PERSIST,
					     on_connection, listening);
		if (!listening->event || event_add(listening->event, NULL) != 0)
			return false;
	}
	return true;
}

struct acceptor *acceptor_start(struct crew *crew, smithyd_worker *workers,
				const struct server_socket *sockets, size_t socket_count,
				struct problem *problem)
{
	struct acceptor *acceptor =
		calloc(1, sizeof(*acceptor) + socket_count * sizeof(struct listening));
	bool has_admin = false;

	for (size_t i = 0; i < socket_count; i++) {
		has_admin |= sockets[i].admin;
		if (acceptor)
			acceptor->sockets[acceptor->count++] =
				(struct listening){.acceptor = acceptor, .socket = sockets[i]};
		else
			close(sockets[i].fd);
	}
	if (!acceptor) {
		problem_out_of_memory(problem);
		return NULL;
	}
	acceptor->settings = crew->service->settings;
	acceptor->workers = workers;
	acceptor->crew = crew;
	acceptor->admin = (struct admin){.crew = crew,
					 .workers = workers,
					 .descriptors = &acceptor->descriptors,
					 .ready = true};
	acceptor->doorway = (struct doorway){.descriptors = &acceptor->descriptors,
					     .mailbox = &acceptor->mailbox};
	sem_init(&acceptor->stopped, 0, 0);
	if (make_events(acceptor)) {
		descriptors_init(&acceptor->descriptors, acceptor->settings->max_connections,
				 has_admin);
		if (thread_start(&acceptor->thread, "smithyd-accept", run, acceptor, problem))
			return acceptor;
	} else {
		problem_set(problem, "cannot accept connections: %s", strerror(errno));
	}
	acceptor_free(acceptor);
	return NULL;
}

void acceptor_free(struct acceptor *acceptor)
{
	if (!acceptor)
		return;
	if (acceptor->thread.started)
		mailbox_post(&acceptor->mailbox, &acceptor->exit_mail, deliver_exit);
	thread_join(&acceptor->thread);
	for (size_t i = 0; i < acceptor->count; i++)
		stop_listening(&acceptor->sockets[i]);
	doorway_destroy(&acceptor->doorway);
	admin_destroy(&acceptor->admin);
	descriptors_destroy(&acceptor->descriptors);
	mailbox_destroy(&acceptor->mailbox);
	if (acceptor->resume)
		event_free(acceptor->resume);
	if (acceptor->check)
		event_free(acceptor->check);
	if (acceptor->base)
		event_base_free(acceptor->base);
	sem_destroy(&acceptor->stopped);
	free(acceptor);
}
