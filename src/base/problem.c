/* Why loading or starting failed, in words for the user. */
#include "base/problem.h"

#include <stdio.h>
#include <string.h>

PRINTF_LIKE(3, 0)
static void write_at(struct problem *problem, size_t at, const char *format, va_list arguments)
{
	vsnprintf(problem->text + at, sizeof(problem->text) - at, format, arguments);
}

bool problem_vset(struct problem *problem, const char *format, va_list arguments)
{
	write_at(problem, 0, format, arguments);
	return false;
}

bool problem_set(struct problem *problem, const char *format, ...)
{
	PROBLEM_SET_FROM_ARGUMENTS(problem, format);
	return false;
}

bool problem_append(struct problem *problem, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	write_at(problem, strlen(problem->text), format, arguments);
	va_end(arguments);
	return false;
}

bool problem_prepend(struct problem *problem, const char *format, ...)
{
	struct problem cause = *problem;

	PROBLEM_SET_FROM_ARGUMENTS(problem, format);
	return problem_append(problem, "%s", cause.text);
}
