/* A folder in which a test writes the files of a model. */
#ifndef UNIT_MODEL_SCRATCH_H
#define UNIT_MODEL_SCRATCH_H

#include "unit/model/loading.h"

#define LOAD(problem, ...) \
	model_load((const char *[]){__VA_ARGS__}, COUNT_OF(((const char *[]){__VA_ARGS__})), \
		   problem)

struct scratch {
	char path[32];
	char *origin;
};

/* Makes an empty folder the working one; `leave` removes it. */
void enter(struct scratch *scratch);
void leave(struct scratch *scratch);

void write_file(const char *path, const char *text);

#endif
