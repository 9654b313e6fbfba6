/*
 * A transport with no socket, for tests of handlers. It has one request, all of which is there from
 * the start, and gathers the answer. The parser and the writer are those of connections.
 */
#include <stdlib.h>

#include "http/h1/parser.h"
#include "http/h1/writer.h"
#include "http/owner.h"

#define PULL_SIZE (64 * 1024)

struct memory_exchange {
	struct exchange base;
	struct parser parser;
	struct buffer input;
};

struct memory_channel {
	struct channel channel;
	struct memory_exchange *exchange;
	struct http_in_memory *message;
	void (*done)(void *data);
	void *data;
	bool begun, ended;
	struct deadline wait;  /* for the owner */
	struct deadline write; /* for all of an answer in pieces, so that an endless one ends */
};

static struct memory_channel *channel_of(struct channel *channel)
{
	return CONTAINER_OF(channel, struct memory_channel, channel);
}

static struct memory_exchange *exchange_of(struct exchange *exchange)
{
	return exchange ? CONTAINER_OF(exchange, struct memory_exchange, base) : NULL;
}

/* Says whether a body follows. */
static bool write_head(struct memory_channel *self, const struct response *response, int64_t length)
{
	struct body_framing framing = {.is_head = self->exchange->parser.message.is_head,
				       .keep_alive = !self->channel.loop->draining,
				       .length = length};

	self->message->status = response->status;
	writer_append_head(&self->message->head, response, &framing, &self->channel.loop->date);
	return writer_sends_body(response, &framing);
}

static void answer(struct exchange *exchange, struct response *response)
{
	struct memory_channel *self = channel_of(exchange->channel);
	const struct response *sent = writer_sendable(response);

	if (write_head(self, sent, (int64_t)sent->body.length))
		buffer_append(&self->message->body, sent->body.data, sent->body.length);
	self->ended = true;
	channel_schedule(&self->channel);
}

static void answer_in_pieces(struct exchange *exchange, int64_t length)
{
	struct memory_channel *self = channel_of(exchange->channel);
	const struct response *sent = writer_sendable(&exchange->shared.response);

	if (sent != &exchange->shared.response)
		length = 0;
	if (write_head(self, sent, length))
		exchange->progress.unpulled = length;
	self->message->cut_off = true;
	deadline_start(&self->channel.loop->deadlines, &self->write, TIMEOUT_WRITE);
	channel_schedule(&self->channel);
}

static void cut_off(struct memory_channel *self, const char *cause)
{
	owner_tell_cut_off(&self->exchange->base, cause);
	self->ended = true;
}

/* Answers with the parser's refusal. */
static void refuse(struct memory_channel *self)
{
	struct response response;

	owner_word_refusal(&self->exchange->base, &self->exchange->parser.refusal, &response);
	answer(&self->exchange->base, &response);
	buffer_free(&response.headers);
	buffer_free(&response.body);
	owner_abandon(&self->exchange->base);
}

/* The body is held back until the owner asks, as a large one is on a connection. */
static void begin(struct memory_channel *self)
{
	struct http_exchange *shared = &self->exchange->base.shared;
	struct parser *parser = &self->exchange->parser;
	enum parser_result result = parser_read_head(parser, &shared->arena, &shared->request);

	self->begun = true;
	if (result == PARSER_DONE) {
		owner_show_head(&self->exchange->base);
		result = parser_limit_body(parser, shared->streamed);
	}
	if (result == PARSER_DONE)
		result = parser_read_body(parser);
	if (result == PARSER_DONE && !shared->request.body_length)
		result = parser_keep_body(parser, &shared->request);
	if (result == PARSER_MORE)
		result = parser_refuse_unfinished(parser);
	if (result == PARSER_DONE)
		owner_hand_over(&self->exchange->base);
	else
		refuse(self);
}

static bool offer(struct memory_channel *self)
{
	struct exchange *exchange = &self->exchange->base;
	struct parser *parser = &self->exchange->parser;

	if (!exchange->progress.taking || exchange->progress.taken_whole)
		return false;
	if (parser_piece(parser).length)
		parser_take(parser, owner_offer(exchange, parser_piece(parser)));
	else
		owner_end_pieces(exchange);
	return true;
}

static bool pull(struct memory_channel *self)
{
	struct exchange *exchange = &self->exchange->base;
	struct buffer *body = &self->message->body;
	ptrdiff_t count = HTTP_PULL_END;

	if (!exchange->progress.pulling || exchange->progress.pull_waits)
		return false;
	if (body->length > self->channel.loop->limits->request_memory) {
		cut_off(self, "a request in memory takes no more than max-request-memory");
		return true;
	}
	if (exchange->progress.unpulled) {
		char *room = buffer_reserve(body, PULL_SIZE);

		count = room ? owner_pull(exchange, room, PULL_SIZE) : HTTP_PULL_FAILED;
	}
	if (count > 0) {
		body->length += (size_t)count;
	} else if (count != HTTP_PULL_WAIT) {
		self->message->cut_off = count != HTTP_PULL_END;
		self->ended = true;
	}
	return count != HTTP_PULL_WAIT;
}

/* Returns whether it changed anything. */
static bool step(struct memory_channel *self)
{
	struct exchange *exchange = &self->exchange->base;

	if (!self->begun) {
		begin(self);
	} else if (exchange->progress.gathering) {
		parser_gather_body(&self->exchange->parser, &exchange->shared.request);
		owner_end_gathering(exchange, false);
	} else {
		return offer(self) || pull(self);
	}
	return true;
}

static void destroy(struct memory_channel *self)
{
	struct exchange *exchange = &self->exchange->base;
	struct http_loop *loop = self->channel.loop;

	if (!self->message->status || self->message->cut_off)
		owner_abandon(exchange);
	owner_end_gathering(exchange, true);
	owner_end_pulls(exchange);
	exchange_let_go(exchange);
	deadline_stop(&self->wait);
	deadline_stop(&self->write);
	link_remove(&self->channel.link);
	self->done(self->data);
	free(self);
	loop->callbacks->closed(loop->context);
}

static void run(struct channel *channel)
{
	struct memory_channel *self = channel_of(channel);
	bool moved = false;

	link_remove(&channel->ready);
	channel->running = true;
	while (!self->ended && step(self))
		moved = true;
	if (self->ended) {
		destroy(self);
		return;
	}
	if (self->exchange->base.shared.lasting && self->exchange->base.progress.pulling)
		deadline_stop(&self->wait);
	else if (moved)
		deadline_start(&channel->loop->deadlines, &self->wait, TIMEOUT_HANDLER);
	channel->running = false;
}

static void on_silence(struct deadline *deadline, enum timeout kind)
{
	struct memory_channel *self = CONTAINER_OF(deadline, struct memory_channel, wait);

	(void)kind;
	self->channel.running = true;
	if (!self->ended && self->exchange->base.progress.answered) {
		cut_off(self, HTTP_SILENT_STREAM);
	} else if (!self->ended) {
		parser_refuse_over(&self->exchange->parser, 504, HTTP_NO_ANSWER,
				   self->channel.loop->limits->handler_timeout, "ms");
		refuse(self);
	}
	run(&self->channel);
}

static void on_endless(struct deadline *deadline, enum timeout kind)
{
	struct memory_channel *self = CONTAINER_OF(deadline, struct memory_channel, write);

	(void)kind;
	self->channel.running = true;
	cut_off(self, "it did not end within write-timeout");
	run(&self->channel);
}

static void drain(struct channel *channel)
{
	(void)channel;
}

static void close_now(struct channel *channel)
{
	channel_of(channel)->ended = true;
}

static const struct transport in_memory;

static struct exchange *make(struct http_loop *loop)
{
	return exchange_new(&in_memory, loop, sizeof(struct memory_exchange));
}

static size_t clear(struct exchange *exchange, size_t keep)
{
	(void)keep;
	buffer_free(&exchange_of(exchange)->input);
	return sizeof(struct memory_exchange);
}

static const struct transport in_memory = {
	.run = run,
	.drain = drain,
	.close = close_now,
	.answer = answer,
	.answer_in_pieces = answer_in_pieces,
	.pool = TIMEOUT_SPARE_IN_MEMORY,
	.make = make,
	.clear = clear,
};

/* The exchange has its own copy of the request, since its owner may hold it after `done`. */
static bool load(struct memory_exchange *exchange, smithyd_str request)
{
	char *input = buffer_reserve(&exchange->input, request.length + BODY_PADDING);

	if (!input)
		return false;
	memset(mempcpy(input, request.data, request.length), 0, 1 + BODY_PADDING);
	parser_init(&exchange->parser, exchange->base.loop->limits, input, request.length);
	exchange->parser.length = request.length;
	return true;
}

bool http_loop_serve(struct http_loop *loop, struct http_in_memory *message,
		     void (*done)(void *data), void *data)
{
	struct memory_channel *self = malloc(sizeof(*self));

	if (!self)
		return false;
	*self = (struct memory_channel){
		.channel = {.transport = &in_memory,
			    .loop = loop,
			    .peer.v4 = {.sin_family = AF_INET,
					.sin_addr.s_addr = htonl(INADDR_LOOPBACK)}},
		.message = message,
		.done = done,
		.data = data,
		.wait.passed = on_silence,
		.write.passed = on_endless,
	};
	self->exchange = exchange_of(exchange_take(&self->channel));
	if (!self->exchange || !load(self->exchange, message->request)) {
		if (self->exchange)
			exchange_let_go(&self->exchange->base);
		free(self);
		return false;
	}
	list_append(&loop->channels, &self->channel.link);
	channel_schedule(&self->channel);
	return true;
}
