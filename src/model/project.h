/* What a project's smithy-build.json stands for, for those who watch its files. */
#ifndef MODEL_PROJECT_H
#define MODEL_PROJECT_H

#include "base/arena.h"

struct project_paths {
	const char **items;
	size_t count;
};

/*
 * Lists, in the arena, the paths that loading the file at `path` would try, whether or not they
 * exist. There are none unless it is a good build file, and nothing is logged: the loader says what
 * is wrong. False when memory runs out.
 */
bool project_list_paths(const char *path, struct arena *arena, struct project_paths *paths);

#endif
