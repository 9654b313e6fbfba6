/* Messages that point into a model's files, as a compiler's do. */
#ifndef MODEL_PLACE_H
#define MODEL_PLACE_H

#include "model/model.h"

/* Sets a problem: file:line:column and the message, then the line and a caret. Returns false. */
bool place_problem(const struct model_place *place, struct problem *problem, const char *format,
		   ...) PRINTF_LIKE(3, 4);

/* The same, naming a shape, and a member of it, before the message. Either may be NULL. */
bool place_vproblem(const struct model_place *place, const char *shape, const char *member,
		    struct problem *problem, const char *format, va_list arguments)
	PRINTF_LIKE(5, 0);

#endif
