/*
 * Numbers to and from decimal text, exactly and whatever the locale.
 *
 * The grammar is JSON's. A reader takes the longest number at `text`, reads nothing at or past
 * `end`, and takes time linear in the text whatever its exponent.
 */
#ifndef BASE_NUMBER_NUMBER_H
#define BASE_NUMBER_NUMBER_H

#include "base/str.h"

/* The room that any writer needs. It may scribble on all of it. */
#define NUMBER_ROOM 48

enum number_status {
	NUMBER_OK,
	NUMBER_MALFORMED,   /* no number starts here, or it breaks off, as "1." does */
	NUMBER_NOT_INTEGER, /* it has a fraction or an exponent */
	NUMBER_TOO_LARGE,   /* for the type; a number too small for a float is 0 */
};

struct number_result {
	const char *end; /* of the number, unless it is malformed */
	enum number_status status;
};

/* Only finds the end: NUMBER_OK for an integer of any size, else NOT_INTEGER or MALFORMED. */
struct number_result number_scan(const char *text, const char *end);

/* Whether all of the text is one number, or if `integer` is set, one integer. */
static inline bool number_is_whole_text(smithyd_str text, bool integer)
{
	struct number_result result = number_scan(text.data, text.data + text.length);

	return result.status != NUMBER_MALFORMED && result.end == text.data + text.length &&
	       (result.status == NUMBER_OK || !integer);
}

struct number_result number_read_int64(const char *text, const char *end, int64_t *value);

/* These round once, to the nearest value and ties to even. */
struct number_result number_read_double(const char *text, const char *end, double *value);
struct number_result number_read_float(const char *text, const char *end, float *value);

/* Reads all of "NaN", "Infinity" or "-Infinity", which JSON has no numbers for. */
static inline bool number_read_special(smithyd_str text, double *value)
{
	if (smithyd_str_is(text, "NaN"))
		*value = __builtin_nan("");
	else if (smithyd_str_is(text, "Infinity"))
		*value = __builtin_inf();
	else if (smithyd_str_is(text, "-Infinity"))
		*value = -__builtin_inf();
	else
		return false;
	return true;
}

/* Each writer returns the end of what it wrote, and adds no NUL. */
char *number_write_int64(char *out, int64_t value);

/*
 * The shortest text that reads back as the same finite value, laid out as ECMAScript does ("9.5",
 * "0.000001", "1e-7", "1e+21"), except that a whole number keeps ".0" and zero keeps its sign.
 */
char *number_write_double(char *out, double value);
char *number_write_float(char *out, float value);

#endif
