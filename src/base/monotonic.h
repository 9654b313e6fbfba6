/* The clock for deadlines and durations. It counts from no set instant, and never steps back. */
#ifndef BASE_MONOTONIC_H
#define BASE_MONOTONIC_H

#include <stdint.h>
#include <time.h>

static inline int64_t monotonic_read(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static inline int64_t monotonic_nanoseconds(void)
{
	return monotonic_read(CLOCK_MONOTONIC);
}

static inline int64_t monotonic_milliseconds(void)
{
	return monotonic_nanoseconds() / 1000000;
}

/* A few milliseconds behind at most, and read with no system call on any machine. */
static inline int64_t monotonic_coarse_milliseconds(void)
{
	return monotonic_read(CLOCK_MONOTONIC_COARSE) / 1000000;
}

#endif
