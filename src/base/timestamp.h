/* Timestamps to and from Smithy's three formats, whatever the locale and time zone. */
#ifndef BASE_TIMESTAMP_H
#define BASE_TIMESTAMP_H

#include "base/str.h"

/* The room that timestamp_write needs. It may scribble on all of it. */
#define TIMESTAMP_ROOM 64

enum timestamp_format {
	TIMESTAMP_UNSPECIFIED,   /* the model names none; not for the functions below */
	TIMESTAMP_DATE_TIME,     /* RFC 3339: 1985-04-12T23:20:50.52Z */
	TIMESTAMP_HTTP_DATE,     /* IMF-fixdate: Sun, 02 Jan 2000 20:34:56 GMT */
	TIMESTAMP_EPOCH_SECONDS, /* a JSON number: 1515531081.1234 */
};

/* TIMESTAMP_UNSPECIFIED for a number that is no format. */
static inline enum timestamp_format timestamp_format_from(smithyd_time_format format)
{
	return format == SMITHYD_DATE_TIME       ? TIMESTAMP_DATE_TIME
	       : format == SMITHYD_HTTP_DATE     ? TIMESTAMP_HTTP_DATE
	       : format == SMITHYD_EPOCH_SECONDS ? TIMESTAMP_EPOCH_SECONDS
						 : TIMESTAMP_UNSPECIFIED;
}

/* Whether every field is in range, and the instant (at its offset too) in the years 0000-9999. */
bool timestamp_is_valid(smithyd_timestamp value);

/*
 * Reads all of `text` as a valid timestamp. Every format may have a fraction, which is cut after
 * nanoseconds. A date-time's offset is applied to `seconds` and reported in `offset`. A leap
 * second reads as the second before it.
 */
bool timestamp_read(smithyd_str text, enum timestamp_format format, smithyd_timestamp *value);

/*
 * Writes a valid timestamp and returns the end, adding no NUL. A fraction has no trailing zeros;
 * an http-date has none. A date-time is written at its `offset`.
 */
char *timestamp_write(char *out, smithyd_timestamp value, enum timestamp_format format);

/* The time as a C string for a log: always with three decimals, so that entries line up. */
void timestamp_format_now(char text[TIMESTAMP_ROOM]);

/* From epoch seconds, by the double's shortest decimal form, so that 0.1 is 100 ms. */
bool timestamp_from_double(double seconds, smithyd_timestamp *value);

/* The double nearest to the timestamp's epoch seconds. */
double timestamp_to_double(smithyd_timestamp value);

#endif
