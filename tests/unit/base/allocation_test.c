/* The tests of failed allocations prove nothing unless the allocator really is wrapped. */
#include <stdlib.h>

#include "support/allocation.h"
#include "support/test.h"

/* Volatile, or the compiler would remove an allocation that nothing uses. */
static void *volatile blocks[3];

TEST_EACH(only_the_chosen_allocation_fails, blocks)
{
	allocation_watch((size_t)_i + 1);
	blocks[0] = malloc(8);
	blocks[1] = calloc(2, 8);
	blocks[2] = realloc(blocks[2], 8);
	for (int i = 0; i < 3; i++)
		ck_assert_int_eq(blocks[i] == NULL, i == _i);
	ck_assert_uint_eq(allocation_count(), 3);
	ck_assert_uint_eq(allocation_live(), 2);
	ck_assert(allocation_stop());

	for (int i = 0; i < 3; i++) {
		free(blocks[i]);
		blocks[i] = NULL;
	}
	ck_assert_uint_eq(allocation_live(), 0);
}

TEST(a_grown_block_counts_once_and_an_older_one_never)
{
	void *volatile older = malloc(8);
	void *volatile newer;

	allocation_watch(4);
	newer = malloc(8);
	newer = realloc(newer, 1 << 20);
	older = realloc(older, 1 << 20);
	ck_assert_uint_eq(allocation_live(), 1);
	free(older);
	ck_assert_uint_eq(allocation_live(), 1);
	free(newer);
	ck_assert_uint_eq(allocation_live(), 0);
	ck_assert(!allocation_stop());
}
