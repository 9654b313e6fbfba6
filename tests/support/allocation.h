/*
 * Fails and counts allocations, to test what code does when memory runs out:
 *
 *	for (size_t nth = 1;; nth++) {
 *		allocation_watch(nth);
 *		done = work_and_clean_up();
 *		ck_assert_uint_eq(allocation_live(), 0);
 *		if (!allocation_stop())
 *			break;
 *		ck_assert(!done);
 *	}
 *
 * It sees the calls to malloc, calloc, realloc and free in our sources and tests, on any thread. It
 * does not see those inside libc (strdup, asprintf) or another library. Unit tests only.
 */
#ifndef SUPPORT_ALLOCATION_H
#define SUPPORT_ALLOCATION_H

#include <stdbool.h>
#include <stddef.h>

/* Starts counting afresh. The `nth` allocation from now fails, and no other; 0 fails none. */
void allocation_watch(size_t nth);

/* Stops counting and failing. Says whether an allocation was failed. */
bool allocation_stop(void);

/* How many allocations were asked for during the last watch. */
size_t allocation_count(void);

/* How many blocks allocated during the last watch have not been freed. */
size_t allocation_live(void);

#endif
