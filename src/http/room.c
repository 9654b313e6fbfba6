/*
 * Keeps half-read bodies from filling the budget so that none can finish.
 *
 * A body is read on only while all the rest of it would fit. Nothing is reserved, so a client that
 * stalls holds just what it has sent. But whoever took the last memory can always finish, and then
 * frees more than it took, so some body can always go on: this is Dijkstra's banker's algorithm.
 */
#include "http/room.h"

static bool may_read_on(const struct http_loop *loop, size_t total, size_t rest)
{
	const struct budget *budget = loop->budget;
	size_t working = http_working_memory(loop->limits, budget);
	/* By that rule alone, slow bodies would finish one by one. This lets several go on
	 * together. */
	size_t abreast = (budget->limit - working) / 3 / loop->limits->body_size;

	if (total <= BUDGET_SMALL_BODY)
		return budget_has_room(budget, 4 * total, rest + 3 * total);
	return budget_has_room(budget, BUDGET_SMALL + 1,
			       working + rest * (abreast < 1    ? 1
						 : abreast < 16 ? abreast
								: 16));
}

enum room room_for_body(struct exchange *exchange, size_t total, size_t held)
{
	const struct http_loop *loop = exchange->loop;
	struct budget_wait *wait = &exchange->progress.starving;

	if (!loop->budget || held >= total || likely(may_read_on(loop, total, total - held))) {
		wait->began = 0;
		return ROOM_FOUND;
	}
	return budget_wait_on(loop->budget, wait, http_memory_timeout(loop->limits),
			      loop->limits->body_timeout)
		       ? ROOM_AWAITED
		       : ROOM_REFUSED;
}
