/* Reading a connection's requests, and noticing that its client has left. */
#include <errno.h>
#include <poll.h>
#include <sys/ioctl.h>

#include "http/h1/connection.h"
#include "http/room.h"

/* Reading this many bytes of a body counts as much work as a small request. */
#define WORK_UNIT_SIZE (16 * 1024)

static COLD void end_input(struct connection *connection)
{
	struct h1_exchange *exchange = connection->exchange;

	if (!parser_is_blank(&exchange->parser)) {
		parser_refuse_unfinished(&exchange->parser);
		output_refuse(connection);
	} else if (exchange->output.length) {
		connection->closing = true;
		connection->phase = PHASE_FINISHING;
	} else {
		connection_cut(connection);
	}
}

/*
 * A read that fills its room has likely left more of a large body. Taking that in the same run lets
 * requests end one by one in memory that is still in the cache, rather than all grow side by side.
 */
static void note_received(struct connection *connection, size_t count, size_t room)
{
	struct h1_exchange *exchange = connection->exchange;

	exchange->parser.length += count;
	if (unlikely(exchange->parser.length > exchange->touched))
		exchange->touched = exchange->parser.length;
	if (unlikely(exchange->base.progress.gathering) && exchange->base.shared.streamed)
		timeout_note_streamed(connection, count);
	if (unlikely(count == room) && !exchange->parser.message.in_pieces) {
		connection->readable = true;
		connection->work += (unsigned)(count / WORK_UNIT_SIZE);
	} else if (socket_has_input(&connection->socket)) {
		connection->readable = true;
		connection->work += 1 + (unsigned)(count / WORK_UNIT_SIZE);
	}
}

bool input_receive(struct connection *connection)
{
	struct parser *parser = &connection->exchange->parser;
	size_t room;
	ssize_t count;

	if (!connection->readable)
		return false;
	connection->readable = false;
	room = parser_make_room(parser);
	if (unlikely(!room)) {
		output_refuse(connection);
		return true;
	}
	if (connection->phase == PHASE_HEAD &&
	    room > room_for_first_read(&connection->exchange->base))
		room = room_for_first_read(&connection->exchange->base);
	count = socket_receive(&connection->socket, parser->input + parser->length, room);
	if (likely(count > 0))
		note_received(connection, (size_t)count, room);
	else if (count == 0)
		end_input(connection);
	else if (errno != EAGAIN && errno != EINTR)
		connection_cut(connection);
	return true;
}

bool input_begin(struct connection *connection)
{
	if (!connection->readable)
		return false;
	connection->exchange = h1_exchange_take(connection);
	if (unlikely(!connection->exchange)) {
		connection_cut(connection);
		return true;
	}
	connection->phase = PHASE_HEAD;
	return input_receive(connection);
}

/* The step that follows from a result that is not PARSER_DONE. */
static bool receive_or_refuse(struct connection *connection, enum parser_result result)
{
	if (result == PARSER_MORE)
		return input_receive(connection);
	output_refuse(connection);
	return true;
}

/*
 * Reads what came with the head. Chunks of a whole body wait until the owner asks, so that a fault
 * in them does not beat its answer by coming early. False for a refusal.
 */
static bool begin_body(struct h1_exchange *exchange)
{
	struct http_exchange *shared = &exchange->base.shared;
	struct parser *parser = &exchange->parser;

	if (parser_limit_body(parser, shared->streamed) == PARSER_REFUSED)
		return false;
	if (unlikely(!room_for_head(&exchange->base, parser->length))) {
		parser_refuse(parser, 503, BUDGET_REFUSAL);
		return false;
	}
	if (unlikely(shared->streamed)) {
		/* It will soon have filled the input, with no further check. */
		if ((uint64_t)shared->request.body_length > parser->capacity)
			exchange->touched = parser->capacity;
		return parser_read_body(parser) != PARSER_REFUSED;
	}
	if (likely(!parser->message.chunked && !parser->message.expects_continue) &&
	    parser_read_body(parser) == PARSER_DONE)
		parser_keep_body(parser, &shared->request);
	return true;
}

/*
 * HTTP/2 by prior knowledge starts with what reads as a request line of that version. Under TLS
 * only ALPN may choose it.
 */
static COLD bool starts_h2(const struct connection *connection)
{
	const struct parser *parser = &connection->exchange->parser;

	return !connection->has_answered && !connection->socket.tls &&
	       str_has_prefix(parser_request_text(parser), SMITHYD_STR("PRI * HTTP/2.0\r\n"));
}

bool input_read_head(struct connection *connection)
{
	struct h1_exchange *exchange = connection->exchange;
	struct http_exchange *shared = &exchange->base.shared;
	struct parser *parser = &exchange->parser;
	enum parser_result result = parser_read_head(parser, &shared->arena, &shared->request);

	if (unlikely(parser_is_blank(parser)) && !parser_has_rest(parser) &&
	    output_flush(connection)) {
		connection_go_on(connection, NULL, PHASE_IDLE);
		return true;
	}
	if (unlikely(result == PARSER_MORE) && !room_for_head(&exchange->base, parser->length))
		result = parser_refuse(parser, 503, BUDGET_REFUSAL);
	if (unlikely(result == PARSER_REFUSED) && starts_h2(connection)) {
		connection_switch_to_h2(connection);
		return true;
	}
	if (result != PARSER_DONE)
		return receive_or_refuse(connection, result);
	owner_show_head(&exchange->base);
	if (unlikely(!begin_body(exchange))) {
		output_refuse(connection);
		return true;
	}
	connection->phase = PHASE_SERVING;
	owner_hand_over(&exchange->base);
	return true;
}

/* Reads more of a body, if the budget has room for it. */
static bool receive_body(struct connection *connection)
{
	struct exchange *exchange = &connection->exchange->base;
	struct parser *parser = &connection->exchange->parser;
	bool was_starved = exchange->progress.starving.began;
	enum room room;

	if (!connection->readable && !was_starved)
		return false;
	if (timeout_refuse_if_body_is_late(connection))
		return true;
	h1_exchange_note_size(connection->exchange);
	room = room_for_body(exchange, parser_body_may_need(parser), parser->gathered.capacity);
	if (unlikely(room == ROOM_REFUSED))
		return receive_or_refuse(connection, parser_refuse(parser, 503, BUDGET_REFUSAL));
	if (unlikely(room == ROOM_AWAITED))
		return input_watch(connection);
	connection->readable = true;
	return input_receive(connection);
}

bool input_gather(struct connection *connection)
{
	struct exchange *exchange = &connection->exchange->base;
	enum parser_result result = PARSER_DONE;

	if (likely(!exchange->progress.answered))
		result = parser_gather_body(&connection->exchange->parser,
					    &exchange->shared.request);
	if (result != PARSER_DONE)
		return result == PARSER_MORE ? receive_body(connection)
					     : receive_or_refuse(connection, result);
	deadline_stop(&connection->wait);
	exchange->progress.body_waits = exchange->progress.starving.began = 0;
	room_note_turnover(exchange, exchange->shared.request.body.length);
	owner_end_gathering(exchange, exchange->progress.answered);
	return true;
}

bool input_is_wanted(const struct connection *connection)
{
	const struct h1_exchange *exchange = connection->exchange;

	if (connection->phase != PHASE_SERVING)
		return connection->phase != PHASE_FINISHING;
	if (exchange->base.progress.gathering)
		return !exchange->base.progress.starving.began;
	return exchange->base.progress.taking && !parser_is_complete(&exchange->parser) &&
	       !parser_piece(&exchange->parser).length;
}

/* Whether the socket holds too little to end the body, when no more will come. */
static bool body_is_cut_short(const struct connection *connection)
{
	const struct parser *parser = &connection->exchange->parser;
	size_t unread;
	int queued;

	if (parser_is_complete(parser) || ioctl(connection->socket.fd, FIONREAD, &queued) != 0)
		return false;
	unread = connection->socket.tls ? tls_most_input(connection->socket.tls, (size_t)queued)
					: (size_t)queued;
	return !unread || unread < parser->message.remaining;
}

/* Notes whether the client has closed its side. False if the connection has failed. */
static bool look_for_end(struct connection *connection)
{
	struct pollfd socket = {.fd = connection->socket.fd, .events = POLLRDHUP};
	/* To the kernel close_notify is only more bytes, and no FIN need follow it. */
	enum tls_input input =
		connection->socket.tls ? tls_peek(connection->socket.tls) : TLS_INPUT_OPEN;

	if (poll(&socket, 1, 0) > 0 || input == TLS_INPUT_ENDED)
		connection->input_ended = true;
	return input != TLS_INPUT_FAILED && !(socket.revents & (POLLERR | POLLHUP));
}

bool input_watch(struct connection *connection)
{
	struct h1_exchange *exchange = connection->exchange;
	const struct progress *progress = &exchange->base.progress;

	if (connection->readable && !look_for_end(connection)) {
		connection_cut(connection);
		return true;
	}
	if (!connection->input_ended || progress->told_gone)
		return false;
	if (exchange->base.shared.streamed && body_is_cut_short(connection)) {
		end_input(connection);
		return true;
	}
	/* An owner gives its streams up on `gone`, and a half-closed client wants them ended. */
	if ((exchange->base.shared.streamed && !progress->taken_whole) ||
	    (progress->pulling && !progress->pull_waits))
		return false;
	owner_tell_gone(&exchange->base);
	return true;
}
