/* Numbers of any size, held as well-formed JSON number text. */
#ifndef BASE_NUMBER_DECIMAL_H
#define BASE_NUMBER_DECIMAL_H

#include "base/arena.h"
#include "base/hash.h"

/* Orders two numbers by value (-1, 0 or 1), in time linear in their text. */
int decimal_compare(smithyd_str a, smithyd_str b);

/* A hash that is the same for equal values, such as 1, 1.0 and 10e-1. */
uint64_t decimal_hash(const struct hash_key *key, uint64_t chain, smithyd_str number);

/* The nearest int64_t at or below the number, or at or above it. False if there is none. */
bool decimal_floor(smithyd_str number, int64_t *value);
bool decimal_ceiling(smithyd_str number, int64_t *value);

/* A number as its sign, digits and a power of ten: -1.50 is -150 and -2. */
struct decimal_parts {
	bool negative;
	smithyd_str digits; /* with no leading zeros; "0" for zero */
	int64_t exponent;
};

/* False when memory runs out or the exponent is past what int64_t holds. */
bool decimal_split(struct arena *arena, smithyd_str number, struct decimal_parts *parts);

/*
 * The reverse, ending in NUL; absent when memory runs out. It uses a point where that needs few
 * added zeros and an exponent otherwise, so the text is never much longer than the digits.
 */
smithyd_str decimal_join(struct arena *arena, const struct decimal_parts *parts);

/*
 * Convert between decimal digits and an unsigned big-endian integer with no leading zero bytes.
 * They take quadratic time, so callers limit the size. Absent when memory runs out.
 */
smithyd_blob decimal_digits_to_binary(struct arena *arena, smithyd_str digits);
smithyd_str decimal_digits_from_binary(struct arena *arena, smithyd_blob binary);

#endif
