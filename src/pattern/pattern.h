/*
 * The regular expressions of @pattern: ECMA 262, and the parts of Java's dialect that models use.
 *
 * A compiled pattern never changes, so any number of threads may match with it at once.
 */
#ifndef PATTERN_PATTERN_H
#define PATTERN_PATTERN_H

#include "base/arena.h"
#include "base/problem.h"

struct pattern;

enum pattern_result {
	PATTERN_MATCH,
	PATTERN_MISMATCH,
	PATTERN_GAVE_UP, /* the answer would take more time or memory than is allowed */
};

/* The pattern lives as long as the arena. NULL, and a problem that says why, if it is not one. */
const struct pattern *pattern_compile(struct arena *arena, smithyd_str source,
				      struct problem *problem);

/* The ways to match, quickest first. All give the same answers. */
enum pattern_method {
	PATTERN_BY_TABLE, /* for simple patterns only */
	PATTERN_BY_JIT,   /* where PCRE2 can make machine code */
	PATTERN_BY_INTERPRETER,
};

/* As pattern_compile, but using nothing quicker than `quickest`, so that tests can compare. */
const struct pattern *pattern_compile_for(struct arena *arena, smithyd_str source,
					  enum pattern_method quickest, struct problem *problem);

/*
 * Whether the pattern matches anywhere in well-formed UTF-8. The work is bounded by a multiple of
 * the text's length. Once the thread and the pattern are warm, it allocates only for text that
 * repeats a group many thousands of times (or, with back references, a hundred times), and frees
 * that before it returns.
 */
enum pattern_result pattern_match(const struct pattern *pattern, smithyd_str text);

/*
 * Likewise, and gives the work that it took in steps, of which 100 take about a microsecond. A
 * simple pattern reads each byte at most once, and counts no steps. What a long text takes for
 * backtracking is borrowed from the account, which may be NULL; if it is denied, the match gives
 * up.
 */
enum pattern_result pattern_match_counting(const struct pattern *pattern, smithyd_str text,
					   struct account *account, size_t *steps);

/* Whether a pattern is matched by table, so that no text makes it costly. */
bool pattern_is_simple(const struct pattern *pattern);

#endif
