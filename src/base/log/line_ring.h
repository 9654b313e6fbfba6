/*
 * A queue of lines, each with a small tag. Any thread or signal handler may add to it, with no lock
 * and no waiting. The other functions are for one thread at a time.
 */
#ifndef BASE_LOG_LINE_RING_H
#define BASE_LOG_LINE_RING_H

#include <limits.h>

#include "base/str.h"

#define LINE_RING_SIZE ((size_t)1 << 20)

/* All zero is empty. */
struct line_ring {
	_Atomic uint64_t head, tail; /* positions, which only grow; any thread may read them */
	size_t taken;                /* bytes of the first line */
	char bytes[LINE_RING_SIZE];
};

/* Returns the position after the line; 0 if it is over PIPE_BUF, or `spare` bytes would not stay.
 */
uint64_t line_ring_add(struct line_ring *ring, int tag, smithyd_str line, size_t spare);

/* -1 if there is no line, or the first is still being added. The next three need a first line. */
int line_ring_first_tag(struct line_ring *ring);

/* Copies the first line whole, and as many after it as have the same tag and fit. */
smithyd_str line_ring_peek(struct line_ring *ring, char copy[PIPE_BUF]);

/* Takes more bytes of what was copied. A line stays until all of it is taken. */
void line_ring_take(struct line_ring *ring, size_t size);

/* Removes the first line. */
void line_ring_drop(struct line_ring *ring);

/* Removes everything, while nobody adds. */
void line_ring_clear(struct line_ring *ring);

#endif
