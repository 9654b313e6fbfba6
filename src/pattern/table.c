/* Recognising simple patterns, and building their tables. */
#include "pattern/table.h"

#define LAST_ASCII 0x7f

static const struct term *set_of(const struct term *term)
{
	return term->kind == TERM_REPEAT ? term->children : term;
}

static struct pattern_run run_of(const struct term *term)
{
	if (term->kind != TERM_REPEAT)
		return (struct pattern_run){1, 1};
	return (struct pattern_run){term->least,
				    term->most == TERM_UNBOUNDED ? SIZE_MAX : term->most};
}

static bool add_run(struct pattern_table *table, const struct term *set, struct pattern_run run)
{
	if (table->run_count == PATTERN_MOST_RUNS || !term_is_within(set, 0, LAST_ASCII))
		return false;
	for (size_t i = 0; i < set->range_count; i++)
		for (uint32_t c = set->ranges[i].first; c <= set->ranges[i].last; c++)
			table->runs_of[c] |= UINT32_C(1) << table->run_count;
	table->runs[table->run_count++] = run;
	return true;
}

/* Whether a character could belong either to this run or to one that may come next. */
static bool is_ambiguous(const struct pattern_table *table, size_t index)
{
	uint32_t followers = 0;

	if (table->runs[index].least == table->runs[index].most)
		return false;
	for (size_t i = index + 1; i < table->run_count; i++) {
		followers |= UINT32_C(1) << i;
		if (table->runs[i].least)
			break;
	}
	for (size_t c = 0; c <= LAST_ASCII; c++)
		if (table->runs_of[c] >> index & 1 && table->runs_of[c] & followers)
			return true;
	return false;
}

/* If all matches have one length and it is short enough, gives each character a run of its own. */
static void spread_fixed_runs(struct pattern_table *table)
{
	struct pattern_table spread = {0};

	for (size_t i = 0; i < table->run_count; i++) {
		struct pattern_run run = table->runs[i];

		if (run.least != run.most || run.most > PATTERN_MOST_RUNS - spread.length)
			return;
		for (; run.most; run.most--, spread.length++)
			for (size_t c = 0; c <= LAST_ASCII; c++)
				spread.runs_of[c] |= (table->runs_of[c] >> i & 1) << spread.length;
	}
	*table = spread;
}

bool pattern_table_build(struct pattern_table *table, const struct term *tree)
{
	if (tree->kind != TERM_SEQUENCE || !tree->children || tree->children->kind != TERM_START ||
	    tree->last_child->kind != TERM_END)
		return false;
	*table = (struct pattern_table){0};
	for (const struct term *term = tree->children->next; term->next; term = term->next)
		if (!add_run(table, set_of(term), run_of(term)))
			return false;
	for (size_t i = 0; i < table->run_count; i++)
		if (is_ambiguous(table, i))
			return false;
	spread_fixed_runs(table);
	return true;
}

NEVER_INLINE bool pattern_table_match_runs(const struct pattern_table *table, smithyd_str text)
{
	size_t at = 0;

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
