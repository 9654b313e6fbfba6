/*
 * Patterns, from source to verdict.
 *
 * PCRE2 takes most of ECMA 262's syntax but gives some of it another meaning ($, ., \s, \v, []),
 * so no pattern reaches it as written. parser.c makes a tree. A simple tree becomes a table
 * (table.c); any other is written out (translate.c) for PCRE2 (engine.c). The exception is a
 * tree whose back references PCRE2 would get wrong (references.c), which no translation can mend.
 * It becomes a program (program.c) that is run by ECMA 262's own rules (backtrack.c).
 */
#include "pattern/pattern.h"

#include "pattern/engine.h"
#include "pattern/parser.h"
#include "pattern/program.h"
#include "pattern/table.h"

/* Far more than any tree that PCRE2 could take. */
#define MOST_TREE_MEMORY ((size_t)64 << 20)

/* It has one of the three. */
struct pattern {
	struct pattern_engine *engine;
	const struct pattern_program *program;
	struct pattern_table table[];
};

static struct pattern *from_tree(struct arena *arena, struct arena *scratch, struct term *tree,
				 enum pattern_method quickest, struct problem *problem)
{
	struct pattern_table table;
	bool simple = quickest == PATTERN_BY_TABLE && pattern_table_build(&table, tree);
	bool allow_jit = quickest != PATTERN_BY_INTERPRETER;
	struct pattern *pattern =
		arena_calloc(arena, 1, sizeof(*pattern) + (simple ? sizeof(table) : 0));
	struct references references;

	if (!pattern) {
		problem_out_of_memory(problem);
		return NULL;
	}
	if (simple) {
		pattern->table[0] = table;
		return pattern;
	}
	if (!pattern_resolve_references(&references, scratch, tree, problem))
		return NULL;
	if (references.need_program)
		pattern->program = pattern_program_compile(arena, scratch, tree, &references,
							   allow_jit, problem);
	else
		pattern->engine = pattern_engine_compile(arena, tree, allow_jit, problem);
	return pattern->engine || pattern->program ? pattern : NULL;
}

const struct pattern *pattern_compile_for(struct arena *arena, smithyd_str source,
					  enum pattern_method quickest, struct problem *problem)
{
	struct arena scratch = {.limit = MOST_TREE_MEMORY};
	struct term *tree = pattern_parse(&scratch, source, problem);
	const struct pattern *pattern =
		tree ? from_tree(arena, &scratch, tree, quickest, problem) : NULL;

	arena_free(&scratch);
	return pattern;
}

const struct pattern *pattern_compile(struct arena *arena, smithyd_str source,
				      struct problem *problem)
{
	return pattern_compile_for(arena, source, PATTERN_BY_TABLE, problem);
}

bool pattern_is_simple(const struct pattern *pattern)
{
	return !pattern->engine && !pattern->program;
}

enum pattern_result pattern_match_counting(const struct pattern *pattern, smithyd_str text,
					   struct account *account, size_t *steps)
{
	*steps = 0;
	if (pattern->engine)
		return pattern_engine_run(pattern->engine, text, account, steps);
	if (unlikely(pattern->program))
		return pattern_program_run(pattern->program, text, account, steps);
	return pattern_match(pattern, text);
}

enum pattern_result pattern_match(const struct pattern *pattern, smithyd_str text)
{
	if (pattern->engine)
		return pattern_engine_match(pattern->engine, text);
	if (unlikely(pattern->program))
		return pattern_program_run(pattern->program, text, NULL, &(size_t){0});
	return pattern_table_match(pattern->table, text) ? PATTERN_MATCH : PATTERN_MISMATCH;
}
