/* Which requests the budget has room for. For src/http only. */
#ifndef HTTP_ROOM_H
#define HTTP_ROOM_H

#include "http/exchange.h"

/* Whether a request may go on, of which `size` bytes have come. If not, it gets 503 at once. */
static inline bool room_for_head(const struct exchange *exchange, size_t size)
{
	const struct budget *budget = exchange->loop->budget;

	return likely(!budget || budget_used(budget) <= budget->limit) ||
	       budget_has_room(budget, size, 0);
}

/* Says that a body of this size has come or gone whole, which gives hope to those that wait. */
static inline void room_note_turnover(const struct exchange *exchange, size_t size)
{
	if (unlikely(size > BUDGET_SMALL_BODY) && exchange->loop->budget)
		exchange->loop->budget->turnover++;
}

/* How much to read while it is not known whether a request will have to wait, holding that. */
static inline size_t room_for_first_read(const struct exchange *exchange)
{
	const struct budget *budget = exchange->loop->budget;

	return unlikely(budget && budget_is_tight(budget)) ? 16 << 10 : SIZE_MAX;
}

enum room {
	ROOM_FOUND,
	ROOM_AWAITED, /* ask again after BUDGET_INTERVAL */
	ROOM_REFUSED  /* it has waited long enough, or too many wait; it gets 503 */
};

/* Whether more may be read of a body that may come to `total` bytes, and has `held` of memory. */
enum room room_for_body(struct exchange *exchange, size_t total, size_t held);

/* Takes a body off the count of those that wait to be let in, if it is on it. */
static inline void room_stop_waiting(struct exchange *exchange)
{
	if (unlikely(exchange->progress.outside))
		exchange->loop->budget->outside -= exchange->progress.outside;
	exchange->progress.outside = 0;
}

#endif
