/* Timestamps to and from text. strptime and strftime are lenient, slow and follow the locale. */
#include "base/timestamp.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

#include "base/calendar.h"
#include "base/compiler.h"
#include "base/number/digits.h"
#include "base/number/number.h"
#include "base/number/numeral.h"

#define NANOSECONDS 1000000000
#define NANOSECOND_DIGITS 9
#define DAY 86400

#define FIRST_SECOND INT64_C(-62167219200) /* 0000-01-01T00:00:00Z */
#define LAST_SECOND INT64_C(253402300799)  /* 9999-12-31T23:59:59Z */
#define SECOND_DIGITS 12

#define NAME_LENGTH 3

static const char day_names[][NAME_LENGTH + 1] = {"Sat", "Sun", "Mon", "Tue", "Wed", "Thu", "Fri"};
static const char month_names[][NAME_LENGTH + 1] = {"Jan", "Feb", "Mar", "Apr", "May", "Jun",
						    "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};

static bool is_in_range(int64_t seconds)
{
	return seconds >= FIRST_SECOND && seconds <= LAST_SECOND;
}

bool timestamp_is_valid(smithyd_timestamp value)
{
	return value.nanoseconds >= 0 && value.nanoseconds < NANOSECONDS && value.offset > -DAY &&
	       value.offset < DAY && value.offset % 60 == 0 && is_in_range(value.seconds) &&
	       is_in_range(value.seconds + value.offset);
}

/* The instant as far from the epoch on its other side. */
static smithyd_timestamp negate(smithyd_timestamp value)
{
	if (!value.nanoseconds)
		return (smithyd_timestamp){.seconds = -value.seconds};
	return (smithyd_timestamp){-value.seconds - 1, NANOSECONDS - value.nanoseconds, 0};
}

/* Above 9999 if the text is not four digits. */
static unsigned read_year(const char *text)
{
	return digits_read_two(text) * 100 + digits_read_two(text + 2);
}

/* Reads "HH:MM" as seconds. */
static ALWAYS_INLINE bool read_hours_and_minutes(const char *text, int32_t *seconds)
{
	unsigned hours = digits_read_two(text);
	unsigned minutes = digits_read_two(text + 3);

	*seconds = (int32_t)(hours * 3600 + minutes * 60);
	return hours < 24 && text[2] == ':' && minutes < 60;
}

/* Reads all of the text as a point and some digits. */
static bool read_fraction(smithyd_str text, int32_t *nanoseconds)
{
	const char *end = text.data + text.length;

	if (text.length < 2 || text.data[0] != '.' || digits_skip(text.data + 1, end) != end)
		return false;
	for (size_t i = 1; i <= NANOSECOND_DIGITS; i++)
		*nanoseconds = *nanoseconds * 10 + (i < text.length ? text.data[i] - '0' : 0);
	return true;
}

/* Joins a date, an offset and all of `time`: "HH:MM:SS" and perhaps a fraction. */
static ALWAYS_INLINE bool read_time(struct calendar_date date, smithyd_str time, int32_t offset,
				    smithyd_timestamp *value)
{
	const size_t whole_length = sizeof("HH:MM:SS") - 1;
	smithyd_timestamp result = {.offset = offset};
	int32_t minute_start;
	unsigned second;

	if (date.year > 9999 || !calendar_has_day(date) || time.length < whole_length ||
	    !read_hours_and_minutes(time.data, &minute_start) || time.data[5] != ':')
		return false;
	if (time.length > whole_length &&
	    !read_fraction(str_skip(time, whole_length), &result.nanoseconds))
		return false;
	second = digits_read_two(time.data + 6);
	result.seconds = (int64_t)calendar_to_days(date) * DAY + minute_start + second - offset;
	if (unlikely(second >= 60)) {
		/* A leap second comes only at the end of a day in UTC. */
		if (second > 60 || result.seconds % DAY)
			return false;
		result.seconds--;
	}
	*value = result;
	return is_in_range(result.seconds);
}

/* Takes "Z" or an offset such as "-08:00" off the end of text that is longer than either. */
static bool take_offset(smithyd_str *text, int32_t *offset)
{
	const char *sign = text->data + text->length - (sizeof("+HH:MM") - 1);

	if (likely(ascii_to_upper(text->data[text->length - 1]) == 'Z')) {
		text->length--;
		return true;
	}
	if ((*sign != '+' && *sign != '-') || !read_hours_and_minutes(sign + 1, offset))
		return false;
	if (*sign == '-')
		*offset = -*offset;
	*text = str_between(text->data, sign);
	return true;
}

static bool read_date_time(smithyd_str text, smithyd_timestamp *value)
{
	const char *at = text.data;
	struct calendar_date date;
	int32_t offset = 0;

	if (text.length < sizeof("1985-04-12T23:20:50Z") - 1 || at[4] != '-' || at[7] != '-' ||
	    ascii_to_upper(at[10]) != 'T' || !take_offset(&text, &offset))
		return false;
	date = (struct calendar_date){read_year(at), digits_read_two(at + 5),
				      digits_read_two(at + 8)};
	return read_time(date, str_skip(text, sizeof("1985-04-12T") - 1), offset, value);
}

/* The position, from 1, of the name at `text`; 0 if it is none of them. */
static unsigned find_name(const char *text, const char names[][NAME_LENGTH + 1], unsigned count)
{
	while (count && memcmp(text, names[count - 1], NAME_LENGTH) != 0)
		count--;
	return count;
}

/* The day's name says nothing that the date does not, so it need only be a day's name. */
static bool read_http_date(smithyd_str text, smithyd_timestamp *value)
{
	const char *at = text.data;
	struct calendar_date date;
	const char *zone;

	if (text.length < sizeof("Sun, 02 Jan 2000 20:34:56 GMT") - 1)
		return false;
	zone = at + text.length - 4;
	if (!find_name(at, day_names, COUNT_OF(day_names)) || at[3] != ',' || at[4] != ' ' ||
	    at[7] != ' ' || at[11] != ' ' || at[16] != ' ' || memcmp(zone, " GMT", 4) != 0)
		return false;
	date = (struct calendar_date){read_year(at + 12),
				      find_name(at + 8, month_names, COUNT_OF(month_names)),
				      digits_read_two(at + 5)};
	return read_time(date, str_between(at + 17, zone), 0, value);
}

/* Reads well-formed number text that has a fraction or an exponent. */
static bool read_fractional_seconds(smithyd_str text, smithyd_timestamp *value)
{
	struct numeral numeral = numeral_from(text);
	int64_t point = numeral.count ? numeral_scale(&numeral) : 0;

	if (point > SECOND_DIGITS)
		return false;
	value->seconds = (int64_t)numeral_digits(&numeral, 0, point);
	value->nanoseconds = (int32_t)numeral_digits(&numeral, point, point + NANOSECOND_DIGITS);
	if (numeral.negative)
		*value = negate(*value);
	return true;
}

static bool read_epoch_seconds(smithyd_str text, smithyd_timestamp *value)
{
	const char *end = text.data + text.length;
	struct number_result number;

	*value = (smithyd_timestamp){0};
	number = number_read_int64(text.data, end, &value->seconds);
	if (number.end != end)
		return false;
	if (number.status == NUMBER_NOT_INTEGER)
		return read_fractional_seconds(text, value) && is_in_range(value->seconds);
	return number.status == NUMBER_OK && is_in_range(value->seconds);
}

bool timestamp_read(smithyd_str text, enum timestamp_format format, smithyd_timestamp *value)
{
	if (format == TIMESTAMP_DATE_TIME)
		return read_date_time(text, value);
	if (format == TIMESTAMP_HTTP_DATE)
		return read_http_date(text, value);
	return text.length && read_epoch_seconds(text, value);
}

static char *write_char(char *out, char c)
{
	*out = c;
	return out + 1;
}

static ALWAYS_INLINE char *write_fraction(char *out, int32_t nanoseconds)
{
	if (!nanoseconds)
		return out;
	out = digits_write_eight(write_char(out, '.'), (unsigned)nanoseconds / 10);
	out = write_char(out, (char)('0' + nanoseconds % 10));
	while (out[-1] == '0')
		out--;
	return out;
}

static ALWAYS_INLINE char *write_hours_and_minutes(char *out, unsigned seconds)
{
	return digits_write_two(write_char(digits_write_two(out, seconds / 3600), ':'),
				seconds / 60 % 60);
}

/* Counting from the year 0 makes divisions round down. */
static unsigned days_since_year_zero(int64_t seconds)
{
	return (unsigned)((uint64_t)(seconds - FIRST_SECOND) / DAY);
}

static ALWAYS_INLINE struct calendar_date date_of(int64_t seconds)
{
	return calendar_from_days((int32_t)(days_since_year_zero(seconds) + FIRST_SECOND / DAY));
}

static ALWAYS_INLINE char *write_time(char *out, int64_t seconds)
{
	unsigned in_day = (unsigned)((uint64_t)(seconds - FIRST_SECOND) % DAY);

	return digits_write_two(write_char(write_hours_and_minutes(out, in_day), ':'), in_day % 60);
}

static char *write_date_time(char *out, smithyd_timestamp value)
{
	int64_t local = value.seconds + value.offset;
	struct calendar_date date = date_of(local);

	out = write_char(digits_write_four(out, date.year), '-');
	out = write_char(digits_write_two(out, date.month), '-');
	out = write_char(digits_write_two(out, date.day), 'T');
	out = write_fraction(write_time(out, local), value.nanoseconds);
	if (likely(!value.offset))
		return write_char(out, 'Z');
	if (value.offset < 0)
		return write_hours_and_minutes(write_char(out, '-'), (unsigned)-value.offset);
	return write_hours_and_minutes(write_char(out, '+'), (unsigned)value.offset);
}

static char *write_http_date(char *out, int64_t seconds)
{
	struct calendar_date date = date_of(seconds);

	out = mempcpy(out, day_names[days_since_year_zero(seconds) % 7], NAME_LENGTH);
	out = write_char(digits_write_two(mempcpy(out, ", ", 2), date.day), ' ');
	out = write_char(mempcpy(out, month_names[date.month - 1], NAME_LENGTH), ' ');
	out = write_char(digits_write_four(out, date.year), ' ');
	return mempcpy(write_time(out, seconds), " GMT", 4);
}

static char *write_epoch_seconds(char *out, smithyd_timestamp value)
{
	if (value.seconds < 0) {
		out = write_char(out, '-');
		value = negate(value);
	}
	return write_fraction(number_write_int64(out, value.seconds), value.nanoseconds);
}

char *timestamp_write(char *out, smithyd_timestamp value, enum timestamp_format format)
{
	if (format == TIMESTAMP_DATE_TIME)
		return write_date_time(out, value);
	if (format == TIMESTAMP_HTTP_DATE)
		return write_http_date(out, value.seconds);
	return write_epoch_seconds(out, value);
}

bool timestamp_from_double(double seconds, smithyd_timestamp *value)
{
	char text[NUMBER_ROOM];

	if (fabs(seconds) < 0x1p52 && seconds == (double)(int64_t)seconds) {
		*value = (smithyd_timestamp){.seconds = (int64_t)seconds};
		return timestamp_is_valid(*value);
	}
	return isfinite(seconds) &&
	       read_epoch_seconds(str_between(text, number_write_double(text, seconds)), value);
}

/* Going through text rounds once, where a division and an addition would round twice. */
double timestamp_to_double(smithyd_timestamp value)
{
	char text[TIMESTAMP_ROOM];
	double seconds = (double)value.seconds;

	if (value.nanoseconds)
		number_read_double(text, write_epoch_seconds(text, value), &seconds);
	return seconds;
}

smithyd_timestamp smithyd_timestamp_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return (smithyd_timestamp){.seconds = now.tv_sec, .nanoseconds = (int32_t)now.tv_nsec};
}

/* Rewrites "1985-04-12 23:20:50+02", as databases and strftime give it, in RFC 3339's own form. */
static smithyd_str mend_date_time(smithyd_str text, char room[static TIMESTAMP_ROOM])
{
	const size_t least = sizeof("1985-04-12T23:20:50Z") - 1;
	char *end;

	if (text.length < least || text.length > TIMESTAMP_ROOM - sizeof(":00"))
		return text;
	end = mempcpy(room, text.data, text.length);
	if (room[10] == ' ')
		room[10] = 'T';
	if (end[-3] == '+' || end[-3] == '-') {
		end = mempcpy(end, ":00", 3);
	} else if (end[-5] == '+' || end[-5] == '-') {
		memmove(end - 1, end - 2, 2);
		end[-2] = ':';
		end++;
	}
	return str_between(room, end);
}

smithyd_optional_timestamp smithyd_timestamp_parse(smithyd_str text, smithyd_time_format format)
{
	enum timestamp_format ours = timestamp_format_from(format);
	char room[TIMESTAMP_ROOM];
	smithyd_timestamp value;

	if (ours == TIMESTAMP_DATE_TIME)
		text = mend_date_time(text, room);
	if (!text.data || !ours || !timestamp_read(text, ours, &value))
		return (smithyd_optional_timestamp){0};
	return (smithyd_optional_timestamp){value, true};
}

void timestamp_format_now(char text[TIMESTAMP_ROOM])
{
	smithyd_timestamp now = smithyd_timestamp_now();
	char *end = timestamp_write(text, (smithyd_timestamp){.seconds = now.seconds},
				    TIMESTAMP_DATE_TIME);

	snprintf(end - 1, sizeof(".000Z"), ".%03uZ", (unsigned)now.nanoseconds / 1000000 % 1000);
}
