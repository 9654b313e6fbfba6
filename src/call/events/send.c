/* An answer's events: those that the handler sends, and then those of a topic. */
#include "call/events/events.h"
#include "call/events/topic.h"

/* Sending waits while this much is queued. One event may go past it, whatever its size. */
#define QUEUE_SIZE ((size_t)128 << 10)

struct sender {
	struct framing framing;
	bool is_endless;

	/* Under the call's lock. An idle stream's queue has no memory. */
	struct buffer queue;
	size_t pulled; /* of the queue's bytes */

	/* These are the worker's. */
	struct subscription subscription;
	bool has_spoken; /* since it was last kept alive */
};

static const struct event_set *set_of(const smithyd_call *call)
{
	return endpoint_events(call->transaction.endpoint,
			       call_operation(call)->output.events->shape);
}

bool sender_has_room(const struct sender *sender)
{
	return sender->queue.length - sender->pulled < QUEUE_SIZE;
}

/* Opening */

static void close_sender(void *data)
{
	smithyd_stream *stream = data;

	sender_finish(stream);
	buffer_free(&stream->sender->queue);
}

static smithyd_stream *open_sender(smithyd_call *call, bool is_endless, const char *function)
{
	struct sender *sender;
	smithyd_stream *stream;

	if (!call_expect_served(call, function))
		return NULL;
	if (!call_operation(call)->output.events) {
		call_spoil(call, "it opened an event stream, but its output has none");
		return NULL;
	}
	sender = call_allocate(call, sizeof(*sender));
	stream = sender ? stream_new(call, FROM_EVENTS, -1, (smithyd_blob){0}) : NULL;
	if (!stream)
		return NULL;
	*sender = (struct sender){.framing = framing_of(&call->transaction),
				  .is_endless = is_endless,
				  .queue.account = call->transaction.arena->account};
	stream_lock(stream);
	stream->sender = sender;
	stream_unlock(stream);
	if (!stream_on_end(stream, close_sender))
		return NULL;
	stream_lock(stream);
	stream->open = true;
	stream_unlock(stream);
	return stream;
}

smithyd_stream *smithyd_events_open(smithyd_call *call, smithyd_span span)
{
	smithyd_stream *stream = open_sender(call, span == SMITHYD_ENDLESS, __func__);

	if (stream) {
		stream->holds_call = true;
		call_hold(call);
	}
	return stream;
}

smithyd_stream *smithyd_topic_subscribe(smithyd_topic *topic, smithyd_call *call, smithyd_str after)
{
	smithyd_stream *stream = open_sender(call, true, __func__);
	const char *cause =
		stream ? subscription_begin(&stream->sender->subscription, topic, call, after)
		       : NULL;

	if (cause)
		call_spoil(call, cause);
	return cause ? NULL : stream;
}

bool sender_take_opening(smithyd_stream *stream)
{
	struct buffer *queue = &stream->sender->queue;
	struct buffer *opening = &stream->call->transaction.response->body;
	size_t early = queue->length;

	buffer_append(queue, opening->data, opening->length);
	if (queue->failed)
		return false;
	if (opening->length) {
		memmove(queue->data + opening->length, queue->data, early);
		memcpy(queue->data, opening->data, opening->length);
	}
	buffer_free(opening);
	return true;
}

/* Sending and ending */

/* What is queued is still sent. A handler that has nothing to send just now hears of it too. */
static void end(smithyd_stream *stream)
{
	stream->ended = stream->handler_waits = true;
	stream_announce_change(stream);
}

void sender_end_with(smithyd_stream *stream, const smithyd_refusal *error)
{
	struct sender *sender = stream->sender;

	if (stream->ended || stream->broken)
		return;
	event_write_unmodelled(&sender->queue, sender->framing, error->type, error->message);
	if (sender->queue.failed)
		stream_break(stream);
	else
		end(stream);
}

bool events_interrupt(smithyd_call *call, const smithyd_refusal *error)
{
	smithyd_stream *stream;

	if (!atomic_load(&call->has_streams))
		return false;
	pthread_mutex_lock(&call->lock);
	for (stream = call->streams; stream && !(stream->sender && stream->claimed);)
		stream = stream->next;
	if (stream)
		sender_end_with(stream, error);
	pthread_mutex_unlock(&call->lock);
	return stream;
}

static COLD void fail(smithyd_stream *stream, const char *cause)
{
	smithyd_call *call = stream->call;
	smithyd_refusal failure = refusal_for_failure(call->transaction.arena->account);

	smithyd_log(call, SMITHYD_LOG_ERROR, "cannot send an event of %s: %s",
		    event_set_union(set_of(call))->name,
		    failure.status == 503 ? BUDGET_REFUSAL : cause);
	sender_end_with(stream, &failure);
}

static bool enqueue(smithyd_stream *stream, const void *event, const char *id,
		    struct stack_gap dead)
{
	struct sender *sender = stream->sender;
	struct buffer *queue = &sender->queue;
	const struct event_set *set = set_of(stream->call);
	struct arena scratch = {.account = queue->account};
	struct encoder encoder = {.out = queue, .arena = &scratch, .dead = dead};
	const char *cause;

	/* A client that is always a little behind never lets the queue run empty. */
	if (sender->pulled > queue->length / 2) {
		queue->length -= sender->pulled;
		memmove(queue->data, queue->data + sender->pulled, queue->length);
		sender->pulled = 0;
	}
	if ((cause = event_write(&encoder, sender->framing, set, event, smithyd_str_from(id))))
		fail(stream, cause);
	else if (event_is_error(set, event))
		end(stream);
	else
		stream_announce_change(stream);
	arena_free(&scratch);
	return !cause;
}

NEVER_INLINE int smithyd_abi_send(smithyd_stream *stream, uint64_t fingerprint, const void *event,
				  const char *id)
{
	struct stack_gap dead = STACK_GAP_OF_CALLER();
	int result = SMITHYD_STREAM_BROKEN;

	if (!stream)
		return result;
	if (!stream->sender) {
		call_spoil(stream->call, "an event was sent to a stream that is not from "
					 "smithyd_events_open or smithyd_topic_subscribe");
		return result;
	}
	stream_lock(stream);
	stream_check_drainable(stream, sender_has_room(stream->sender));
	if (fingerprint != set_of(stream->call)->root->fingerprint)
		fail(stream, "it was given another union, or that " CALL_STALE);
	else if (!stream_wait_until_ready(stream))
		result = SMITHYD_STREAM_AGAIN;
	else if (!stream->ended && !stream->broken && enqueue(stream, event, id, dead))
		result = 1;
	stream_unlock(stream);
	return result;
}

/* The connection's side */

static ptrdiff_t pull_queue(smithyd_stream *stream, char *buffer, size_t size)
{
	struct sender *sender = stream->sender;
	size_t rest = sender->queue.length - sender->pulled, count = rest < size ? rest : size;
	bool was_full = !sender_has_room(sender);

	memcpy(buffer, sender->queue.data + sender->pulled, count);
	sender->pulled += count;
	if (count == rest) {
		buffer_free(&sender->queue);
		sender->pulled = 0;
	}
	if (was_full && sender_has_room(sender))
		stream_announce_change(stream);
	return (ptrdiff_t)count;
}

static ptrdiff_t pull_topic(smithyd_stream *stream, char *buffer, size_t size)
{
	static const smithyd_refusal behind = {
		.type = "FellBehindException",
		.message = STR_INIT("the client did not take events as fast as they came")};
	ptrdiff_t result = subscription_pull(&stream->sender->subscription, buffer, size);

	if (result > 0)
		return result;
	if (result == SUBSCRIPTION_BEHIND) {
		smithyd_log(stream->call, SMITHYD_LOG_WARNING,
			    "the subscriber is dropped, since it has fallen behind its topic's "
			    "backlog");
		sender_end_with(stream, &behind);
	} else if (result == SUBSCRIPTION_OVER || stream->call->worker->draining) {
		end(stream);
	}
	/* If it has ended, that wakes the connection again. */
	return HTTP_PULL_WAIT;
}

ptrdiff_t sender_pull(smithyd_stream *stream, char *buffer, size_t size)
{
	struct sender *sender = stream->sender;
	const struct subscription *subscription = &sender->subscription;
	ptrdiff_t result = stream->ended ? HTTP_PULL_END : HTTP_PULL_WAIT;

	if (stream->broken)
		return HTTP_PULL_FAILED;
	if (sender->queue.length && !subscription->partial)
		result = pull_queue(stream, buffer, size);
	else if (subscription->partial || (subscription->topic && !stream->ended))
		result = pull_topic(stream, buffer, size);
	sender->has_spoken |= result > 0;
	return result;
}

void sender_begin(smithyd_stream *stream)
{
	struct subscription *subscription = &stream->sender->subscription;
	smithyd_worker *worker = stream->call->worker;

	watch_stream(stream);
	if (subscription->topic && !subscription_listen(subscription, worker)) {
		stream_lock(stream);
		fail(stream, "out of memory");
		stream_unlock(stream);
	}
	if (worker->draining)
		sender_drain(stream);
}

void sender_finish(smithyd_stream *stream)
{
	link_remove(&stream->watched);
	subscription_end(&stream->sender->subscription);
}

void sender_keep_alive(smithyd_stream *stream)
{
	struct sender *sender = stream->sender;

	if (sender->framing.server_sent && !sender->has_spoken) {
		stream_lock(stream);
		if (!sender->queue.length && !stream->ended)
			buffer_append_text(&sender->queue, SERVER_SENT_COMMENT);
		sender->queue.failed = false;
		stream_unlock(stream);
		http_exchange_wake(stream->call->exchange);
	}
	sender->has_spoken = false;
}

void sender_drain(smithyd_stream *stream)
{
	/* A subscriber first takes what has been published: the next process will not have it. */
	if (stream->sender->subscription.topic) {
		http_exchange_wake(stream->call->exchange);
	} else if (stream->sender->is_endless) {
		stream_lock(stream);
		end(stream);
		stream_unlock(stream);
		call_lose_client(stream->call);
	}
}
