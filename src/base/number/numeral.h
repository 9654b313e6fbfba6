/* The significant digits of well-formed JSON number text of any size, read where they stand. */
#ifndef BASE_NUMBER_NUMERAL_H
#define BASE_NUMBER_NUMERAL_H

#include "base/str.h"

/* An exponent of this size outweighs the digits of any text that fits in memory. */
#define NUMERAL_HUGE_EXPONENT INT64_C(100000000000000000)

/* The value is 0.DIGITS times ten to the power of `point` plus the written exponent. */
struct numeral {
	bool negative;
	smithyd_str whole;    /* the digits that stood before the point, without leading zeros */
	smithyd_str fraction; /* those after it, without leading zeros if `whole` is empty */
	size_t count;         /* of both, without trailing zeros; 0 for zero */
	int64_t point;
	bool exponent_negative;
	smithyd_str exponent; /* its digits; empty if there is none */
};

/* The result points into the text. */
struct numeral numeral_from(smithyd_str number);

/* `point` plus the exponent, which counts as NUMERAL_HUGE_EXPONENT if it is larger. */
int64_t numeral_scale(const struct numeral *numeral);

/* The digit at an index, as a character. There are zeros without end on both sides. */
static inline char numeral_digit(const struct numeral *numeral, int64_t index)
{
	size_t at = (size_t)index;

	if (index < 0 || at >= numeral->count)
		return '0';
	if (at < numeral->whole.length)
		return numeral->whole.data[at];
	return numeral->fraction.data[at - numeral->whole.length];
}

/* The value of the digits from one index up to another, at most 19 further. */
uint64_t numeral_digits(const struct numeral *numeral, int64_t from, int64_t to);

#endif
