/* A connection's run, from its socket's event to its end. */
#include "http/h2/connection.h"

#include <errno.h>
#include <event2/event.h>
#include <stdlib.h>

/* After this much work a connection lets the others have their turn. */
#define WORK_PER_RUN 128

#define READ_SIZE (64 * 1024)

/* With this many frames unsent nothing more is read, so a client that never reads costs little. */
#define MOST_QUEUED_FRAMES ((size_t)4 * H2_MOST_STREAMS)

static struct h2_connection *connection_of(struct channel *channel)
{
	return CONTAINER_OF(channel, struct h2_connection, channel);
}

void h2_cut(struct h2_connection *connection)
{
	if (h2_is_cut(connection))
		return;
	if (connection->event)
		event_free(connection->event);
	socket_close(&connection->socket);
}

void h2_check(struct h2_connection *connection, int result)
{
	if (unlikely(result != 0) && nghttp2_is_fatal(result))
		h2_cut(connection);
}

struct buffer *h2_output(struct h2_connection *connection)
{
	struct buffer *spare = &connection->channel.loop->spare_output;

	if (!connection->output.data && !connection->output.failed) {
		connection->output = *spare;
		*spare = (struct buffer){0};
	}
	return &connection->output;
}

static void return_output(struct h2_connection *connection)
{
	struct buffer *spare = &connection->channel.loop->spare_output;

	if (!spare->data)
		*spare = connection->output;
	else
		buffer_free(&connection->output);
	connection->output = (struct buffer){0};
}

bool h2_flush(struct h2_connection *connection)
{
	struct buffer *output = &connection->output;
	smithyd_str rest;
	ssize_t count;

	if (unlikely(output->failed))
		h2_cut(connection);
	if (h2_is_cut(connection) || connection->blocked)
		return false;
	if (!output->length)
		return true;
	rest = str_skip(str_make(output->data, output->length), connection->sent);
	count = socket_send(&connection->socket, rest, (smithyd_str){0});
	if (likely(count == (ssize_t)rest.length)) {
		buffer_clear(output);
		connection->sent = 0;
		deadline_stop(&connection->write);
		return true;
	}
	if (count < 0 && errno != EAGAIN) {
		h2_cut(connection);
		return false;
	}
	connection->sent += count > 0 ? (size_t)count : 0;
	connection->blocked = true;
	if (connection->write.kind == TIMEOUT_NONE)
		deadline_start(&connection->channel.loop->deadlines, &connection->write,
			       TIMEOUT_WRITE);
	return false;
}

static bool wants_input(struct h2_connection *connection)
{
	if (!h2_is_live(connection))
		return connection->phase == H2_LINGERING;
	return likely(!connection->blocked) ||
	       nghttp2_session_get_outbound_queue_size(connection->session) < MOST_QUEUED_FRAMES;
}

/* nghttp2's callbacks copy what they keep, so all of a loop's connections read into one place. */
static bool receive(struct h2_connection *connection)
{
	char *bytes = connection->channel.loop->h2_input;
	ssize_t count;

	if (!connection->readable || !h2_is_live(connection) || !wants_input(connection))
		return false;
	count = socket_receive(&connection->socket, bytes, READ_SIZE);
	connection->readable =
		count == READ_SIZE || (count > 0 && socket_has_input(&connection->socket));
	if (likely(count > 0)) {
		connection->work += 1 + (unsigned)count / H2_WORK_UNIT_SIZE;
		h2_session_receive(connection, str_make(bytes, (size_t)count));
	} else if (count == 0 || (errno != EAGAIN && errno != EINTR)) {
		/* A client that can send no WINDOW_UPDATE has no use for its connection. */
		h2_flush(connection);
		h2_cut(connection);
	}
	return count > 0;
}

static void step_streams(struct h2_connection *connection)
{
	struct link *link;

	while (h2_is_live(connection) && (link = list_pop(&connection->stirred))) {
		struct h2_stream *stream = CONTAINER_OF(link, struct h2_stream, turn);

		stream->state.stirred = false;
		list_append(&connection->stepped, link);
		h2_stream_step(stream);
	}
}

/* Says whether it stopped for the sake of other connections. */
static bool work(struct h2_connection *connection)
{
	bool moved;

	step_streams(connection);
	do {
		moved = receive(connection);
		step_streams(connection);
		h2_closing_step(connection);
		moved |= h2_session_send(connection);
		if (connection->output.length >= H2_BATCH_SIZE)
			moved |= h2_flush(connection);
		moved |= !list_is_empty(&connection->stirred) && h2_is_live(connection);
		/* Streams that have just closed must make room before more is read. */
		step_streams(connection);
	} while (moved && connection->work < WORK_PER_RUN);
	return moved;
}

static void run(struct channel *channel);

static void on_socket(evutil_socket_t fd, short events, void *data)
{
	struct h2_connection *connection = data;

	(void)fd;
	if (events & EV_READ)
		connection->readable = true;
	if (events & EV_WRITE)
		connection->blocked = false;
	run(&connection->channel);
}

static void choose_interest(struct h2_connection *connection)
{
	short interest = (short)((wants_input(connection) ? EV_READ : 0) |
				 (connection->blocked ? EV_WRITE : 0));

	if (likely(interest == connection->interest))
		return;
	connection->interest = interest;
	event_del(connection->event);
	event_assign(connection->event, connection->channel.loop->base, connection->socket.fd,
		     (short)(interest | EV_PERSIST), on_socket, connection);
	if (interest && event_add(connection->event, NULL) != 0)
		h2_cut(connection);
}

/* These grow whatever the budget says, since they are bounded. */
static void note_size(struct h2_connection *connection, size_t size)
{
	if (unlikely(size != connection->noted_size) && connection->account.budget)
		account_note(&connection->account, connection->noted_size, size);
	connection->noted_size = size;
}

static void pause_connection(struct h2_connection *connection)
{
	struct link *link;

	while ((link = list_pop(&connection->stepped)))
		h2_stream_pause(CONTAINER_OF(link, struct h2_stream, turn));
	if (!connection->output.length)
		return_output(connection);
	if (h2_memory_is_tight(connection->channel.loop) && connection->heap.spare_size)
		h2_heap_trim(&connection->heap);
	/* It is rounded up, so that most runs touch nothing that other threads share. */
	note_size(connection,
		  (sizeof(*connection) + connection->heap.size + connection->output.capacity) |
			  1023);
	h2_closing_choose_timeout(connection);
	choose_interest(connection);
}

static void close_session(struct h2_connection *connection)
{
	h2_streams_abandon(connection);
	nghttp2_session_del(connection->session);
	connection->session = NULL;
	h2_heap_trim(&connection->heap);
}

static void destroy(struct h2_connection *connection)
{
	close_session(connection);
	buffer_free(&connection->output);
	note_size(connection, 0);
	deadline_stop(&connection->wait);
	deadline_stop(&connection->write);
	deadline_stop(&connection->warning);
	link_remove(&connection->channel.link);
	free(connection);
}

static void run(struct channel *channel)
{
	struct h2_connection *connection = connection_of(channel);
	struct http_loop *loop = channel->loop;
	bool yields;

	link_remove(&channel->ready);
	channel->running = true;
	connection->work = 0;
	yields = work(connection);
	h2_flush(connection);
	if (unlikely(!h2_is_live(connection))) {
		close_session(connection);
		h2_closing_step(connection);
	}
	if (!h2_is_cut(connection))
		pause_connection(connection);
	if (unlikely(h2_is_cut(connection))) {
		destroy(connection);
		loop->callbacks->closed(loop->context);
		return;
	}
	channel->running = false;
	/* An arena's clean-up may have stirred a stream while the others were paused. */
	if (unlikely(yields || !list_is_empty(&connection->stirred)))
		channel_schedule(channel);
}

static void drain(struct channel *channel)
{
	channel_schedule(channel);
}

static void close_now(struct channel *channel)
{
	struct h2_connection *connection = connection_of(channel);

	h2_session_send(connection);
	h2_end(connection, NGHTTP2_NO_ERROR);
	h2_flush(connection);
	h2_cut(connection);
}

static void stir(struct exchange *exchange)
{
	h2_stream_stir(h2_stream_of(exchange));
}

const struct transport h2_transport = {
	.run = run,
	.drain = drain,
	.close = close_now,
	.answer = h2_answer,
	.answer_in_pieces = h2_answer_in_pieces,
	.stir = stir,
	.pool = TIMEOUT_SPARE_H2,
	.make = h2_stream_make,
	.clear = h2_stream_clear,
};

bool h2_adopt(struct http_loop *loop, struct http_socket socket, const union http_peer *peer,
	      smithyd_str received)
{
	struct h2_connection *connection;

	if (!loop->h2_input)
		loop->h2_input = malloc(READ_SIZE);
	if (!loop->h2_input || !(connection = malloc(sizeof(*connection)))) {
		socket_close(&socket);
		return false;
	}
	*connection = (struct h2_connection){
		.channel = {.transport = &h2_transport,
			    .loop = loop,
			    .peer = *peer,
			    .socket = &connection->socket},
		.event = event_new(loop->base, socket.fd, EV_READ | EV_PERSIST, on_socket,
				   connection),
		.socket = socket,
		.interest = EV_READ,
		.readable = socket_has_input(&socket),
		.account.budget = loop->budget,
		.wait.passed = h2_wait_passed,
		.write.passed = h2_write_passed,
		.warning.passed = h2_warning_passed,
	};
	list_init(&connection->streams);
	list_init(&connection->stirred);
	list_init(&connection->stepped);
	if (!connection->event || event_add(connection->event, NULL) != 0 ||
	    !h2_session_open(connection)) {
		h2_cut(connection);
		destroy(connection);
		return false;
	}
	list_append(&loop->channels, &connection->channel.link);
	/* The settings must come first, even before a GOAWAY. */
	h2_session_send(connection);
	h2_flush(connection);
	if (received.length && h2_is_live(connection))
		h2_session_receive(connection, received);
	if (!connection->output.length && !connection->output.failed)
		return_output(connection);
	channel_schedule(&connection->channel);
	return true;
}
