/* Accepts connections, spreads them over the workers, and turns away those past the limit. */
#include "server/acceptor.h"

#include <errno.h>
#include <event2/event.h>
#include <limits.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "http/wire.h"
#include "protocol/transaction.h"
#include "server/admin.h"

#define ACCEPTS_PER_TURN 64
#define ACCEPTS_AT_THE_END 65536 /* more than any backlog holds */
#define PAUSE_MILLISECONDS 100
#define LINGER_MILLISECONDS 1000
#define MAX_LINGERING 64
#define WARNING_INTERVAL_SECONDS 10

struct listening {
	struct acceptor *acceptor;
	struct server_socket socket; /* its fd is -1 once it is closed */
	struct event *event;
};

struct acceptor {
	const struct settings *settings;
	smithyd_worker *workers;
	unsigned turn; /* where the search for the least busy starts, so that ties go round */
	struct thread thread;
	struct event_base *base;
	struct admin admin;
	struct event *resume;
	time_t warned;

	/* Turned away. Closed at once, they would be reset before the 503 is read. */
	int lingering[MAX_LINGERING];
	size_t lingering_count;
	struct event *sweep;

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

static void close_lingering(evutil_socket_t fd, short events, void *data)
{
	struct acceptor *acceptor = data;
	char discarded[16384];

	(void)fd;
	(void)events;
	while (acceptor->lingering_count) {
		int lingering = acceptor->lingering[--acceptor->lingering_count];

		recv(lingering, discarded, sizeof(discarded), 0);
		close(lingering);
	}
}

static void turn_away(struct acceptor *acceptor, int fd)
{
	struct timeval linger = timeval_from_milliseconds(LINGER_MILLISECONDS);
	const struct request unread = {0};
	struct response response = {0};
	struct transaction transaction = {.endpoint = acceptor->admin.crew->service->endpoint,
					  .request = &unread,
					  .response = &response};
	struct buffer bytes = {0};

	acceptor->admin.turned_away++;
	if (may_warn(acceptor))
		log_warning("turning connections away: %u are open (max-connections)",
			    acceptor->settings->max_connections);
	transaction_begin(&transaction);
	buffer_append_text(&response.headers, "Retry-After: 1\r\nConnection: close\r\n");
	transaction_refuse(&transaction, 503,
			   "the server has too many connections (max-connections)");
	http_write_response(&bytes, &unread, &response);
	send(fd, bytes.data, bytes.failed ? 0 : bytes.length, MSG_NOSIGNAL);
	shutdown(fd, SHUT_WR);
	buffer_free(&bytes);
	buffer_free(&response.headers);
	buffer_free(&response.body);

	if (acceptor->lingering_count == MAX_LINGERING)
		close_lingering(-1, 0, acceptor);
	if (!acceptor->lingering_count)
		event_add(acceptor->sweep, &linger);
	acceptor->lingering[acceptor->lingering_count++] = fd;
}

static void hand_over(struct acceptor *acceptor, int fd, const union http_peer *peer)
{
	unsigned count = acceptor->settings->workers;
	unsigned fewest = UINT_MAX, total = 0, chosen = 0;

	for (unsigned i = 0; i < count; i++) {
		unsigned index = (acceptor->turn + i) % count;
		unsigned load = atomic_load(&acceptor->workers[index].connection_count);

		total += load;
		if (load < fewest) {
			fewest = load;
			chosen = index;
		}
	}
	acceptor->turn = chosen + 1;
	if (total < acceptor->settings->max_connections)
		worker_adopt(&acceptor->workers[chosen], fd, peer);
	else
		turn_away(acceptor, fd);
}

static void set_listening(struct acceptor *acceptor, bool listening)
{
	for (size_t i = 0; i < acceptor->count; i++) {
		if (acceptor->sockets[i].socket.fd < 0)
			continue;
		if (listening)
			event_add(acceptor->sockets[i].event, NULL);
		else
			event_del(acceptor->sockets[i].event);
	}
}

static void on_resume(evutil_socket_t fd, short events, void *acceptor)
{
	(void)fd;
	(void)events;
	set_listening(acceptor, true);
}

/* With no descriptor to accept into, the socket stays readable, and the loop would spin. */
static void pause_accepting(struct acceptor *acceptor, int error)
{
	struct timeval pause = timeval_from_milliseconds(PAUSE_MILLISECONDS);

	if (may_warn(acceptor))
		log_warning("cannot accept connections for now: %s%s", strerror(error),
			    error == EMFILE
				    ? "; raise the limit (ulimit -n), or lower max-connections"
				    : "");
	close_lingering(-1, 0, acceptor);
	if (event_add(acceptor->resume, &pause) == 0)
		set_listening(acceptor, false);
}

static void accept_some(struct listening *listening, unsigned most)
{
	struct acceptor *acceptor = listening->acceptor;

	while (most-- > 0) {
		union http_peer peer = {0};
		socklen_t size = sizeof(peer);
		int fd = accept4(listening->socket.fd, &peer.any, &size,
				 SOCK_NONBLOCK | SOCK_CLOEXEC);

		if (fd >= 0 && listening->socket.admin) {
			admin_adopt(&acceptor->admin, fd, &peer);
		} else if (fd >= 0) {
			hand_over(acceptor, fd, &peer);
		} else if (errno != ECONNABORTED && errno != EINTR && errno != EPROTO) {
			if (errno != EAGAIN)
				pause_accepting(acceptor, errno);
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

static bool make_events(struct acceptor *acceptor)
{
	struct event_base *base = acceptor->base = thread_new_event_base();

	if (!base || !mailbox_init(&acceptor->mailbox, base) ||
	    !admin_init(&acceptor->admin, base) ||
	    !(acceptor->resume = evtimer_new(base, on_resume, acceptor)) ||
	    !(acceptor->sweep = evtimer_new(base, close_lingering, acceptor)))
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

struct acceptor *acceptor_start(const struct crew *crew, smithyd_worker *workers,
				const struct server_socket *sockets, size_t socket_count,
				struct problem *problem)
{
	struct acceptor *acceptor =
		calloc(1, sizeof(*acceptor) + socket_count * sizeof(struct listening));

	for (size_t i = 0; i < socket_count; i++) {
		if (acceptor)
			acceptor->sockets[acceptor->count++] =
				(struct listening){acceptor, sockets[i], NULL};
		else
			close(sockets[i].fd);
	}
	if (!acceptor) {
		problem_out_of_memory(problem);
		return NULL;
	}
	acceptor->settings = crew->service->settings;
	acceptor->workers = workers;
	acceptor->admin = (struct admin){.crew = crew, .workers = workers, .ready = true};
	sem_init(&acceptor->stopped, 0, 0);
	if (!make_events(acceptor))
		problem_set(problem, "cannot accept connections: %s", strerror(errno));
	else if (thread_start(&acceptor->thread, "smithyd-accept", run, acceptor, problem))
		return acceptor;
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
	close_lingering(-1, 0, acceptor);
	admin_destroy(&acceptor->admin);
	mailbox_destroy(&acceptor->mailbox);
	if (acceptor->resume)
		event_free(acceptor->resume);
	if (acceptor->sweep)
		event_free(acceptor->sweep);
	if (acceptor->base)
		event_base_free(acceptor->base);
	sem_destroy(&acceptor->stopped);
	free(acceptor);
}
