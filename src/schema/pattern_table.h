/*
 * Matching simple patterns by a table, in less time than a call to PCRE2 takes.
 *
 * A simple pattern is "^", some runs of ASCII classes, and "$", where a run that may end early
 * shares no character with what may follow it: ^[A-Z]{3}-[0-9]{4}$ or ^[a-z_]{1,64}$. Taking as
 * much as each run allows is then the only way to match.
 */
#ifndef SCHEMA_PATTERN_TABLE_H
#define SCHEMA_PATTERN_TABLE_H

#include "schema/pattern_tree.h"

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

/* The quickest case: no loop depends on the text's characters. */
static inline bool pattern_table_match_fixed(const struct pattern_table *table, smithyd_str text)
{
	uint32_t all = 1;

	if (text.length != table->length)
		return false;
	for (size_t i = 0; i < text.length; i++)
		all &= table->runs_of[(uint8_t)text.data[i]] >> i;
	return all;
}

static inline bool pattern_table_match(const struct pattern_table *table, smithyd_str text)
{
	size_t at = 0;

	if (table->length)
		return pattern_table_match_fixed(table, text);
	for (size_t i = 0; i < table->run_count; i++) {
		struct pattern_run run = table->runs[i];
		size_t start = at;
		size_t end = text.length - at < run.most ? text.length : at + run.most;

		while (at < end && table->runs_of[(uint8_t)text.data[at]] & UINT32_C(1) << i)
			at++;
		if (at - start < run.least)
			return false;
	}
	return at == text.length;
}

#endif
