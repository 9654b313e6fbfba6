/*
 * Exchanges, with all the memory that a busy connection needs, and their pool.
 *
 * An exchange is in the pool, or serves a channel, or is an orphan: its owner still holds it, but
 * the channel has closed or gone on without it. For src/http only.
 */
#ifndef HTTP_EXCHANGE_H
#define HTTP_EXCHANGE_H

#include "http/transport.h"

/* How far one request has come with the owner. All zero at first. */
struct progress {
	bool held;
	bool released; /* and the arena's clean-ups have not run yet */
	bool answered; /* by the owner or by a refusal */
	bool told_gone;
	bool calling; /* a callback is running on an orphan */

	/* The body. */
	bool asked;     /* the owner has wanted it, in either way */
	bool gathering; /* `gathered` is owed */
	bool taking;
	bool taken_whole;
	size_t taken;       /* since body_timeout was last renewed */
	int64_t body_waits; /* the milliseconds of it that earlier waits have used */
	struct budget_wait starving;
	bool let_in;    /* as a large body */
	size_t outside; /* what it has added to the budget's count of that name */

	/* An answer in pieces. */
	bool pulling; /* `pulls_ended` is owed */
	bool pull_waits;
	int64_t unpulled;            /* -1 if the length is unknown */
	smithyd_optional_int32 file; /* that has the body */

	bool body_stays; /* in the transport's buffers, since a copy of it has failed */
};

struct exchange {
	struct http_exchange shared; /* with the owner; nothing else is touched by other threads */
	struct progress progress;
	const struct transport *transport;
	struct http_loop *loop;
	struct channel *channel; /* NULL for an orphan */
	struct link link;        /* in the loop's `orphans` or `unsent` */
	struct copy *copies;     /* of the request; see isolate.h */
	struct account account;
	size_t noted_size; /* what the account has been told of beside its blocks */
	struct deadline spare;
	size_t spare_size; /* its memory, while it is in the pool */
};

static inline struct exchange *exchange_from(struct http_exchange *shared)
{
	return CONTAINER_OF(shared, struct exchange, shared);
}

/* Points the transport to an exchange, which has a channel, whose `progress` has changed. */
static inline void exchange_stir(struct exchange *exchange)
{
	if (exchange->transport->stir)
		exchange->transport->stir(exchange);
}

/* For a transport: a struct of `size` bytes that are zero but for the exchange. */
struct exchange *exchange_new(const struct transport *transport, struct http_loop *loop,
			      size_t size);

/* Says how much memory the exchange holds beside the blocks of its account. */
static inline void exchange_note_size(struct exchange *exchange, size_t size)
{
	if (unlikely(size != exchange->noted_size))
		account_note(exchange->shared.arena.account, exchange->noted_size, size);
	exchange->noted_size = size;
}

/* What an arena or a buffer may keep for the next request. */
static inline size_t exchange_kept_size(const struct exchange *exchange)
{
	const struct budget *budget = exchange->loop->budget;

	return unlikely(budget && budget_is_tight(budget)) ? 16 << 10 : 4 << 20;
}

/* An empty exchange for the channel, from the pool if it can be. NULL when memory runs out. */
struct exchange *exchange_take(struct channel *channel);

/* Runs the arena's clean-ups, if the owner has released the exchange since they last ran. */
void exchange_clean_up(struct exchange *exchange);

/* Makes an exchange that is not held ready for another request, but for its transport's part. */
void exchange_reuse(struct exchange *exchange);

/* Frees the arena and the response of an exchange that is not held. */
void exchange_shed(struct exchange *exchange);

/* Parts an exchange from its channel: it goes to the pool, or becomes an orphan if held. */
void exchange_let_go(struct exchange *exchange);

/* Has the owner hear `pulls_ended` for an orphan, in the loop's next round. */
void exchange_mark_unsent(struct exchange *exchange);
void exchange_end_unsent(struct exchange *exchange);

/* Frees the orphans and the pool. */
void exchange_free_all(struct http_loop *loop);

#endif
