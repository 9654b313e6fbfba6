/* The Gregorian calendar, extended backwards. libc's functions depend on the time zone. */
#ifndef BASE_CALENDAR_H
#define BASE_CALENDAR_H

#include <stdbool.h>
#include <stdint.h>

/*
 * The arithmetic counts years from March, which puts the leap day last, and starts one 400-year
 * cycle before the year 0, which keeps it unsigned. This is 1970-01-01 in that count.
 */
#define CALENDAR_CYCLE_DAYS 146097
#define CALENDAR_EPOCH_DAY (719468 + CALENDAR_CYCLE_DAYS)

struct calendar_date {
	unsigned year;
	unsigned month; /* from 1 */
	unsigned day;   /* from 1 */
};

/* Whether the month has such a day in that year. */
static inline bool calendar_has_day(struct calendar_date date)
{
	static const uint8_t lengths[] = {0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};

	if (date.month == 2 && date.day == 29)
		return date.year % 4 == 0 && (date.year % 100 != 0 || date.year % 400 == 0);
	return date.month <= 12 && date.day >= 1 && date.day <= lengths[date.month];
}

/* Days since 1970-01-01, for the years 0 to 9999. */
static inline int32_t calendar_to_days(struct calendar_date date)
{
	unsigned year = date.year + 400 - (date.month <= 2);
	unsigned month = date.month <= 2 ? date.month + 9 : date.month - 3;
	unsigned days = year * 365 + year / 4 - year / 100 + year / 400;

	return (int32_t)(days + (153 * month + 2) / 5 + date.day - 1) - CALENDAR_EPOCH_DAY;
}

/* The reverse, after Neri and Schneider's "Euclidean affine functions". */
static inline struct calendar_date calendar_from_days(int32_t days)
{
	unsigned quarters = 4 * (unsigned)(days + CALENDAR_EPOCH_DAY) + 3;
	unsigned century = quarters / CALENDAR_CYCLE_DAYS;
	unsigned quarters_in_century = quarters % CALENDAR_CYCLE_DAYS | 3;
	unsigned year = 100 * century + quarters_in_century / 1461 - 400;
	unsigned fifths_in_year = quarters_in_century % 1461 / 4 * 5 + 2;
	unsigned month = fifths_in_year / 153;
	unsigned day = fifths_in_year % 153 / 5 + 1;

	if (month >= 10)
		return (struct calendar_date){year + 1, month - 9, day};
	return (struct calendar_date){year, month + 3, day};
}

#endif
