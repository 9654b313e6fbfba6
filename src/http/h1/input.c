/* Reading a connection's requests, and noticing that its client has left. */
#include <errno.h>
#include <poll.h>
#include <sys/ioctl.h>

#include "http/h1/connection.h"

/* Reading this many bytes of a body counts as much work as a small request. */
#define WORK_UNIT_SIZE (16 * 1024)

static COLD void end_input(struct connection *connection)
{
	struct exchange *exchange = connection->exchange;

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
	connection->exchange->parser.length += count;
	if (unlikely(count == room) && connection->phase != PHASE_SERVING) {
		connection->readable = true;
		connection->work += (unsigned)(count / WORK_UNIT_SIZE);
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
	count = recv(connection->fd, parser->input + parser->length, room, 0);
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
	connection->exchange = exchange_take(connection);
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

static void hand_to_owner(struct connection *connection)
{
	struct http_loop *loop = connection->loop;

	connection->phase = PHASE_SERVING;
	connection->exchange->progress.held = true;
	loop->callbacks->request(loop->context, &connection->exchange->shared);
}

bool input_read_head(struct connection *connection)
{
	struct http_loop *loop = connection->loop;
	struct http_exchange *shared = &connection->exchange->shared;
	struct parser *parser = &connection->exchange->parser;
	enum parser_result result = parser_read_head(parser, &shared->arena, &shared->request);

	if (unlikely(parser_is_blank(parser)) && !parser_has_rest(parser) &&
	    output_flush(connection)) {
		connection_go_on(connection, NULL, PHASE_IDLE);
		return true;
	}
	if (result != PARSER_DONE)
		return receive_or_refuse(connection, result);
	shared->body_length = parser->message.chunked ? -1 : (int64_t)parser->message.announced;
	shared->streamed = shared->request.has_body && loop->callbacks->wants_stream &&
			   loop->callbacks->wants_stream(loop->context, shared);

	if (parser_limit_body(parser, shared->streamed) == PARSER_REFUSED ||
	    (shared->streamed && parser_read_body(parser) == PARSER_REFUSED)) {
		output_refuse(connection);
	} else if (shared->streamed) {
		hand_to_owner(connection);
	} else {
		output_continue(connection->exchange);
		connection->phase = PHASE_BODY;
	}
	return true;
}

bool input_read_body(struct connection *connection)
{
	struct exchange *exchange = connection->exchange;
	enum parser_result result = parser_read_body(&exchange->parser);

	if (result == PARSER_DONE)
		result = parser_keep_body(&exchange->parser, &exchange->shared.request);
	if (result != PARSER_DONE)
		return receive_or_refuse(connection, result);
	hand_to_owner(connection);
	return true;
}

bool input_is_wanted(const struct connection *connection)
{
	const struct exchange *exchange = connection->exchange;

	if (connection->phase != PHASE_SERVING)
		return connection->phase != PHASE_FINISHING;
	return exchange->progress.taking && !parser_is_complete(&exchange->parser) &&
	       !parser_piece(&exchange->parser).length;
}

void input_tell_gone(struct exchange *exchange)
{
	struct http_loop *loop = exchange->loop;

	if (!exchange->progress.held || exchange->progress.told_gone)
		return;
	exchange->progress.told_gone = true;
	loop->callbacks->gone(loop->context, &exchange->shared);
}

/* Whether the socket holds too little to end the body, when no more will come. */
static bool body_is_cut_short(const struct connection *connection)
{
	const struct parser *parser = &connection->exchange->parser;
	int unread;

	if (parser_is_complete(parser) || ioctl(connection->fd, FIONREAD, &unread) != 0)
		return false;
	return !unread || (uint64_t)unread < parser->message.remaining;
}

bool input_watch(struct connection *connection)
{
	struct exchange *exchange = connection->exchange;
	const struct progress *progress = &exchange->progress;
	struct pollfd socket = {.fd = connection->fd, .events = POLLRDHUP};

	if (connection->readable && poll(&socket, 1, 0) > 0) {
		connection->input_ended = true;
		if (socket.revents & (POLLERR | POLLHUP)) {
			connection_cut(connection);
			return true;
		}
	}
	if (!connection->input_ended || progress->told_gone)
		return false;
	if (body_is_cut_short(connection)) {
		end_input(connection);
		return true;
	}
	/* An owner gives its streams up on `gone`, and a half-closed client wants them ended. */
	if ((exchange->shared.streamed && !progress->taken_whole) ||
	    (progress->pulling && !progress->pull_waits))
		return false;
	input_tell_gone(exchange);
	return true;
}
