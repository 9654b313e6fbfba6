/*
 * A request points into its transport's buffers. These move it to blocks that end with the
 * exchange's arena: so that a lasting exchange can do without those buffers, and so that under
 * check_memory it cannot be read afterwards. For src/http only.
 */
#ifndef HTTP_ISOLATE_H
#define HTTP_ISOLATE_H

#include "http/exchange.h"

/* When memory runs out, the head stays where it is. */
COLD bool isolate_head(struct exchange *exchange);

/* So does the body, and `body_stays` is set. */
COLD void isolate_body_now(struct exchange *exchange);

COLD void isolate_free_now(struct exchange *exchange);

static inline void isolate_body(struct exchange *exchange)
{
	if (unlikely(exchange->copies))
		isolate_body_now(exchange);
}

static inline void isolate_free(struct exchange *exchange)
{
	if (unlikely(exchange->copies))
		isolate_free_now(exchange);
}

#endif
