/* nghttp2's settings and callbacks, and the bounds on what a client's frames may cost. */
#include "base/monotonic.h"
#include "http/h2/connection.h"

/* Streams have windows of their own, and bytes are taken off this one as they come. */
#define CONNECTION_WINDOW (16 << 20)

/* A client may have this many streams end early at once, and then one in each interval. */
#define RESET_BURST 1000
#define RESET_MILLISECONDS 30

#define FRAME_HEAD_SIZE 9
#define FRAME_SIZE (16 * 1024)
#define MOST_RESPONSE_HEAD_SIZE ((size_t)16 << 20)

/* An nghttp2 that has this function allows 8 frames unless told, whatever head_size is. */
/* NOLINTNEXTLINE(readability-redundant-declaration) */
__attribute__((weak)) void nghttp2_option_set_max_continuations(nghttp2_option *option, size_t val);

/* A head of up to this size is read to its end and refused. A larger one ends the connection. */
static size_t most_block_size(const struct h2_connection *connection)
{
	return 2 * connection->channel.loop->limits->head_size + (size_t)8 * FRAME_SIZE;
}

static size_t most_continuations(const struct h2_connection *connection)
{
	return most_block_size(connection) / FRAME_SIZE;
}

static struct h2_stream *stream_of(nghttp2_session *session, int32_t id)
{
	return nghttp2_session_get_stream_user_data(session, id);
}

static int on_begin_frame(nghttp2_session *session, const nghttp2_frame_hd *head, void *data)
{
	struct h2_connection *connection = data;

	(void)session;
	if (likely(head->type != NGHTTP2_CONTINUATION)) {
		connection->continuations = connection->block_size = 0;
		return 0;
	}
	return ++connection->continuations > most_continuations(connection)
		       ? NGHTTP2_ERR_CALLBACK_FAILURE
		       : 0;
}

static int on_begin_headers(nghttp2_session *session, const nghttp2_frame *frame, void *data)
{
	struct h2_connection *connection = data;
	int32_t id = frame->hd.stream_id;
	struct h2_stream *stream;

	if (frame->headers.cat != NGHTTP2_HCAT_REQUEST)
		return 0;
	/* nghttp2 accepts streams until the last GOAWAY has gone, which says that it did not. */
	if (likely(connection->phase < H2_LEAVING && (stream = h2_stream_open(connection, id))))
		return nghttp2_session_set_stream_user_data(session, id, stream);
	return nghttp2_submit_rst_stream(session, NGHTTP2_FLAG_NONE, id, NGHTTP2_REFUSED_STREAM)
		       ? NGHTTP2_ERR_CALLBACK_FAILURE
		       : NGHTTP2_ERR_TEMPORAL_CALLBACK_FAILURE;
}

/* One byte of a block may stand for a field of some thousands, so it is these that are counted. */
static int count_field(struct h2_connection *connection, size_t size)
{
	connection->block_size += size + 4;
	connection->work += (unsigned)(size / (H2_WORK_UNIT_SIZE / 2));
	return likely(connection->block_size <= most_block_size(connection))
		       ? 0
		       : NGHTTP2_ERR_CALLBACK_FAILURE;
}

static int on_header(nghttp2_session *session, const nghttp2_frame *frame, const uint8_t *name,
		     size_t name_length, const uint8_t *value, size_t value_length, uint8_t flags,
		     void *data)
{
	struct h2_stream *stream = stream_of(session, frame->hd.stream_id);

	(void)flags;
	if (likely(stream && stream->state.stage == H2_HEAD))
		h2_head_add(stream, str_make((const char *)name, name_length),
			    str_make((const char *)value, value_length));
	return count_field(data, name_length + value_length);
}

static int on_invalid_header(nghttp2_session *session, const nghttp2_frame *frame,
			     const uint8_t *name, size_t name_length, const uint8_t *value,
			     size_t value_length, uint8_t flags, void *data)
{
	struct h2_stream *stream = stream_of(session, frame->hd.stream_id);

	(void)name;
	(void)value;
	(void)flags;
	if (stream && stream->state.stage == H2_HEAD)
		h2_stream_fault(
			stream,
			(struct h2_fault){.status = 400,
					  .cause = "a header is malformed; its name must be a "
						   "token, and its value have no control "
						   "character, and no space at either end"});
	return count_field(data, name_length + value_length);
}

static int on_data(nghttp2_session *session, uint8_t flags, int32_t id, const uint8_t *bytes,
		   size_t length, void *data)
{
	struct h2_stream *stream = stream_of(session, id);

	(void)flags;
	(void)data;
	if (stream)
		h2_body_add(stream, str_make((const char *)bytes, length));
	return nghttp2_session_consume_connection(session, length) ? NGHTTP2_ERR_CALLBACK_FAILURE
								   : 0;
}

static void stir_all(struct h2_connection *connection)
{
	connection->work++;
	for (struct link *link = connection->streams.next; link != &connection->streams;
	     link = link->next)
		h2_stream_stir(CONTAINER_OF(link, struct h2_stream, link));
}

static void note_echo(struct h2_connection *connection, const nghttp2_ping *ping)
{
	uint64_t number;

	memcpy(&number, ping->opaque_data, sizeof(number));
	if (connection->phase == H2_WARNED && number == connection->warning_ping)
		h2_leave(connection, NGHTTP2_NO_ERROR);
	connection->work++;
	for (struct link *link = connection->streams.next; link != &connection->streams;
	     link = link->next) {
		struct h2_stream *stream = CONTAINER_OF(link, struct h2_stream, link);

		if (number && stream->state.ping == number)
			h2_stream_reset(stream, NGHTTP2_NO_ERROR);
	}
}

static int on_frame(nghttp2_session *session, const nghttp2_frame *frame, void *data)
{
	struct h2_connection *connection = data;
	struct h2_stream *stream;

	switch (frame->hd.type) {
	case NGHTTP2_HEADERS:
	case NGHTTP2_DATA:
		if (!(stream = stream_of(session, frame->hd.stream_id)))
			break;
		stream->state.ended = frame->hd.flags & NGHTTP2_FLAG_END_STREAM;
		if (stream->state.stage == H2_HEAD)
			h2_head_finish(stream);
		h2_stream_stir(stream);
		break;
	case NGHTTP2_SETTINGS:
		connection->greeted = true;
		/* Only now does a new first window apply to the streams that are open. */
		if (frame->hd.flags & NGHTTP2_FLAG_ACK)
			stir_all(connection);
		break;
	case NGHTTP2_PING:
		if (frame->hd.flags & NGHTTP2_FLAG_ACK)
			note_echo(connection, &frame->ping);
		break;
	default:
		break;
	}
	return 0;
}

static int on_frame_sent(nghttp2_session *session, const nghttp2_frame *frame, void *data)
{
	struct h2_stream *stream;

	(void)data;
	if ((frame->hd.type != NGHTTP2_HEADERS && frame->hd.type != NGHTTP2_DATA) ||
	    !(stream = stream_of(session, frame->hd.stream_id)))
		return 0;
	/* Only ":status: 100" begins with that digit. */
	if (frame->hd.type == NGHTTP2_HEADERS && frame->headers.nva[0].value[0] == '1')
		return 0;
	stream->state.head_sent = true;
	stream->state.sent_whole = frame->hd.flags & NGHTTP2_FLAG_END_STREAM;
	if (!h2_unsent(stream))
		deadline_stop(&stream->write);
	h2_stream_stir(stream);
	return 0;
}

static int on_send_data(nghttp2_session *session, nghttp2_frame *frame, const uint8_t *head,
			size_t length, nghttp2_data_source *source, void *data)
{
	struct buffer *output = h2_output(data);

	(void)session;
	(void)frame;
	buffer_append(output, head, FRAME_HEAD_SIZE);
	h2_answer_write(source->ptr, output, length);
	return output->length >= H2_BATCH_SIZE || output->failed ? NGHTTP2_ERR_PAUSE : 0;
}

/* A client can also have us reset its streams, by breaking a rule, so those count too. */
static void count_reset(struct h2_connection *connection)
{
	int64_t now = monotonic_coarse_milliseconds();

	if (connection->resets_paid < now)
		connection->resets_paid = now;
	connection->resets_paid += RESET_MILLISECONDS;
	connection->work++;
	if (connection->resets_paid - now >= (int64_t)RESET_BURST * RESET_MILLISECONDS)
		h2_leave(connection, NGHTTP2_ENHANCE_YOUR_CALM);
}

static int on_stream_close(nghttp2_session *session, int32_t id, uint32_t code, void *data)
{
	struct h2_stream *stream = stream_of(session, id);

	(void)code;
	if (unlikely(!stream || (!stream->state.sent_whole && !stream->state.reset)))
		count_reset(data);
	if (stream)
		h2_stream_note_closed(stream);
	return 0;
}

static void make_session(struct h2_connection *connection, nghttp2_session_callbacks *callbacks,
			 nghttp2_option *option)
{
	nghttp2_mem allocator = h2_heap_allocator(&connection->heap);
	nghttp2_session *session;

	nghttp2_session_callbacks_set_on_begin_frame_callback(callbacks, on_begin_frame);
	nghttp2_session_callbacks_set_on_begin_headers_callback(callbacks, on_begin_headers);
	nghttp2_session_callbacks_set_on_header_callback(callbacks, on_header);
	nghttp2_session_callbacks_set_on_invalid_header_callback(callbacks, on_invalid_header);
	nghttp2_session_callbacks_set_on_data_chunk_recv_callback(callbacks, on_data);
	nghttp2_session_callbacks_set_on_frame_recv_callback(callbacks, on_frame);
	nghttp2_session_callbacks_set_on_frame_send_callback(callbacks, on_frame_sent);
	nghttp2_session_callbacks_set_send_data_callback(callbacks, on_send_data);
	nghttp2_session_callbacks_set_on_stream_close_callback(callbacks, on_stream_close);
	nghttp2_option_set_no_auto_window_update(option, 1);
	nghttp2_option_set_no_closed_streams(option, 1);
	nghttp2_option_set_max_send_header_block_length(option, MOST_RESPONSE_HEAD_SIZE);
	if (nghttp2_option_set_max_continuations)
		nghttp2_option_set_max_continuations(option, most_continuations(connection) + 1);
	if (nghttp2_session_server_new3(&session, callbacks, connection, option, &allocator) == 0)
		connection->session = session;
}

static int submit_settings(struct h2_connection *connection)
{
	bool narrow = h2_memory_is_tight(connection->channel.loop);
	const nghttp2_settings_entry settings[] = {
		{NGHTTP2_SETTINGS_MAX_CONCURRENT_STREAMS, H2_MOST_STREAMS},
		{NGHTTP2_SETTINGS_INITIAL_WINDOW_SIZE, narrow ? H2_TIGHT_WINDOW : H2_FIRST_WINDOW},
	};

	connection->narrow = narrow;
	return nghttp2_submit_settings(connection->session, NGHTTP2_FLAG_NONE, settings,
				       COUNT_OF(settings));
}

bool h2_session_open(struct h2_connection *connection)
{
	nghttp2_session_callbacks *callbacks = NULL;
	nghttp2_option *option = NULL;

	if (nghttp2_session_callbacks_new(&callbacks) == 0 && nghttp2_option_new(&option) == 0)
		make_session(connection, callbacks, option);
	nghttp2_option_del(option);
	nghttp2_session_callbacks_del(callbacks);
	return connection->session && submit_settings(connection) == 0 &&
	       nghttp2_session_set_local_window_size(connection->session, NGHTTP2_FLAG_NONE, 0,
						     CONNECTION_WINDOW) == 0;
}

void h2_session_fit_window(struct h2_connection *connection)
{
	uint32_t agreed;

	if (likely(connection->narrow == h2_memory_is_tight(connection->channel.loop)))
		return;
	/* nghttp2 keeps each SETTINGS until it is acknowledged, so only one may be on its way. */
	agreed = nghttp2_session_get_local_settings(connection->session,
						    NGHTTP2_SETTINGS_INITIAL_WINDOW_SIZE);
	if (connection->narrow == (agreed == H2_TIGHT_WINDOW))
		h2_check(connection, submit_settings(connection));
}

uint64_t h2_session_ping(struct h2_connection *connection)
{
	uint8_t bytes[sizeof(connection->pings)];

	connection->pings++;
	memcpy(bytes, &connection->pings, sizeof(bytes));
	h2_check(connection, nghttp2_submit_ping(connection->session, NGHTTP2_FLAG_NONE, bytes));
	return connection->pings;
}

void h2_session_receive(struct h2_connection *connection, smithyd_str bytes)
{
	ssize_t result = nghttp2_session_mem_recv(connection->session, (const uint8_t *)bytes.data,
						  bytes.length);

	/* For any other breach of the protocol nghttp2 sends a GOAWAY of its own. */
	if (likely(result >= 0))
		return;
	if (result == NGHTTP2_ERR_NOMEM)
		h2_end(connection, NGHTTP2_INTERNAL_ERROR);
	else if (result == NGHTTP2_ERR_BAD_CLIENT_MAGIC)
		h2_end(connection, NGHTTP2_PROTOCOL_ERROR);
	else
		h2_end(connection, NGHTTP2_ENHANCE_YOUR_CALM);
}

bool h2_session_send(struct h2_connection *connection)
{
	struct buffer *output = h2_output(connection);
	size_t before = output->length;

	while (h2_is_live(connection) && output->length < H2_BATCH_SIZE && !output->failed) {
		const uint8_t *bytes;
		ssize_t count = nghttp2_session_mem_send(connection->session, &bytes);

		if (unlikely(count < 0))
			h2_cut(connection);
		if (count <= 0)
			break;
		buffer_append(output, bytes, (size_t)count);
	}
	connection->work += (unsigned)((output->length - before) / H2_WORK_UNIT_SIZE);
	return output->length != before;
}
