/* A connection's run, from its socket's event to its end. */
#include "http/h1/connection.h"

#include <errno.h>
#include <event2/event.h>
#include <stdlib.h>
#include <unistd.h>

/* After this much work a connection lets the others have their turn. */
#define WORK_PER_RUN 128

#define DISCARD_SIZE (16 * 1024)

void connection_schedule(struct connection *connection)
{
	if (connection->running || link_is_listed(&connection->ready))
		return;
	list_append(&connection->loop->ready, &connection->ready);
	loop_request_round(connection->loop);
}

void connection_cut(struct connection *connection)
{
	static const struct linger reset = {.l_onoff = 1, .l_linger = 0};

	if (connection_is_cut(connection))
		return;
	/* An orderly close would tell the client that such an answer is complete. */
	if (connection->exchange && connection->exchange->progress.ends_by_close)
		setsockopt(connection->fd, SOL_SOCKET, SO_LINGER, &reset, sizeof(reset));
	if (connection->event)
		event_free(connection->event);
	close(connection->fd);
	connection->fd = -1;
}

void connection_abandon(struct connection *connection)
{
	struct exchange *exchange = connection->exchange;

	connection->phase = PHASE_FINISHING;
	exchange->progress.answered = true;
	input_tell_gone(exchange);
	stream_end_pulls(exchange);
}

void connection_go_on(struct connection *connection, struct exchange *next, enum phase phase)
{
	struct exchange *finished = connection->exchange;

	connection->exchange = next;
	connection->phase = phase;
	if (finished)
		exchange_let_go(finished);
}

static void destroy(struct connection *connection)
{
	struct http_loop *loop = connection->loop;

	if (connection->exchange && connection->phase == PHASE_SERVING)
		connection_abandon(connection);
	connection_go_on(connection, NULL, PHASE_IDLE);
	deadline_stop(&connection->wait);
	deadline_stop(&connection->write);
	link_remove(&connection->link);
	free(connection);
	loop->callbacks->closed(loop->context);
}

static bool serve(struct connection *connection)
{
	bool moved = stream_offer(connection);

	if (connection->phase == PHASE_SERVING && !connection_is_cut(connection))
		moved |= stream_pull(connection);
	return moved || input_watch(connection);
}

/* Closing a socket that has unread input resets it, and the client may then lose its answer. */
static void begin_closing(struct connection *connection)
{
	const struct parser *parser = &connection->exchange->parser;
	bool client_is_done = parser_is_complete(parser) && !parser->message.keep_alive &&
			      !parser_has_rest(parser) && !connection->readable &&
			      !connection->input_waits;

	connection_go_on(connection, NULL, PHASE_LINGERING);
	if (client_is_done || shutdown(connection->fd, SHUT_WR) != 0)
		connection_cut(connection);
}

static NEVER_INLINE bool linger(struct connection *connection)
{
	char discarded[DISCARD_SIZE];
	ssize_t count;

	if (!connection->readable)
		return false;
	count = recv(connection->fd, discarded, sizeof(discarded), 0);
	connection->readable = count == DISCARD_SIZE;
	connection->work += 4;
	if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR))
		connection_cut(connection);
	return true;
}

static void begin_pipelined(struct connection *connection)
{
	struct exchange *exchange = connection->exchange;
	struct exchange *next;

	if (likely(!exchange->progress.held)) {
		exchange_reuse(exchange);
		parser_next(&exchange->parser);
		connection->phase = PHASE_HEAD;
	} else if ((next = exchange_take(connection))) {
		parser_copy_rest(&exchange->parser, &next->parser);
		connection_go_on(connection, next, PHASE_HEAD);
	} else {
		begin_closing(connection);
	}
}

/* No request is begun behind output that is blocked, so a client that never reads costs little. */
static bool finish(struct connection *connection)
{
	struct exchange *exchange = connection->exchange;
	bool pipelined = !connection->closing && parser_has_rest(&exchange->parser);
	bool batches = pipelined && !exchange->progress.held && !connection->blocked &&
		       exchange->output.length < OUTPUT_BATCH_SIZE;

	deadline_stop(&connection->wait);
	if (!batches && !output_flush(connection))
		return false;
	connection->has_answered = true;
	connection->work++;
	if (unlikely(connection->closing))
		begin_closing(connection);
	else if (pipelined)
		begin_pipelined(connection);
	else
		connection_go_on(connection, NULL, PHASE_IDLE);
	return true;
}

static bool step(struct connection *connection)
{
	switch (connection->phase) {
	case PHASE_IDLE:
		return input_begin(connection);
	case PHASE_HEAD:
		return input_read_head(connection);
	case PHASE_BODY:
		return input_read_body(connection);
	case PHASE_SERVING:
		return serve(connection);
	case PHASE_FINISHING:
		return finish(connection);
	case PHASE_LINGERING:
		return linger(connection);
	}
	return false;
}

static void on_socket(evutil_socket_t fd, short events, void *data)
{
	struct connection *connection = data;

	(void)fd;
	if (events & EV_READ)
		connection->readable = true;
	if (events & EV_WRITE)
		connection->blocked = false;
	connection_run(connection);
}

static COLD void change_interest(struct connection *connection, short interest)
{
	connection->interest = interest;
	event_del(connection->event);
	event_assign(connection->event, connection->loop->base, connection->fd,
		     (short)(interest | EV_PERSIST), on_socket, connection);
	if (interest && event_add(connection->event, NULL) != 0)
		connection_cut(connection);
}

/*
 * The event stays as it is while a request is held, so that a late answer costs no epoll_ctl. Once
 * input comes that must wait, it turns edge-triggered, to hear of the client leaving without
 * spinning. EV_CLOSED would not do: libevent 2.1 reports a reset only to EV_READ and EV_WRITE.
 */
static void choose_interest(struct connection *connection, bool yields)
{
	short interest = EV_READ;

	if (input_is_wanted(connection))
		connection->input_waits = false;
	else if (connection->readable && !yields)
		connection->input_waits = true;
	if (!yields)
		connection->readable = false;

	if (unlikely(connection->input_waits)) {
		bool has_edges = event_base_get_features(connection->loop->base) & EV_FEATURE_ET;

		interest = has_edges ? EV_READ | EV_ET : 0;
	}
	if (connection->blocked)
		interest |= EV_WRITE;
	if (unlikely(interest != connection->interest))
		change_interest(connection, interest);
}

void connection_run(struct connection *connection)
{
	bool yields = false;

	link_remove(&connection->ready);
	connection->running = true;
	connection->work = 0;
	while (!yields && !connection_is_cut(connection) && step(connection))
		yields = connection->work >= WORK_PER_RUN;

	if (unlikely(connection->exchange)) {
		output_flush(connection);
		exchange_clean_up(connection->exchange);
	}
	if (!connection_is_cut(connection))
		choose_interest(connection, yields);
	if (unlikely(connection_is_cut(connection))) {
		destroy(connection);
		return;
	}
	timeout_choose(connection);
	connection->running = false;
	if (unlikely(yields))
		connection_schedule(connection);
}

bool http_loop_adopt(struct http_loop *loop, int fd, const union http_peer *peer)
{
	struct connection *connection = malloc(sizeof(*connection));

	if (!connection) {
		close(fd);
		return false;
	}
	*connection = (struct connection){
		.loop = loop,
		.event = event_new(loop->base, fd, EV_READ | EV_PERSIST, on_socket, connection),
		.fd = fd,
		.interest = EV_READ,
		.peer = *peer,
	};
	if (!connection->event || event_add(connection->event, NULL) != 0) {
		connection_cut(connection);
		free(connection);
		return false;
	}
	list_append(&loop->connections, &connection->link);
	timeout_choose(connection);
	return true;
}
