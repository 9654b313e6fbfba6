/* Waiting for a semaphore with a limit. */
#ifndef BASE_SEMAPHORE_H
#define BASE_SEMAPHORE_H

#include <errno.h>
#include <semaphore.h>
#include <stdbool.h>
#include <unistd.h>

#include "base/monotonic.h"

/* False if the time runs out. Signals do not end the wait. */
static inline bool semaphore_wait_for(sem_t *semaphore, unsigned milliseconds)
{
	int64_t end = monotonic_read(CLOCK_REALTIME) + (int64_t)milliseconds * 1000000;
	struct timespec until = {end / 1000000000, end % 1000000000};

	return TEMP_FAILURE_RETRY(sem_timedwait(semaphore, &until)) == 0;
}

#endif
