/*
 * Numbers to decimal text. libc's writers are slow, follow the locale and have no shortest form.
 *
 * The shortest digits come from Giulietti's "The Schubfach way to render doubles".
 */
#include "base/number/number.h"

#include <math.h>

#include "base/compiler.h"
#include "base/number/digits.h"
#include "base/number/powers.h"

#define EIGHT_DIGITS 100000000

/* ECMAScript uses an exponent unless the point is within this many places of the first digit. */
#define LEAST_PLAIN_POINT (-5)
#define GREATEST_PLAIN_POINT 21

/* `digits` times ten to the power of `exponent`. */
struct scaled {
	uint64_t digits;
	int exponent;
};

/* Has no branch to guess wrong: for one digit it copies from the middle of the pair. */
static ALWAYS_INLINE char *write_below_100(char *out, unsigned value)
{
	bool single = value < 10;

	memcpy(out, digits_pair(value) + single, 2);
	return out + 2 - single;
}

static ALWAYS_INLINE char *write_below_10000(char *out, unsigned value)
{
	if (value < 100)
		return write_below_100(out, value);
	return digits_write_two(write_below_100(out, value / 100), value % 100);
}

static char *write_up_to_eight_digits(char *out, unsigned value)
{
	if (value < 10000)
		return write_below_10000(out, value);
	return digits_write_four(write_below_10000(out, value / 10000), value % 10000);
}

static NEVER_INLINE char *write_large(char *out, uint64_t value)
{
	uint64_t upper = value / EIGHT_DIGITS;

	if (!upper)
		return write_up_to_eight_digits(out, (unsigned)value);
	if (upper < EIGHT_DIGITS)
		out = write_up_to_eight_digits(out, (unsigned)upper);
	else
		out = digits_write_eight(write_below_10000(out, (unsigned)(upper / EIGHT_DIGITS)),
					 (unsigned)(upper % EIGHT_DIGITS));
	return digits_write_eight(out, (unsigned)(value % EIGHT_DIGITS));
}

static ALWAYS_INLINE char *write_unsigned(char *out, uint64_t value)
{
	return value < 10000 ? write_below_10000(out, (unsigned)value) : write_large(out, value);
}

static ALWAYS_INLINE char *write_sign(char *out, bool negative)
{
	*out = '-';
	return out + negative;
}

char *number_write_int64(char *out, int64_t value)
{
	return write_unsigned(write_sign(out, value < 0),
			      value < 0 ? 0 - (uint64_t)value : (uint64_t)value);
}

/* The product's integer part, made odd if it has a fraction, which keeps comparisons exact. */
static uint64_t multiply_to_odd(uint128 power, uint64_t factor)
{
	uint128 product = (power >> 64) * factor + ((uint128)(uint64_t)power * factor >> 64);

	return (uint64_t)(product >> 64) | ((uint64_t)product > 1);
}

/*
 * The shortest integer from `lower` to `upper`, and of those the nearest to `value`. All three are
 * in quarters. The range is at least 1 wide and less than 10, so it holds a neighbour of the value
 * and at most one multiple of ten.
 */
static uint64_t choose_digits(uint64_t lower, uint64_t value, uint64_t upper)
{
	uint64_t below = value / 4;
	uint64_t ten_below = below / 10 * 10;
	uint64_t middle = 4 * below + 2;

	if (below >= 10 && lower <= 4 * ten_below)
		return ten_below;
	if (below >= 10 && 4 * (ten_below + 10) <= upper)
		return ten_below + 10;
	if (lower > 4 * below)
		return below + 1;
	if (4 * (below + 1) > upper)
		return below;
	return below + (value > middle || (value == middle && below % 2));
}

/* The shortest decimal that rounds to the positive number with these bits. */
static struct scaled shortest(uint64_t bits, struct float_layout layout)
{
	uint64_t leading_bit = UINT64_C(1) << layout.fraction_bits;
	uint64_t fraction = bits & (leading_bit - 1);
	int field = (int)(bits >> layout.fraction_bits);
	uint64_t quarters = 4 * (field ? leading_bit | fraction : fraction);
	int binary_exponent = (field ? field : 1) - layout.bias - layout.fraction_bits;
	/* At a power of two, the neighbour below is half as far away as the one above. */
	bool lopsided = !fraction && field > 1;
	/* floor(log10) of the width of the range that rounds to this number. */
	int exponent = (binary_exponent * 1262611 - (lopsided ? 524031 : 0)) >> 22;
	int shift = binary_exponent + power_binary_exponent(-exponent) + 1;
	struct power tabled = power_of_ten(-exponent);
	bool inexact = exponent > 0 || -exponent > POWER_GREATEST_EXACT;
	uint128 power = ((uint128)tabled.high << 64 | tabled.low) + inexact;
	/* A tie rounds to the even neighbour, so an odd number's range lacks its ends. */
	uint64_t odd = fraction % 2;
	uint64_t lower = multiply_to_odd(power, (quarters - 2 + lopsided) << shift) + odd;
	uint64_t upper = multiply_to_odd(power, (quarters + 2) << shift) - odd;

	return (struct scaled){
		choose_digits(lower, multiply_to_odd(power, quarters << shift), upper), exponent};
}

static char *write_with_exponent(char *out, smithyd_str digits, int exponent)
{
	*out++ = digits.data[0];
	if (digits.length > 1) {
		*out++ = '.';
		out = mempcpy(out, digits.data + 1, digits.length - 1);
	}
	*out++ = 'e';
	*out++ = exponent < 0 ? '-' : '+';
	return write_below_10000(out, (unsigned)(exponent < 0 ? -exponent : exponent));
}

static char *write_zeros(char *out, size_t count)
{
	return (char *)memset(out, '0', count) + count;
}

static NEVER_INLINE char *write_shortest(char *out, uint64_t bits, struct float_layout layout)
{
	struct scaled number = shortest(bits, layout);
	char text[NUMBER_ROOM];
	size_t count = (size_t)(write_large(text, number.digits) - text);
	int point = (int)count + number.exponent;

	while (count > 1 && text[count - 1] == '0')
		count--;
	if (point < LEAST_PLAIN_POINT || point > GREATEST_PLAIN_POINT)
		return write_with_exponent(out, str_make(text, count), point - 1);
	if (point <= 0)
		return mempcpy(write_zeros(mempcpy(out, "0.", 2), (size_t)-point), text, count);
	if ((size_t)point >= count)
		return mempcpy(write_zeros(mempcpy(out, text, count), (size_t)point - count), ".0",
			       2);
	out = mempcpy(out, text, (size_t)point);
	*out++ = '.';
	return mempcpy(out, text + point, count - (size_t)point);
}

/*
 * The quick route, for prices and the like. No two decimals of up to 15 digits (6 for a float)
 * read as the same value, so one that is that short and reads back correctly is the shortest.
 */
static ALWAYS_INLINE char *write_hundredths(char *out, uint64_t hundredths)
{
	out = write_unsigned(out, hundredths / 100);
	*out++ = '.';
	out = digits_write_two(out, (unsigned)(hundredths % 100));
	return out - (out[-1] == '0');
}

static ALWAYS_INLINE int64_t nearest_hundredths(double magnitude)
{
	return (int64_t)((uint64_t)(int64_t)(magnitude * 200 + 1) / 2);
}

char *number_write_double(char *out, double value)
{
	double magnitude = fabs(value);
	int64_t hundredths = likely(magnitude < 1e13) ? nearest_hundredths(magnitude) : 0;
	uint64_t bits;

	out = write_sign(out, signbit(value));
	if ((double)((double)hundredths / 100) == magnitude)
		return write_hundredths(out, (uint64_t)hundredths);
	memcpy(&bits, &magnitude, sizeof(bits));
	return write_shortest(out, bits, DOUBLE_LAYOUT);
}

char *number_write_float(char *out, float value)
{
	float magnitude = fabsf(value);
	int64_t hundredths = magnitude < 1e4F ? nearest_hundredths(magnitude) : 0;
	uint32_t bits;

	out = write_sign(out, signbit(value));
	if ((float)((float)hundredths / 100) == magnitude)
		return write_hundredths(out, (uint64_t)hundredths);
	memcpy(&bits, &magnitude, sizeof(bits));
	return write_shortest(out, bits, FLOAT_LAYOUT);
}
