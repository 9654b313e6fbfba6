/* A queue of bytes in fixed memory, which it does not own. One thread uses it at a time. */
#ifndef CALL_RING_H
#define CALL_RING_H

#include <stddef.h>
#include <stdint.h>

struct ring {
	char *bytes;
	size_t capacity; /* not 0 */
	size_t first, count;
	uint64_t total; /* of all that has been put in */
};

static inline size_t ring_room(const struct ring *ring)
{
	return ring->capacity - ring->count;
}

/* Each copies as many of `size` bytes as it can, and returns how many. */
size_t ring_put(struct ring *ring, const char *bytes, size_t size);
size_t ring_take(struct ring *ring, char *out, size_t size);

#endif
