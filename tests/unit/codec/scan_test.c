/* The scanners that take many bytes at a time, against plain loops. */
#include "codec/scan.h"

#include <stdlib.h>

#include "support/test.h"

static size_t plain_length(const char *text, size_t length)
{
	size_t count = 0;

	while (count < length && (uint8_t)text[count] >= ' ' && (uint8_t)text[count] < 0x80 &&
	       text[count] != '"' && text[count] != '\\')
		count++;
	return count;
}

/* The plain bytes that are nearest to special ones, where a borrow would show. */
static const char fillers[] = {' ', '!', '#', '[', ']', 0x7f};

TEST_EACH(every_byte_is_judged_rightly_at_every_position, fillers)
{
	size_t wrong = 0;

	for (size_t at = 0; at < SCAN_WIDTH; at++) {
		for (unsigned pair = 0; pair <= UINT16_MAX; pair++) {
			char block[SCAN_WIDTH];
			size_t wanted;

			memset(block, fillers[_i], sizeof(block));
			block[at] = (char)pair;
			block[(at + 1) % SCAN_WIDTH] = (char)(pair >> 8);
			wanted = plain_length(block, SCAN_WIDTH);
			wrong +=
				scan_block(block) != wanted || scan_block_portably(block) != wanted;
		}
	}
	ck_assert_uint_eq(wrong, 0);
}
END_TEST

/* Both blocks have the exact size, so that a sanitizer sees any step outside. */
TEST(text_of_any_length_is_copied_if_it_is_plain)
{
	size_t wrong = 0;

	for (size_t length = 1; length <= 3 * SCAN_WIDTH + 1; length++) {
		char *text = malloc(length), *copy = malloc(length);

		for (size_t trial = 0; trial < 256 * length; trial++) {
			bool plain;

			for (size_t i = 0; i < length; i++)
				text[i] = (char)('#' + i);
			text[trial / 256] = (char)trial;
			plain = plain_length(text, length) == length;
			wrong += scan_copy_if_plain(copy, str_make(text, length)) != plain ||
				 (plain && memcmp(copy, text, length) != 0);
		}
		free(text);
		free(copy);
	}
	ck_assert_uint_eq(wrong, 0);
}
END_TEST

TEST(the_first_difference_and_the_first_wide_byte_are_found)
{
	for (size_t at = 0; at <= SCAN_WIDTH; at++) {
		for (unsigned change = 1; change <= UINT8_MAX; change++) {
			char same[SCAN_WIDTH + 1] = "0123456789abcdef", other[SCAN_WIDTH + 1];
			size_t ascii = change < 0x80 ? SCAN_WIDTH : at;

			memcpy(other, same, sizeof(same));
			other[at] = (char)(other[at] ^ change);
			ck_assert(scan_common(same, other) == at &&
				  scan_common_portably(same, other) == at);
			ck_assert(scan_ascii(other) == ascii &&
				  scan_ascii_portably(other) == ascii);
		}
	}
}
END_TEST

/* Any three bytes, at the block's start and across its end, after a sequence of two. */
TEST(a_block_of_text_ends_between_well_formed_characters)
{
	static const uint8_t samples[] = {0,    0x1f, ' ',  '"',  '\\', 0x7f, 0x80, 0x9f,
					  0xa0, 0xbf, 0xc0, 0xc1, 0xc2, 0xdf, 0xe0, 0xe1,
					  0xec, 0xed, 0xef, 0xf0, 0xf4, 0xff};
	const size_t count = COUNT_OF(samples);
	size_t wrong = 0;

	for (size_t at = 0; at < SCAN_WIDTH; at++) {
		for (size_t trial = 0; trial < count * count * count; trial++) {
			char text[] = "\xc3\xa9 plain to the very end";
			size_t length;

			text[at] = (char)samples[trial % count];
			text[at + 1] = (char)samples[trial / count % count];
			text[at + 2] = (char)samples[trial / count / count];
			length = scan_text(text);
			wrong += length < scan_block(text) || length > SCAN_WIDTH ||
				 !utf8_is_valid(str_make(text, length));
			for (size_t i = 0; i < length; i++)
				wrong += (uint8_t)text[i] < 0x80 && !plain_length(text + i, 1);
		}
	}
	ck_assert_uint_eq(wrong, 0);
}
END_TEST

TEST(padded_text_is_utf8_exactly_when_the_plain_check_says_so)
{
	static const char *const pieces[] = {
		"a",    "plain run",   "\xc3\xa9", "\xe6\x8a\xb9", "\xf0\x9f\x91\x8d",
		"\x80", "\xed\xa0\x80"};
	uint64_t seed = 7;
	size_t wrong = 0, valid = 0;

	for (int trial = 0; trial < 20000; trial++) {
		char text[160] = {0};
		char *end = text;
		size_t length;

		for (int i = 0; i < 12; i++)
			end = stpcpy(
				end,
				pieces[test_random(&seed) % (trial % 2 ? 5 : COUNT_OF(pieces))]);
		length = test_random(&seed) % (size_t)(end - text);
		valid += utf8_is_valid(str_make(text, length));
		wrong += scan_is_utf8(text, length) != utf8_is_valid(str_make(text, length));
	}
	ck_assert_uint_eq(wrong, 0);
	ck_assert_uint_gt(valid, 5000);
}
END_TEST

TEST(a_word_matches_on_its_own_bytes_alone)
{
	static const char word[64] = "abcdefghijklmnopqrstuvwxyz012345";

	for (size_t length = 1; length <= 24; length++) {
		for (size_t changed = 0; changed < 32; changed++) {
			char text[sizeof(word)];

			memcpy(text, word, sizeof(word));
			text[changed] = '?';
			ck_assert(scan_matches(text, word, length) == (changed >= length));
		}
	}
}
END_TEST
