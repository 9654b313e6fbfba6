/* Powers of ten in binary, for converting floating-point numbers from and to decimal. */
#ifndef BASE_NUMBER_POWERS_H
#define BASE_NUMBER_POWERS_H

#include <float.h>
#include <stdint.h>

#define POWER_LEAST (-342)
#define POWER_GREATEST 324

/* The powers from 10^0 to this one lose nothing in the table. */
#define POWER_GREATEST_EXACT 55

__extension__ typedef unsigned __int128 uint128;

/* The first 128 significant bits of a power, rounded down. */
struct power {
	uint64_t high;
	uint64_t low;
};

extern const struct power powers_of_ten[POWER_GREATEST - POWER_LEAST + 1];

static inline struct power power_of_ten(int exponent)
{
	return powers_of_ten[exponent - POWER_LEAST];
}

/* floor(log2(10^exponent)), for the exponents in the table. */
static inline int power_binary_exponent(int exponent)
{
	return (exponent * 1741647) >> 19;
}

/* False on the x87, which computes in a wider type and so rounds twice. */
#define ROUNDS_EACH_OPERATION (FLT_EVAL_METHOD != 2)

/* The powers of ten that a double holds exactly. */
static const double exact_powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
				      1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
				      1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* The layout of an IEEE 754 type, so that one conversion serves both. */
struct float_layout {
	int fraction_bits;
	int bias;
};

#define FLOAT_LAYOUT ((struct float_layout){FLT_MANT_DIG - 1, FLT_MAX_EXP - 1})
#define DOUBLE_LAYOUT ((struct float_layout){DBL_MANT_DIG - 1, DBL_MAX_EXP - 1})

#endif
