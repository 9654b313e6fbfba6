/*
 * The memory of calls under check-memory. A block that has been given back cannot be read, and its
 * address is not used again until many gigabytes of others have been. Any thread may call these.
 */
#ifndef BASE_MEMORY_QUARANTINE_H
#define BASE_MEMORY_QUARANTINE_H

#include <stdbool.h>
#include <stddef.h>

/* As realloc, for a block of `old_size` bytes, but it always moves. A size of 0 frees it. */
void *quarantine_resize(void *block, size_t old_size, size_t size);

/* Whether an address that faulted is in such a block. Safe in a signal handler. */
bool quarantine_holds(const void *address);

/* Whether the process runs under AddressSanitizer or valgrind's memcheck. */
bool quarantine_is_expected(void);

#endif
