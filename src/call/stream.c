/* What all streams share: their making, the waking of both their ends, and their breaking. */
#include "call/events/events.h"

#define RING_SIZE ((size_t)128 << 10)

/* Events are mostly small, and their frames are gathered elsewhere. */
#define EVENT_RING_SIZE ((size_t)32 << 10)

smithyd_stream *stream_new(smithyd_call *call, enum source source, int64_t length,
			   smithyd_blob whole)
{
	bool awaits_events =
		source == FROM_CLIENT && !whole.data && call_operation(call)->input.events;
	size_t most = awaits_events ? EVENT_RING_SIZE : RING_SIZE;
	size_t capacity = length >= 0 && (uint64_t)length < most ? (size_t)length + 1 : most;
	bool has_ring = !whole.data && (source == FROM_CLIENT || source == FROM_HANDLER);
	smithyd_stream *stream = NULL;

	if (!call_expect_served(call, "a stream"))
		return NULL;
	/* A stream may last for hours, so it must not live on the reserve for small requests. */
	if ((!awaits_events && (source == FROM_CLIENT || (uint64_t)length < RING_SIZE / 4)) ||
	    account_may_be_large(call->exchange->arena.account))
		stream = call_allocate(call, sizeof(*stream) + (has_ring ? capacity : 0));
	else
		call_spoil_for_memory(call);
	if (!stream)
		return NULL;
	*stream = (smithyd_stream){
		.call = call,
		.source = source,
		.length = length < 0 ? SMITHYD_LENGTH_UNKNOWN : length,
		.ring = {.bytes = whole.data ? (char *)whole.data : (char *)(stream + 1),
			 .capacity = whole.data ? whole.length + 1 : capacity,
			 .count = whole.length},
		.ended = whole.data,
		.received = source == FROM_CLIENT && !call->exchange->streamed,
		.changed = PTHREAD_COND_INITIALIZER,
		.open = source == FROM_HANDLER,
		.holds_call = source == FROM_HANDLER,
	};
	stream_lock(stream);
	/* If the worker is breaking streams just now, it finds this one or we see why. */
	atomic_store(&call->has_streams, true);
	stream->broken =
		!stream->ended &&
		(atomic_load(&call->abandoned) || atomic_load(&call->answered) || call->verdict ||
		 (source == FROM_CLIENT && !stream->received && smithyd_call_is_gone(call)));
	stream->next = call->streams;
	call->streams = stream;
	stream_unlock(stream);
	return stream;
}

bool stream_on_end(smithyd_stream *stream, void (*cleanup)(void *stream))
{
	bool added;

	stream_lock(stream);
	added = arena_on_release(stream->call->transaction.arena, cleanup, stream);
	stream_unlock(stream);
	if (!added)
		call_spoil_for_memory(stream->call);
	return added;
}

int64_t smithyd_stream_length(const smithyd_stream *stream)
{
	return stream ? stream->length : SMITHYD_LENGTH_UNKNOWN;
}

bool stream_is_ready(const smithyd_stream *stream)
{
	if (stream->source == FROM_EVENTS)
		return stream->broken || stream->ended || sender_has_room(stream->sender);
	if (stream->source == FROM_HANDLER)
		return stream->broken || ring_room(&stream->ring);
	return stream->broken || stream->ring.count || stream->ended;
}

static void deliver_nudge(struct mail *mail)
{
	smithyd_stream *stream = CONTAINER_OF(mail, smithyd_stream, nudge_mail);
	smithyd_call *call = stream->call;
	bool reads, calls_back;

	stream_lock(stream);
	stream->nudged = false;
	if (stream->stages) {
		stream_unlock(stream);
		stream_drain_stages(stream);
		stream_lock(stream);
	}
	reads = stream->wanted && !stream->ended && !stream->broken && ring_room(&stream->ring);
	calls_back = stream->handler_waits && stream_is_ready(stream) &&
		     (stream->open || stream->source == FROM_CLIENT);
	stream->handler_waits &= !calls_back;
	if (reads && stream->receiver)
		watch_stream(stream);
	stream_unlock(stream);
	if (reads)
		http_exchange_read(call->exchange);
	if (stream->pulled)
		http_exchange_wake(call->exchange);
	if (calls_back)
		call_run_callback(call, &stream->on_ready);
	call_let_go(call);
}

void stream_announce_change(smithyd_stream *stream)
{
	pthread_cond_broadcast(&stream->changed);
	/* With no holds the call is in its clean-ups, and would be gone before the mail came. */
	if (!stream->nudged && atomic_load(&stream->call->holds)) {
		stream->nudged = true;
		call_post(stream->call, &stream->nudge_mail, deliver_nudge);
	}
}

bool stream_wait_until_ready(smithyd_stream *stream)
{
	const smithyd_worker *worker = activity.worker;
	bool was_resting = worker && worker->pulse->resting;

	if (worker && worker->base) {
		stream->handler_waits |= !stream_is_ready(stream);
		return stream_is_ready(stream);
	}
	/* A thread of the pool is not stuck while its stream moves, or its client has time left. */
	if (worker)
		worker->pulse->resting = was_resting || !stream_is_ready(stream);
	while (!stream_is_ready(stream))
		pthread_cond_wait(&stream->changed, &stream->call->lock);
	if (worker && !stream->broken && (stream->ring.count || !stream->ended))
		pulse_beat(worker->pulse);
	if (worker)
		worker->pulse->resting = was_resting && !stream->broken;
	return true;
}

ptrdiff_t stream_take(smithyd_stream *stream, char *buffer, size_t size)
{
	size_t count = stream->broken ? 0 : ring_take(&stream->ring, buffer, size);

	if (count && !stream->ended)
		stream_announce_change(stream);
	if (count)
		return (ptrdiff_t)count;
	return stream->ended && !stream->broken ? SMITHYD_STREAM_END : SMITHYD_STREAM_BROKEN;
}

void stream_want(smithyd_stream *stream)
{
	if (stream->source == FROM_CLIENT && !stream->wanted && !stream->ended) {
		stream->wanted = true;
		stream_announce_change(stream);
	}
}

void stream_await(smithyd_stream *stream, struct callback callback)
{
	stream->on_ready = callback;
	stream_lock(stream);
	stream_want(stream);
	stream->handler_waits = true;
	stream_announce_change(stream);
	stream_unlock(stream);
}

void smithyd_stream_on_ready(smithyd_stream *stream, smithyd_callback *callback, void *data)
{
	if (stream && call_expect_worker(stream->call, __func__))
		stream_await(stream, call_callback(stream->call, callback, data));
}

void stream_break(smithyd_stream *stream)
{
	if (!stream->broken) {
		stream->broken = true;
		/* A sender may have nothing to send for hours, so it is told at once. */
		stream->handler_waits |= stream->source == FROM_EVENTS && !stream->ended;
		stream_announce_change(stream);
	}
}

/*
 * A client that has left cannot be told from one that has only closed its side. So that a silent
 * source is not kept for nobody, one that is being sent ends with the client's input.
 */
static bool ends_with_input(const smithyd_stream *stream)
{
	if (stream->source == FROM_CLIENT)
		return !stream->ended && !stream->received;
	return stream->pulled && !stream->ended;
}

void streams_break(smithyd_call *call, bool outputs)
{
	pthread_mutex_lock(&call->lock);
	for (smithyd_stream *stream = call->streams; stream; stream = stream->next)
		if (ends_with_input(stream) || (outputs && stream->source != FROM_CLIENT))
			stream_break(stream);
	pthread_mutex_unlock(&call->lock);
}

bool streams_are_being_written(smithyd_call *call)
{
	bool open = false;

	pthread_mutex_lock(&call->lock);
	for (const smithyd_stream *stream = call->streams; stream; stream = stream->next)
		open |= stream->open;
	pthread_mutex_unlock(&call->lock);
	return open;
}
