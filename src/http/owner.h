/*
 * What a transport tells the owner of an exchange. Each function may run a callback, so it is for
 * the transport's `run` alone. For src/http only.
 */
#ifndef HTTP_OWNER_H
#define HTTP_OWNER_H

#include "http/exchange.h"
#include "http/isolate.h"

/* Shows the owner a request's head, and so settles whether its body is `streamed`. */
static inline void owner_show_head(struct exchange *exchange)
{
	struct http_loop *loop = exchange->loop;
	struct http_exchange *shared = &exchange->shared;

	if (unlikely(shared->arena.quarantined))
		isolate_head(exchange);
	shared->streamed = loop->callbacks->head && loop->callbacks->head(loop->context, shared) &&
			   shared->request.body_length;
}

static inline void owner_hand_over(struct exchange *exchange)
{
	isolate_body(exchange);
	exchange->progress.held = true;
	exchange->loop->callbacks->request(exchange->loop->context, &exchange->shared);
}

/* Has the owner word a refusal, which takes the place of its answer. */
void owner_word_refusal(struct exchange *exchange, const struct http_refusal *refusal,
			struct response *response);

/* Offers a piece of a streamed body, and returns how much was taken. */
size_t owner_offer(struct exchange *exchange, smithyd_str piece);
void owner_end_pieces(struct exchange *exchange);

/* Asks for the next piece of an answer. The result is that of `pull`. */
ptrdiff_t owner_pull(struct exchange *exchange, char *room, size_t size);

/* Each of these runs its callback only if that is owed. */
void owner_end_gathering(struct exchange *exchange, bool failed);
void owner_tell_cut_off(struct exchange *exchange, const char *cause);
void owner_tell_gone(struct exchange *exchange);
void owner_end_pulls(struct exchange *exchange);

/* Tells the owner that no answer, or no more of it, is wanted, and that no more body will come. */
void owner_abandon(struct exchange *exchange);

#endif
