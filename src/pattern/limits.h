/* How much work and memory one match may take. */
#ifndef PATTERN_LIMITS_H
#define PATTERN_LIMITS_H

#include <stddef.h>

/*
 * The budget is in steps, a step being one checkpoint or the scan of this many bytes. Every text
 * gets some steps, its first bytes get more, so that careless patterns work on values of ordinary
 * size, and each byte gets enough to pass each of the pattern's checkpoints, up to a limit.
 */
#define BYTES_IN_A_STEP 8
#define STEPS_FOR_ANY_TEXT 2048
#define FIRST_BYTES 1024
#define STEPS_FOR_A_FIRST_BYTE 128
#define LEAST_STEPS_FOR_A_BYTE 4
#define MOST_STEPS_FOR_A_BYTE 32

/* What one match may borrow for backtracking. */
#define MOST_MATCH_MEMORY ((size_t)64 << 20)

static inline size_t pattern_steps_for_a_byte(size_t checkpoints)
{
	size_t steps = LEAST_STEPS_FOR_A_BYTE + checkpoints;

	return steps < MOST_STEPS_FOR_A_BYTE ? steps : MOST_STEPS_FOR_A_BYTE;
}

static inline size_t pattern_steps_for_text(size_t length, size_t steps_for_a_byte)
{
	size_t first_bytes = length < FIRST_BYTES ? length : FIRST_BYTES;

	return STEPS_FOR_ANY_TEXT + first_bytes * STEPS_FOR_A_FIRST_BYTE +
	       length * steps_for_a_byte;
}

#endif
