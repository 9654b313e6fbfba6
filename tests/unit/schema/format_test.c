/* alloy's string formats. */
#include "schema/format.h"

#include <ctype.h>

#include "support/test.h"

/* Values are separated by spaces. */
static const struct {
	const char *trait;
	const char *accepted;
	const char *refused;
} samples[] = {
	{"alloy#uuidFormat", "AB1031D0-f646-41f4-8a09-7c976bf46c69",
	 "ab1031d0f64641f48a097c976bf46c69 1-1-1-1-1"},
	{"alloy#dateFormat", "2000-02-29 0000-01-01 +10000-01-01 -0004-02-29",
	 "1900-02-29 2023-04-31 2023-13-01 2023-00-01 2023-1-1 10000-01-01 +2023-01-01 "
	 "-0000-01-01"},
	{"alloy#localTimeFormat", "00:00 23:59:59 16:12:13.123456789",
	 "24:00 12:60 12:00:60 12 12:00: 12:00.5 12:00:00. 12:00:00.1234567890 12:00Z"},
	{"alloy#localDateTimeFormat", "2025-05-27T16:12 2025-05-27T16:12:38.470046",
	 "2025-05-27 2025-05-27T 2025-05-27T16:12:38Z 2025-02-30T16:12"},
	{"alloy#offsetTimeFormat", "16:11Z 16:11:19.052019-04:00 16:11+01:02:03",
	 "16:11:19 16:11+01 16:11+18:01"},
	{"alloy#zoneIdFormat", "Z UTC +01:00 GMT+02:00 UT-01:30 Etc/GMT+5 America/Port-au-Prince",
	 "A /etc Europe/ a//b a/../b +25:00 UTC+25:00 CET+01:00 Europe/Zürich"},
	{"alloy#zoneOffsetFormat", "Z +18:00 -00:00 -05:17:32", "UTC 01:00 +1:00 +0100 -18:00:01"},
	{"alloy#zonedDateTimeFormat",
	 "2025-05-27T16:03:14.557546-04:00[America/New_York] 2025-05-27T16:03Z[UTC] "
	 "2025-05-27T16:03Z",
	 "2025-05-27T16:03[UTC] 2025-05-27T16:03Z[] 2025-05-27T16:03Z[UTC 2025-05-27T16:03Z[UTC]]"},
	{"alloy#yearMonthFormat", "2025-05 10000-12 +10000-12 -0001-01",
	 "2025-00 2025-13 25-05 2025-05-01"},
	{"alloy#monthDayFormat", "05-14 --05-14 02-29", "02-30 -05-14 13-01 00-01 5-14"},
};

static const struct string_format *format_for(const char *trait)
{
	for (const struct string_format *format = string_formats; format->trait; format++)
		if (strcmp(format->trait, trait) == 0)
			return format;
	ck_abort_msg("there is no %s", trait);
}

static void check_values(const struct string_format *format, const char *values, bool expected)
{
	for (smithyd_str rest = smithyd_str_from(values); rest.data;) {
		smithyd_str value = str_split(&rest, ' ');

		ck_assert_msg(format->accepts(value) == expected, "%s: %.*s", format->trait,
			      STR_ARG(value));
	}
}

TEST_EACH(format_accepts_and_refuses, samples)
{
	const struct string_format *format = format_for(samples[_i].trait);

	check_values(format, format->example, true);
	check_values(format, samples[_i].accepted, true);
	check_values(format, samples[_i].refused, false);
	ck_assert(!format->accepts(SMITHYD_STR("")));
	ck_assert(!format->accepts(str_make(format->example, strlen(format->example) + 1)));
}
END_TEST

TEST(format_checks_every_byte_of_a_uuid)
{
	const struct string_format *format = format_for("alloy#uuidFormat");
	char text[36];

	for (size_t i = 0; i < sizeof(text); i++) {
		for (int byte = 0; byte < 256; byte++) {
			bool valid = format->example[i] == '-' ? byte == '-' : isxdigit(byte) != 0;

			memcpy(text, format->example, sizeof(text));
			text[i] = (char)byte;
			if (format->accepts(str_make(text, sizeof(text))) != valid)
				ck_abort_msg("byte %d at %zu", byte, i);
		}
	}
}
END_TEST
