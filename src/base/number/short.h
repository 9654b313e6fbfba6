/*
 * The commonest numbers, such as 19 and 12.71: no sign, no exponent and few digits.
 *
 * These are for text that ends in NUL, so they test for no end. Each returns the end of its number,
 * or NULL for any text that number.h must read.
 */
#ifndef BASE_NUMBER_SHORT_H
#define BASE_NUMBER_SHORT_H

#include <stdbool.h>

#include "base/compiler.h"
#include "base/number/powers.h"

/* Appends a run of digits to a value, which may wrap around, and returns the run's end. */
static ALWAYS_INLINE const char *number_append_digits(const char *at, uint64_t *value)
{
	for (uint64_t digit; (digit = (uint64_t)(uint8_t)*at - '0') <= 9; at++)
		*value = *value * 10 + digit;
	return at;
}

/* The digits before any point. NULL if there are none, or they have a leading zero. */
static ALWAYS_INLINE const char *number_read_whole_part(const char *text, uint64_t *value)
{
	const char *end;

	*value = (uint64_t)(uint8_t)*text - '0';
	if (unlikely(*value > 9))
		return NULL;
	end = number_append_digits(text + 1, value);
	return unlikely(*text == '0') && end > text + 1 ? NULL : end;
}

static ALWAYS_INLINE bool number_at_exponent(const char *at)
{
	return (*at | ('e' - 'E')) == 'e';
}

/* Up to 18 digits, which always fit. */
static ALWAYS_INLINE const char *number_read_short_integer(const char *text, int64_t *value)
{
	uint64_t digits;
	const char *end = number_read_whole_part(text, &digits);

	*value = (int64_t)digits;
	return likely(end && end - text <= 18 && *end != '.' && !number_at_exponent(end)) ? end
											  : NULL;
}

/* So few digits that they and their power of ten are exact, and one division rounds correctly. */
static ALWAYS_INLINE const char *number_read_short_decimal(const char *text, double *value)
{
	uint64_t digits;
	const char *end = number_read_whole_part(text, &digits);
	ptrdiff_t places = 0;

	if (unlikely(!end))
		return NULL;
	if (*end == '.') {
		const char *fraction = end + 1;

		end = number_append_digits(fraction, &digits);
		if (unlikely(!(places = end - fraction)))
			return NULL;
	}
	if (unlikely(!ROUNDS_EACH_OPERATION || end - text > DBL_DIG || number_at_exponent(end)))
		return NULL;
	*value = (double)(int64_t)digits / exact_powers[places];
	return end;
}

#endif
