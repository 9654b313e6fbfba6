/* An answer's body as a stream: the handler writes it, and the connection pulls from it. */
#include "call/events/events.h"

smithyd_body smithyd_body_open(smithyd_call *call, int64_t length)
{
	smithyd_stream *stream = stream_new(call, FROM_HANDLER, length, (smithyd_blob){0});

	if (stream)
		call_hold(call);
	return (smithyd_body){.stream = stream};
}

/* An answer to HEAD tells the length of its stream, and has none of its bytes. */
static bool is_unwanted(const smithyd_stream *stream)
{
	return request_is_head(&stream->call->exchange->request);
}

/* Under the lock. */
static void break_for(smithyd_stream *stream, const char *mistake)
{
	if (!stream->broken)
		smithyd_log(stream->call, SMITHYD_LOG_ERROR, "%s", mistake);
	stream_break(stream);
}

void stream_check_drainable(smithyd_stream *stream, bool has_room)
{
	if (stream->claimed)
		return;
	/* The call has had another answer, which a blocking handler's worker does not yet know. */
	if (atomic_load(&stream->call->answered))
		stream_break(stream);
	if (!has_room && pipeline_is_running(stream->call) && stream->call->handler->blocking)
		break_for(stream, "a stream was filled before the reply, so nothing would ever "
				  "empty it; reply first");
}

ptrdiff_t smithyd_stream_write(smithyd_stream *stream, const void *bytes, size_t size)
{
	size_t done = 0;
	bool broken;

	if (!stream || stream->source != FROM_HANDLER)
		return SMITHYD_STREAM_BROKEN;
	stream_lock(stream);
	if (stream->length >= 0 && size > (uint64_t)stream->length - stream->ring.total)
		break_for(stream,
			  "more was written to a stream than the length that it was opened with");
	stream_check_drainable(stream, size <= ring_room(&stream->ring));
	while (done < size && stream_wait_until_ready(stream) && !stream->broken) {
		done += ring_put(&stream->ring, (const char *)bytes + done, size - done);
		stream_announce_change(stream);
	}
	/* The connection lets go of a stream as soon as it has all of its length. */
	broken = stream->broken && (done < size || !size);
	stream_unlock(stream);
	if (broken)
		return SMITHYD_STREAM_BROKEN;
	return done || !size ? (ptrdiff_t)done : SMITHYD_STREAM_AGAIN;
}

static void deliver_close(struct mail *mail)
{
	call_let_go(CONTAINER_OF(mail, smithyd_stream, close_mail)->call);
}

/* A blocking handler may be as quiet as its events are. It is not stuck while they are open. */
static void excuse_silence(const smithyd_stream *stream, bool is_excused)
{
	if (stream->sender && pipeline_is_running(stream->call) && !activity.worker->base)
		activity.worker->pulse->resting = is_excused;
}

static void end_output(smithyd_stream *stream, bool whole)
{
	bool lets_go;

	if (!stream)
		return;
	stream_lock(stream);
	lets_go = stream->open && stream->holds_call;
	if (stream->open) {
		if (whole && stream->length >= 0 && stream->ring.total < (uint64_t)stream->length &&
		    !is_unwanted(stream))
			break_for(
				stream,
				"a stream was closed short of the length that it was opened with");
		if (!whole && stream->sender) {
			smithyd_refusal failure = refusal_for_failure(NULL);

			sender_end_with(stream, &failure);
		}
		excuse_silence(stream, false);
		stream->open = false;
		stream->ended = true;
		stream->broken |= !whole && !stream->sender;
		stream_announce_change(stream);
	}
	stream_unlock(stream);
	if (lets_go)
		mailbox_post(&stream->call->worker->mailbox, &stream->close_mail, deliver_close);
}

void smithyd_stream_close(smithyd_stream *stream)
{
	end_output(stream, true);
}

void smithyd_stream_abort(smithyd_stream *stream)
{
	end_output(stream, false);
}

const char *stream_claim(smithyd_call *call, smithyd_stream *stream)
{
	if (stream->call != call)
		return "its stream belongs to another call";
	if (stream->length < 0 && call->transaction.stream_needs_length)
		return "its stream has no length, which @requiresLength demands";
	if (call_operation(call)->output.events && !stream->sender)
		return "its events are not from smithyd_events_open or smithyd_topic_subscribe";
	if (stream->receiver)
		return "its stream has events, and is no blob";
	if (stream->sender && !sender_take_opening(stream))
		return "out of memory";
	excuse_silence(stream, stream->holds_call && stream->open);
	stream->claimed = true;
	if (is_unwanted(stream) && stream->source != FROM_CLIENT)
		stream_break(stream);
	return NULL;
}

void stream_send(smithyd_call *call, smithyd_stream *stream)
{
	int64_t length = stream->length;

	stream_lock(stream);
	stream_want(stream);
	/* Of an input, the handler may have read some. */
	if (stream->source == FROM_CLIENT && length >= 0)
		length = stream->ended
				 ? (int64_t)stream->ring.count
				 : length - (int64_t)(stream->ring.total - stream->ring.count);
	for (smithyd_stream *other = call->streams; other; other = other->next)
		if (other != stream && other->source != FROM_CLIENT)
			stream_break(other);
	stream_unlock(stream);
	stream->pulled = true;
	call_hold(call);
	if (stream->sender && !is_unwanted(stream))
		sender_begin(stream);
	if (stream->is_regular_file && length >= 0 && !stream->broken)
		http_exchange_answer_with_file(call->exchange, length, stream->fd);
	else
		http_exchange_answer_in_pieces(call->exchange, length);
}

ptrdiff_t stream_on_pull(void *context, struct http_exchange *exchange, char *buffer, size_t size)
{
	smithyd_stream *stream = ((smithyd_call *)exchange->data)->transaction.stream;
	ptrdiff_t result = HTTP_PULL_WAIT;

	(void)context;
	stream_lock(stream);
	if (stream->source == FROM_FILE && !stream->broken) {
		stream_unlock(stream);
		return stream_pull_from_file(stream, buffer, size);
	}
	if (stream->sender) {
		result = sender_pull(stream, buffer, size);
	} else if (stream->ring.count || stream->ended || stream->broken) {
		result = stream_take(stream, buffer, size);
		if (result == SMITHYD_STREAM_BROKEN)
			result = HTTP_PULL_FAILED;
	}
	stream_unlock(stream);
	return result;
}

void stream_on_cut_off(void *context, struct http_exchange *exchange, const char *cause)
{
	(void)context;
	smithyd_log(exchange->data, SMITHYD_LOG_WARNING, "the answer's stream was cut off: %s",
		    cause);
}

void stream_on_pulls_ended(void *context, struct http_exchange *exchange)
{
	smithyd_call *call = exchange->data;

	(void)context;
	call->transaction.stream->pulled = false;
	if (call->transaction.stream->sender)
		sender_finish(call->transaction.stream);
	streams_break(call, true);
	/* A handler that keeps its source until the client leaves would wait for ever. */
	if (is_unwanted(call->transaction.stream) && !smithyd_call_is_gone(call))
		call_lose_client(call);
	call_let_go(call);
}
