/*
 * Numbers from decimal text. libc's readers are slow, need a NUL and follow the locale.
 *
 * A floating-point number takes the first of three routes that is sure of its answer: Clinger's
 * exact arithmetic, Eisel and Lemire's 128-bit product, or libc on a bounded copy of the digits.
 */
#include "base/number/number.h"

#include <math.h>
#include <stddef.h>
#include <stdlib.h>

#include "base/compiler.h"
#include "base/number/numeral.h"
#include "base/number/powers.h"

/* Any number of this many digits fits in 64 bits. */
#define WORD_DIGITS 19

/* No value halfway between two doubles has more significant digits than this. */
#define DECISIVE_DIGITS 768

/* A number as `digits` times a power of ten. Those two mean nothing unless `fits` is set. */
struct scan {
	struct number_result result;
	bool negative;
	bool fits;
	uint64_t digits;
	int exponent;
};

/* Appends a run of digits to a value, which may wrap around, and returns the run's end. */
static ALWAYS_INLINE const char *gather_digits(const char *at, const char *end, uint64_t *value)
{
	for (; at < end; at++) {
		unsigned digit = (unsigned)(uint8_t)*at - '0';

		if (digit > 9)
			break;
		*value = *value * 10 + digit;
	}
	return at;
}

/* Takes in what follows the "e". Returns its end, or NULL if it is malformed. */
static ALWAYS_INLINE const char *scan_exponent(const char *at, const char *end, struct scan *scan)
{
	bool negative = at < end && *at == '-';
	const char *start = at + (negative || (at < end && *at == '+'));
	uint64_t value = 0;

	at = gather_digits(start, end, &value);
	if (at - start > 4)
		scan->fits = false;
	else
		scan->exponent += negative ? -(int)value : (int)value;
	return at > start ? at : NULL;
}

static ALWAYS_INLINE struct scan scan_number(const char *text, const char *end)
{
	const struct scan malformed = {.result = {text, NUMBER_MALFORMED}};
	struct scan scan = {.negative = text < end && *text == '-'};
	const char *start = text + scan.negative;
	const char *at;

	if (unlikely(start == end || !ascii_is_digit(*start)))
		return malformed;
	at = *start == '0' ? start + 1 : gather_digits(start, end, &scan.digits);
	scan.fits = at - start <= WORD_DIGITS;
	if (at < end && *at == '.') {
		const char *fraction = at + 1;

		at = gather_digits(fraction, end, &scan.digits);
		if (unlikely(at == fraction))
			return malformed;
		scan.fits = at - start <= WORD_DIGITS + 1;
		scan.exponent = scan.fits ? (int)(fraction - at) : 0;
		scan.result.status = NUMBER_NOT_INTEGER;
	}
	if (unlikely(at < end && (*at == 'e' || *at == 'E'))) {
		at = scan_exponent(at + 1, end, &scan);
		if (!at)
			return malformed;
		scan.result.status = NUMBER_NOT_INTEGER;
	}
	scan.result.end = at;
	return scan;
}

struct number_result number_scan(const char *text, const char *end)
{
	return scan_number(text, end).result;
}

struct number_result number_read_int64(const char *text, const char *end, int64_t *value)
{
	struct scan scan = scan_number(text, end);

	if (unlikely(scan.result.status != NUMBER_OK))
		return scan.result;
	if (unlikely(!scan.fits || scan.digits > (uint64_t)INT64_MAX + scan.negative))
		return (struct number_result){scan.result.end, NUMBER_TOO_LARGE};
	*value = (int64_t)(scan.negative ? 0 - scan.digits : scan.digits);
	return scan.result;
}

/*
 * Eisel-Lemire: rounds `digits` (not 0) times 10^exponent to the layout's precision, from the top
 * of its product with the tabled power. False when the bits cut from the power could change the
 * answer, when it may be a tie, and outside the normal range.
 */
static bool round_by_product(uint64_t digits, int64_t exponent, struct float_layout layout,
			     double *value)
{
	int zeros = __builtin_clzll(digits);
	uint64_t normal = digits << zeros;
	struct power power;
	uint128 product, half, rest;
	uint64_t bits;
	int top, dropped, binary_exponent;

	if (exponent < POWER_LEAST || exponent > POWER_GREATEST)
		return false;
	power = power_of_ten((int)exponent);
	product = (uint128)normal * power.high + ((uint128)normal * power.low >> 64);
	top = (int)(product >> 127);
	dropped = 126 + top - layout.fraction_bits;
	half = (uint128)1 << (dropped - 1);
	rest = product & (2 * half - 1);
	binary_exponent = power_binary_exponent((int)exponent) + 63 + top - zeros;
	/* The true product is at least `product`, and less than 2 more. */
	if (rest == half || rest == half - 1 || abs(binary_exponent) >= layout.bias)
		return false;
	/* Adding the leading bit, and any carry from rounding, completes the exponent field. */
	bits = (uint64_t)(product >> dropped) + (rest > half);
	bits <<= DOUBLE_LAYOUT.fraction_bits - layout.fraction_bits;
	bits += (uint64_t)(binary_exponent + DOUBLE_LAYOUT.bias - 1) << DOUBLE_LAYOUT.fraction_bits;
	memcpy(value, &bits, sizeof(bits));
	return true;
}

/* The copy has no point, which is all that the locale changes, and a last 1 for what is cut. */
static COLD double round_by_libc(const struct numeral *numeral, struct float_layout layout)
{
	char copy[DECISIVE_DIGITS + 2 + NUMBER_ROOM];
	int64_t count = 0;

	for (; count < (int64_t)numeral->count && count < DECISIVE_DIGITS; count++)
		copy[count] = numeral_digit(numeral, count);
	if (numeral->count > DECISIVE_DIGITS)
		copy[count++] = '1';
	copy[count] = 'e';
	*number_write_int64(copy + count + 1, numeral_scale(numeral) - count) = '\0';
	return layout.bias == FLOAT_LAYOUT.bias ? strtof(copy, NULL) : strtod(copy, NULL);
}

/* Any number lies between its first digits and their successor, which mostly round alike. */
static NEVER_INLINE double round_any(smithyd_str text, struct float_layout layout)
{
	struct numeral numeral = numeral_from(text);
	uint64_t digits = numeral_digits(&numeral, 0, WORD_DIGITS);
	int64_t exponent = numeral_scale(&numeral) - WORD_DIGITS;
	double below, above;

	if (!digits)
		return 0;
	if (round_by_product(digits, exponent, layout, &below) &&
	    round_by_product(digits + (numeral.count > WORD_DIGITS), exponent, layout, &above) &&
	    below == above)
		return below;
	return round_by_libc(&numeral, layout);
}

/*
 * Clinger: when the digits and the power of ten are both exact in the type, one operation rounds
 * correctly. For a float, so does the same operation on doubles followed by a conversion, since a
 * double has more than twice the precision.
 */
static ALWAYS_INLINE bool round_by_arithmetic(const struct scan *scan, struct float_layout layout,
					      double *value)
{
	int greatest = layout.bias == FLOAT_LAYOUT.bias ? 10 : 22;
	double digits = (double)(int64_t)scan->digits;

	if (!ROUNDS_EACH_OPERATION || scan->digits >> (layout.fraction_bits + 1) ||
	    scan->exponent < -greatest || scan->exponent > greatest)
		return false;
	*value = scan->exponent <= 0 ? digits / exact_powers[-scan->exponent]
				     : digits * exact_powers[scan->exponent];
	return true;
}

static NEVER_INLINE struct number_result read_real(const char *text, const char *end,
						   struct float_layout layout, double *value)
{
	struct scan scan = scan_number(text, end);
	double magnitude;

	if (scan.result.status == NUMBER_MALFORMED)
		return scan.result;
	if (!scan.fits ||
	    !(round_by_arithmetic(&scan, layout, &magnitude) ||
	      (scan.digits && round_by_product(scan.digits, scan.exponent, layout, &magnitude))))
		magnitude = round_any(str_between(text, scan.result.end), layout);
	if (isinf(magnitude))
		return (struct number_result){scan.result.end, NUMBER_TOO_LARGE};
	*value = scan.negative ? -magnitude : magnitude;
	return (struct number_result){scan.result.end, NUMBER_OK};
}

struct number_result number_read_double(const char *text, const char *end, double *value)
{
	return read_real(text, end, DOUBLE_LAYOUT, value);
}

struct number_result number_read_float(const char *text, const char *end, float *value)
{
	double wide = 0;
	struct number_result result = read_real(text, end, FLOAT_LAYOUT, &wide);

	if (likely(result.status == NUMBER_OK))
		*value = (float)wide;
	return result;
}
