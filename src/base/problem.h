/* Why loading or starting failed, in words for the user: the place, the cause and the mend. */
#ifndef BASE_PROBLEM_H
#define BASE_PROBLEM_H

#include <stdarg.h>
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
bool problem_vset(struct problem *problem, const char *format, va_list arguments) PRINTF_LIKE(2, 0);

/* As problem_set, inside a variadic function whose last named parameter is `format`. */
#define PROBLEM_SET_FROM_ARGUMENTS(problem, format) \
	do { \
		va_list arguments_; \
		va_start(arguments_, format); \
		problem_vset(problem, format, arguments_); \
		va_end(arguments_); \
	} while (0)

static inline bool problem_out_of_memory(struct problem *problem)
{
	problem_set(problem, "out of memory");
	return false;
}

#endif
