/* The table from names to pointers. */
#include "base/table.h"

#include "support/test.h"

TEST(table_finds_what_was_put_as_it_grows)
{
	struct arena arena = {0};
	struct table table = {0};
	char values[1000];

	ck_assert_ptr_null(table_get(&table, SMITHYD_STR("0")));
	for (size_t i = 0; i < sizeof(values); i++) {
		ck_assert(table_put(&table, &arena, arena_format(&arena, "%zu", i), &values[i]));
		ck_assert_ptr_null(table_get(&table, arena_format(&arena, "%zu", i + 1)));
	}
	for (size_t i = 0; i < sizeof(values); i++)
		ck_assert_ptr_eq(table_get(&table, arena_format(&arena, "%zu", i)), &values[i]);
	arena_free(&arena);
}
END_TEST

TEST(table_replaces_a_value_and_takes_any_bytes_as_a_name)
{
	struct arena arena = {0};
	struct table table = {0};

	ck_assert(table_put(&table, &arena, SMITHYD_STR(""), "first"));
	ck_assert(table_put(&table, &arena, SMITHYD_STR("\0"), "other"));
	ck_assert(table_put(&table, &arena, SMITHYD_STR(""), "second"));
	ck_assert_uint_eq(table.count, 2);
	ck_assert_pstr_eq(table_get(&table, SMITHYD_STR("")), "second");
	arena_free(&arena);
}
END_TEST

TEST(table_is_unchanged_when_memory_runs_out)
{
	struct arena full = {.limit = 1};
	struct table table = {0};

	ck_assert(!table_put(&table, &full, SMITHYD_STR("a"), "value"));
	ck_assert_ptr_null(table_get(&table, SMITHYD_STR("a")));
}
END_TEST
