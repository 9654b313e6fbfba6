/* HTTP/1.1 as the rest of http/ sees it, and the buffers that it adds to an exchange. */
#include "http/h1/connection.h"

static void run(struct channel *channel)
{
	connection_run(connection_of(channel));
}

static void drain(struct channel *channel)
{
	timeout_choose(connection_of(channel));
}

static void close_now(struct channel *channel)
{
	output_flush(connection_of(channel));
	connection_cut(connection_of(channel));
}

static void answer(struct exchange *exchange, struct response *response)
{
	struct connection *connection = connection_of(exchange->channel);

	output_response(connection, response, closing_can_be_avoided(connection->exchange));
	if (!connection->channel.running) {
		output_flush(connection);
		channel_schedule(&connection->channel);
	}
}

static void answer_in_pieces(struct exchange *exchange, int64_t length)
{
	stream_begin_answer(connection_of(exchange->channel), length);
	channel_schedule(exchange->channel);
}

static struct exchange *make(struct http_loop *loop)
{
	size_t capacity = parser_capacity(loop->limits);
	struct h1_exchange *exchange = h1_exchange_of(
		exchange_new(&h1_transport, loop, sizeof(*exchange) + capacity + 1 + BODY_PADDING,
			     sizeof(*exchange)));

	if (!exchange)
		return NULL;
	parser_init(&exchange->parser, loop->limits, exchange->input, capacity);
	exchange->parser.gathered.account = exchange->base.shared.arena.account;
	return &exchange->base;
}

static size_t clear(struct exchange *base, size_t keep)
{
	struct h1_exchange *exchange = h1_exchange_of(base);
	struct parser *parser = &exchange->parser;

	parser_clear(parser);
	buffer_reset(&parser->gathered, keep);
	buffer_reset(&exchange->output, keep);
	if (unlikely(exchange->body.data))
		buffer_free(&exchange->body);
	h1_exchange_note_size(exchange);
	exchange->sent = 0;
	exchange->ends_by_close = false;
	return parser->capacity + parser->gathered.capacity + exchange->output.capacity;
}

const struct transport h1_transport = {
	.adopt = connection_adopt,
	.run = run,
	.drain = drain,
	.close = close_now,
	.answer = answer,
	.answer_in_pieces = answer_in_pieces,
	.pool = TIMEOUT_SPARE,
	.make = make,
	.clear = clear,
};
