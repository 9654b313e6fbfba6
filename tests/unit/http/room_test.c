/* Bodies under a budget. */
#include "http/room.h"

#include <stdlib.h>
#include <sys/mman.h>

#include "http/h1/connection.h"
#include "unit/http/h1/talk.h"

#define MIB ((size_t)1 << 20)

/* Bodies of random sizes take random steps, as far as they are let. None gives up. */
TEST_REPEATED(half_read_bodies_never_all_wait, 20)
{
	static struct exchange exchanges[100];
	const struct http_limits limits = {.body_size = 8 * MIB, .request_memory = 64 * MIB};
	struct budget budget = {.limit = (80 + 10 * (size_t)_i) * MIB};
	struct http_loop loop = {.limits = &limits, .budget = &budget};
	size_t totals[COUNT_OF(exchanges)], held[COUNT_OF(exchanges)] = {0};
	size_t left = COUNT_OF(exchanges), waits = 0;
	uint64_t seed = (uint64_t)_i;

	for (size_t i = 0; i < COUNT_OF(exchanges); i++) {
		exchanges[i] = (struct exchange){.loop = &loop};
		totals[i] = 8 * MIB - test_random(&seed) % (_i % 2 ? 7 * MIB : 1);
	}
	while (left) {
		bool moved = false;

		for (size_t i = 0; i < COUNT_OF(exchanges); i++) {
			size_t step = 1 + test_random(&seed) % 200000;

			if (held[i] == totals[i])
				continue;
			/* Each comes with some bytes that nobody was asked about. */
			if (!held[i]) {
				exchanges[i].account.size = held[i] = 100000;
				budget.used += held[i];
			}
			if (room_for_body(&exchanges[i], totals[i], held[i]) != ROOM_FOUND) {
				waits++;
				continue;
			}
			step = step < totals[i] - held[i] ? step : totals[i] - held[i];
			held[i] += step;
			budget.used += step;
			ck_assert_uint_le(budget.used - budget.outside +
						  http_working_memory(&limits, &budget),
					  budget.limit);
			moved = true;
			budget.used -= held[i] == totals[i] ? totals[i] : 0;
			left -= held[i] == totals[i];
		}
		ck_assert(moved);
	}
	ck_assert(waits > 0 && !budget.used && !budget.outside);
}

/* It gets room in the end, leaves, or waits in vain. */
TEST_REPEATED(a_body_waits_for_the_budget, 3)
{
	struct budget budget = {.limit = 80 * MIB, .used = 79 * MIB};
	struct rig rig = rig_default();
	size_t sent;

	rig.budget = &budget;
	rig.tcp = _i == 1;
	rig.limits.handler_timeout = _i == 2 ? 100 : 0;
	begin(&rig, POST("/", 2300000));
	sent = say_pattern(&rig, 23000);
	ck_assert(sent == 23000 && !rig.requests && budget.used < 79 * MIB + 20000);
	if (_i == 0) {
		budget.used -= 79 * MIB;
		run_until(&rig, budget.used > 23000);
		ck_assert_uint_eq(say_pattern(&rig, 2300000 - sent), 2300000 - sent);
		take_heard(&rig, OK(2300007) "POST / ", 2300000);
	} else if (_i == 1) {
		rig_leave(&rig, true);
		run_until(&rig, rig.closed);
	} else {
		assert_refused(&rig, 503, "max-memory");
	}
	rig_close(&rig);
	ck_assert_uint_eq(budget.used, _i ? 79 * MIB : 0);
}

TEST(a_new_exchange_holds_no_pages_that_the_budget_does_not_count)
{
	const struct http_limits limits = {0};
	struct http_loop loop = {.limits = &limits};
	struct connection connection = {.channel = {.transport = &h1_transport, .loop = &loop}};
	size_t page = (size_t)getpagesize();
	size_t size = parser_capacity(&limits) + page;
	char *volatile earlier = malloc(size);
	char *volatile later = malloc(size);
	unsigned char present[16];
	struct h1_exchange *exchange;
	char *input;

	list_init(&loop.deadlines.queues[TIMEOUT_SPARE].deadlines);
	memset(earlier, 1, size);
	free(earlier);
	exchange = h1_exchange_take(&connection);
	input = exchange->parser.input;
	ck_assert_int_eq(mincore(input + 2 * page - (uintptr_t)input % page, sizeof(present) * page,
				 present),
			 0);
	for (size_t i = 0; i < sizeof(present); i++)
		ck_assert_int_eq(present[i] & 1, 0);
	free(input);
	free(exchange);
	free(later);
}
