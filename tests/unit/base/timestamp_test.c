/* Timestamps in Smithy's three formats. */
#include "base/timestamp.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

#include "support/test.h"

#define DATE_TIME TIMESTAMP_DATE_TIME
#define HTTP_DATE TIMESTAMP_HTTP_DATE
#define EPOCH TIMESTAMP_EPOCH_SECONDS

#define FIRST INT64_C(-62167219200)
#define LAST INT64_C(253402300799)

static const struct {
	enum timestamp_format format;
	const char *text;
	smithyd_timestamp value;
	const char *written; /* NULL if it is the text */
} samples[] = {
	{DATE_TIME, "1985-04-12T23:20:50.52Z", {482196050, 520000000, 0}, NULL},
	{DATE_TIME, "1996-12-19T16:39:57-08:00", {851042397, 0, -28800}, NULL},
	{DATE_TIME, "1970-01-01T05:30:00.000000001+05:30", {0, 1, 19800}, NULL},
	{DATE_TIME, "0000-01-01T00:00:00Z", {FIRST, 0, 0}, NULL},
	{DATE_TIME, "9999-12-31T23:59:59.999999999Z", {LAST, 999999999, 0}, NULL},
	{DATE_TIME, "1970-01-01t00:00:00.1000000009z", {0, 100000000, 0}, "1970-01-01T00:00:00.1Z"},
	{DATE_TIME,
	 "1990-12-31T15:59:60-08:00",
	 {662687999, 0, -28800},
	 "1990-12-31T15:59:59-08:00"},
	{HTTP_DATE, "Sun, 02 Jan 2000 20:34:56 GMT", {946845296, 0, 0}, NULL},
	{HTTP_DATE,
	 "Sun, 02 Jan 2000 20:34:56.5 GMT",
	 {946845296, 500000000, 0},
	 "Sun, 02 Jan 2000 20:34:56 GMT"},
	{EPOCH, "1515531081.1234", {1515531081, 123400000, 0}, NULL},
	{EPOCH, "-1.5", {-2, 500000000, 0}, NULL},
	{EPOCH, "-0.000000001", {-1, 999999999, 0}, NULL},
	{EPOCH, "-62167219200", {FIRST, 0, 0}, NULL},
	{EPOCH, "1.5155310811234E9", {1515531081, 123400000, 0}, "1515531081.1234"},
	{EPOCH, "15e-4", {0, 1500000, 0}, "0.0015"},
	{EPOCH, "-1e-999999999", {0, 0, 0}, "0"},
	{EPOCH, "0e999999999", {0, 0, 0}, "0"},
};

TEST_EACH(timestamp_reads_and_writes, samples)
{
	smithyd_timestamp value;
	char text[TIMESTAMP_ROOM];

	ck_assert(timestamp_read(smithyd_str_from(samples[_i].text), samples[_i].format, &value));
	ck_assert_mem_eq(&value, &samples[_i].value, sizeof(value));
	ck_assert(timestamp_is_valid(value));
	assert_str_is(str_between(text, timestamp_write(text, value, samples[_i].format)),
		      samples[_i].written ? samples[_i].written : samples[_i].text);
}
END_TEST

TEST_EACH(timestamp_checks_every_character_and_its_format, samples)
{
	smithyd_timestamp value;
	char text[TIMESTAMP_ROOM];

	for (size_t i = 0; samples[_i].text[i]; i++) {
		snprintf(text, sizeof(text), "%s", samples[_i].text);
		text[i] = '/';
		ck_assert_msg(!timestamp_read(smithyd_str_from(text), samples[_i].format, &value),
			      "%s", text);
		if (samples[_i].format != EPOCH)
			ck_assert(!timestamp_read(str_make(samples[_i].text, i), samples[_i].format,
						  &value));
	}
	for (enum timestamp_format format = DATE_TIME; format <= EPOCH; format++)
		ck_assert_int_eq(timestamp_read(smithyd_str_from(samples[_i].text), format, &value),
				 format == samples[_i].format);
}
END_TEST

static const char *const refused[] = {
	NULL,
	"",
	"1996-12-19 16:39:57Z",
	"1996-12-19T16:39Z",
	"1996-12-19T16:39:57",
	"1996-12-19T16:39:57+00",
	"1996-12-19T16:39:57+00Z",
	"1996-12-19T16:39:57+0000",
	"1996-12-19T16:39+00:00",
	"1996-12-19T16:39:57.Z",
	"19961219T163957Z",
	"2011-12-03T10:15:30+01:00[Europe/Paris]",
	"1900-02-29T00:00:00Z",
	"2023-04-31T00:00:00Z",
	"2023-00-01T00:00:00Z",
	"2023-13-01T00:00:00Z",
	"2023-01-00T00:00:00Z",
	"2023-01-01T24:00:00Z",
	"2023-01-01T00:60:00Z",
	"2023-01-01T12:00:60Z",
	"2023-01-01T23:59:61Z",
	"2023-01-01T00:00:00+24:00",
	"0000-01-01T00:00:00+00:01",
	"9999-12-31T23:59:59-00:01",
	"Sun, 2 Jan 2000 20:34:56 GMT",
	"Sun, 02 Jan 2000 20:34:56 UTC",
	"Sun, 30 Feb 2000 20:34:56 GMT",
	"Sunday, 02-Jan-00 20:34:56 GMT",
	"0x42",
	"1.2.3",
	"12ABC",
	"Infinity",
	"NaN",
	"+1",
	"01",
	"1.",
	"253402300800",
	"-62167219200.5",
	"1e999999999",
	"99999999999999999999",
};

TEST_EACH(timestamp_refuses_in_every_format, refused)
{
	smithyd_timestamp value;

	for (enum timestamp_format format = DATE_TIME; format <= EPOCH; format++)
		ck_assert(!timestamp_read(smithyd_str_from(refused[_i]), format, &value));
}
END_TEST

static void check_both_ways(int64_t seconds, enum timestamp_format format, const char *expected)
{
	smithyd_timestamp value = {.seconds = seconds};
	char text[TIMESTAMP_ROOM];
	smithyd_str written = str_between(text, timestamp_write(text, value, format));

	if (!smithyd_str_is(written, expected) || !timestamp_read(written, format, &value) ||
	    value.seconds != seconds)
		ck_abort_msg("%s was written as %.*s, or misread", expected, STR_ARG(written));
}

TEST(timestamp_keeps_the_calendar_that_libc_does)
{
	uint64_t seed = 1;

	for (time_t at = FIRST; at <= LAST; at += (time_t)(test_random(&seed) % 4000000)) {
		char year[16], before[32], after[32], text[96];
		struct tm fields;

		gmtime_r(&at, &fields);
		snprintf(year, sizeof(year), "%04d", fields.tm_year + 1900);
		strftime(after, sizeof(after), "-%m-%dT%TZ", &fields);
		snprintf(text, sizeof(text), "%s%s", year, after);
		check_both_ways(at, DATE_TIME, text);
		strftime(before, sizeof(before), "%a, %d %b", &fields);
		strftime(after, sizeof(after), "%T GMT", &fields);
		snprintf(text, sizeof(text), "%s %s %s", before, year, after);
		check_both_ways(at, HTTP_DATE, text);
	}
}
END_TEST

static const smithyd_timestamp invalid[] = {
	{0, -1, 0},         {0, 1000000000, 0}, {0, 0, 86400}, {0, 0, INT32_MIN},  {0, 0, 30},
	{FIRST - 1, 0, 60}, {FIRST, 0, -60},    {LAST, 0, 60}, {INT64_MAX, 0, 60},
};

TEST_EACH(timestamp_knows_fields_out_of_range, invalid)
{
	ck_assert(!timestamp_is_valid(invalid[_i]));
}
END_TEST

TEST(timestamp_converts_doubles_by_their_shortest_form)
{
	smithyd_timestamp value;

	ck_assert(timestamp_from_double(1515531081.1, &value));
	ck_assert_int_eq(value.nanoseconds, 100000000);
	ck_assert(timestamp_to_double(value) == 1515531081.1);
	ck_assert(timestamp_from_double(-0.1, &value));
	ck_assert(value.seconds == -1 && value.nanoseconds == 900000000);
	ck_assert(timestamp_to_double(value) == -0.1);
	ck_assert(!timestamp_from_double(NAN, &value));
	ck_assert(!timestamp_from_double(-INFINITY, &value));
	ck_assert(!timestamp_from_double(1e300, &value));
}
END_TEST

TEST(now_is_the_time_of_the_system)
{
	struct timespec before, after;
	smithyd_timestamp now, logged;
	char text[TIMESTAMP_ROOM];

	timespec_get(&before, TIME_UTC);
	now = smithyd_timestamp_now();
	timestamp_format_now(text);
	timespec_get(&after, TIME_UTC);
	ck_assert(timestamp_is_valid(now) && now.offset == 0);
	ck_assert(now.seconds > before.tv_sec || now.nanoseconds >= before.tv_nsec);
	ck_assert(before.tv_sec <= now.seconds && now.seconds <= after.tv_sec);
	ck_assert_uint_eq(strlen(text), strlen("2000-01-01T00:00:00.000Z"));
	ck_assert(timestamp_read(smithyd_str_from(text), TIMESTAMP_DATE_TIME, &logged));
	ck_assert(now.seconds <= logged.seconds && logged.seconds <= after.tv_sec);
}
END_TEST

static const struct {
	const char *text;
	smithyd_time_format format;
	smithyd_optional_timestamp value;
} parsed[] = {
	{"1970-01-01T00:00:01.000000002Z", SMITHYD_DATE_TIME, {{1, 2, 0}, true}},
	{"1970-01-01T02:00:01+02:00", SMITHYD_DATE_TIME, {{1, 0, 7200}, true}},
	{"1970-01-01 02:00:01.5+02", SMITHYD_DATE_TIME, {{1, 500000000, 7200}, true}},
	{"1969-12-31T22:30:01-0130", SMITHYD_DATE_TIME, {{1, 0, -5400}, true}},
	{"Thu, 01 Jan 1970 00:00:01 GMT", SMITHYD_HTTP_DATE, {{1, 0, 0}, true}},
	{"-0.25", SMITHYD_EPOCH_SECONDS, {{-1, 750000000, 0}, true}},
	{"1970-01-01 00:00:01", SMITHYD_DATE_TIME, {{0}, false}},
	{"1970-01-01 00:00:01.25", SMITHYD_DATE_TIME, {{0}, false}},
	{"1970-01-01T00:00:01+2", SMITHYD_DATE_TIME, {{0}, false}},
	{"1970-02-30T00:00:01Z", SMITHYD_DATE_TIME, {{0}, false}},
	{"1970", SMITHYD_DATE_TIME, {{0}, false}},
	{"1 ", SMITHYD_EPOCH_SECONDS, {{0}, false}},
	{"", SMITHYD_EPOCH_SECONDS, {{0}, false}},
	{NULL, SMITHYD_HTTP_DATE, {{0}, false}},
	{"1", (smithyd_time_format)3, {{0}, false}},
};

TEST_EACH(plugins_parse_the_three_formats_and_what_databases_write, parsed)
{
	smithyd_optional_timestamp got =
		smithyd_timestamp_parse(smithyd_str_from(parsed[_i].text), parsed[_i].format);

	ck_assert_int_eq(got.present, parsed[_i].value.present);
	ck_assert_mem_eq(&got.value, &parsed[_i].value.value, sizeof(got.value));
}
END_TEST
