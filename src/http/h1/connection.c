/* A connection's run, from its socket's event to its end. */
#include "http/h1/connection.h"

#include <event2/event.h>
#include <stdlib.h>

/* After this much work a connection lets the others have their turn. */
#define WORK_PER_RUN 128

static bool is_between_requests(const struct connection *connection)
{
	const struct h1_exchange *exchange = connection->exchange;

	return connection->phase == PHASE_IDLE ||
	       (connection->phase == PHASE_HEAD && parser_is_blank(&exchange->parser) &&
		!exchange->output.length);
}

void connection_cut(struct connection *connection)
{
	static const struct linger reset = {.l_onoff = 1, .l_linger = 0};

	if (connection_is_cut(connection))
		return;
	/* An orderly close would tell the client that such an answer is complete. */
	if (connection->exchange && connection->exchange->ends_by_close)
		setsockopt(connection->socket.fd, SOL_SOCKET, SO_LINGER, &reset, sizeof(reset));
	if (connection->socket.tls && is_between_requests(connection))
		tls_notify_close(connection->socket.tls);
	if (connection->event)
		event_free(connection->event);
	socket_close(&connection->socket);
}

void connection_switch_to_h2(struct connection *connection)
{
	const struct parser *parser = &connection->exchange->parser;

	event_free(connection->event);
	connection->switched = h2_adopt(connection->channel.loop, connection->socket,
					&connection->channel.peer, parser_request_text(parser));
	connection->socket = (struct http_socket){.fd = -1};
}

void connection_go_on(struct connection *connection, struct h1_exchange *next, enum phase phase)
{
	struct h1_exchange *finished = connection->exchange;

	connection->exchange = next;
	connection->phase = phase;
	if (finished)
		exchange_let_go(&finished->base);
}

static void destroy(struct connection *connection)
{
	struct http_loop *loop = connection->channel.loop;
	bool has_closed = !connection->switched;

	if (connection->exchange && connection->phase == PHASE_SERVING) {
		connection->phase = PHASE_FINISHING;
		owner_abandon(&connection->exchange->base);
	} else if (connection->exchange) {
		owner_end_gathering(&connection->exchange->base, true);
	}
	connection_go_on(connection, NULL, PHASE_IDLE);
	deadline_stop(&connection->wait);
	deadline_stop(&connection->write);
	link_remove(&connection->channel.link);
	free(connection);
	if (has_closed)
		loop->callbacks->closed(loop->context);
}

static bool serve(struct connection *connection)
{
	struct h1_exchange *exchange = connection->exchange;
	const struct progress *progress = &exchange->base.progress;
	bool moved;

	if (progress->asked)
		output_continue(exchange);
	if (progress->gathering)
		return input_gather(connection);
	moved = stream_offer(connection);
	if (connection->phase == PHASE_SERVING && !connection_is_cut(connection))
		moved |= stream_pull(connection);
	return moved || input_watch(connection);
}

static void begin_pipelined(struct connection *connection)
{
	struct h1_exchange *exchange = connection->exchange;
	struct h1_exchange *next;

	if (likely(!exchange->base.progress.held)) {
		exchange_reuse(&exchange->base);
		parser_next(&exchange->parser);
		buffer_reset(&exchange->parser.gathered, exchange_kept_size(&exchange->base));
		connection->phase = PHASE_HEAD;
	} else if ((next = h1_exchange_take(connection))) {
		parser_copy_rest(&exchange->parser, &next->parser);
		connection_go_on(connection, next, PHASE_HEAD);
	} else {
		closing_begin(connection);
	}
}

/* No request is begun behind output that is blocked, so a client that never reads costs little. */
static bool finish(struct connection *connection)
{
	struct h1_exchange *exchange = connection->exchange;
	bool skips = !connection->closing && !parser_is_complete(&exchange->parser);
	bool pipelined = !connection->closing && !skips && parser_has_rest(&exchange->parser);
	bool batches = pipelined && !exchange->base.progress.held && !connection->blocked &&
		       exchange->output.length < OUTPUT_BATCH_SIZE && !exchange->body.data;

	if (unlikely(exchange->base.progress.gathering)) {
		owner_end_gathering(&exchange->base, true);
		return true;
	}
	deadline_stop(&connection->wait);
	if (!batches && !output_flush(connection))
		return false;
	if (unlikely(connection->closing) && !closing_notify(connection))
		return false;
	connection->has_answered = true;
	connection->work++;
	if (unlikely(connection->closing))
		closing_begin(connection);
	else if (unlikely(skips))
		connection->phase = PHASE_SKIPPING;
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
	case PHASE_SERVING:
		return serve(connection);
	case PHASE_FINISHING:
		return finish(connection);
	case PHASE_SKIPPING:
		return closing_skip(connection);
	case PHASE_LINGERING:
		return closing_linger(connection);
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
	event_assign(connection->event, connection->channel.loop->base, connection->socket.fd,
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
		bool has_edges =
			event_base_get_features(connection->channel.loop->base) & EV_FEATURE_ET;

		interest = has_edges ? EV_READ | EV_ET : 0;
	}
	if (connection->blocked)
		interest |= EV_WRITE;
	if (unlikely(interest != connection->interest))
		change_interest(connection, interest);
}

/* Leaves an unfinished exchange until the next run. An answer that waits keeps only its bytes. */
static void pause_exchange(struct connection *connection)
{
	struct h1_exchange *exchange = connection->exchange;

	output_flush(connection);
	exchange_clean_up(&exchange->base);
	if (connection->phase == PHASE_FINISHING && connection->blocked &&
	    !exchange->base.progress.held) {
		exchange_shed(&exchange->base);
		buffer_free(&exchange->parser.gathered);
	}
	if (exchange->base.shared.lasting && exchange->base.progress.pull_waits)
		h1_exchange_rest(exchange);
	h1_exchange_note_size(exchange);
}

void connection_run(struct connection *connection)
{
	bool yields = false;

	link_remove(&connection->channel.ready);
	connection->channel.running = true;
	connection->work = 0;
	if (socket_has_input(&connection->socket))
		connection->readable = true;
	while (!yields && !connection_is_cut(connection) && step(connection))
		yields = connection->work >= WORK_PER_RUN;

	if (unlikely(connection->exchange))
		pause_exchange(connection);
	if (!connection_is_cut(connection))
		choose_interest(connection, yields);
	if (unlikely(connection_is_cut(connection))) {
		destroy(connection);
		return;
	}
	timeout_choose(connection);
	connection->channel.running = false;
	if (unlikely(yields))
		channel_schedule(&connection->channel);
}

bool h1_adopt(struct http_loop *loop, struct http_socket socket, const union http_peer *peer)
{
	struct connection *connection = malloc(sizeof(*connection));

	if (!connection) {
		socket_close(&socket);
		return false;
	}
	*connection = (struct connection){
		.channel = {.transport = &h1_transport,
			    .loop = loop,
			    .peer = *peer,
			    .socket = &connection->socket},
		.event = event_new(loop->base, socket.fd, EV_READ | EV_PERSIST, on_socket,
				   connection),
		.socket = socket,
		.interest = EV_READ,
		.wait.passed = timeout_of_wait,
		.write.passed = timeout_of_write,
	};
	if (!connection->event || event_add(connection->event, NULL) != 0) {
		connection_cut(connection);
		free(connection);
		return false;
	}
	list_append(&loop->channels, &connection->channel.link);
	timeout_choose(connection);
	return true;
}
