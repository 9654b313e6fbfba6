/*
 * An author claims room by moving the tail, and fills it. A line has a header of three bytes: its
 * tag plus 1, and its length. Free room is all zero and the first byte is stored last, so that byte
 * says whether the line is all there.
 */
#include "base/log/line_ring.h"

#include <stdatomic.h>

#define HEADER_SIZE 3

static char *byte_at(struct line_ring *ring, uint64_t position)
{
	return &ring->bytes[position % LINE_RING_SIZE];
}

static size_t before_wrap(uint64_t position, size_t size)
{
	size_t room = LINE_RING_SIZE - position % LINE_RING_SIZE;

	return size < room ? size : room;
}

uint64_t line_ring_add(struct line_ring *ring, int tag, smithyd_str line, size_t spare)
{
	size_t size = HEADER_SIZE + line.length, first;
	uint64_t start = ring->tail;

	do
		if (line.length > PIPE_BUF || start + size + spare > ring->head + LINE_RING_SIZE)
			return 0;
	while (!atomic_compare_exchange_weak(&ring->tail, &start, start + size));
	first = before_wrap(start + HEADER_SIZE, line.length);
	memcpy(byte_at(ring, start + HEADER_SIZE), line.data, first);
	memcpy(ring->bytes, line.data + first, line.length - first);
	*byte_at(ring, start + 1) = (char)(line.length >> 8);
	*byte_at(ring, start + 2) = (char)line.length;
	__atomic_store_n(byte_at(ring, start), (char)(tag + 1), __ATOMIC_RELEASE);
	return start + size;
}

static int tag_at(struct line_ring *ring, uint64_t position)
{
	if (position == ring->tail)
		return -1;
	return __atomic_load_n(byte_at(ring, position), __ATOMIC_ACQUIRE) - 1;
}

static size_t length_at(struct line_ring *ring, uint64_t position)
{
	return (size_t)(uint8_t)*byte_at(ring, position + 1) << 8 |
	       (uint8_t)*byte_at(ring, position + 2);
}

int line_ring_first_tag(struct line_ring *ring)
{
	return tag_at(ring, ring->head);
}

smithyd_str line_ring_peek(struct line_ring *ring, char copy[PIPE_BUF])
{
	int tag = line_ring_first_tag(ring);
	size_t size = 0;

	for (uint64_t position = ring->head; tag_at(ring, position) == tag;) {
		size_t length = length_at(ring, position);
		size_t first = before_wrap(position + HEADER_SIZE, length);

		if (size + length > PIPE_BUF)
			break;
		memcpy(copy + size, byte_at(ring, position + HEADER_SIZE), first);
		memcpy(copy + size + first, ring->bytes, length - first);
		size += length;
		position += HEADER_SIZE + length;
	}
	return str_make(copy, size);
}

static void erase(struct line_ring *ring, size_t size)
{
	uint64_t head = ring->head;
	size_t first = before_wrap(head, size);

	memset(byte_at(ring, head), 0, first);
	memset(ring->bytes, 0, size - first);
	ring->head = head + size;
	ring->taken = 0;
}

void line_ring_take(struct line_ring *ring, size_t size)
{
	size_t left = ring->taken + size;

	for (size_t length; left && left >= (length = length_at(ring, ring->head)); left -= length)
		erase(ring, HEADER_SIZE + length);
	ring->taken = left;
}

void line_ring_drop(struct line_ring *ring)
{
	erase(ring, HEADER_SIZE + length_at(ring, ring->head));
}

void line_ring_clear(struct line_ring *ring)
{
	erase(ring, ring->tail - ring->head);
}
