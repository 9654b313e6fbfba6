/*
 * A request's body, and the window that lets it come.
 *
 * The socket cannot be left unread for one stream's sake, so whatever a window allows must be kept.
 * Beyond the first window, the memory is therefore taken before the window is opened. It grows with
 * what has come, so a client that stalls holds little more than it has sent.
 */
#include "http/h2/connection.h"
#include "http/room.h"

/* The most by which the memory of a gathered body runs ahead of what has come. */
#define LARGEST_GROWTH ((size_t)4 << 20)

/* The most that a streamed body runs ahead of its handler, and that a connection's do together. */
#define LARGEST_WINDOW ((size_t)1 << 20)
#define SHARED_WINDOW ((size_t)4 << 20)

#define TAIL_SIZE (1 + BODY_PADDING)

static size_t least(uint64_t a, size_t b)
{
	return a < b ? (size_t)a : b;
}

static size_t untaken(const struct h2_stream *stream)
{
	return stream->body.length - stream->state.taken;
}

static void drop_taken(struct h2_stream *stream)
{
	struct buffer *body = &stream->body;

	if (!stream->state.taken)
		return;
	body->length = untaken(stream);
	memmove(body->data, body->data + stream->state.taken, body->length);
	stream->state.taken = 0;
}

/* Makes room for `size` bytes that are not taken. On failure a fault is noted. */
static bool reserve(struct h2_stream *stream, size_t size)
{
	drop_taken(stream);
	if (size + TAIL_SIZE <= stream->body.capacity ||
	    buffer_resize(&stream->body, size + TAIL_SIZE))
		return true;
	h2_stream_lack_memory(stream);
	return false;
}

void h2_body_add(struct h2_stream *stream, smithyd_str bytes)
{
	struct h2_state *state = &stream->state;
	struct buffer *body = &stream->body;
	size_t needed = untaken(stream) + bytes.length;

	state->received += bytes.length;
	h2_stream_stir(stream);
	/* nghttp2 resets a stream that outruns its length, but the body may be in use by then. */
	if (state->stage == H2_DONE || state->fault.status ||
	    (state->announced >= 0 && state->received > (uint64_t)state->announced))
		return;
	if (body->length + bytes.length + TAIL_SIZE > body->capacity) {
		size_t ahead =
			needed < H2_FIRST_WINDOW ? least(needed, H2_FIRST_WINDOW - needed) : 0;

		if (state->announced >= 0)
			ahead = least((uint64_t)state->announced - state->received, ahead);
		/* One frame may be all that a narrow window lets through. */
		if (!reserve(stream, needed + (h2_connection_of(stream)->narrow ? 0 : ahead)))
			return;
	}
	buffer_append_str(body, bytes);
	if (stream->base.progress.gathering && stream->base.shared.streamed)
		h2_timeout_note_streamed(stream, bytes.length);
}

/* The body's length, or as much of it as is known. */
static uint64_t known_size(const struct h2_stream *stream)
{
	return stream->state.announced >= 0 ? (uint64_t)stream->state.announced
					    : stream->state.received;
}

static bool check_size(struct h2_stream *stream)
{
	const struct http_limits *limits = stream->base.loop->limits;
	bool streamed = stream->base.shared.streamed;
	uint64_t limit = streamed ? limits->stream_size : limits->body_size;

	if (likely(known_size(stream) <= limit) || (streamed && !limit))
		return true;
	h2_stream_fault(stream,
			(struct h2_fault){413, streamed ? HTTP_LARGE_STREAM : HTTP_LARGE_BODY,
					  limit, "bytes"});
	return false;
}

static void keep_body(struct h2_stream *stream)
{
	static const char empty[TAIL_SIZE];

	stream->base.shared.request.body =
		stream->body.length ? buffer_str(&stream->body) : str_make(empty, 0);
}

/* A body of unknown length waits until the owner asks, so that its fault cannot beat an answer. */
void h2_body_begin(struct h2_stream *stream)
{
	const struct h2_state *state = &stream->state;

	if (state->announced >= 0 && check_size(stream) && !stream->base.shared.streamed &&
	    (state->ended || !state->announced))
		keep_body(stream);
}

/* What the client may still send. */
static int64_t window_of(const struct h2_stream *stream)
{
	nghttp2_session *session = h2_connection_of(stream)->session;
	int32_t id = stream->state.id;

	/* It is below zero if the first window was narrowed while the client was sending. */
	return (int64_t)nghttp2_session_get_stream_effective_local_window_size(session, id) -
	       nghttp2_session_get_stream_effective_recv_data_length(session, id);
}

static void widen(struct h2_stream *stream, int64_t increment)
{
	struct h2_connection *connection = h2_connection_of(stream);

	h2_check(connection, nghttp2_submit_window_update(connection->session, NGHTTP2_FLAG_NONE,
							  stream->state.id, (int32_t)increment));
}

/* The memory that a gathered body may come to. */
static size_t may_need(const struct h2_stream *stream)
{
	size_t limit = stream->base.loop->limits->body_size;

	if (stream->state.announced >= 0)
		return (size_t)stream->state.announced;
	return stream->body.length < BUDGET_SMALL_BODY ? least(BUDGET_SMALL_BODY, limit) : limit;
}

static void let_more_come(struct h2_stream *stream)
{
	size_t length = stream->body.length;
	size_t total = may_need(stream);
	size_t growth = least(length < H2_TIGHT_WINDOW ? H2_TIGHT_WINDOW : length, LARGEST_GROWTH);
	size_t ahead = least(total - length, growth);
	int64_t window = window_of(stream);
	enum room room;

	/* One byte more shows that a body is too large. A frame's padding needs room too. */
	if (!ahead)
		ahead = 1;
	if (window > (int64_t)growth / 2 || window >= (int64_t)ahead) {
		stream->base.progress.starving.began = 0;
		return;
	}
	room = room_for_body(&stream->base, total, stream->body.capacity);
	if (unlikely(room == ROOM_REFUSED))
		h2_stream_fault(stream, (struct h2_fault){.status = 503, .cause = BUDGET_REFUSAL});
	else if (room == ROOM_FOUND && reserve(stream, length + ahead))
		widen(stream, (int64_t)ahead - window);
}

static void gather(struct h2_stream *stream)
{
	struct exchange *exchange = &stream->base;
	struct progress *progress = &exchange->progress;

	if (likely(!progress->answered)) {
		if (!check_size(stream))
			return;
		/* Otherwise it is streamed, and its pieces come from the start. */
		if (known_size(stream) <= exchange->loop->limits->body_size) {
			if (!stream->state.ended) {
				let_more_come(stream);
				return;
			}
			keep_body(stream);
		}
	}
	deadline_stop(&stream->wait);
	progress->body_waits = progress->starving.began = 0;
	room_stop_waiting(exchange);
	room_note_turnover(exchange, exchange->shared.request.body.length);
	owner_end_gathering(exchange, progress->answered);
}

/* How far a streamed body may run ahead of its handler. */
static size_t stream_window(const struct h2_stream *stream)
{
	const struct budget *budget = stream->base.loop->budget;
	size_t size = least(
		stream->state.received,
		least(SHARED_WINDOW / h2_connection_of(stream)->stream_count, LARGEST_WINDOW));

	if (stream->base.shared.lasting || size < H2_FIRST_WINDOW)
		size = H2_FIRST_WINDOW;
	/* Speed is not worth the memory that others need to finish, so it makes do with its own. */
	if (budget && budget_used(budget) > budget->limit / 2)
		return stream->body.capacity > H2_TIGHT_WINDOW + TAIL_SIZE
			       ? least(stream->body.capacity - TAIL_SIZE, size)
			       : H2_TIGHT_WINDOW;
	return size;
}

static void let_pieces_come(struct h2_stream *stream)
{
	size_t size = stream_window(stream);
	int64_t promised = window_of(stream) + (int64_t)untaken(stream);

	/* A lasting exchange may stay quiet for hours, so it takes memory only as bytes come. */
	if (promised <= (int64_t)size / 2 && (stream->base.shared.lasting || reserve(stream, size)))
		widen(stream, (int64_t)size - promised);
}

static void offer(struct h2_stream *stream)
{
	struct h2_state *state = &stream->state;
	size_t taken;

	if (!untaken(stream))
		return;
	taken = owner_offer(&stream->base,
			    str_make(stream->body.data + state->taken, untaken(stream)));
	state->taken += taken;
	if (!untaken(stream))
		drop_taken(stream);
	if (taken)
		h2_timeout_note_movement(stream);
	h2_timeout_note_streamed(stream, taken);
}

static bool is_read(const struct h2_stream *stream)
{
	return stream->state.stage == H2_SERVING && h2_stream_is_live(stream) &&
	       !stream->base.progress.taken_whole && stream->base.progress.taking;
}

void h2_body_step(struct h2_stream *stream)
{
	const struct progress *progress = &stream->base.progress;

	if (progress->asked)
		h2_answer_continue(stream);
	if (progress->gathering) {
		gather(stream);
		return;
	}
	if (!stream->base.shared.streamed || !check_size(stream) || !is_read(stream))
		return;
	offer(stream);
	if (!is_read(stream))
		return;
	if (!stream->state.ended)
		let_pieces_come(stream);
	else if (!untaken(stream))
		owner_end_pieces(&stream->base);
}

bool h2_body_is_wanted(const struct h2_stream *stream)
{
	const struct progress *progress = &stream->base.progress;

	if (stream->state.ended)
		return false;
	if (progress->gathering)
		return !progress->starving.began;
	return progress->taking && !untaken(stream);
}

void h2_body_rest(struct h2_stream *stream)
{
	const struct exchange *exchange = &stream->base;
	bool is_needed;

	if (!stream->body.data)
		return;
	if (exchange->shared.request.body.data)
		is_needed = !exchange->shared.lasting || exchange->progress.body_stays;
	else if (stream->state.stage == H2_DONE)
		is_needed = false;
	else
		is_needed = untaken(stream) ||
			    (!exchange->shared.lasting && !exchange->progress.taken_whole) ||
			    exchange->progress.gathering;
	if (is_needed)
		return;
	buffer_free(&stream->body);
	stream->state.taken = 0;
}
