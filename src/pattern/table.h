/*
 * Matching simple patterns by a table, in less time than a call to PCRE2 takes.
 *
 * A simple pattern is "^", some runs of ASCII classes, and "$", where a run that may end early
 * shares no character with what may follow it: ^[A-Z]{3}-[0-9]{4}$ or ^[a-z_]{1,64}$. Taking as
 * much as each run allows is then the only way to match.
 */
#ifndef PATTERN_TABLE_H
#define PATTERN_TABLE_H

#include "pattern/tree.h"

#define PATTERN_MOST_RUNS 32

struct pattern_run {
	size_t least;
	size_t most;
};

struct pattern_table {
	size_t run_count;
	size_t length;         /* of every match, if each character has a run of its own; else 0 */
	uint32_t runs_of[256]; /* for each byte, a bit for each run that takes it */
	struct pattern_run runs[PATTERN_MOST_RUNS];
};

/* Fills the table if the pattern is simple. */
bool pattern_table_build(struct pattern_table *table, const struct term *tree);

/* A bit for each run from which on four runs take these four bytes. */
static inline uint32_t pattern_table_match_four(const struct pattern_table *table, const char *text)
{
	const uint8_t *bytes = (const uint8_t *)text;

	return table->runs_of[bytes[0]] & table->runs_of[bytes[1]] >> 1 &
	       table->runs_of[bytes[2]] >> 2 & table->runs_of[bytes[3]] >> 3;
}

/* The quickest case: no loop depends on the text's characters. */
static inline bool pattern_table_match_fixed(const struct pattern_table *table, smithyd_str text)
{
	uint32_t all = 1;

	if (text.length != table->length)
		return false;
	if (text.length < 4) {
		for (size_t i = 0; i < text.length; i++)
			all &= table->runs_of[(uint8_t)text.data[i]] >> i;
		return all;
	}
	for (size_t i = 4; i < text.length; i += 4)
		all &= pattern_table_match_four(table, text.data + i - 4) >> (i - 4);
	return all &
	       pattern_table_match_four(table, text.data + text.length - 4) >> (text.length - 4);
}

bool pattern_table_match_runs(const struct pattern_table *table, smithyd_str text);

static inline bool pattern_table_match(const struct pattern_table *table, smithyd_str text)
{
	return table->length ? pattern_table_match_fixed(table, text)
			     : pattern_table_match_runs(table, text);
}

#endif
