/* Numbers of any size. */
#include "base/number/decimal.h"

#include "support/test.h"

/* In rising order. The spellings in a row are equal. */
static const char *const ladder[][4] = {
	{"-1e99999999999999999999999"},
	{"-1e999999999"},
	{"-10", "-1e1", "-10.00", "-0.1E+2"},
	{"-9.999999999999999999999999"},
	{"-1e-999999999"},
	{"0", "-0", "0.000", "0e99999999999999999999"},
	{"1e-99999999999999999999999", "10e-100000000000000000000000"},
	{"0.001", "1e-3", "0.00100", "100e-0005"},
	{"1", "1.0", "10e-1", "0.01e2"},
	{"1.0000000000000000000000001", "10000000000000000000000001e-25"},
	{"100.5", "1005e-1"},
	{"1e18446744073709551616"},
	{"1e99999999999999999999998"},
	{"1e99999999999999999999999", "0.1e100000000000000000000000"},
};

TEST_EACH(decimal_orders_and_hashes_by_value, ladder)
{
	struct hash_key key = {{UINT64_MAX, 2}};

	for (int row = 0; row < (int)COUNT_OF(ladder); row++) {
		for (size_t i = 0; i < COUNT_OF(ladder[0]) && ladder[row][i]; i++) {
			smithyd_str a = smithyd_str_from(ladder[_i][0]);
			smithyd_str b = smithyd_str_from(ladder[row][i]);

			ck_assert_int_eq(decimal_compare(a, b), (_i > row) - (_i < row));
			ck_assert_int_eq(decimal_hash(&key, 7, a) == decimal_hash(&key, 7, b),
					 _i == row);
		}
	}
}
END_TEST

#define NONE 12345

static const struct {
	const char *text;
	int64_t floor;
	int64_t ceiling;
} roundings[] = {
	{"-0.0", 0, 0},
	{"0e999", 0, 0},
	{"1.5", 1, 2},
	{"-1.5", -2, -1},
	{"1.50e2", 150, 150},
	{"1e-999999999", 0, 1},
	{"-1e-999999999", -1, 0},
	{"9223372036854775807", INT64_MAX, INT64_MAX},
	{"9223372036854775807.1", INT64_MAX, NONE},
	{"-9223372036854775808", INT64_MIN, INT64_MIN},
	{"-9223372036854775808.1", NONE, INT64_MIN},
	{"1e999999999", INT64_MAX, NONE},
	{"-1e19", NONE, INT64_MIN},
};

TEST_EACH(decimal_rounds_to_int64, roundings)
{
	smithyd_str text = smithyd_str_from(roundings[_i].text);
	int64_t value;

	ck_assert_int_eq(decimal_floor(text, &value) ? value : NONE, roundings[_i].floor);
	ck_assert_int_eq(decimal_ceiling(text, &value) ? value : NONE, roundings[_i].ceiling);
}
END_TEST

static const struct {
	const char *text;
	const char *digits;
	int64_t exponent;
	const char *joined;
} splits[] = {
	{"-1.50", "150", -2, "-1.50"},
	{"0", "0", 0, "0"},
	{"0.00", "0", -2, "0.00"},
	{"1200", "1200", 0, "1200"},
	{"0.000001", "1", -6, "0.000001"},
	{"0.0000001", "1", -7, "1e-7"},
	{"1.5E+3", "15", 2, "15e2"},
	{"1.5e9223372036854775808", "15", INT64_MAX, "15e9223372036854775807"},
	{"1e-9223372036854775808", "1", INT64_MIN, "1e-9223372036854775808"},
};

TEST_EACH(decimal_splits_and_joins, splits)
{
	struct arena arena = {0};
	struct decimal_parts parts;

	ck_assert(decimal_split(&arena, smithyd_str_from(splits[_i].text), &parts));
	assert_str_is(parts.digits, splits[_i].digits);
	ck_assert_int_eq(parts.exponent, splits[_i].exponent);
	ck_assert_str_eq(decimal_join(&arena, &parts).data, splits[_i].joined);
	arena_free(&arena);
}
END_TEST

TEST(decimal_reports_what_does_not_fit)
{
	struct arena arena = {0};
	struct arena full = {.limit = 1};
	struct decimal_parts parts = {.digits = STR_INIT("1")};

	ck_assert_ptr_null(decimal_join(&full, &parts).data);
	ck_assert_ptr_null(decimal_digits_to_binary(&full, SMITHYD_STR("1")).data);
	ck_assert_ptr_null(decimal_digits_from_binary(&full, (smithyd_blob){0}).data);
	ck_assert(!decimal_split(&full, SMITHYD_STR("1"), &parts));
	ck_assert(!decimal_split(&arena, SMITHYD_STR("1e9223372036854775808"), &parts));
	ck_assert(!decimal_split(&arena, SMITHYD_STR("0.1e-9223372036854775808"), &parts));
	ck_assert(!decimal_split(&arena, SMITHYD_STR("1e18446744073709551617"), &parts));
	arena_free(&arena);
}
END_TEST

TEST(decimal_converts_to_and_from_binary)
{
	struct arena arena = {0};
	smithyd_blob binary = decimal_digits_to_binary(&arena, SMITHYD_STR("18446744073709551618"));
	char digits[200];

	ck_assert_uint_eq(binary.length, 9);
	ck_assert_mem_eq(binary.data, "\1\0\0\0\0\0\0\0\2", 9);
	binary = decimal_digits_to_binary(&arena, SMITHYD_STR("0"));
	ck_assert(binary.data && !binary.length);
	assert_str_is(decimal_digits_from_binary(&arena, binary), "0");
	memset(digits, '9', sizeof(digits));
	for (size_t length = 1; length <= sizeof(digits); length++) {
		smithyd_str text = str_make(digits, length);

		binary = decimal_digits_to_binary(&arena, text);
		ck_assert(binary.data[0]);
		ck_assert(smithyd_str_equal(decimal_digits_from_binary(&arena, binary), text));
	}
	arena_free(&arena);
}
END_TEST
