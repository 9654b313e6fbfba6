/* Numbers of any size: order, hash and conversions, none of which expands an exponent. */
#include "base/decimal.h"

#include "base/number.h"
#include "base/numeral.h"

#define INT64_DIGITS 19

/* decimal_join writes 0.000001, but 1e-7. */
#define MOST_ADDED_ZEROS 5

/* Binary conversions move this many digits, or bytes, in each pass. */
#define DIGITS_IN_A_PASS 16
#define BYTES_IN_A_PASS 7

static int sign_of(const struct numeral *numeral)
{
	if (!numeral->count)
		return 0;
	return numeral->negative ? -1 : 1;
}

/* The exponent's digit at a place counted from 1 at the right, with the exponent's sign. */
static int exponent_digit(const struct numeral *numeral, size_t place)
{
	smithyd_str digits = numeral->exponent;
	int digit = place <= digits.length ? digits.data[digits.length - place] - '0' : 0;

	return numeral->exponent_negative ? -digit : digit;
}

/* Has the sign of a's scale minus b's, even when the exponents themselves fit in no integer. */
static int64_t scale_difference(const struct numeral *a, const struct numeral *b)
{
	size_t place =
		a->exponent.length > b->exponent.length ? a->exponent.length : b->exponent.length;
	int64_t difference = 0;

	for (; place; place--) {
		difference = difference * 10 + exponent_digit(a, place) - exponent_digit(b, place);
		if (difference > NUMERAL_HUGE_EXPONENT || difference < -NUMERAL_HUGE_EXPONENT)
			break;
	}
	return difference + a->point - b->point;
}

static int compare_magnitudes(const struct numeral *a, const struct numeral *b)
{
	int64_t count = (int64_t)(a->count > b->count ? a->count : b->count);
	int64_t difference = scale_difference(a, b);

	for (int64_t i = 0; i < count && !difference; i++)
		difference = numeral_digit(a, i) - numeral_digit(b, i);
	return (difference > 0) - (difference < 0);
}

int decimal_compare(smithyd_str a, smithyd_str b)
{
	struct numeral first = numeral_from(a);
	struct numeral second = numeral_from(b);

	if (sign_of(&first) != sign_of(&second))
		return sign_of(&first) < sign_of(&second) ? -1 : 1;
	return sign_of(&first) * compare_magnitudes(&first, &second);
}

/* The scale, which may be of any size, modulo a secret, so that clients cannot make it collide. */
static int64_t scale_residue(const struct numeral *numeral, const struct hash_key *key)
{
	int64_t modulus = (int64_t)(key->words[0] >> 6) | INT64_C(1) << 58 | 1;
	int64_t residue = 0;

	for (size_t place = numeral->exponent.length; place; place--)
		residue = (residue * 10 + exponent_digit(numeral, place)) % modulus;
	return (residue + numeral->point + 2 * modulus) % modulus;
}

uint64_t decimal_hash(const struct hash_key *key, uint64_t chain, smithyd_str number)
{
	struct numeral numeral = numeral_from(number);
	int64_t head[] = {sign_of(&numeral), numeral.count ? scale_residue(&numeral, key) : 0};

	chain = hash_keyed(key, chain, head, sizeof(head));
	for (int64_t i = 0; i < (int64_t)numeral.count; i += INT64_DIGITS) {
		uint64_t digits = numeral_digits(&numeral, i, i + INT64_DIGITS);

		chain = hash_keyed(key, chain, &digits, sizeof(digits));
	}
	return chain;
}

/* Past one end of int64_t the nearest value is that end, and past the other there is none. */
static bool round_to_int64(smithyd_str number, bool upward, int64_t *value)
{
	struct numeral numeral = numeral_from(number);
	int64_t scale = numeral.count ? numeral_scale(&numeral) : 0;
	bool away_from_zero = upward != numeral.negative;
	uint64_t limit = (uint64_t)INT64_MAX + numeral.negative;
	uint64_t magnitude = UINT64_MAX;

	if (scale <= INT64_DIGITS)
		magnitude = numeral_digits(&numeral, 0, scale) +
			    (away_from_zero && (int64_t)numeral.count > scale);
	if (magnitude > limit) {
		if (away_from_zero)
			return false;
		magnitude = limit;
	}
	*value = (int64_t)(numeral.negative ? 0 - magnitude : magnitude);
	return true;
}

bool decimal_floor(smithyd_str number, int64_t *value)
{
	return round_to_int64(number, false, value);
}

bool decimal_ceiling(smithyd_str number, int64_t *value)
{
	return round_to_int64(number, true, value);
}

/* The power of ten of the last digit that was written, if int64_t holds it. */
static bool last_digit_exponent(const struct numeral *numeral, size_t count, int64_t *exponent)
{
	int64_t shift = numeral->point - (int64_t)count;
	uint64_t written = 0;

	for (size_t i = 0; i < numeral->exponent.length; i++)
		if (__builtin_mul_overflow(written, 10, &written) ||
		    __builtin_add_overflow(written, numeral->exponent.data[i] - '0', &written))
			return false;
	return !(numeral->exponent_negative ? __builtin_sub_overflow(shift, written, exponent)
					    : __builtin_add_overflow(shift, written, exponent));
}

bool decimal_split(struct arena *arena, smithyd_str number, struct decimal_parts *parts)
{
	struct numeral numeral = numeral_from(number);
	size_t count = numeral.whole.length + numeral.fraction.length;
	char *digits = arena_alloc(arena, count + 1);

	if (!digits || !last_digit_exponent(&numeral, count, &parts->exponent))
		return false;
	for (size_t i = 0; i < count; i++)
		digits[i] = numeral_digit(&numeral, (int64_t)i);
	digits[count] = '\0';
	parts->negative = numeral.negative;
	parts->digits = count ? str_make(digits, count) : SMITHYD_STR("0");
	return true;
}

/* Writes the digits with `places` of them after a point. */
static char *write_with_point(char *out, smithyd_str digits, size_t places)
{
	size_t whole = digits.length > places ? digits.length - places : 0;

	out = whole ? mempcpy(out, digits.data, whole) : mempcpy(out, "0", 1);
	*out++ = '.';
	for (; places > digits.length; places--)
		*out++ = '0';
	return mempcpy(out, digits.data + whole, places);
}

smithyd_str decimal_join(struct arena *arena, const struct decimal_parts *parts)
{
	smithyd_str digits = parts->digits;
	char *text = arena_alloc(arena, digits.length + sizeof("-e") + NUMBER_ROOM);
	char *out = text;

	if (!text)
		return (smithyd_str){0};
	if (parts->negative)
		*out++ = '-';
	if (parts->exponent < 0 && parts->exponent >= -(int64_t)digits.length - MOST_ADDED_ZEROS) {
		out = write_with_point(out, digits, (size_t)-parts->exponent);
	} else {
		out = mempcpy(out, digits.data, digits.length);
		if (parts->exponent)
			out = number_write_int64(mempcpy(out, "e", 1), parts->exponent);
	}
	*out = '\0';
	return str_between(text, out);
}

/*
 * Multiplies a number by `factor` and adds `carry`. Its places, in `base`, run from `start` to
 * `end`, and it grows to the left. Returns the new start.
 */
static ALWAYS_INLINE uint8_t *multiply_add(uint8_t *start, uint8_t *end, unsigned base,
					   uint64_t factor, uint64_t carry)
{
	uint8_t *at = end;

	while (at > start || carry) {
		at--;
		carry += at >= start ? *at * factor : 0;
		*at = (uint8_t)(carry % base);
		carry /= base;
	}
	return at;
}

smithyd_blob decimal_digits_to_binary(struct arena *arena, smithyd_str digits)
{
	size_t room = digits.length / 2 + 1;
	uint8_t *memory = arena_alloc(arena, room);
	uint8_t *start;

	if (!memory)
		return (smithyd_blob){0};
	start = memory + room;
	for (size_t i = 0; i < digits.length;) {
		uint64_t factor = 1;
		uint64_t value = 0;

		for (int taken = 0; taken < DIGITS_IN_A_PASS && i < digits.length; taken++) {
			factor *= 10;
			value = value * 10 + (uint64_t)(digits.data[i++] - '0');
		}
		start = multiply_add(start, memory + room, 256, factor, value);
	}
	return (smithyd_blob){start, (size_t)(memory + room - start)};
}

smithyd_str decimal_digits_from_binary(struct arena *arena, smithyd_blob binary)
{
	size_t room = binary.length * 3;
	uint8_t *memory = arena_alloc(arena, room + 1);
	uint8_t *start, *end;

	if (!memory)
		return (smithyd_str){0};
	start = end = memory + room;
	for (size_t i = 0; i < binary.length;) {
		uint64_t factor = 1;
		uint64_t value = 0;

		for (int taken = 0; taken < BYTES_IN_A_PASS && i < binary.length; taken++) {
			factor <<= 8;
			value = value << 8 | binary.data[i++];
		}
		start = multiply_add(start, end, 10, factor, value);
	}
	for (uint8_t *at = start; at < end; at++)
		*at += '0';
	*end = '\0';
	return start < end ? str_between((char *)start, (char *)end) : SMITHYD_STR("0");
}
