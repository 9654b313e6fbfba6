/* Bodies that come and go in pieces, at the pace of the slower side. */
#include <errno.h>
#include <sys/sendfile.h>

#include "http/h1/connection.h"
#include "http/h1/writer.h"

/* The most that one `pull` is asked for. */
#define PULL_SIZE (64 * 1024)

/* The most that one sendfile is asked for, since it may have to wait for the disk. */
#define FILE_PIECE_SIZE (2 << 20)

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
	struct h1_exchange *exchange = connection->exchange;
	size_t taken = owner_offer(&exchange->base, piece);

	parser_take(&exchange->parser, taken);
	note_movement(connection, taken);
	timeout_note_streamed(connection, taken);
}

static bool receive_piece(struct connection *connection)
{
	struct h1_exchange *exchange = connection->exchange;

	if (timeout_refuse_if_body_is_late(connection))
		return true;
	if (!input_receive(connection))
		return false;
	if (connection->phase == PHASE_SERVING &&
	    parser_read_body(&exchange->parser) == PARSER_REFUSED)
		output_refuse(connection);
	return true;
}

bool stream_offer(struct connection *connection)
{
	struct h1_exchange *exchange = connection->exchange;

	if (!exchange->base.progress.taking || exchange->base.progress.taken_whole)
		return false;
	if (input_is_wanted(connection))
		return receive_piece(connection);
	if (parser_piece(&exchange->parser).length)
		offer_piece(connection, parser_piece(&exchange->parser));
	else
		owner_end_pieces(&exchange->base);
	return true;
}

void stream_cut_off(struct connection *connection, const char *cause)
{
	if (!connection_is_cut(connection))
		owner_tell_cut_off(&connection->exchange->base, cause);
	connection_cut(connection);
}

/* The client tells a broken answer by its missing bytes or last chunk, or else by a reset. */
static void end_answer(struct connection *connection, bool whole)
{
	struct h1_exchange *exchange = connection->exchange;

	if (whole && exchange->chunked)
		buffer_append_text(&exchange->output, "0\r\n\r\n");
	if (!whole && exchange->ends_by_close)
		connection_cut(connection);
	connection->broken = !whole;
	if (!whole || !parser_is_complete(&exchange->parser))
		connection->closing = true;
	connection->phase = PHASE_FINISHING;
	owner_end_pulls(&exchange->base);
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
	struct h1_exchange *exchange = connection->exchange;
	ptrdiff_t count = owner_pull(&exchange->base,
				     exchange->chunked ? room + CHUNK_HEAD_SIZE : room, PULL_SIZE);

	note_movement(connection, count > 0 ? (size_t)count : 0);
	if (count > 0)
		buffer_commit(&exchange->output,
			      exchange->chunked ? frame_chunk(room, (size_t)count) : room + count);
	else if (count != HTTP_PULL_WAIT)
		end_answer(connection, count == HTTP_PULL_END);
}

bool stream_send_file(struct connection *connection)
{
	struct progress *progress = &connection->exchange->base.progress;
	size_t size =
		progress->unpulled < FILE_PIECE_SIZE ? (size_t)progress->unpulled : FILE_PIECE_SIZE;
	ssize_t count = sendfile(connection->socket.fd, progress->file.value, NULL, size);

	if (count > 0) {
		progress->unpulled -= count;
		note_movement(connection, (size_t)count);
		deadline_stop(&connection->write);
	}
	/* Reading and writing meet any other failure again, and say what it is. */
	if (count <= 0 && (!count || errno != EAGAIN))
		progress->file.present = false;
	else if (count < (ssize_t)size)
		output_wait(connection);
	return count > 0 || !progress->file.present;
}

/* One buffer serves all the lasting exchanges that are woken in a round. */
static void borrow_output(struct h1_exchange *exchange)
{
	struct buffer *spare = &exchange->base.loop->spare_output;

	exchange->output = *spare;
	*spare = (struct buffer){0};
}

bool stream_pull(struct connection *connection)
{
	struct h1_exchange *exchange = connection->exchange;
	char *room;

	if (!exchange->base.progress.pulling || exchange->base.progress.pull_waits)
		return false;
	if (!exchange->base.progress.unpulled) {
		end_answer(connection, true);
		return true;
	}
	if (stream_sends_file(connection))
		return (output_flush(connection) && !connection->blocked &&
			stream_send_file(connection)) ||
		       connection_is_cut(connection);
	if (!exchange->output.data && !exchange->output.failed)
		borrow_output(exchange);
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

void stream_begin_answer(struct connection *connection, int64_t length)
{
	struct h1_exchange *exchange = connection->exchange;
	const struct response *given = &exchange->base.shared.response;
	const struct response *response = writer_sendable(given);
	bool may_read_on = response->status < 300;

	if (response != given)
		length = 0;
	/* The owner may want the body yet, and the client cannot be told so behind this head. */
	if (may_read_on)
		output_continue(exchange);
	if (output_head(connection, response, length,
			may_read_on || parser_is_complete(&exchange->parser)))
		exchange->base.progress.unpulled = length;
}
