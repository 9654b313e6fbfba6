/* Decimal digits in twos and fours, for the readers and writers of numbers and times. */
#ifndef BASE_NUMBER_DIGITS_H
#define BASE_NUMBER_DIGITS_H

#include "base/str.h"

/* Above every value of two digits, and of four, so that one range check also finds a non-digit. */
#define DIGITS_INVALID 10000

/* The value of the two digits at `text`, or DIGITS_INVALID. */
static inline unsigned digits_read_two(const char *text)
{
	unsigned tens = (unsigned)(text[0] - '0');
	unsigned units = (unsigned)(text[1] - '0');

	return tens <= 9 && units <= 9 ? tens * 10 + units : DIGITS_INVALID;
}

/* The end of the run of digits at `text`, which may be empty. */
static inline const char *digits_skip(const char *text, const char *end)
{
	while (text < end && ascii_is_digit(*text))
		text++;
	return text;
}

/* The two digits of a value below 100. */
static inline const char *digits_pair(unsigned value)
{
	static const char pairs[] = "00010203040506070809101112131415161718192021222324"
				    "25262728293031323334353637383940414243444546474849"
				    "50515253545556575859606162636465666768697071727374"
				    "75767778798081828384858687888990919293949596979899";

	return &pairs[(size_t)value * 2];
}

/* Each writes exactly that many digits, with leading zeros, and returns their end. */
static inline char *digits_write_two(char *out, unsigned value)
{
	memcpy(out, digits_pair(value), 2);
	return out + 2;
}

static inline char *digits_write_four(char *out, unsigned value)
{
	return digits_write_two(digits_write_two(out, value / 100), value % 100);
}

static inline char *digits_write_eight(char *out, unsigned value)
{
	return digits_write_four(digits_write_four(out, value / 10000), value % 10000);
}

#endif
