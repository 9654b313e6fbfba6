/*
 * The end of a connection. A first GOAWAY tells the client to open no more streams, and names no
 * last one. Once a PING behind it has come back, every request that was on its way has been
 * accepted, and the last GOAWAY follows.
 */
#include <errno.h>
#include <linux/sockios.h>
#include <sys/ioctl.h>

#include "http/h2/connection.h"

#define DISCARD_SIZE (64 * 1024)

void h2_leave(struct h2_connection *connection, uint32_t code)
{
	if (connection->phase >= H2_LEAVING || h2_is_cut(connection))
		return;
	connection->phase = H2_LEAVING;
	deadline_stop(&connection->warning);
	h2_check(connection, nghttp2_submit_goaway(connection->session, NGHTTP2_FLAG_NONE,
						   connection->last_stream, code, NULL, 0));
}

/* The frame is written here, since a session that has failed may not be asked for one. */
void h2_end(struct h2_connection *connection, uint32_t code)
{
	static const char head[] = {0, 0, 8, NGHTTP2_GOAWAY, 0, 0, 0, 0, 0};
	uint32_t words[2];

	if (!h2_is_live(connection))
		return;
	words[0] = htonl((uint32_t)connection->last_stream);
	words[1] = htonl(code);
	buffer_append(h2_output(connection), head, sizeof(head));
	buffer_append(h2_output(connection), words, sizeof(words));
	connection->phase = H2_ENDED;
}

static void warn(struct h2_connection *connection)
{
	connection->phase = H2_WARNED;
	h2_check(connection, nghttp2_submit_shutdown_notice(connection->session));
	connection->warning_ping = h2_session_ping(connection);
	deadline_start(&connection->channel.loop->deadlines, &connection->warning, TIMEOUT_DRAIN);
}

/*
 * An idle session holds memory, and enough of them would use up the reserve for tiny requests. One
 * that has had no request yet is first given a little time for that.
 */
static bool is_in_the_way(const struct h2_connection *connection)
{
	const struct budget *budget = connection->channel.loop->budget;

	return !connection->open_count && h2_memory_is_tight(connection->channel.loop) &&
	       !budget_has_room(budget, BUDGET_SMALL, 0);
}

/* Closing a socket that has unread input resets it, and the client may then lose its answers. */
static NEVER_INLINE void discard_input(struct h2_connection *connection)
{
	char discarded[DISCARD_SIZE];
	ssize_t count = recv(connection->socket.fd, discarded, sizeof(discarded), 0);

	connection->readable = false;
	if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR))
		h2_cut(connection);
}

/* The client sends WINDOW_UPDATE as it reads. A closed socket would answer that with a reset. */
static bool is_delivered(const struct h2_connection *connection)
{
	int unsent;

	return connection->channel.peer.any.sa_family == AF_UNIX ||
	       ioctl(connection->socket.fd, SIOCOUTQ, &unsent) != 0 || unsent <= 1; /* the FIN */
}

static void linger(struct h2_connection *connection)
{
	if (connection->phase == H2_ENDED) {
		if (!h2_flush(connection))
			return;
		connection->phase = H2_LINGERING;
		deadline_start(&connection->channel.loop->deadlines, &connection->write,
			       TIMEOUT_WRITE);
		if (!socket_end_output(&connection->socket)) {
			h2_cut(connection);
			return;
		}
	}
	if (connection->readable || connection->overdue)
		discard_input(connection);
	if (connection->overdue && !h2_is_cut(connection) && is_delivered(connection))
		h2_cut(connection);
}

/* When a TLS connection ends, Node.js drops the answers that its program has yet to read. */
static bool lets_client_close(const struct h2_connection *connection)
{
	return connection->socket.tls && connection->channel.loop->draining &&
	       !connection->open_count;
}

void h2_closing_step(struct h2_connection *connection)
{
	if (unlikely(!h2_is_live(connection))) {
		if (!connection->session && !h2_is_cut(connection))
			linger(connection);
		return;
	}
	if (unlikely(!nghttp2_session_want_read(connection->session)) &&
	    !nghttp2_session_want_write(connection->session) && !lets_client_close(connection))
		connection->phase = H2_ENDED;
	else if (connection->phase == H2_OPEN &&
		 unlikely(connection->channel.loop->draining ||
			  (connection->last_stream && is_in_the_way(connection))))
		warn(connection);
	else if (connection->phase == H2_OPEN)
		h2_session_fit_window(connection);
}

static enum timeout timeout_for(const struct h2_connection *connection)
{
	if (connection->open_count || connection->blocked)
		return TIMEOUT_NONE;
	if (connection->overdue)
		return TIMEOUT_MEMORY; /* for its short interval, to look at the socket again */
	if (connection->channel.loop->draining || connection->phase == H2_WARNED ||
	    (connection->phase == H2_OPEN && is_in_the_way(connection)))
		return TIMEOUT_DRAIN;
	if (connection->phase >= H2_ENDED)
		return TIMEOUT_LINGER;
	return connection->greeted ? TIMEOUT_IDLE : TIMEOUT_HEAD;
}

void h2_closing_choose_timeout(struct h2_connection *connection)
{
	enum timeout kind = timeout_for(connection);

	/* Only a stream renews a deadline: a client could block the socket on purpose. */
	if (kind != connection->wait.kind && kind != TIMEOUT_NONE)
		deadline_start(&connection->channel.loop->deadlines, &connection->wait, kind);
}

void h2_wait_passed(struct deadline *deadline, enum timeout kind)
{
	struct h2_connection *connection = CONTAINER_OF(deadline, struct h2_connection, wait);

	connection->overdue = kind != TIMEOUT_IDLE && kind != TIMEOUT_HEAD;
	h2_end(connection, NGHTTP2_NO_ERROR);
	channel_schedule(&connection->channel);
}

/* TCP calls a socket writable only when much of its buffer is free, so it may have room unsaid. */
void h2_write_passed(struct deadline *deadline, enum timeout kind)
{
	struct h2_connection *connection = CONTAINER_OF(deadline, struct h2_connection, write);

	(void)kind;
	connection->blocked = false;
	if (connection->phase == H2_LINGERING || !h2_flush(connection)) {
		connection->timed_out = !h2_is_cut(connection);
		h2_cut(connection);
	}
	channel_schedule(&connection->channel);
}

void h2_warning_passed(struct deadline *deadline, enum timeout kind)
{
	struct h2_connection *connection = CONTAINER_OF(deadline, struct h2_connection, warning);

	(void)kind;
	h2_leave(connection, NGHTTP2_NO_ERROR);
	channel_schedule(&connection->channel);
}
