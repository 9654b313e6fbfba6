/*
 * The fixed forms that alloy's traits give to strings.
 *
 * Beside the forms in alloy's documents, these accept what java.time prints for the same types,
 * since smithy4s clients send that: no seconds when they are zero, "Z", a signed year, "--05-14".
 * Each `take` function removes what it names from the front of the text, or returns false.
 */
#include "schema/format.h"

#include "base/calendar.h"
#include "base/number/digits.h"

#define UUID_LENGTH 36
#define GREATEST_OFFSET (18 * 3600)
#define MOST_DIGITS 9 /* in a year, and in a fraction of a second */
#define LEAP_YEAR 2000

/* The compiler turns these into SSE2 or NEON, or into plain code where there is neither. */
typedef uint8_t byte_vector __attribute__((vector_size(16)));
typedef uint64_t word_vector __attribute__((vector_size(16)));

/* All ones in each of 16 places where a UUID may have that character, given where dashes go. */
static inline word_vector uuid_matches(const char *text, const char *layout)
{
	byte_vector bytes, dashes, hex;

	memcpy(&bytes, text, sizeof(bytes));
	memcpy(&dashes, layout, sizeof(dashes));
	dashes = (byte_vector)(dashes == '-');
	hex = (byte_vector)((bytes - '0' <= 9) | ((bytes | 0x20) - 'a' <= 5));
	return (word_vector)((dashes & (byte_vector)(bytes == '-')) | (~dashes & hex));
}

static bool is_uuid(smithyd_str text)
{
	static const char layout[] = "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx";
	word_vector matches;

	if (text.length != UUID_LENGTH)
		return false;
	matches = uuid_matches(text.data, layout) & uuid_matches(text.data + 16, layout + 16) &
		  uuid_matches(text.data + 20, layout + 20);
	return (matches[0] & matches[1]) == UINT64_MAX;
}

static bool take(smithyd_str *text, char c)
{
	if (!text->length || text->data[0] != c)
		return false;
	*text = str_skip(*text, 1);
	return true;
}

static bool take_word(smithyd_str *text, smithyd_str word)
{
	if (!str_has_prefix(*text, word))
		return false;
	*text = str_skip(*text, word.length);
	return true;
}

static bool take_two_digits(smithyd_str *text, unsigned greatest, unsigned *value)
{
	if (text->length < 2)
		return false;
	*value = digits_read_two(text->data);
	*text = str_skip(*text, 2);
	return *value <= greatest;
}

/* Returns how many digits it took: all that there are, up to MOST_DIGITS. */
static size_t take_digits(smithyd_str *text, unsigned *value)
{
	size_t count = 0;

	for (*value = 0; count < MOST_DIGITS && text->length && ascii_is_digit(*text->data);
	     count++) {
		*value = *value * 10 + (unsigned)(*text->data - '0');
		*text = str_skip(*text, 1);
	}
	return count;
}

/* Drops the sign, which has no bearing on leap years. */
static bool take_year(smithyd_str *text, unsigned *year)
{
	if (take(text, '+'))
		return take_digits(text, year) > 4;
	if (take(text, '-'))
		return take_digits(text, year) >= 4 && *year;
	return take_digits(text, year) == 4;
}

static bool take_month_and_day(smithyd_str *text, unsigned year)
{
	struct calendar_date date = {.year = year};

	return take_two_digits(text, 12, &date.month) && take(text, '-') &&
	       take_two_digits(text, 31, &date.day) && calendar_has_day(date);
}

static bool take_date(smithyd_str *text)
{
	unsigned year;

	return take_year(text, &year) && take(text, '-') && take_month_and_day(text, year);
}

/* "HH:MM", and ":SS" if it is there. */
static bool take_clock(smithyd_str *text, unsigned *total_seconds)
{
	unsigned hours, minutes, seconds = 0;

	if (!take_two_digits(text, 23, &hours) || !take(text, ':') ||
	    !take_two_digits(text, 59, &minutes) ||
	    (take(text, ':') && !take_two_digits(text, 59, &seconds)))
		return false;
	*total_seconds = hours * 3600 + minutes * 60 + seconds;
	return true;
}

static bool take_time(smithyd_str *text)
{
	size_t length = text->length;
	unsigned unused;

	if (!take_clock(text, &unused))
		return false;
	if (length - text->length == strlen("HH:MM:SS") && take(text, '.'))
		return take_digits(text, &unused) > 0;
	return true;
}

static bool take_date_time(smithyd_str *text)
{
	return take_date(text) && take(text, 'T') && take_time(text);
}

static bool take_signed_offset(smithyd_str *text)
{
	unsigned seconds;

	return (take(text, '+') || take(text, '-')) && take_clock(text, &seconds) &&
	       seconds <= GREATEST_OFFSET;
}

static bool take_offset(smithyd_str *text)
{
	return take(text, 'Z') || take_signed_offset(text);
}

static bool is_date(smithyd_str text)
{
	return take_date(&text) && !text.length;
}

static bool is_local_time(smithyd_str text)
{
	return take_time(&text) && !text.length;
}

static bool is_local_date_time(smithyd_str text)
{
	return take_date_time(&text) && !text.length;
}

static bool is_offset_time(smithyd_str text)
{
	return take_time(&text) && take_offset(&text) && !text.length;
}

static bool is_zone_offset(smithyd_str text)
{
	return take_offset(&text) && !text.length;
}

/* A name such as "Etc/GMT+5". Each part starts with a letter, so it is safe as a path too. */
static bool is_region(smithyd_str text)
{
	bool at_start = true;

	for (size_t i = 0; i < text.length; i++) {
		char c = text.data[i];

		if (!ascii_is_letter(c) &&
		    (at_start || !(ascii_is_digit(c) || (c && strchr("/~._+-", c)))))
			return false;
		at_start = c == '/';
	}
	return text.length >= 2 && !at_start;
}

static bool is_zone_id(smithyd_str text)
{
	if (is_region(text) || is_zone_offset(text))
		return true;
	return (take_word(&text, SMITHYD_STR("UTC")) || take_word(&text, SMITHYD_STR("GMT")) ||
		take_word(&text, SMITHYD_STR("UT"))) &&
	       take_signed_offset(&text) && !text.length;
}

/* java.time leaves out the brackets when the zone is only an offset. */
static bool is_zoned_date_time(smithyd_str text)
{
	if (!take_date_time(&text) || !take_offset(&text))
		return false;
	if (!text.length)
		return true;
	return take(&text, '[') && is_zone_id(str_split(&text, ']')) && text.data && !text.length;
}

/* Here alone, java.time prints a long year with no sign. */
static bool is_year_month(smithyd_str text)
{
	bool is_unsigned = text.length && ascii_is_digit(text.data[0]);
	unsigned year, month;

	return (is_unsigned ? take_digits(&text, &year) >= 4 : take_year(&text, &year)) &&
	       take(&text, '-') && take_two_digits(&text, 12, &month) && month && !text.length;
}

static bool is_month_day(smithyd_str text)
{
	take_word(&text, SMITHYD_STR("--"));
	return take_month_and_day(&text, LEAP_YEAR) && !text.length;
}

const struct string_format string_formats[] = {
	{"alloy#uuidFormat", "a UUID", "3f2b8c1e-7a4d-4e9b-9c56-0d1e2f3a4b5c", "uuid", is_uuid},
	{"alloy#dateFormat", "a date", "2024-02-29", "date", is_date},
	{"alloy#localTimeFormat", "a local time", "13:45:30", "local-time", is_local_time},
	{"alloy#localDateTimeFormat", "a local date and time", "2024-02-29T13:45:30",
	 "local-date-time", is_local_date_time},
	{"alloy#offsetTimeFormat", "a time with an offset", "13:45:30+01:00", "offset-time",
	 is_offset_time},
	{"alloy#zoneIdFormat", "a time zone", "Europe/Paris", "zone-id", is_zone_id},
	{"alloy#zoneOffsetFormat", "an offset from UTC", "+01:00", "zone-offset", is_zone_offset},
	{"alloy#zonedDateTimeFormat", "a date and time with an offset and a zone",
	 "2024-02-29T13:45:30+01:00[Europe/Paris]", "zoned-date-time", is_zoned_date_time},
	{"alloy#yearMonthFormat", "a year and month", "2024-02", "year-month", is_year_month},
	{"alloy#monthDayFormat", "a month and day", "02-29", "month-day", is_month_day},
	{0},
};
