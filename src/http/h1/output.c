/* A connection's answers and refusals, and writing them. */
#include <errno.h>

#include "http/h1/connection.h"
#include "http/h1/writer.h"
#include "http/room.h"

/* A larger body is sent from where it lies; copying a smaller one is cheaper than a vector. */
#define COPIED_BODY_SIZE 4096

/* What the socket took of both parts. A failure cuts the connection. */
static size_t send_parts(struct connection *connection, smithyd_str first, smithyd_str second)
{
	ssize_t count = socket_send(&connection->socket, first, second);

	if (likely(count >= 0))
		return (size_t)count;
	if (errno != EAGAIN)
		connection_cut(connection);
	return 0;
}

void output_wait(struct connection *connection)
{
	connection->blocked = true;
	if (connection->write.kind == TIMEOUT_NONE)
		deadline_start(&connection->channel.loop->deadlines, &connection->write,
			       TIMEOUT_WRITE);
}

/* Writes what the socket will take of the output and then `body`. Says whether all is out. */
static bool flush_with(struct connection *connection, const struct buffer *body)
{
	struct h1_exchange *exchange = connection->exchange;
	struct buffer *output = &exchange->output;
	size_t length = output->length + body->length;
	smithyd_str first = str_make(output->data, output->length);
	smithyd_str second = str_make(body->data, body->length);

	if (unlikely(output->failed))
		connection_cut(connection);
	if (connection_is_cut(connection))
		return false;
	if (unlikely(exchange->sent > first.length))
		second = str_skip(second, exchange->sent - first.length);
	if (unlikely(exchange->sent))
		first = str_skip(first,
				 exchange->sent < first.length ? exchange->sent : first.length);
	if (!connection->blocked && length)
		exchange->sent += send_parts(connection, first, second);
	if (likely(exchange->sent == length)) {
		buffer_clear(output);
		if (unlikely(exchange->body.data)) {
			room_note_turnover(&exchange->base, exchange->body.length);
			buffer_free(&exchange->body);
		}
		exchange->sent = 0;
		if (likely(length))
			deadline_stop(&connection->write);
		return true;
	}
	output_wait(connection);
	return false;
}

bool output_flush(struct connection *connection)
{
	return !connection->exchange || flush_with(connection, &connection->exchange->body);
}

void output_continue(struct h1_exchange *exchange)
{
	if (likely(!exchange->parser.message.expects_continue))
		return;
	exchange->parser.message.expects_continue = false;
	buffer_append_text(&exchange->output, "HTTP/1.1 100 Continue\r\n\r\n");
}

bool output_head(struct connection *connection, const struct response *response, int64_t length,
		 bool may_go_on)
{
	struct h1_exchange *exchange = connection->exchange;
	struct parser_message *message = &exchange->parser.message;
	struct body_framing framing = {message->is_head, message->is_http_1_0, false, length};
	bool sends_body = writer_sends_body(response, &framing);

	exchange->chunked = sends_body && length < 0 && !message->is_http_1_0;
	exchange->ends_by_close = sends_body && length < 0 && message->is_http_1_0;
	/* After a 1xx the client would take the next request's answer for this one's. */
	framing.keep_alive = may_go_on && message->keep_alive &&
			     !connection->channel.loop->draining && !exchange->ends_by_close &&
			     response->status >= 200;
	connection->closing = !framing.keep_alive;
	message->expects_continue = false;
	deadline_stop(&connection->wait);
	writer_append_head(&exchange->output, response, &framing, &connection->channel.loop->date);
	return sends_body;
}

/* Takes over a body that must wait for the client, and gives back the room that it has to spare. */
static void keep_unsent(struct h1_exchange *exchange, struct buffer *body)
{
	exchange->body = *body;
	*body = (struct buffer){.account = body->account};
	buffer_resize(&exchange->body, exchange->body.length + 1);
}

void output_response(struct connection *connection, struct response *response, bool may_go_on)
{
	const struct response *sent = writer_sendable(response);
	smithyd_str body = str_make(sent->body.data, sent->body.length);

	connection->phase = PHASE_FINISHING;
	if (!output_head(connection, sent, (int64_t)body.length, may_go_on))
		return;
	if (likely(body.length <= COPIED_BODY_SIZE)) {
		buffer_append_str(&connection->exchange->output, body);
	} else {
		connection->work += (unsigned)(body.length / COPIED_BODY_SIZE);
		if (!flush_with(connection, &response->body))
			keep_unsent(connection->exchange, &response->body);
	}
}

void output_refuse(struct connection *connection)
{
	struct h1_exchange *exchange = connection->exchange;
	const struct parser *parser = &exchange->parser;
	struct response response;

	if (exchange->base.progress.answered) {
		stream_cut_off(connection, parser->refusal.message);
		return;
	}
	owner_word_refusal(&exchange->base, &parser->refusal, &response);
	output_response(connection, &response, parser_is_complete(parser));
	buffer_free(&response.headers);
	buffer_free(&response.body);
	owner_abandon(&exchange->base);
}
