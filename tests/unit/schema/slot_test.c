/* The accessors of slots and values. */
#include "schema/slot.h"

#include "support/test.h"

TEST(clearing_a_structure_zeroes_all_of_it_and_no_more)
{
	for (uint32_t size = 0; size <= 80; size++) {
		uint8_t bytes[100];

		memset(bytes, 1, sizeof(bytes));
		value_clear(&(struct shape){.size = size}, bytes + 8);
		for (size_t i = 0; i < sizeof(bytes); i++)
			ck_assert_uint_eq(bytes[i], i < 8 || i >= 8 + size);
	}
}
END_TEST
