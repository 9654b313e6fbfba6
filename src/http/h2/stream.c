/* A stream's life: from the pool, through the owner's hands, and back. */
#include <inttypes.h>
#include <stdio.h>

#include "http/h2/connection.h"
#include "http/room.h"

static void note_size(struct h2_stream *stream)
{
	exchange_note_size(&stream->base, sizeof(*stream) + stream->piece.capacity);
}

struct exchange *h2_stream_make(struct http_loop *loop)
{
	struct exchange *exchange = exchange_new(&h2_transport, loop, sizeof(struct h2_stream));
	struct h2_stream *stream;

	if (!exchange)
		return NULL;
	stream = h2_stream_of(exchange);
	stream->head.line.account = stream->head.text.account = stream->head.fields.account =
		stream->body.account = exchange->shared.arena.account;
	stream->wait.passed = h2_stream_wait_passed;
	stream->write.passed = h2_stream_write_passed;
	note_size(stream);
	return exchange;
}

size_t h2_stream_clear(struct exchange *exchange, size_t keep)
{
	struct h2_stream *stream = h2_stream_of(exchange);

	stream->state = (struct h2_state){0};
	buffer_reset(&stream->body, keep);
	buffer_reset(&stream->piece, keep);
	note_size(stream);
	return sizeof(*stream) + h2_head_reset(&stream->head, keep) + stream->body.capacity +
	       stream->piece.capacity;
}

/* Even a 503 holds memory until it is read, so past the last reserve they go one at a time. */
static bool has_room(const struct h2_connection *connection)
{
	const struct http_loop *loop = connection->channel.loop;

	return connection->stream_count < H2_MOST_STREAMS &&
	       (!h2_memory_is_tight(loop) || !connection->stream_count ||
		budget_has_room(loop->budget, 0, 0));
}

struct h2_stream *h2_stream_open(struct h2_connection *connection, int32_t id)
{
	struct exchange *exchange =
		has_room(connection) ? exchange_take(&connection->channel) : NULL;
	struct h2_stream *stream;

	if (unlikely(!exchange))
		return NULL;
	stream = h2_stream_of(exchange);
	stream->state.id = connection->last_stream = id;
	stream->state.announced = -1;
	list_append(&connection->streams, &stream->link);
	connection->stream_count++;
	connection->open_count++;
	connection->work++;
	deadline_stop(&connection->wait);
	h2_stream_stir(stream);
	return stream;
}

void h2_stream_stir(struct h2_stream *stream)
{
	if (stream->state.stirred)
		return;
	stream->state.stirred = true;
	link_remove(&stream->turn);
	list_append(&h2_connection_of(stream)->stirred, &stream->turn);
	channel_schedule(stream->base.channel);
}

static void let_go(struct h2_stream *stream)
{
	h2_connection_of(stream)->stream_count--;
	link_remove(&stream->link);
	link_remove(&stream->turn);
	deadline_stop(&stream->wait);
	deadline_stop(&stream->write);
	exchange_let_go(&stream->base);
}

void h2_stream_note_closed(struct h2_stream *stream)
{
	stream->state.closed = true;
	h2_connection_of(stream)->open_count--;
	if (unlikely(stream->state.stage < H2_SERVING))
		let_go(stream);
	else
		h2_stream_stir(stream);
}

void h2_stream_fault(struct h2_stream *stream, struct h2_fault fault)
{
	if (!stream->state.fault.status)
		stream->state.fault = fault;
}

void h2_stream_lack_memory(struct h2_stream *stream)
{
	bool denied = account_was_denied(stream->base.shared.arena.account);

	h2_stream_fault(stream,
			(struct h2_fault){.status = denied ? 503 : 500,
					  .cause = denied ? BUDGET_REFUSAL : HTTP_OUT_OF_MEMORY});
}

void h2_stream_reset(struct h2_stream *stream, uint32_t code)
{
	struct h2_connection *connection = h2_connection_of(stream);

	if (!h2_stream_is_live(stream))
		return;
	stream->state.reset = true;
	h2_check(connection, nghttp2_submit_rst_stream(connection->session, NGHTTP2_FLAG_NONE,
						       stream->state.id, code));
	h2_stream_stir(stream);
}

void h2_stream_cut_off(struct h2_stream *stream, const char *cause)
{
	if (stream->state.stage == H2_SERVING)
		owner_tell_cut_off(&stream->base, cause);
	h2_stream_reset(stream, NGHTTP2_INTERNAL_ERROR);
}

/* Answers with the fault that has been noted, or cuts off an answer that has begun. */
static COLD void refuse(struct h2_stream *stream)
{
	const struct h2_fault *fault = &stream->state.fault;
	struct http_refusal refusal = {fault->status, fault->cause};
	struct response response;
	char text[160];

	if (fault->unit) {
		snprintf(text, sizeof(text), "%s (%" PRIu64 " %s)", fault->cause, fault->limit,
			 fault->unit);
		refusal.message = text;
	}
	if (stream->base.progress.answered) {
		h2_stream_cut_off(stream, refusal.message);
		return;
	}
	owner_word_refusal(&stream->base, &refusal, &response);
	h2_answer(&stream->base, &response);
	buffer_free(&response.headers);
	buffer_free(&response.body);
	owner_abandon(&stream->base);
}

static void begin(struct h2_stream *stream)
{
	struct h2_state *state = &stream->state;

	if (unlikely(state->fault.status))
		return;
	deadline_stop(&stream->wait);
	owner_show_head(&stream->base);
	h2_body_begin(stream);
	if (unlikely(!room_for_head(&stream->base, state->head_size + stream->body.length)))
		h2_stream_fault(stream, (struct h2_fault){.status = 503, .cause = BUDGET_REFUSAL});
	if (unlikely(state->fault.status))
		return;
	state->stage = H2_SERVING;
	owner_hand_over(&stream->base);
}

static bool is_served(const struct h2_stream *stream)
{
	return stream->state.stage == H2_SERVING && h2_stream_is_live(stream) &&
	       !stream->state.fault.status;
}

static void serve(struct h2_stream *stream)
{
	struct h2_state *state = &stream->state;

	if (unlikely(state->expired || state->write_expired))
		h2_timeout_step(stream);
	if (state->stage == H2_READY)
		begin(stream);
	if (is_served(stream))
		h2_body_step(stream);
	if (is_served(stream))
		h2_answer_pull(stream);
	/* A head's fault waits for the rest of it, unless that is what is late. */
	if (unlikely(state->fault.status) && state->stage != H2_HEAD && state->stage != H2_DONE &&
	    h2_stream_is_live(stream))
		refuse(stream);
	/*
	 * The client is asked to stop sending only once it has read the answer. Some clients drop
	 * an answer that they read together with RST_STREAM.
	 */
	if (unlikely(state->sent_whole) && !state->ping && h2_stream_is_live(stream))
		state->ping = h2_session_ping(h2_connection_of(stream));
}

/* Makes the callbacks still owed for an exchange whose answer is whole, or never will be. */
static void settle(struct h2_stream *stream)
{
	bool was_serving = stream->state.stage == H2_SERVING;

	stream->state.stage = H2_DONE;
	if (unlikely(was_serving))
		owner_abandon(&stream->base);
	if (unlikely(stream->base.progress.gathering))
		owner_end_gathering(&stream->base, true);
	if (unlikely(stream->base.progress.pulling))
		owner_end_pulls(&stream->base);
}

void h2_stream_step(struct h2_stream *stream)
{
	const struct h2_state *state = &stream->state;

	if (h2_stream_is_live(stream))
		serve(stream);
	if (state->stage == H2_DONE || !h2_stream_is_live(stream))
		settle(stream);
	/* A call that has been reset keeps its place, or resets would start calls without bound. */
	if (state->closed && (state->sent_whole || !stream->base.progress.held))
		let_go(stream);
}

/* An answer that waits for the client keeps only its bytes. */
static COLD void shed(struct h2_stream *stream)
{
	struct buffer *own = &stream->base.shared.response.body;
	struct buffer body = *own;

	stream->state.shed = true;
	*own = (struct buffer){.account = body.account};
	exchange_shed(&stream->base);
	h2_head_reset(&stream->head, 0);
	buffer_free(&stream->body);
	if (stream->state.source != own) {
		buffer_free(&body);
		return;
	}
	*own = body;
	buffer_resize(own, own->length + 1);
}

void h2_stream_pause(struct h2_stream *stream)
{
	struct exchange *exchange = &stream->base;

	exchange_clean_up(exchange);
	if (!exchange->progress.held && !stream->state.shed && h2_unsent(stream) &&
	    h2_stream_is_live(stream) &&
	    (h2_connection_of(stream)->blocked || h2_answer_is_held_back(stream)))
		shed(stream);
	if (exchange->shared.lasting) {
		h2_head_reset(&stream->head, 0);
		if (!h2_unsent(stream) && stream->state.source == &stream->piece) {
			buffer_free(&stream->piece);
			stream->state.sent = 0;
		}
	}
	h2_body_rest(stream);
	note_size(stream);
	h2_timeout_choose(stream);
}

void h2_streams_abandon(struct h2_connection *connection)
{
	while (!list_is_empty(&connection->streams)) {
		struct h2_stream *stream =
			CONTAINER_OF(connection->streams.next, struct h2_stream, link);

		if (connection->timed_out)
			h2_stream_cut_off(stream, HTTP_UNREAD_ANSWER);
		settle(stream);
		let_go(stream);
	}
	connection->open_count = 0;
}
