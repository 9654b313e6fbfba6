/* UTF-8. */
#include "base/utf8.h"

#include "support/test.h"

TEST(utf8_writes_and_reads_every_scalar_value_and_no_surrogate)
{
	for (uint32_t code = 0; code <= 0x110000; code++) {
		bool is_scalar = code < 0xd800 || (code > 0xdfff && code <= 0x10ffff);
		char bytes[UTF8_MAX_LENGTH];
		smithyd_str text = str_between(bytes, utf8_write(bytes, code));
		const char *at = bytes;

		if (utf8_is_valid(text) != is_scalar || utf8_count(text) != 1 ||
		    utf8_read(&at) != code || at != bytes + text.length)
			ck_abort_msg("U+%04X", code);
	}
}
END_TEST

static const char *const malformed[] = {
	"\x80",
	"\xc0\x80",
	"\xc1\xbf",
	"\xc3",
	"\xc3(",
	"\xe0\x9f\xbf",
	"\xe2\x82",
	"\xed\xa0\x80",
	"\xf0\x8f\xbf\xbf",
	"\xf0\x9f\x98",
	"\xf0\x9f\x98(",
	"\xf5\x80\x80\x80",
	"\xff\xbf\xbf\xbf",
};

TEST_EACH(utf8_finds_a_fault_at_any_offset, malformed)
{
	char text[32];

	for (size_t offset = 0; offset < 20; offset++) {
		memset(text, 'a', sizeof(text));
		memcpy(text + offset, malformed[_i], strlen(malformed[_i]));
		ck_assert_uint_eq(utf8_valid_length(str_make(text, sizeof(text))), offset);
		ck_assert(!utf8_is_valid(str_make(text, offset + strlen(malformed[_i]))));
	}
}
END_TEST

TEST(utf8_counts_scalar_values)
{
	ck_assert(utf8_is_valid(SMITHYD_STR("aé抹😀")));
	ck_assert_uint_eq(utf8_count(SMITHYD_STR("aé抹😀")), 4);
}
END_TEST
