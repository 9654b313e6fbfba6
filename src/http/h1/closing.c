/* Input that comes after its answer: a small body is skipped, and any other ends the connection. */
#include <errno.h>

#include "http/h1/connection.h"

/* Up to this size, reading a body for nothing costs both sides less than a new connection. */
#define SKIPPED_SIZE (64 * 1024)

#define DISCARD_SIZE (16 * 1024)

/* A client that awaits "100 Continue" may or may not send its body, so what follows is unclear. */
bool closing_can_be_avoided(const struct h1_exchange *exchange)
{
	const struct parser_message *message = &exchange->parser.message;

	return likely(parser_is_complete(&exchange->parser)) ||
	       (!exchange->base.progress.asked && !message->expects_continue &&
		message->announced <= SKIPPED_SIZE);
}

/*
 * A chunked body may turn out to be large, but the client has been told that it can go on. So it is
 * skipped as far as it would have been read.
 */
bool closing_skip(struct connection *connection)
{
	struct parser *parser = &connection->exchange->parser;
	size_t most = parser->message.chunked ? parser->limits->body_size : SKIPPED_SIZE;
	enum parser_result result = parser_skip_body(parser);

	if (result == PARSER_MORE && parser->message.announced <= most)
		return input_receive(connection);
	connection->closing = result != PARSER_DONE;
	connection->phase = PHASE_FINISHING;
	return true;
}

bool closing_notify(struct connection *connection)
{
	if (!connection->socket.tls || connection->broken ||
	    tls_notify_close(connection->socket.tls))
		return true;
	output_wait(connection);
	return false;
}

static bool end_output(struct connection *connection)
{
	return connection->broken ? shutdown(connection->socket.fd, SHUT_WR) == 0
				  : socket_end_output(&connection->socket);
}

/* Closing a socket that has unread input resets it, and the client may then lose its answer. */
void closing_begin(struct connection *connection)
{
	const struct parser *parser = &connection->exchange->parser;
	bool client_is_done = parser_is_complete(parser) && !parser->message.keep_alive &&
			      !parser_has_rest(parser) && !connection->readable &&
			      !connection->input_waits;

	connection_go_on(connection, NULL, PHASE_LINGERING);
	if (client_is_done || !end_output(connection))
		connection_cut(connection);
	else
		deadline_start(&connection->channel.loop->deadlines, &connection->write,
			       TIMEOUT_WRITE);
}

/* Many clients read only once they have sent all, so one that keeps sending has write_timeout. */
NEVER_INLINE bool closing_linger(struct connection *connection)
{
	char discarded[DISCARD_SIZE];
	ssize_t count;

	if (!connection->readable)
		return false;
	count = recv(connection->socket.fd, discarded, sizeof(discarded), 0);
	connection->readable = count == DISCARD_SIZE;
	connection->work += 4;
	if (count > 0)
		deadline_stop(&connection->wait);
	else if (count == 0 || (errno != EAGAIN && errno != EINTR))
		connection_cut(connection);
	return true;
}
