/* Numbers of any size: order, hash and conversions, none of which expands an exponent. */
#include "base/number/decimal.h"

#include "base/number/number.h"
#include "base/number/numeral.h"

#define INT64_DIGITS 19

/* decimal_join writes 0.000001, but 1e-7. */
#define MOST_ADDED_ZEROS 5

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
 * Multiplies a number by `factor` and adds `carry`. It has `count` limbs in `base`, the lowest
 * first, and room to grow. Returns the new count.
 */
static ALWAYS_INLINE size_t multiply_add(uint32_t *limbs, size_t count, uint64_t base,
					 uint64_t factor, uint64_t carry)
{
	size_t i = 0;

	for (; i < count || carry; i++) {
		carry += i < count ? limbs[i] * factor : 0;
		limbs[i] = (uint32_t)(carry % base);
		carry /= base;
	}
	return i;
}

/* How a number is written: its base, its symbol for zero, and a power of the base that a limb
 * holds. */
struct notation {
	unsigned base;
	uint8_t zero;
	unsigned places_in_a_limb;
	uint64_t limb_base;
};

static const struct notation decimal_notation = {10, '0', 9, 1000000000};
static const struct notation binary_notation = {256, 0, 4, UINT64_C(1) << 32};

/* The result has no leading zeros, and ends in NUL. Inlined, so that it divides by constants. */
static ALWAYS_INLINE smithyd_str convert(struct arena *arena, smithyd_str text,
					 struct notation from, struct notation to)
{
	/* A limb of one notation is less than 1.25 of the other's. */
	size_t most = text.length / from.places_in_a_limb * 5 / 4 + 3;
	uint32_t *limbs = arena_alloc(arena, most * sizeof(*limbs));
	size_t room = most * to.places_in_a_limb, count = 0;
	char *start = arena_alloc(arena, room + 1), *end;

	if (!limbs || !start)
		return (smithyd_str){0};
	for (size_t i = 0; i < text.length;) {
		uint64_t factor = 1, value = 0;

		for (unsigned taken = 0; taken < from.places_in_a_limb && i < text.length;
		     taken++) {
			factor *= from.base;
			value = value * from.base + (uint8_t)(text.data[i++] - from.zero);
		}
		count = multiply_add(limbs, count, to.limb_base, factor, value);
	}
	start = end = start + room;
	*end = '\0';
	for (size_t i = 0; i < count; i++)
		for (unsigned place = 0; i + 1 < count ? place < to.places_in_a_limb : limbs[i] > 0;
		     place++) {
			*--start = (char)(to.zero + limbs[i] % to.base);
			limbs[i] /= to.base;
		}
	return str_between(start, end);
}

smithyd_blob decimal_digits_to_binary(struct arena *arena, smithyd_str digits)
{
	return str_as_blob(convert(arena, digits, decimal_notation, binary_notation));
}

smithyd_str decimal_digits_from_binary(struct arena *arena, smithyd_blob binary)
{
	smithyd_str digits = convert(arena, str_make((const char *)binary.data, binary.length),
				     binary_notation, decimal_notation);

	return digits.data && !digits.length ? SMITHYD_STR("0") : digits;
}
