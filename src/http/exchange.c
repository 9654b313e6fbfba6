/* The pool of exchanges, and the end of those that outlive their connection. */
#include "http/exchange.h"

#include <assert.h>
#include <malloc.h>
#include <stdlib.h>

#include "http/h1/connection.h"

/* What an arena or a buffer may keep for the next request. */
#define KEPT_SIZE (4 * 1024 * 1024)

/* Enough for some hundreds of calls in flight to need no malloc. */
#define POOL_SIZE (64 * 1024 * 1024)

static size_t footprint(const struct exchange *exchange)
{
	const struct http_exchange *shared = &exchange->shared;

	return exchange->parser.capacity + exchange->parser.gathered.capacity +
	       exchange->output.capacity + shared->arena.size + shared->response.headers.capacity +
	       shared->response.body.capacity;
}

static COLD struct exchange *exchange_new(struct http_loop *loop)
{
	size_t capacity = parser_capacity(loop->limits);
	struct exchange *exchange = malloc(sizeof(*exchange) + capacity + 1 + BODY_PADDING);

	if (!exchange)
		return NULL;
	memset(exchange, 0, sizeof(*exchange));
	exchange->loop = loop;
	exchange->shared.arena.limit = loop->limits->request_memory;
	parser_init(&exchange->parser, loop->limits, exchange->input, capacity);
	return exchange;
}

static void exchange_free(struct exchange *exchange)
{
	arena_free(&exchange->shared.arena);
	buffer_free(&exchange->shared.response.headers);
	buffer_free(&exchange->shared.response.body);
	buffer_free(&exchange->parser.gathered);
	buffer_free(&exchange->output);
	free(exchange);
}

static struct exchange *leave_pool(struct deadline *spare)
{
	struct exchange *exchange = CONTAINER_OF(spare, struct exchange, spare);

	deadline_stop(spare);
	exchange->loop->spare_size -= footprint(exchange);
	return exchange;
}

/* The newest is taken: its memory is still in the cache, and the surplus is left to grow old. */
struct exchange *exchange_take(struct connection *connection)
{
	struct deadline *spare = deadlines_newest(&connection->loop->deadlines, TIMEOUT_SPARE);
	struct exchange *exchange =
		likely(spare) ? leave_pool(spare) : exchange_new(connection->loop);

	if (unlikely(!exchange))
		return NULL;
	exchange->connection = connection;
	exchange->shared.peer = connection->peer;
	return exchange;
}

void exchange_clean_up(struct exchange *exchange)
{
	if (!exchange->progress.released)
		return;
	exchange->progress.released = false;
	arena_reset(&exchange->shared.arena, KEPT_SIZE);
}

void exchange_reuse(struct exchange *exchange)
{
	struct http_exchange *shared = &exchange->shared;
	struct response *response = &shared->response;

	arena_reset(&shared->arena, KEPT_SIZE);
	buffer_reset(&response->headers, KEPT_SIZE);
	buffer_reset(&response->body, KEPT_SIZE);
	buffer_reset(&exchange->parser.gathered, KEPT_SIZE);
	*response = (struct response){.headers = response->headers, .body = response->body};
	shared->request = (struct request){0};
	shared->body_length = 0;
	shared->streamed = false;
	shared->data = NULL;
	exchange->progress = (struct progress){0};
}

static void enter_pool(struct exchange *exchange)
{
	struct http_loop *loop = exchange->loop;

	link_remove(&exchange->link);
	exchange_reuse(exchange);
	parser_clear(&exchange->parser);
	buffer_reset(&exchange->output, KEPT_SIZE);
	exchange->sent = 0;
	if (unlikely(loop->spare_size + footprint(exchange) > POOL_SIZE)) {
		exchange_free(exchange);
		return;
	}
	loop->spare_size += footprint(exchange);
	deadline_start(&loop->deadlines, &exchange->spare, TIMEOUT_SPARE);
}

void exchange_let_go(struct exchange *exchange)
{
	exchange->connection = NULL;
	if (likely(!exchange->progress.held))
		enter_pool(exchange);
	else if (exchange->progress.pulling)
		exchange_mark_unsent(exchange);
	else
		list_append(&exchange->loop->orphans, &exchange->link);
}

void exchange_mark_unsent(struct exchange *exchange)
{
	link_remove(&exchange->link);
	list_append(&exchange->loop->unsent, &exchange->link);
	loop_request_round(exchange->loop);
}

void exchange_end_unsent(struct exchange *exchange)
{
	exchange->progress.calling = true;
	stream_end_pulls(exchange);
	exchange->progress.calling = false;
	exchange_let_go(exchange);
}

void http_exchange_release(struct http_exchange *exchange)
{
	struct exchange *inner = exchange_from(exchange);
	struct progress *progress = &inner->progress;

	assert(progress->held && progress->answered && !progress->pulling);
	progress->held = false;
	progress->released = true;
	if (inner->connection) {
		if (!inner->connection->running)
			exchange_clean_up(inner);
	} else if (!progress->calling) {
		enter_pool(inner);
	}
}

void exchange_retire(struct deadline *spare, enum timeout kind)
{
	struct exchange *exchange = leave_pool(spare);
	struct http_loop *loop = exchange->loop;

	(void)kind;
	exchange_free(exchange);
#ifdef __GLIBC__
	/* glibc keeps freed blocks of this size from the system until it is asked. */
	if (!loop->spare_size)
		malloc_trim(0);
#else
	(void)loop;
#endif
}

/* A callback or a clean-up may answer or release other orphans, so the lists are read afresh. */
void exchange_free_all(struct http_loop *loop)
{
	struct link *pool = &loop->deadlines.queues[TIMEOUT_SPARE].deadlines;
	struct link *link;

	for (;;) {
		if ((link = list_pop(&loop->unsent)))
			exchange_end_unsent(CONTAINER_OF(link, struct exchange, link));
		else if ((link = list_pop(&loop->orphans)))
			exchange_free(CONTAINER_OF(link, struct exchange, link));
		else if ((link = list_pop(pool)))
			exchange_free(CONTAINER_OF(link, struct exchange, spare.link));
		else
			return;
	}
}
