/* The budget, and the accounts that arenas and buffers draw on. */
#include "base/memory/budget.h"

#include "base/arena.h"
#include "base/buffer.h"
#include "support/test.h"

#define MIB ((size_t)1 << 20)

TEST(smaller_requests_have_reserves_beyond_the_limit)
{
	struct budget budget = {.limit = 10 * MIB, .used = 10 * MIB};

	ck_assert(budget_has_room(&budget, MIB + 1, 0) && !budget_has_room(&budget, MIB + 1, 1));
	ck_assert(budget_has_room(&budget, MIB, 16 * MIB));
	ck_assert(!budget_has_room(&budget, MIB, 16 * MIB + 1));
	ck_assert(budget_has_room(&budget, 65536, 32 * MIB));
	ck_assert(!budget_has_room(&budget, 65536, 32 * MIB + 1));
	ck_assert(!budget_has_room(&budget, 0, SIZE_MAX));
}

TEST(a_refused_block_is_noted_and_leaves_room_for_the_refusal)
{
	struct budget budget = {.limit = 2 * MIB, .used = 100 * MIB};
	struct account account = {.budget = &budget};
	struct buffer buffer = {.account = &account};
	struct arena arena = {.account = &account};

	ck_assert(arena_alloc(&arena, 100) && buffer_reserve(&buffer, 100));
	ck_assert(!account_was_denied(&account));
	ck_assert(!arena_alloc(&arena, 100000) && !arena.over_limit);
	ck_assert(!buffer_reserve(&buffer, 100000) && account_was_denied(&account));
	arena_free(&arena);
	buffer_free(&buffer);
	ck_assert(budget.used == 100 * MIB && !account.size);
}

TEST(what_is_reserved_is_there_for_its_account_alone)
{
	struct budget budget = {.limit = 10 * MIB};
	struct account ours = {.budget = &budget}, other = {.budget = &budget};
	void *block;

	ck_assert(account_reserve(&ours, 8 * MIB) && !account_reserve(&other, 3 * MIB));
	ck_assert_ptr_null(account_resize(&other, NULL, 0, 3 * MIB));
	ck_assert_ptr_nonnull(block = account_resize(&ours, NULL, 0, 5 * MIB));
	ck_assert_uint_eq(budget.used, 8 * MIB);
	account_unreserve(&ours, MIB);
	ck_assert_uint_eq(budget.used, 6 * MIB);
	account_unreserve(&ours, 0);
	ck_assert_uint_eq(budget.used, 5 * MIB);
	account_free(&ours, block, 5 * MIB);
	ck_assert_uint_eq(budget.used, 0);
}

/* The sizes cross those at which a block is mapped, in both directions. */
TEST_REPEATED(blocks_keep_their_bytes_and_the_count_stays_exact, 4)
{
	struct budget budget = {.limit = 6 * MIB};
	struct account account = {.budget = &budget};
	uint64_t seed = (uint64_t)_i;
	size_t sizes[4] = {0}, total = 0, refusals = 0;
	char *blocks[4] = {0};

	for (int round = 0; round < 200; round++) {
		size_t at = test_random(&seed) % 4;
		size_t size = 1 + test_random(&seed) % (8 * MIB >> test_random(&seed) % 12);
		size_t kept = size < sizes[at] ? size : sizes[at];
		char *moved = account_resize(&account, blocks[at], sizes[at], size);

		refusals += !moved;
		if (moved) {
			ck_assert(!kept || (moved[0] == (char)at && moved[kept - 1] == (char)at));
			blocks[at] = memset(moved, (int)at, size);
			total += size - sizes[at];
			sizes[at] = size;
		}
		ck_assert(budget.used == total && account.size == total &&
			  total + budget.mappings.size < 7 * MIB);
	}
	for (size_t at = 0; at < 4; at++)
		account_free(&account, blocks[at], sizes[at]);
	ck_assert(!budget.used && refusals > 0 && refusals < 100);
}

TEST(a_wait_goes_on_while_others_get_through)
{
	struct budget budget = {0};
	struct budget_wait wait = {0};

	ck_assert(budget_wait_on(&budget, &wait, 100000, 300000));
	wait.moved -= 100000;
	ck_assert(!budget_wait_on(&budget, &wait, 100000, 300000));
	budget.turnover++;
	ck_assert(budget_wait_on(&budget, &wait, 100000, 300000));
	wait.began -= 300000;
	ck_assert(!budget_wait_on(&budget, &wait, 100000, 300000));
	ck_assert(budget_wait_on(&budget, &wait, 100000, 0));
}
