/* What both fuzz targets for models ask of a file. */
#ifndef FUZZ_MODEL_FUZZ_H
#define FUZZ_MODEL_FUZZ_H

#include <stdio.h>
#include <stdlib.h>

#include "base/log/log.h"
#include "model/model.h"

/* Loads a model and prints it. False if it is refused. */
static inline bool print_model(const char *name, smithyd_str bytes, struct buffer *ast,
			       struct problem *problem)
{
	struct model *model = model_from_sources(&(struct model_source){name, bytes}, 1, problem);

	if (!model)
		return false;
	model_write_ast(model, ast);
	model_free(model);
	return true;
}

/* A file is either refused with a reason, or gives an AST that loads and prints as itself. */
static inline int fuzz_model(const char *name, const uint8_t *data, size_t size)
{
	struct problem problem = {""};
	struct buffer first = {0};
	struct buffer second = {0};
	bool holds;

	log_configure(LOG_LEVEL_ERROR, LOG_FORMAT_PLAIN);
	if (print_model(name, str_make((const char *)data, size), &first, &problem))
		holds = print_model("printed.json", buffer_str(&first), &second, &problem) &&
			smithyd_str_equal(buffer_str(&first), buffer_str(&second));
	else
		holds = problem.text[0];
	if (!holds) {
		fprintf(stderr, "%s\n%s%s", problem.text, buffer_str(&first).data,
			buffer_str(&second).data);
		abort();
	}
	buffer_free(&first);
	buffer_free(&second);
	return 0;
}

#endif
