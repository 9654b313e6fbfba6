/* Blocks that a plugin owns, until it passes them to smithyd_release. Any thread. */
#ifndef BASE_MEMORY_KEPT_H
#define BASE_MEMORY_KEPT_H

#include <stddef.h>

/* Uninitialised room for any type, or NULL. */
void *kept_new(size_t size);

#endif
