/* The pool of exchanges, and the end of those that outlive their channel. */
#include "http/exchange.h"

#include <assert.h>
#include <malloc.h>
#include <stdlib.h>

#include "http/owner.h"

/* Enough for some hundreds of calls in flight to need no malloc. */
#define POOL_SIZE (64 * 1024 * 1024)

static void exchange_free(struct exchange *exchange)
{
	arena_free(&exchange->shared.arena);
	buffer_free(&exchange->shared.response.headers);
	buffer_free(&exchange->shared.response.body);
	exchange->transport->clear(exchange, 0);
	free(exchange);
}

static struct exchange *leave_pool(struct deadline *spare)
{
	struct exchange *exchange = CONTAINER_OF(spare, struct exchange, spare);

	deadline_stop(spare);
	exchange->loop->spare_size -= exchange->spare_size;
	return exchange;
}

/* Frees an exchange that has been in the pool for long. */
static void retire(struct deadline *spare, enum timeout kind)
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

static COLD struct exchange *exchange_new(const struct channel *channel)
{
	struct exchange *exchange = channel->transport->make(channel->loop);

	if (!exchange)
		return NULL;
	exchange->transport = channel->transport;
	exchange->loop = channel->loop;
	exchange->spare.passed = retire;
	exchange->shared.arena.limit = channel->loop->limits->request_memory;
	return exchange;
}

/* The newest is taken: its memory is still in the cache, and the surplus is left to grow old. */
struct exchange *exchange_take(struct channel *channel)
{
	struct deadline *spare =
		deadlines_newest(&channel->loop->deadlines, channel->transport->pool);
	struct exchange *exchange = likely(spare) ? leave_pool(spare) : exchange_new(channel);

	if (unlikely(!exchange))
		return NULL;
	exchange->channel = channel;
	exchange->shared.peer = channel->peer;
	return exchange;
}

void exchange_clean_up(struct exchange *exchange)
{
	if (!exchange->progress.released)
		return;
	exchange->progress.released = false;
	arena_reset(&exchange->shared.arena, EXCHANGE_KEPT_SIZE);
}

void exchange_reuse(struct exchange *exchange)
{
	struct http_exchange *shared = &exchange->shared;
	struct response *response = &shared->response;

	arena_reset(&shared->arena, EXCHANGE_KEPT_SIZE);
	buffer_reset(&response->headers, EXCHANGE_KEPT_SIZE);
	buffer_reset(&response->body, EXCHANGE_KEPT_SIZE);
	*response = (struct response){.headers = response->headers, .body = response->body};
	shared->request = (struct request){0};
	shared->streamed = false;
	shared->data = NULL;
	exchange->progress = (struct progress){0};
}

static void enter_pool(struct exchange *exchange)
{
	const struct http_exchange *shared = &exchange->shared;
	struct http_loop *loop = exchange->loop;

	link_remove(&exchange->link);
	exchange_reuse(exchange);
	exchange->spare_size = exchange->transport->clear(exchange, EXCHANGE_KEPT_SIZE) +
			       shared->arena.size + shared->response.headers.capacity +
			       shared->response.body.capacity;
	if (unlikely(loop->spare_size + exchange->spare_size > POOL_SIZE)) {
		exchange_free(exchange);
		return;
	}
	loop->spare_size += exchange->spare_size;
	deadline_start(&loop->deadlines, &exchange->spare, exchange->transport->pool);
}

void exchange_let_go(struct exchange *exchange)
{
	exchange->channel = NULL;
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
	owner_end_pulls(exchange);
	exchange->progress.calling = false;
	exchange_let_go(exchange);
}

void http_exchange_release(struct http_exchange *exchange)
{
	struct exchange *inner = exchange_from(exchange);
	struct progress *progress = &inner->progress;

	assert(progress->held && progress->answered && !progress->gathering && !progress->pulling);
	progress->held = false;
	progress->released = true;
	if (inner->channel) {
		if (!inner->channel->running)
			exchange_clean_up(inner);
	} else if (!progress->calling) {
		enter_pool(inner);
	}
}

/* A callback or a clean-up may answer or release other orphans, so the lists are read afresh. */
void exchange_free_all(struct http_loop *loop)
{
	struct link *link;

	for (;;) {
		if ((link = list_pop(&loop->unsent)))
			exchange_end_unsent(CONTAINER_OF(link, struct exchange, link));
		else if ((link = list_pop(&loop->orphans)))
			exchange_free(CONTAINER_OF(link, struct exchange, link));
		else
			break;
	}
	for (enum timeout pool = TIMEOUT_SPARE; pool < TIMEOUT_COUNT; pool++)
		while ((link = list_pop(&loop->deadlines.queues[pool].deadlines)))
			exchange_free(CONTAINER_OF(link, struct exchange, spare.link));
}
