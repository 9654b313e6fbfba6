/* The significant digits of JSON number text. */
#include "base/number/numeral.h"

#include "base/number/digits.h"

struct numeral numeral_from(smithyd_str number)
{
	const char *end = number.data + number.length;
	struct numeral numeral = {.negative = number.data[0] == '-'};
	const char *start = number.data + numeral.negative;
	const char *at = digits_skip(start, end);

	numeral.whole = str_between(start + (*start == '0'), at);
	numeral.point = (int64_t)numeral.whole.length;
	start = at + (at < end && *at == '.');
	at = digits_skip(start, end);
	for (; !numeral.whole.length && start < at && *start == '0'; start++)
		numeral.point--;
	numeral.fraction = str_between(start, at);
	numeral.count = numeral.whole.length + numeral.fraction.length;
	while (numeral.count && numeral_digit(&numeral, (int64_t)numeral.count - 1) == '0')
		numeral.count--;
	if (at < end) {
		numeral.exponent_negative = at[1] == '-';
		numeral.exponent = str_between(ascii_is_digit(at[1]) ? at + 1 : at + 2, end);
	}
	return numeral;
}

int64_t numeral_scale(const struct numeral *numeral)
{
	int64_t exponent = 0;

	for (size_t i = 0; i < numeral->exponent.length && exponent < NUMERAL_HUGE_EXPONENT; i++)
		exponent = exponent * 10 + (numeral->exponent.data[i] - '0');
	if (exponent > NUMERAL_HUGE_EXPONENT)
		exponent = NUMERAL_HUGE_EXPONENT;
	return numeral->point + (numeral->exponent_negative ? -exponent : exponent);
}

uint64_t numeral_digits(const struct numeral *numeral, int64_t from, int64_t to)
{
	uint64_t value = 0;

	for (int64_t i = from; i < to; i++)
		value = value * 10 + (uint64_t)(numeral_digit(numeral, i) - '0');
	return value;
}
