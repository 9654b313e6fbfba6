/*
 * The regular expressions of @pattern: ECMA 262, and the parts of Java's dialect that models use.
 *
 * A compiled pattern never changes, so any number of threads may match with it at once.
 */
#ifndef SCHEMA_PATTERN_H
#define SCHEMA_PATTERN_H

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

/*
 * Whether the pattern matches anywhere in well-formed UTF-8. The work is bounded by a multiple of
 * the text's length. Once a thread is warm, it does not allocate.
 */
enum pattern_result pattern_match(const struct pattern *pattern, smithyd_str text);

#endif
