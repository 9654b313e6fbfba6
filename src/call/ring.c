/* A queue of bytes in fixed memory. */
#include "call/ring.h"

#include <string.h>

static size_t smaller(size_t a, size_t b)
{
	return a < b ? a : b;
}

size_t ring_put(struct ring *ring, const char *bytes, size_t size)
{
	size_t count = smaller(size, ring_room(ring));
	size_t end = (ring->first + ring->count) % ring->capacity;
	size_t before_wrap = smaller(count, ring->capacity - end);

	memcpy(ring->bytes + end, bytes, before_wrap);
	memcpy(ring->bytes, bytes + before_wrap, count - before_wrap);
	ring->count += count;
	ring->total += count;
	return count;
}

size_t ring_take(struct ring *ring, char *out, size_t size)
{
	size_t count = smaller(size, ring->count);
	size_t before_wrap = smaller(count, ring->capacity - ring->first);

	memcpy(out, ring->bytes + ring->first, before_wrap);
	memcpy(out + before_wrap, ring->bytes, count - before_wrap);
	ring->first = (ring->first + count) % ring->capacity;
	ring->count -= count;
	return count;
}
