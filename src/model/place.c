/* Words a problem as a compiler does: the place, the message, the line and a caret. */
#include "model/place.h"

#include <stdio.h>

#include "base/utf8.h"

/* How many bytes of a long line are shown on each side of the caret. */
#define EXCERPT_REACH 100

static bool is_continuation(char byte)
{
	return ((uint8_t)byte & 0xc0) == 0x80;
}

static void append_excerpt(const struct model_place *place, struct problem *problem)
{
	const char *caret = place->line_text + place->column - 1;
	const char *start =
		place->column > EXCERPT_REACH ? caret - EXCERPT_REACH : place->line_text;
	const char *end = caret;
	char shown[2 * EXCERPT_REACH + UTF8_MAX_LENGTH];
	size_t length = 0;

	while (start < caret && is_continuation(*start))
		start++;
	while (*end && *end != '\n' && (end - caret < EXCERPT_REACH || is_continuation(*end)))
		end++;
	/* A tab becomes one space, which keeps the caret under its character. */
	for (const char *at = start; at < end; at++)
		shown[length++] = (char)((uint8_t)*at < ' ' ? ' ' : *at);
	problem_append(problem, "\n%5u | %.*s\n      | %*s^", place->line, (int)length, shown,
		       (int)utf8_count(str_between(start, caret)), "");
}

bool place_vproblem(const struct model_place *place, const char *shape, const char *member,
		    struct problem *problem, const char *format, va_list arguments)
{
	char message[sizeof(problem->text) - 1024];
	size_t column = place->column;

	if (vsnprintf(message, sizeof(message), format, arguments) < 0)
		message[0] = '\0';
	if (place->line_text)
		column = utf8_count(str_make(place->line_text, column - 1)) + 1;
	if (place->line)
		problem_set(problem, "%s:%u:%zu: ", place->file, place->line, column);
	else
		problem_set(problem, "%s: ", place->file);
	if (shape)
		problem_append(problem, "%s%s%s: ", shape, member ? "$" : "", member ? member : "");
	problem_append(problem, "%s", message);
	if (place->line_text)
		append_excerpt(place, problem);
	return false;
}

bool place_problem(const struct model_place *place, struct problem *problem, const char *format,
		   ...)
{
	va_list arguments;

	va_start(arguments, format);
	place_vproblem(place, NULL, NULL, problem, format, arguments);
	va_end(arguments);
	return false;
}

bool model_shape_problem(const struct model_shape *shape, struct problem *problem,
			 const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	place_vproblem(&shape->place, shape->id, NULL, problem, format, arguments);
	va_end(arguments);
	return false;
}

bool model_member_problem(const struct model_member *member, struct problem *problem,
			  const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	place_vproblem(&member->place, member->container->id, member->name, problem, format,
		       arguments);
	va_end(arguments);
	return false;
}
