/* The pool of exchanges, and the end of those that outlive their channel. */
#include "http/exchange.h"

#include <assert.h>
#include <stdlib.h>

#include "base/memory/budget.h"
#include "http/owner.h"
#include "http/room.h"

/* Enough for some hundreds of calls in flight to need no malloc. */
#define POOL_SIZE ((size_t)64 << 20)
#define TIGHT_POOL_SIZE ((size_t)1 << 20)

void exchange_shed(struct exchange *exchange)
{
	arena_free(&exchange->shared.arena);
	isolate_free(exchange);
	buffer_free(&exchange->shared.response.headers);
	buffer_free(&exchange->shared.response.body);
}

static void exchange_free(struct exchange *exchange)
{
	exchange_shed(exchange);
	subject_let_go(&exchange->shared.subject);
	exchange->transport->clear(exchange, 0);
	room_stop_waiting(exchange);
	exchange_note_size(exchange, 0);
	account_unreserve(&exchange->account, 0);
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
	/* glibc keeps freed blocks of this size from the system until it is asked. */
	if (!loop->spare_size)
		heap_give_back();
}

struct exchange *exchange_new(const struct transport *transport, struct http_loop *loop,
			      size_t size)
{
	struct exchange *exchange = calloc(1, size);
	struct http_exchange *shared;

	if (!exchange)
		return NULL;
	exchange->transport = transport;
	exchange->loop = loop;
	exchange->account.budget = loop->budget;
	exchange->spare.passed = retire;
	shared = &exchange->shared;
	shared->arena.limit = loop->limits->request_memory;
	shared->arena.quarantined = loop->limits->check_memory;
	shared->arena.account = loop->budget ? &exchange->account : NULL;
	shared->response.headers.account = shared->response.body.account = shared->arena.account;
	return exchange;
}

/* The newest is taken: its memory is still in the cache, and the surplus is left to grow old. */
struct exchange *exchange_take(struct channel *channel)
{
	struct deadline *spare =
		deadlines_newest(&channel->loop->deadlines, channel->transport->pool);
	struct exchange *exchange =
		likely(spare) ? leave_pool(spare) : channel->transport->make(channel->loop);

	if (unlikely(!exchange))
		return NULL;
	exchange->channel = channel;
	exchange->shared.peer = channel->peer;
	if (unlikely(channel->socket && channel->socket->tls))
		exchange->shared.subject = subject_hold(tls_subject(channel->socket->tls));
	return exchange;
}

void exchange_clean_up(struct exchange *exchange)
{
	if (!exchange->progress.released)
		return;
	exchange->progress.released = false;
	arena_reset(&exchange->shared.arena, exchange_kept_size(exchange));
	isolate_free(exchange);
}

void exchange_reuse(struct exchange *exchange)
{
	struct http_exchange *shared = &exchange->shared;
	struct response *response = &shared->response;
	size_t keep = exchange_kept_size(exchange);

	arena_reset(&shared->arena, keep);
	isolate_free(exchange);
	buffer_reset(&response->headers, keep);
	buffer_reset(&response->body, keep);
	*response = (struct response){.headers = response->headers, .body = response->body};
	shared->request = (struct request){0};
	shared->streamed = shared->lasting = false;
	shared->data = NULL;
	room_stop_waiting(exchange);
	exchange->progress = (struct progress){0};
	account_unreserve(&exchange->account, 0);
	atomic_store_explicit(&exchange->account.denied, 0, memory_order_relaxed);
}

static size_t pool_size(const struct http_loop *loop)
{
	return unlikely(loop->budget && budget_is_tight(loop->budget)) ? TIGHT_POOL_SIZE
								       : POOL_SIZE;
}

static void enter_pool(struct exchange *exchange)
{
	const struct http_exchange *shared = &exchange->shared;
	struct http_loop *loop = exchange->loop;

	link_remove(&exchange->link);
	exchange_reuse(exchange);
	subject_let_go(&exchange->shared.subject);
	exchange->spare_size = exchange->transport->clear(exchange, exchange_kept_size(exchange)) +
			       shared->arena.size + shared->response.headers.capacity +
			       shared->response.body.capacity;
	if (unlikely(loop->spare_size + exchange->spare_size > pool_size(loop))) {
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
		exchange_stir(inner);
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
