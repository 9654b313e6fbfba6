/* Large blocks, and the spare ones that are kept. */
#include "base/memory/mappings.h"

#include "support/test.h"

#define MIB ((size_t)1 << 20)

static struct mapping marked(struct mappings *mappings, size_t size, char mark)
{
	return (struct mapping){memset(mappings_take(mappings, size), mark, size), size};
}

TEST(a_spare_block_of_about_the_size_is_used_again)
{
	struct mappings mappings = {0};
	struct mapping small = marked(&mappings, MIB, 's'), large = marked(&mappings, 4 * MIB, 'l');
	char *block;

	mappings_give(&mappings, small, 8 * MIB);
	mappings_give(&mappings, large, 8 * MIB);
	block = mappings_take(&mappings, 2 * MIB);
	ck_assert(block[0] == 0 && mappings.size == 5 * MIB);
	block = mappings_take(&mappings, 5 * MIB);
	ck_assert(block[0] == 'l' && block[5 * MIB - 1] == 0 && mappings.size == MIB);
	ck_assert(mappings_take(&mappings, MIB) == small.start && !mappings.size);
}

TEST(spare_blocks_are_bounded_and_the_oldest_go_first)
{
	struct mappings mappings = {0};

	for (size_t i = 0; i < 100; i++)
		mappings_give(&mappings, marked(&(struct mappings){0}, 4096, (char)i), MIB);
	ck_assert_uint_eq(mappings.size, (size_t)MAPPINGS_MOST_SPARE * 4096);
	mappings_give(&mappings, marked(&mappings, MIB + 1, 0), MIB);
	mappings_trim(&mappings, 4096);
	ck_assert_int_eq(*(char *)mappings_take(&mappings, 4096), 99);
	ck_assert_uint_eq(mappings.size, 0);
}

TEST(a_block_that_stays_spare_is_freed)
{
	struct mappings mappings = {0};

	mappings_give(&mappings, marked(&mappings, MIB, 0), 8 * MIB);
	mappings_age(&mappings);
	mappings_give(&mappings, marked(&mappings, 2 * MIB, 0), 8 * MIB);
	ck_assert_uint_eq(mappings.size, 3 * MIB);
	mappings_age(&mappings);
	ck_assert_uint_eq(mappings.size, 2 * MIB);
	mappings_age(&mappings);
	ck_assert_uint_eq(mappings.size, 0);
}
