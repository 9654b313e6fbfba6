/* Why loading or starting failed, in words for the user: the place, the cause and the mend. */
#ifndef BASE_PROBLEM_H
#define BASE_PROBLEM_H

#include <stdbool.h>

#include "base/compiler.h"

/* The text may have several lines, and has no newline at its end. What does not fit is cut. */
struct problem {
	char text[4096];
};

/* Each returns false, so that a failing function can end in `return problem_set(...)`. */
bool problem_set(struct problem *problem, const char *format, ...) PRINTF_LIKE(2, 3);
bool problem_append(struct problem *problem, const char *format, ...) PRINTF_LIKE(2, 3);
bool problem_prepend(struct problem *problem, const char *format, ...) PRINTF_LIKE(2, 3);

static inline bool problem_out_of_memory(struct problem *problem)
{
	problem_set(problem, "out of memory");
	return false;
}

#endif
