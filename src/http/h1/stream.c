/* Bodies that come and go in pieces, at the pace of the slower side. */
#include <assert.h>

#include "http/h1/connection.h"

/* The most that one `pull` is asked for. */
#define PULL_SIZE (64 * 1024)

/* An upload earns a new body_timeout with each run of this many bytes. */
#define RENEWAL_SIZE (64 * 1024)

/* Moving this many bytes counts as much work as a small request. */
#define WORK_UNIT_SIZE 2048

/* A chunk's size has a fixed width, so that its data can be pulled into place first. */
#define CHUNK_SIZE_DIGITS 5
#define CHUNK_HEAD_SIZE (CHUNK_SIZE_DIGITS + 2)

static void note_movement(struct connection *connection, size_t count)
{
	connection->work += 1 + (unsigned)(count / WORK_UNIT_SIZE);
	if (count && connection->wait.kind == TIMEOUT_HANDLER)
		deadline_stop(&connection->wait);
}

static void offer_piece(struct connection *connection, smithyd_str piece)
{
	struct exchange *exchange = connection->exchange;
	struct progress *progress = &exchange->progress;
	struct http_loop *loop = connection->loop;
	size_t taken;

	progress->taking = false;
	taken = loop->callbacks->piece(loop->context, &exchange->shared, piece);
	assert(taken <= piece.length);
	progress->taking |= taken == piece.length;
	parser_take(&exchange->parser, taken);
	note_movement(connection, taken);

	progress->taken += taken;
	if (progress->taken >= RENEWAL_SIZE) {
		progress->taken %= RENEWAL_SIZE;
		progress->body_waits = 0;
		deadline_stop(&connection->wait);
	}
}

static bool receive_piece(struct connection *connection)
{
	struct exchange *exchange = connection->exchange;
	unsigned timeout = connection->loop->limits->body_timeout;

	if (timeout && exchange->progress.body_waits >= timeout) {
		timeout_refuse_body(connection);
		return true;
	}
	if (!input_receive(connection))
		return false;
	if (connection->phase == PHASE_SERVING &&
	    parser_read_body(&exchange->parser) == PARSER_REFUSED)
		output_refuse(connection);
	return true;
}

bool stream_offer(struct connection *connection)
{
	struct exchange *exchange = connection->exchange;
	struct http_loop *loop = connection->loop;

	if (!exchange->progress.taking || exchange->progress.taken_whole)
		return false;
	if (input_is_wanted(connection))
		return receive_piece(connection);
	if (parser_piece(&exchange->parser).length) {
		offer_piece(connection, parser_piece(&exchange->parser));
	} else {
		exchange->progress.taken_whole = true;
		loop->callbacks->pieces_ended(loop->context, &exchange->shared);
	}
	return true;
}

void http_exchange_read(struct http_exchange *exchange)
{
	struct exchange *inner = exchange_from(exchange);
	struct connection *connection = inner->connection;

	if (!exchange->streamed || inner->progress.taking || !connection ||
	    connection->phase != PHASE_SERVING)
		return;
	inner->progress.taking = true;
	output_continue(inner);
	connection_schedule(connection);
}

void stream_end_pulls(struct exchange *exchange)
{
	struct http_loop *loop = exchange->loop;

	if (!exchange->progress.pulling)
		return;
	exchange->progress.pulling = false;
	loop->callbacks->pulls_ended(loop->context, &exchange->shared);
}

void stream_cut_off(struct connection *connection, const char *cause)
{
	struct exchange *exchange = connection->exchange;
	struct http_loop *loop = connection->loop;

	if (!connection_is_cut(connection) && exchange->progress.pulling &&
	    loop->callbacks->cut_off)
		loop->callbacks->cut_off(loop->context, &exchange->shared, cause);
	connection_cut(connection);
}

/* The client tells a broken answer by its missing bytes or last chunk, or else by a reset. */
static void end_answer(struct connection *connection, bool whole)
{
	struct exchange *exchange = connection->exchange;

	if (whole && exchange->progress.chunked)
		buffer_append_text(&exchange->output, "0\r\n\r\n");
	if (!whole && exchange->progress.ends_by_close)
		connection_cut(connection);
	if (!whole || !parser_is_complete(&exchange->parser))
		connection->closing = true;
	connection->phase = PHASE_FINISHING;
	stream_end_pulls(exchange);
}

/* Writes a chunk's framing around its data, and returns the end. */
static char *frame_chunk(char *chunk, size_t size)
{
	char *end = chunk + CHUNK_HEAD_SIZE + size;

	for (size_t digit = CHUNK_SIZE_DIGITS; digit-- > 0; size /= 16)
		chunk[digit] = "0123456789abcdef"[size % 16];
	memcpy(chunk + CHUNK_SIZE_DIGITS, "\r\n", 2);
	memcpy(end, "\r\n", 2);
	return end + 2;
}

static void pull_piece(struct connection *connection, char *room)
{
	struct exchange *exchange = connection->exchange;
	struct progress *progress = &exchange->progress;
	struct http_loop *loop = connection->loop;
	bool is_last = progress->unpulled >= 0 && progress->unpulled < PULL_SIZE;
	size_t size = is_last ? (size_t)progress->unpulled : PULL_SIZE;
	ptrdiff_t count;

	progress->pull_waits = true;
	count = loop->callbacks->pull(loop->context, &exchange->shared,
				      progress->chunked ? room + CHUNK_HEAD_SIZE : room, size);
	assert(count <= (ptrdiff_t)size);
	note_movement(connection, count > 0 ? (size_t)count : 0);
	if (count == HTTP_PULL_WAIT)
		return;
	progress->pull_waits = false;
	if (count <= 0) {
		end_answer(connection, count == HTTP_PULL_END && progress->unpulled < 0);
		return;
	}
	buffer_commit(&exchange->output,
		      progress->chunked ? frame_chunk(room, (size_t)count) : room + count);
	if (progress->unpulled > 0)
		progress->unpulled -= count;
}

bool stream_pull(struct connection *connection)
{
	struct exchange *exchange = connection->exchange;
	char *room;

	if (!exchange->progress.pulling || exchange->progress.pull_waits)
		return false;
	if (!exchange->progress.unpulled) {
		end_answer(connection, true);
		return true;
	}
	if ((connection->blocked || exchange->output.length >= OUTPUT_BATCH_SIZE) &&
	    !output_flush(connection))
		return connection_is_cut(connection);
	room = buffer_reserve(&exchange->output, CHUNK_HEAD_SIZE + PULL_SIZE + 2);
	if (room)
		pull_piece(connection, room);
	else
		connection_cut(connection);
	return true;
}

void http_exchange_answer_in_pieces(struct http_exchange *exchange, int64_t length)
{
	struct exchange *inner = exchange_from(exchange);
	struct connection *connection = inner->connection;
	const struct response *response = writer_sendable(&exchange->response);
	bool may_read_on = response->status < 300;

	inner->progress.pulling = true;
	if (inner->progress.answered) {
		if (!connection)
			exchange_mark_unsent(inner);
		return;
	}
	if (response != &exchange->response)
		length = 0;
	/* The owner may want the body yet, and the client cannot be told so behind this head. */
	if (may_read_on)
		output_continue(inner);
	if (output_head(connection, response, length,
			may_read_on || parser_is_complete(&inner->parser)))
		inner->progress.unpulled = length;
	connection_schedule(connection);
}

void http_exchange_wake(struct http_exchange *exchange)
{
	struct exchange *inner = exchange_from(exchange);

	if (!inner->progress.pull_waits || !inner->connection)
		return;
	inner->progress.pull_waits = false;
	connection_schedule(inner->connection);
}
