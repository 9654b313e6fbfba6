/* A response to frames, whole or in pieces. */
#include <stdlib.h>

#include "base/number/number.h"
#include "http/h2/connection.h"
#include "http/room.h"

/* The most that one `pull` is asked for: as a rule, and where memory counts for more than speed. */
#define PULL_SIZE ((size_t)64 << 10)
#define SMALL_PULL_SIZE ((size_t)16 << 10)

/* Fields that fit on the stack, and those of them that are added here. */
#define USUAL_FIELDS 32
#define ADDED_FIELDS 3

/* A lower one cannot end a stream. */
#define LEAST_STATUS 200

static nghttp2_nv field(smithyd_str name, smithyd_str value, uint8_t flags)
{
	return (nghttp2_nv){(uint8_t *)name.data, (uint8_t *)value.data, name.length, value.length,
			    flags};
}

/* nghttp2 copies any other name, and puts it in lower case. */
static nghttp2_nv own_field(smithyd_str name, smithyd_str value)
{
	return field(name, value, NGHTTP2_NV_FLAG_NO_COPY_NAME);
}

static smithyd_str number(char *scratch, int64_t value)
{
	return str_between(scratch, number_write_int64(scratch, value));
}

void h2_answer_continue(struct h2_stream *stream)
{
	struct h2_connection *connection = h2_connection_of(stream);
	nghttp2_nv status = own_field(SMITHYD_STR(":status"), SMITHYD_STR("100"));

	if (likely(!stream->state.expects_continue) || !stream->state.announced ||
	    !h2_stream_is_live(stream))
		return;
	stream->state.expects_continue = false;
	h2_check(connection, nghttp2_submit_headers(connection->session, NGHTTP2_FLAG_NONE,
						    stream->state.id, NULL, &status, 1, NULL));
}

/* A client must treat a response that has one of these as malformed. */
static bool is_about_connection(smithyd_str name)
{
	static const smithyd_str names[] = {
		STR_INIT("connection"),        STR_INIT("keep-alive"), STR_INIT("proxy-connection"),
		STR_INIT("transfer-encoding"), STR_INIT("upgrade"),    STR_INIT("te")};

	for (size_t i = 0; i < COUNT_OF(names); i++)
		if (str_equal_ignoring_case(name, names[i]))
			return true;
	return false;
}

/* An id never comes again, and a table full of one name is slow to search. */
static uint8_t flags_for(smithyd_str name)
{
	return str_equal_ignoring_case(name, SMITHYD_STR("x-request-id")) ||
			       str_equal_ignoring_case(name, SMITHYD_STR("x-amzn-requestid"))
		       ? NGHTTP2_NV_FLAG_NO_INDEX
		       : NGHTTP2_NV_FLAG_NONE;
}

/* Adds a field for each of the lines, as far as `end`, and returns the next. NULL if it is full. */
static nghttp2_nv *add_lines(nghttp2_nv *next, const nghttp2_nv *end, smithyd_str lines)
{
	while (lines.length) {
		smithyd_str line = str_split(&lines, '\n');
		smithyd_str name = str_split(&line, ':');

		if (unlikely(!line.length || is_about_connection(name)))
			continue;
		if (unlikely(next == end))
			return NULL;
		line.length--;
		*next++ = field(name, str_trim(line), flags_for(name));
	}
	return next;
}

static COLD size_t count_lines(smithyd_str lines)
{
	size_t count = 0;

	for (; lines.length; count++)
		str_split(&lines, '\n');
	return count;
}

static ssize_t on_read(nghttp2_session *session, int32_t id, uint8_t *buffer, size_t size,
		       uint32_t *flags, nghttp2_data_source *source, void *data)
{
	struct h2_stream *stream = source->ptr;
	size_t count = h2_unsent(stream);
	bool is_last = stream->state.stage == H2_DONE;

	(void)session;
	(void)id;
	(void)buffer;
	(void)data;
	if (unlikely(stream->state.reset) || (!count && !is_last)) {
		stream->state.deferred = true;
		return NGHTTP2_ERR_DEFERRED;
	}
	*flags |= NGHTTP2_DATA_FLAG_NO_COPY;
	if (is_last && count <= size)
		*flags |= NGHTTP2_DATA_FLAG_EOF;
	return (ssize_t)(count < size ? count : size);
}

void h2_answer_write(struct h2_stream *stream, struct buffer *output, size_t count)
{
	struct h2_state *state = &stream->state;

	if (!count)
		return;
	buffer_append(output, state->source->data + state->sent, count);
	state->sent += count;
	if (!h2_unsent(stream))
		room_note_turnover(&stream->base, state->sent);
}

/* Says whether a body follows. */
static bool submit_head(struct h2_stream *stream, const struct response *response, int64_t length)
{
	struct h2_connection *connection = h2_connection_of(stream);
	smithyd_str lines = str_make(response->headers.data, response->headers.length);
	bool has_body = length && !stream->state.is_head && !status_forbids_body(response->status);
	nghttp2_data_provider body = {.source.ptr = stream, .read_callback = on_read};
	char status_text[NUMBER_ROOM], length_text[NUMBER_ROOM];
	nghttp2_nv usual[USUAL_FIELDS];
	nghttp2_nv *fields = usual;
	nghttp2_nv *next = add_lines(fields + 1, fields + 1 + USUAL_FIELDS - ADDED_FIELDS, lines);

	stream->state.expects_continue = false;
	if (unlikely(!next)) {
		size_t count = count_lines(lines);

		if (!(fields = malloc((count + ADDED_FIELDS) * sizeof(*fields)))) {
			h2_stream_reset(stream, NGHTTP2_INTERNAL_ERROR);
			return false;
		}
		next = add_lines(fields + 1, NULL, lines);
	}
	fields[0] = own_field(SMITHYD_STR(":status"), number(status_text, response->status));
	if (!response->has_date)
		*next++ = own_field(SMITHYD_STR("date"), date_now(&stream->base.loop->date));
	length = response_announced_length(response, length, stream->state.is_head);
	if (length >= 0)
		*next++ = own_field(SMITHYD_STR("content-length"), number(length_text, length));
	if (unlikely(nghttp2_submit_response(connection->session, stream->state.id, fields,
					     (size_t)(next - fields), has_body ? &body : NULL)))
		h2_stream_reset(stream, NGHTTP2_INTERNAL_ERROR);
	if (unlikely(fields != usual))
		free(fields);
	return has_body;
}

void h2_answer(struct exchange *exchange, struct response *response)
{
	struct h2_stream *stream = h2_stream_of(exchange);
	struct h2_state *state = &stream->state;
	const struct response *sent = response_sendable(response, LEAST_STATUS);

	state->stage = H2_DONE;
	state->source = &stream->piece;
	h2_stream_stir(stream);
	if (!h2_stream_is_live(stream) || !submit_head(stream, sent, (int64_t)sent->body.length))
		return;
	/* The exchange's own response stays until the stream lets go of the exchange. */
	if (likely(response == &exchange->shared.response)) {
		state->source = &response->body;
		return;
	}
	buffer_append(&stream->piece, sent->body.data, sent->body.length);
	if (stream->piece.failed)
		h2_stream_reset(stream, NGHTTP2_INTERNAL_ERROR);
}

void h2_answer_in_pieces(struct exchange *exchange, int64_t length)
{
	struct h2_stream *stream = h2_stream_of(exchange);
	struct response *given = &exchange->shared.response;
	const struct response *response = response_sendable(given, LEAST_STATUS);

	stream->state.in_pieces = true;
	stream->state.source = &stream->piece;
	h2_stream_stir(stream);
	if (response != given)
		length = 0;
	/* The owner may want the body yet, and the client cannot be told so behind this head. */
	if (response->status < 300)
		h2_answer_continue(stream);
	if (h2_stream_is_live(stream) && submit_head(stream, response, length))
		exchange->progress.unpulled = length;
	if (exchange->shared.lasting)
		buffer_free(&given->headers);
}

/* Most pieces of a lasting answer are small, so it keeps no room for a large one. */
static NEVER_INLINE ptrdiff_t pull_little(struct h2_stream *stream)
{
	char room[SMALL_PULL_SIZE];
	ptrdiff_t count = owner_pull(&stream->base, room, sizeof(room));

	if (count > 0)
		buffer_append(&stream->piece, room, (size_t)count);
	return stream->piece.failed ? HTTP_PULL_FAILED : count;
}

static ptrdiff_t pull_in_place(struct h2_stream *stream)
{
	char *room = buffer_reserve(&stream->piece, PULL_SIZE);
	ptrdiff_t count = room ? owner_pull(&stream->base, room, PULL_SIZE) : HTTP_PULL_FAILED;

	if (count > 0)
		buffer_commit(&stream->piece, room + count);
	return count;
}

void h2_answer_pull(struct h2_stream *stream)
{
	struct h2_connection *connection = h2_connection_of(stream);
	struct h2_state *state = &stream->state;
	const struct progress *progress = &stream->base.progress;
	ptrdiff_t count = HTTP_PULL_END;

	/* It waits for the head to go, which a reset would otherwise overtake. */
	if (!state->in_pieces || progress->pull_waits || h2_unsent(stream) ||
	    (!state->head_sent && progress->unpulled))
		return;
	buffer_clear(&stream->piece);
	state->sent = 0;
	if (progress->unpulled)
		count = stream->base.shared.lasting || h2_memory_is_tight(stream->base.loop) ||
					(uint64_t)progress->unpulled <= SMALL_PULL_SIZE
				? pull_little(stream)
				: pull_in_place(stream);
	if (count == HTTP_PULL_WAIT)
		return;
	connection->work++;
	h2_timeout_note_movement(stream);
	if (count <= 0 || !progress->unpulled)
		state->stage = H2_DONE;
	if (count == HTTP_PULL_FAILED) {
		h2_stream_reset(stream, NGHTTP2_INTERNAL_ERROR);
	} else if (state->deferred && h2_stream_is_live(stream)) {
		state->deferred = false;
		h2_check(connection, nghttp2_session_resume_data(connection->session, state->id));
	}
}

bool h2_answer_is_held_back(const struct h2_stream *stream)
{
	nghttp2_session *session = h2_connection_of(stream)->session;

	return nghttp2_session_get_remote_window_size(session) <= 0 ||
	       nghttp2_session_get_stream_remote_window_size(session, stream->state.id) <= 0;
}
