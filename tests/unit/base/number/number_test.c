/* Numbers to and from text, against libc and against the definition of "shortest". */
#include "base/number/number.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/number/decimal.h"
#include "base/number/numeral.h"
#include "base/number/powers.h"
#include "support/test.h"

/* Build with a larger value for a longer run. */
#ifndef ROUNDS
#define ROUNDS 40000
#endif

static const struct {
	const char *text;
	enum number_status status;
	int length;
	int64_t value;
} integers[] = {
	{"0", NUMBER_OK, 1, 0},
	{"-0", NUMBER_OK, 2, 0},
	{"012", NUMBER_OK, 1, 0},
	{"-42,", NUMBER_OK, 3, -42},
	{"9223372036854775807", NUMBER_OK, 19, INT64_MAX},
	{"-9223372036854775808", NUMBER_OK, 20, INT64_MIN},
	{"9223372036854775808", NUMBER_TOO_LARGE, 19, 0},
	{"-9223372036854775809", NUMBER_TOO_LARGE, 20, 0},
	{"18446744073709551617", NUMBER_TOO_LARGE, 20, 0},
	{"1.0", NUMBER_NOT_INTEGER, 3, 0},
	{"1E+2x", NUMBER_NOT_INTEGER, 4, 0},
	{"1.5.5", NUMBER_NOT_INTEGER, 3, 0},
};

TEST_EACH(number_reads_integers, integers)
{
	const char *text = integers[_i].text;
	int64_t value = 0;
	struct number_result result = number_read_int64(text, strchr(text, 0), &value);

	ck_assert_int_eq(result.status, integers[_i].status);
	ck_assert_int_eq(result.end - text, integers[_i].length);
	ck_assert_int_eq(value, integers[_i].value);
	result = number_scan(text, strchr(text, 0));
	ck_assert_int_eq(result.end - text, integers[_i].length);
	ck_assert_int_eq(result.status == NUMBER_OK, integers[_i].status != NUMBER_NOT_INTEGER);
}
END_TEST

static const char *const malformed[] = {"",   "-",   "+1",   ".5",  "1.", "1.e3",
					"1e", "1e+", "1e-x", "NaN", " 1", "--1"};

TEST_EACH(number_refuses_malformed_text, malformed)
{
	const char *text = malformed[_i];
	const char *end = strchr(text, 0);

	ck_assert_int_eq(number_scan(text, end).status, NUMBER_MALFORMED);
	ck_assert_int_eq(number_read_int64(text, end, &(int64_t){0}).status, NUMBER_MALFORMED);
	ck_assert_int_eq(number_read_double(text, end, &(double){0}).status, NUMBER_MALFORMED);
	ck_assert_int_eq(number_read_float(text, end, &(float){0}).status, NUMBER_MALFORMED);
}
END_TEST

TEST_EACH(number_ends_in_one_place_for_every_reader, integers)
{
	const char *text = integers[_i].text;
	const char *end = text + integers[_i].length;

	ck_assert_ptr_eq(number_read_double(text, strchr(text, 0), &(double){0}).end, end);
	ck_assert_ptr_eq(number_read_float(text, strchr(text, 0), &(float){0}).end, end);
}
END_TEST

TEST(number_reads_nothing_past_the_end)
{
	static const double values[] = {NAN, NAN, -1, -12, NAN, -12.5, NAN, NAN, -1250};
	const char *text = "-12.5e+22";

	for (size_t length = 0; length < COUNT_OF(values); length++) {
		double value = 0;
		struct number_result result = number_read_double(text, text + length, &value);

		ck_assert(isnan(values[length]) ? result.status == NUMBER_MALFORMED
						: value == values[length]);
	}
}
END_TEST

static bool agrees(struct number_result result, const char *end, double value, double expected)
{
	if (isinf(expected))
		return result.end == end && result.status == NUMBER_TOO_LARGE;
	return result.end == end && result.status == NUMBER_OK && value == expected &&
	       !signbit(value) == !signbit(expected);
}

/* Check's assertions write to a file even when they hold, so the loops use ck_abort_msg. */
static void check_reading(const char *text)
{
	const char *end = strchr(text, 0);
	double wide = 0;
	float narrow = 0;
	struct number_result result = number_read_double(text, end, &wide);

	if (!agrees(result, end, wide, strtod(text, NULL)))
		ck_abort_msg("%.900s read as the double %a", text, wide);
	result = number_read_float(text, end, &narrow);
	if (!agrees(result, end, narrow, strtof(text, NULL)))
		ck_abort_msg("%.900s read as the float %a", text, (double)narrow);
}

static const char *const edges[] = {
	"-0.0",
	"0e999999999",
	"1e999999999",
	"-1e-999999999",
	"1e99999999999999999999999",
	"1e00000000000000000001",
	"9007199254740993",
	"1e23",
	"1.7976931348623158e308",
	"1.7976931348623159e308",
	"2.2250738585072011e-308",
	"2.4703282292062327e-324",
	"2.4703282292062328e-324",
	"3.4028235677973366e38",
	"3.4028235677973367e38",
	"16777217",
	"1.00000005960464477539062500001",
	"7.038531e-26",
	"7.0064923216240854e-46",
	"18446744073709551616",
	"0.00000000000000000000000000001",
};

TEST_EACH(number_reads_edge_cases_as_libc_does, edges)
{
	check_reading(edges[_i]);
}
END_TEST

TEST(number_reads_random_digits_as_libc_does)
{
	uint64_t seed = 1;
	char text[80];

	for (long round = 0; round < ROUNDS * 10L; round++) {
		uint64_t whole = test_random(&seed) >> test_random(&seed) % 64;
		uint64_t fraction = test_random(&seed) >> test_random(&seed) % 64;
		int exponent = (int)(test_random(&seed) % 700) - 350;

		if (round % 4 == 0)
			snprintf(text, sizeof(text), "%" PRIu64 ".%" PRIu64, whole, fraction);
		else
			snprintf(text, sizeof(text), "-%" PRIu64 "e%d", whole,
				 round % 4 == 1 ? exponent : exponent / 10);
		check_reading(text);
	}
}
END_TEST

static double random_double(uint64_t *seed)
{
	uint64_t bits = test_random(seed) % (UINT64_C(0x7ff) << 52);
	double value;

	memcpy(&value, &bits, sizeof(value));
	return value;
}

static float random_float(uint64_t *seed)
{
	uint32_t bits = (uint32_t)(test_random(seed) % (UINT32_C(0xff) << 23));
	float value;

	memcpy(&value, &bits, sizeof(value));
	return value;
}

/* Reads a value halfway between two others: roughly, exactly, and with a last digit added. */
static void check_halfway(long double value)
{
	char text[1000];

	snprintf(text, sizeof(text), "%.18Le", value);
	check_reading(text);
	snprintf(text, sizeof(text), "%.800Le", value);
	check_reading(text);
	strchr(text, 'e')[-1] = '1';
	check_reading(text);
}

TEST(number_rounds_halfway_cases_as_libc_does)
{
	uint64_t seed = 2;

	for (long round = 0; round < ROUNDS / 10; round++) {
		double wide = random_double(&seed);
		float narrow = random_float(&seed);

		check_halfway(((long double)wide + nextafter(wide, 0)) / 2);
		check_halfway(((long double)narrow + nextafterf(narrow, 0)) / 2);
	}
}
END_TEST

TEST(number_reads_a_million_digits)
{
	const size_t size = 1000100;
	char *text = malloc(size);

	snprintf(text, size, "0.%01000000de1000000", 5);
	check_reading(text);
	snprintf(text, size, "9007199254740993.%01000000d", 1);
	check_reading(text);
	free(text);
}
END_TEST

TEST(number_writes_integers_as_libc_does)
{
	char text[NUMBER_ROOM], expected[NUMBER_ROOM];
	uint64_t seed = 3;

	assert_str_is(str_between(text, number_write_int64(text, INT64_MIN)),
		      "-9223372036854775808");
	for (long round = 0; round < ROUNDS; round++) {
		uint64_t value = test_random(&seed) >> round % 64;
		int64_t negated = (int64_t)(0 - value);

		snprintf(expected, sizeof(expected), "%" PRId64, (int64_t)value);
		if (!smithyd_str_is(str_between(text, number_write_int64(text, (int64_t)value)),
				    expected))
			ck_abort_msg("wrote %s wrongly", expected);
		snprintf(expected, sizeof(expected), "%" PRId64, negated);
		if (!smithyd_str_is(str_between(text, number_write_int64(text, negated)), expected))
			ck_abort_msg("wrote %s wrongly", expected);
	}
}
END_TEST

static const struct {
	double value;
	const char *text;
} layouts[] = {
	{0.0, "0.0"},
	{-0.0, "-0.0"},
	{9.5, "9.5"},
	{-12.71, "-12.71"},
	{0.05, "0.05"},
	{100, "100.0"},
	{1.125, "1.125"},
	{1e-6, "0.000001"},
	{1e-7, "1e-7"},
	{1.5e-7, "1.5e-7"},
	{1e20, "100000000000000000000.0"},
	{1e21, "1e+21"},
	{1e23, "1e+23"},
	{5e-324, "5e-324"},
	{0.1 + 0.2, "0.30000000000000004"},
	{-DBL_MAX, "-1.7976931348623157e+308"},
};

TEST_EACH(number_lays_out_doubles_as_ecmascript_does, layouts)
{
	char text[NUMBER_ROOM];

	assert_str_is(str_between(text, number_write_double(text, layouts[_i].value)),
		      layouts[_i].text);
}
END_TEST

static bool reads_back(const char *text, double value, bool is_float)
{
	return (is_float ? strtof(text, NULL) : strtod(text, NULL)) == value;
}

/* The text reads back, neither shorter neighbour does, and no text as short is nearer. */
static void check_writing(double value, bool is_float)
{
	char text[NUMBER_ROOM], other[NUMBER_ROOM];
	struct numeral numeral;
	int count;

	*(is_float ? number_write_float(text, (float)value) : number_write_double(text, value)) = 0;
	if (!reads_back(text, value, is_float))
		ck_abort_msg("%s is not %a", text, value);
	numeral = numeral_from(smithyd_str_from(text));
	count = (int)numeral.count;
	for (uint64_t up = 0; up <= 1 && count > 1; up++) {
		snprintf(other, sizeof(other), "%" PRIu64 "e%" PRId64,
			 numeral_digits(&numeral, 0, count - 1) + up,
			 numeral_scale(&numeral) - count + 1);
		if (reads_back(other, value, is_float))
			ck_abort_msg("%s is shorter than %s", other, text);
	}
	snprintf(other, sizeof(other), "%.*e", count - 1, value);
	if (reads_back(other, value, is_float) &&
	    decimal_compare(smithyd_str_from(text), smithyd_str_from(other)) != 0)
		ck_abort_msg("%s is nearer than %s", other, text);
	check_reading(text);
}

TEST(number_writes_random_values_shortest)
{
	uint64_t seed = 4;

	for (long round = 0; round < ROUNDS; round++) {
		double price = (double)(test_random(&seed) >> (10 + round % 54)) / 100;

		check_writing(random_double(&seed), false);
		check_writing(random_float(&seed), true);
		check_writing(price, false);
		check_writing((float)price, true);
	}
}
END_TEST

TEST(number_writes_powers_of_two_and_their_neighbours_shortest)
{
	for (int exponent = DBL_MIN_EXP - DBL_MANT_DIG; exponent < DBL_MAX_EXP; exponent++) {
		check_writing(ldexp(1, exponent), false);
		check_writing(nextafter(ldexp(1, exponent), 0), false);
		check_writing(nextafter(ldexp(1, exponent), INFINITY), false);
	}
	for (int exponent = FLT_MIN_EXP - FLT_MANT_DIG; exponent < FLT_MAX_EXP; exponent++) {
		check_writing(ldexpf(1, exponent), true);
		check_writing(nextafterf(ldexpf(1, exponent), 0), true);
		check_writing(nextafterf(ldexpf(1, exponent), INFINITY), true);
	}
}
END_TEST

/* The decimal digits of `value` times 2^shift. */
static const char *shifted_digits(struct arena *arena, uint128 value, int shift)
{
	uint8_t bytes[200] = {0};

	for (int bit = 0; bit < 128; bit++)
		bytes[sizeof(bytes) - 1 - (size_t)(bit + shift) / 8] |=
			(uint8_t)((value >> bit & 1) << (bit + shift) % 8);
	return decimal_digits_from_binary(arena, (smithyd_blob){bytes, sizeof(bytes)}).data;
}

/* Orders `bits`, scaled as the table's entry for the exponent is, and 10^exponent. */
static int compare_with_power(struct arena *arena, uint128 bits, int exponent)
{
	int shift = power_binary_exponent(exponent) - 127;
	const char *left = shifted_digits(arena, bits, shift > 0 ? shift : 0);
	const char *right = shifted_digits(arena, 1, shift > 0 ? 0 : -shift);

	return decimal_compare(smithyd_str_from(left),
			       arena_format(arena, "%se%d", right, exponent));
}

TEST(number_table_holds_each_power_of_ten_rounded_down)
{
	struct arena arena = {0};

	for (int exponent = POWER_LEAST; exponent <= POWER_GREATEST; exponent++) {
		struct power power = power_of_ten(exponent);
		uint128 bits = (uint128)power.high << 64 | power.low;
		bool exact = exponent >= 0 && exponent <= POWER_GREATEST_EXACT;

		ck_assert(bits >> 127);
		ck_assert_int_eq(compare_with_power(&arena, bits, exponent), exact ? 0 : -1);
		ck_assert_int_eq(compare_with_power(&arena, bits + 1, exponent), 1);
	}
	arena_free(&arena);
}
END_TEST
