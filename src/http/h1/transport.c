/* HTTP/1.1 as the rest of http/ sees it, and the buffers that it adds to an exchange. */
#include <stdlib.h>
#include <sys/mman.h>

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
	if (exchange->shared.lasting)
		buffer_free(&exchange->shared.response.headers);
	channel_schedule(exchange->channel);
}

/* The budget counts only the bytes that are used, but malloc may give pages that are in memory. */
static void forget_pages(char *start, size_t size)
{
	size_t page = (size_t)getpagesize();
	size_t skipped = -(uintptr_t)start % page;

	if (size > skipped + page)
		madvise(start + skipped, (size - skipped) / page * page, MADV_DONTNEED);
}

static struct exchange *make(struct http_loop *loop)
{
	struct h1_exchange *exchange =
		h1_exchange_of(exchange_new(&h1_transport, loop, sizeof(*exchange)));

	if (!exchange)
		return NULL;
	parser_init(&exchange->parser, loop->limits, NULL, parser_capacity(loop->limits));
	exchange->parser.gathered.account = exchange->base.shared.arena.account;
	return &exchange->base;
}

struct h1_exchange *h1_exchange_take(struct connection *connection)
{
	struct h1_exchange *exchange = h1_exchange_of(exchange_take(&connection->channel));
	size_t size;

	if (likely(!exchange || exchange->parser.input))
		return exchange;
	size = exchange->parser.capacity + 1 + BODY_PADDING;
	if (!(exchange->parser.input = malloc(size))) {
		exchange_let_go(&exchange->base);
		return NULL;
	}
	forget_pages(exchange->parser.input, size);
	return exchange;
}

static void free_input(struct h1_exchange *exchange)
{
	free(exchange->parser.input);
	exchange->parser.input = NULL;
	exchange->touched = 0;
}

void h1_exchange_rest(struct h1_exchange *exchange)
{
	struct http_exchange *shared = &exchange->base.shared;
	struct buffer *spare = &exchange->base.loop->spare_output;
	struct parser *parser = &exchange->parser;

	if (!exchange->output.length && !exchange->output.failed) {
		if (!spare->data)
			*spare = exchange->output;
		else
			buffer_free(&exchange->output);
		exchange->output = (struct buffer){0};
	}
	if (parser->input && parser_is_complete(parser) && !parser_has_rest(parser) &&
	    (shared->streamed ? exchange->base.progress.taken_whole
			      : !exchange->base.progress.body_stays)) {
		free_input(exchange);
		buffer_free(&parser->gathered);
	}
}

static size_t clear(struct exchange *base, size_t keep)
{
	struct h1_exchange *exchange = h1_exchange_of(base);
	struct parser *parser = &exchange->parser;

	parser_clear(parser);
	if (unlikely(!keep))
		free_input(exchange);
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
	.run = run,
	.drain = drain,
	.close = close_now,
	.answer = answer,
	.answer_in_pieces = answer_in_pieces,
	.pool = TIMEOUT_SPARE,
	.make = make,
	.clear = clear,
};
