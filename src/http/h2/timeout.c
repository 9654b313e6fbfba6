/* Whom a stream is waiting for, and what happens when that takes too long. */
#include "http/h2/connection.h"

/* An upload earns a new body_timeout with each run of this many bytes. */
#define RENEWAL_SIZE ((size_t)64 << 10)

static enum timeout timeout_when_serving(const struct h2_stream *stream)
{
	const struct progress *progress = &stream->base.progress;
	bool lasting = stream->base.shared.lasting;

	if (h2_body_is_wanted(stream))
		return lasting && progress->taking ? TIMEOUT_NONE : TIMEOUT_BODY;
	if (progress->starving.began)
		return TIMEOUT_MEMORY;
	return progress->pulling && (lasting || !progress->pull_waits) ? TIMEOUT_NONE
								       : TIMEOUT_HANDLER;
}

static enum timeout timeout_for(const struct h2_stream *stream)
{
	if (!h2_stream_is_live(stream))
		return TIMEOUT_NONE;
	if (stream->state.stage == H2_HEAD)
		return TIMEOUT_HEAD;
	if (stream->state.stage == H2_SERVING)
		return timeout_when_serving(stream);
	return stream->state.ping ? TIMEOUT_LINGER : TIMEOUT_NONE;
}

/* Even the empty frame that ends a stream waits for the window. */
static bool has_output(const struct h2_stream *stream)
{
	return h2_stream_is_live(stream) && !stream->state.sent_whole &&
	       (h2_unsent(stream) || stream->state.stage == H2_DONE);
}

void h2_timeout_choose(struct h2_stream *stream)
{
	struct deadlines *deadlines = &stream->base.loop->deadlines;
	struct progress *progress = &stream->base.progress;
	unsigned body_timeout = stream->base.loop->limits->body_timeout;
	enum timeout kind = timeout_for(stream);

	if (!has_output(stream))
		deadline_stop(&stream->write);
	else if (stream->write.kind == TIMEOUT_NONE)
		deadline_start(deadlines, &stream->write, TIMEOUT_WRITE);
	if (kind == stream->wait.kind)
		return;
	/* An owner that pauses an upload must not hand a trickling client a fresh timeout. */
	if (stream->wait.kind == TIMEOUT_BODY)
		progress->body_waits += deadline_age(&stream->wait);
	deadline_start(deadlines, &stream->wait, kind);
	if (kind == TIMEOUT_BODY && body_timeout && progress->body_waits >= body_timeout)
		h2_stream_wait_passed(&stream->wait, kind);
}

void h2_timeout_note_streamed(struct h2_stream *stream, size_t count)
{
	struct progress *progress = &stream->base.progress;

	progress->taken += count;
	if (progress->taken >= RENEWAL_SIZE) {
		progress->taken %= RENEWAL_SIZE;
		progress->body_waits = 0;
		deadline_stop(&stream->wait);
	}
}

static void refuse(struct h2_stream *stream, int status, const char *cause, unsigned limit)
{
	h2_stream_fault(stream, (struct h2_fault){status, cause, limit, "ms"});
}

static void end_wait(struct h2_stream *stream, enum timeout kind)
{
	const struct http_limits *limits = stream->base.loop->limits;

	switch (kind) {
	case TIMEOUT_HEAD:
		refuse(stream, 408, HTTP_LATE_HEAD, limits->head_timeout);
		stream->state.stage = H2_READY;
		/* No other frame can come until the header block has ended. */
		h2_leave(h2_connection_of(stream), NGHTTP2_NO_ERROR);
		break;
	case TIMEOUT_BODY:
		refuse(stream, 408, HTTP_LATE_BODY, limits->body_timeout);
		break;
	case TIMEOUT_HANDLER:
		if (stream->base.progress.answered)
			h2_stream_cut_off(stream, HTTP_SILENT_STREAM);
		else
			refuse(stream, 504, HTTP_NO_ANSWER, limits->handler_timeout);
		break;
	case TIMEOUT_LINGER:
		h2_stream_reset(stream, NGHTTP2_NO_ERROR);
		break;
	default:
		break;
	}
}

void h2_timeout_step(struct h2_stream *stream)
{
	struct h2_state *state = &stream->state;
	enum timeout kind = state->expired;
	bool write_expired = state->write_expired;

	state->expired = TIMEOUT_NONE;
	state->write_expired = false;
	/* A piece that only waits for the socket is left to the connection's own deadline. */
	if (write_expired && has_output(stream) &&
	    (!state->in_pieces || h2_answer_is_held_back(stream)))
		h2_stream_cut_off(stream, HTTP_UNREAD_ANSWER);
	/* The owner may have answered since the deadline passed. */
	if (kind == timeout_for(stream))
		end_wait(stream, kind);
}

void h2_stream_wait_passed(struct deadline *deadline, enum timeout kind)
{
	struct h2_stream *stream = CONTAINER_OF(deadline, struct h2_stream, wait);

	stream->state.expired = kind;
	h2_stream_stir(stream);
}

void h2_stream_write_passed(struct deadline *deadline, enum timeout kind)
{
	struct h2_stream *stream = CONTAINER_OF(deadline, struct h2_stream, write);

	(void)kind;
	stream->state.write_expired = true;
	h2_stream_stir(stream);
}
