/*
 * Keeps half-read bodies from filling the budget so that none can finish.
 *
 * A body is read on only while all the rest of it would fit. Nothing is reserved, so a client that
 * stalls holds just what it has sent. But whoever took the last memory can always finish, and then
 * frees more than it took, so some body can always go on: this is Dijkstra's banker's algorithm.
 *
 * A body has some memory before it is first let in. Enough of those would shut the others out for
 * good, so the rule leaves them out. They may have half of the working memory instead.
 */
#include "http/room.h"

#define MOST_ABREAST 16

static bool may_read_on(const struct exchange *exchange, size_t total, size_t rest)
{
	const struct http_loop *loop = exchange->loop;
	const struct budget *budget = loop->budget;
	size_t working, abreast;

	if (total <= BUDGET_SMALL_BODY)
		return budget_has_room(budget, 4 * total, rest + 3 * total);
	working = http_working_memory(loop->limits, budget);
	/* By that rule alone, slow bodies would finish one by one. This lets several go together.
	 */
	abreast = (budget->limit - working) / 3 / loop->limits->body_size;
	abreast = abreast < 1 ? 1 : abreast < MOST_ABREAST ? abreast : MOST_ABREAST;
	return budget_used(budget) + working + rest * abreast <=
	       budget->limit + budget->outside - exchange->progress.outside;
}

/* False if too many wait there already. */
static bool wait_outside(struct exchange *exchange)
{
	struct budget *budget = exchange->loop->budget;
	size_t size = exchange->account.size;

	if (exchange->progress.outside)
		return true;
	if (budget->outside + size > http_working_memory(exchange->loop->limits, budget) / 2)
		return false;
	budget->outside += exchange->progress.outside = size;
	return true;
}

enum room room_for_body(struct exchange *exchange, size_t total, size_t held)
{
	const struct http_loop *loop = exchange->loop;
	struct progress *progress = &exchange->progress;
	bool is_large = total > BUDGET_SMALL_BODY;

	if (!loop->budget)
		return ROOM_FOUND;
	if (held >= total || likely(may_read_on(exchange, total, total - held))) {
		room_stop_waiting(exchange);
		progress->let_in = is_large;
		progress->starving.began = 0;
		return ROOM_FOUND;
	}
	if (is_large && !progress->let_in && !wait_outside(exchange))
		return ROOM_REFUSED;
	return budget_wait_on(loop->budget, &progress->starving, http_memory_timeout(loop->limits),
			      loop->limits->body_timeout)
		       ? ROOM_AWAITED
		       : ROOM_REFUSED;
}
