/* A request's body as a stream: the connection fills it, and the handler reads it. */
#include "call/stream_parts.h"
#include "schema/slot.h"

bool stream_attach_input(smithyd_call *call)
{
	smithyd_body *body = slot_in(call->input, call_operation(call)->input.stream);
	smithyd_blob whole = {body->data ? body->data : (const uint8_t *)"", body->length};

	if (call->exchange->streamed)
		body->stream = stream_new(call, FROM_CLIENT, call->exchange->body_length,
					  (smithyd_blob){0});
	else
		body->stream = stream_new(call, FROM_CLIENT, (int64_t)whole.length, whole);
	return body->stream;
}

ptrdiff_t smithyd_stream_read(smithyd_stream *stream, void *buffer, size_t size)
{
	ptrdiff_t result;

	if (!stream || stream->source != FROM_CLIENT || !size)
		return SMITHYD_STREAM_BROKEN;
	stream_lock(stream);
	stream_want(stream);
	result = stream_wait_until_ready(stream) ? stream_take(stream, buffer, size)
						 : SMITHYD_STREAM_AGAIN;
	stream_unlock(stream);
	return result;
}

static smithyd_stream *input_of(const struct http_exchange *exchange)
{
	const smithyd_call *call = exchange->data;

	return ((const smithyd_body *)slot_in(call->input, call_operation(call)->input.stream))
		->stream;
}

size_t stream_on_piece(void *context, struct http_exchange *exchange, smithyd_str bytes)
{
	smithyd_stream *stream = input_of(exchange);
	size_t count;

	(void)context;
	stream_lock(stream);
	count = ring_put(&stream->ring, bytes.data, bytes.length);
	if (count)
		stream_announce_change(stream);
	stream_unlock(stream);
	return count;
}

void stream_on_pieces_ended(void *context, struct http_exchange *exchange)
{
	smithyd_stream *stream = input_of(exchange);

	(void)context;
	stream_lock(stream);
	stream->ended = true;
	stream_announce_change(stream);
	stream_unlock(stream);
}
