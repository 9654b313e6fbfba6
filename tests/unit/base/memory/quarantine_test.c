/* Memory that cannot be read once it has been given back, and dead parts of the stack. */
#include "base/memory/quarantine.h"

#include <errno.h>
#include <unistd.h>

#include "base/arena.h"
#include "base/memory/budget.h"
#include "base/memory/stack.h"
#include "support/test.h"

/* The kernel says so, where a load would crash. */
static bool is_readable(const void *address)
{
	int ends[2];
	bool readable;

	ck_assert_int_eq(pipe(ends), 0);
	readable = write(ends[1], address, 1) == 1;
	ck_assert(readable || errno == EFAULT);
	close(ends[0]);
	close(ends[1]);
	return readable;
}

TEST(an_arena_s_pieces_end_with_it_and_their_addresses_are_not_used_again)
{
	struct budget budget = {.limit = 1 << 20};
	struct account account = {.budget = &budget};
	struct arena arena = {.account = &account, .quarantined = true};
	char *small = arena_calloc(&arena, 1, 10), *large = arena_calloc(&arena, 1, 100000);
	char *moved = arena_resize(&arena, memset(large, 7, 100000), 100000, 300000);

	ck_assert(is_readable(small) && !is_readable(large) && moved[99999] == 7);
	ck_assert_uint_gt(budget_used(&budget), 300000);
	ck_assert_ptr_null(arena_alloc(&arena, 64 << 20));
	arena_reset(&arena, SIZE_MAX);
	ck_assert_uint_eq(budget_used(&budget), 0);
	for (int i = 0; i < 100; i++) {
		ck_assert(is_readable(arena_calloc(&arena, 1, 10)));
		ck_assert(!is_readable(small) && !is_readable(moved));
		arena_reset(&arena, SIZE_MAX);
	}
	ck_assert(quarantine_holds(small) && quarantine_holds(moved));
	ck_assert(!quarantine_holds(&arena) && !quarantine_holds(NULL));
}
END_TEST

TEST(a_block_outlasts_any_number_of_others)
{
	const size_t size = (size_t)40 << 20;
	char *lasting = quarantine_resize(NULL, 0, 1);

	*lasting = 7;
	for (int i = 0; i < 600; i++) {
		char *passing = quarantine_resize(NULL, 0, size);

		passing[size - 1] = 1;
		quarantine_resize(passing, size, 0);
	}
	ck_assert_int_eq(*lasting, 7);
}
END_TEST

TEST(the_gap_is_this_thread_s_stack_below_an_address)
{
	static int elsewhere;
	const char *frame = __builtin_frame_address(0);
	struct stack_gap gap = stack_gap_below(frame);

	ck_assert(stack_gap_holds(gap, frame - 1) && stack_gap_holds(gap, frame - 100000));
	ck_assert(!stack_gap_holds(gap, frame) && !stack_gap_holds(gap, &elsewhere));
	ck_assert(!stack_gap_holds(gap, NULL));
	ck_assert_uint_eq(stack_gap_below(&elsewhere).size, 0);
}
END_TEST
