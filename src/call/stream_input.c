/* A request's body as a stream: the connection fills it, and the handler reads it. */
#include "call/stream_parts.h"
#include "protocol/body/body.h"
#include "schema/slot.h"

smithyd_stream *stream_open_input(smithyd_call *call, smithyd_str whole)
{
	struct stage *stages = call->transaction.stages;
	const struct request *request = &call->exchange->request;
	smithyd_blob bytes = {(const uint8_t *)(whole.data ? whole.data : ""), whole.length};
	smithyd_stream *stream;

	if (!stages && !call->exchange->streamed)
		stream = stream_new(call, FROM_CLIENT, (int64_t)whole.length, bytes);
	else
		stream = stream_new(call, FROM_CLIENT, call->transaction.form.length,
				    (smithyd_blob){0});
	if (stages && stream) {
		stream->stages = stages;
		stream->unstaged = request->body.data ? request->body : SMITHYD_STR("");
	}
	return call->input_stream = stream;
}

bool stream_attach_input(smithyd_call *call)
{
	smithyd_body *body = slot_in(call->input, call_operation(call)->input.stream);

	body->stream = stream_open_input(call, value_str(body));
	return body->stream;
}

ptrdiff_t stream_read(smithyd_stream *stream, char *buffer, size_t size, bool may_wait)
{
	ptrdiff_t result = SMITHYD_STREAM_AGAIN;

	stream_lock(stream);
	stream_want(stream);
	if (may_wait ? stream_wait_until_ready(stream) : stream_is_ready(stream))
		result = stream_take(stream, buffer, size);
	stream_unlock(stream);
	return result;
}

ptrdiff_t smithyd_stream_read(smithyd_stream *stream, void *buffer, size_t size)
{
	if (!stream || stream->source != FROM_CLIENT || stream->receiver || !size)
		return SMITHYD_STREAM_BROKEN;
	return stream_read(stream, buffer, size, true);
}

static smithyd_stream *input_of(const struct http_exchange *exchange)
{
	return ((const smithyd_call *)exchange->data)->input_stream;
}

/* Takes bytes off `sent` until they end or the ring is full. False if the stages have a fault. */
static bool pass_stages(smithyd_stream *stream, smithyd_str *sent)
{
	struct stage *stages = stream->stages;

	while (stage_pull(stages, sent, stream->received) && stages->output.length &&
	       ring_room(&stream->ring))
		stages->output =
			str_skip(stages->output, ring_put(&stream->ring, stages->output.data,
							  stages->output.length));
	stream->ended = stages->ended && !stages->output.length && !stages->fault.status;
	return !stages->fault.status;
}

/* Puts in the ring what it has room for, and takes that off the front of `sent`. */
static void receive(smithyd_stream *stream, smithyd_str *sent, bool is_last)
{
	bool had_ended, failed = false;
	uint64_t total;

	stream_lock(stream);
	had_ended = stream->ended;
	total = stream->ring.total;
	stream->received |= is_last;
	if (!stream->stages) {
		*sent = str_skip(*sent, ring_put(&stream->ring, sent->data, sent->length));
		stream->ended = stream->received;
	} else if (!stream->broken && !pass_stages(stream, sent)) {
		failed = true;
		stream_break(stream);
	}
	if (stream->ring.total != total || stream->ended != had_ended)
		stream_announce_change(stream);
	stream_unlock(stream);
	if (failed) {
		smithyd_refusal refusal = body_refusal(stream->stages);

		answer_refuse_body(stream->call, &refusal);
	}
}

void stream_drain_stages(smithyd_stream *stream)
{
	receive(stream, &stream->unstaged, false);
}

size_t stream_on_piece(void *context, struct http_exchange *exchange, smithyd_str bytes)
{
	smithyd_str rest = bytes;

	(void)context;
	receive(input_of(exchange), &rest, false);
	return bytes.length - rest.length;
}

void stream_on_pieces_ended(void *context, struct http_exchange *exchange)
{
	smithyd_str nothing = SMITHYD_STR("");

	(void)context;
	receive(input_of(exchange), &nothing, true);
}
