/* UTF-8 as RFC 3629 has it: no overlong forms, no surrogates, nothing past U+10FFFF. */
#ifndef BASE_UTF8_H
#define BASE_UTF8_H

#include "base/str.h"

#define UTF8_MAX_LENGTH 4

/*
 * The length of the sequence of two to four bytes at `text`, or 0 if none starts there. It reads
 * no more than `available` bytes.
 */
static inline size_t utf8_multibyte_length(const char *text, size_t available)
{
	const uint8_t *bytes = (const uint8_t *)text;
	unsigned lead_pair;

	if (available < 2 || (bytes[1] & 0xc0) != 0x80)
		return 0;
	if (bytes[0] < 0xe0)
		return bytes[0] >= 0xc2 ? 2 : 0;
	if (available < 3 || (bytes[2] & 0xc0) != 0x80)
		return 0;
	lead_pair = (unsigned)bytes[0] << 8 | bytes[1];
	if (bytes[0] < 0xf0)
		return lead_pair >= 0xe0a0 && (lead_pair < 0xeda0 || bytes[0] > 0xed) ? 3 : 0;
	if (available < 4 || (bytes[3] & 0xc0) != 0x80)
		return 0;
	return lead_pair >= 0xf090 && lead_pair < 0xf490 ? 4 : 0;
}

/* How many bytes at the start of the text are well-formed. */
size_t utf8_valid_length(smithyd_str text);

static inline bool utf8_is_valid(smithyd_str text)
{
	return utf8_valid_length(text) == text.length;
}

/* The number of scalar values in well-formed text. */
size_t utf8_count(smithyd_str text);

/* Reads the scalar value at `*at` in well-formed text, and moves past it. */
uint32_t utf8_read(const char **at);

/* Writes a scalar value, and returns the end of what it wrote. */
char *utf8_write(char *out, uint32_t scalar);

#endif
