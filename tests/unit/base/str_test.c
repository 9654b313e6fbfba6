/* Pointer-and-length strings, and the ASCII tests. */
#include "base/str.h"

#include <ctype.h>

#include "support/test.h"

TEST(str_classifies_bytes_as_the_c_locale_does)
{
	const char *digits = "0123456789abcdef";

	for (int byte = 0; byte < 256; byte++) {
		char c = (char)byte;

		ck_assert_int_eq(ascii_is_digit(c), !!isdigit(byte));
		ck_assert_int_eq(ascii_is_letter(c), !!isalpha(byte));
		ck_assert_int_eq((uint8_t)ascii_to_lower(c), tolower(byte));
		ck_assert_int_eq((uint8_t)ascii_to_upper(c), toupper(byte));
		ck_assert_int_eq(ascii_hex_value(c),
				 isxdigit(byte) ? strchr(digits, tolower(byte)) - digits : -1);
	}
}
END_TEST

TEST(str_compares)
{
	ck_assert(str_has_prefix(SMITHYD_STR("abc"), SMITHYD_STR("ab")));
	ck_assert(str_has_prefix((smithyd_str){0}, SMITHYD_STR("")));
	ck_assert(!str_has_prefix(str_make("abc", 2), SMITHYD_STR("abc")));
	ck_assert(str_equal_ignoring_case(SMITHYD_STR("aB-"), SMITHYD_STR("Ab-")));
	ck_assert(!str_equal_ignoring_case(SMITHYD_STR("ab"), SMITHYD_STR("a")));
	ck_assert(!str_equal_ignoring_case(SMITHYD_STR("["), SMITHYD_STR("{")));
	ck_assert(!smithyd_str_equal(SMITHYD_STR(""), (smithyd_str){0}));
}
END_TEST

TEST(str_trims_spaces_and_tabs)
{
	assert_str_is(str_trim(SMITHYD_STR(" \ta b\n\t ")), "a b\n");
	assert_str_is(str_trim(SMITHYD_STR("  ")), "");
}
END_TEST

TEST(str_splits_and_keeps_empty_pieces)
{
	smithyd_str rest = SMITHYD_STR("a,,b,");

	assert_str_is(str_split(&rest, ','), "a");
	assert_str_is(str_split(&rest, ','), "");
	assert_str_is(str_split(&rest, ','), "b");
	assert_str_is(str_split(&rest, ','), "");
	ck_assert_ptr_null(rest.data);
}
END_TEST
