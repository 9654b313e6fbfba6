/* Matching by PCRE2, within a budget. pattern.h states the rules for lifetime and threads. */
#ifndef PATTERN_ENGINE_H
#define PATTERN_ENGINE_H

#include "pattern/pattern.h"
#include "pattern/tree.h"

struct pattern_engine;

/* Keeps nothing of the tree. Machine code, if it is allowed, is made at the first match. */
struct pattern_engine *pattern_engine_compile(struct arena *arena, const struct term *tree,
					      bool allow_jit, struct problem *problem);

/* Adds the steps that it takes to `*taken`. */
enum pattern_result pattern_engine_run(struct pattern_engine *engine, smithyd_str text,
				       struct account *account, size_t *taken);

enum pattern_result pattern_engine_match(struct pattern_engine *engine, smithyd_str text);

/* Matches from a position, for a pattern that starts with \G and repeats nothing. */
enum pattern_result pattern_engine_test(struct pattern_engine *engine, smithyd_str text,
					size_t position);

/* Whether PCRE2 finds fault with a pattern in its own syntax. */
bool pattern_engine_refuses(smithyd_str translation);

#endif
