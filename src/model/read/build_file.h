/*
 * smithy-build.json: which files make up a project's model, and what it asks for that smithyd
 * does not do.
 *
 * Nothing here logs. All that is returned lives in the scanner's arena or points into its text.
 */
#ifndef MODEL_READ_BUILD_FILE_H
#define MODEL_READ_BUILD_FILE_H

#include "model/read/draft.h"

#define BUILD_FILE_NAME "smithy-build.json"

struct build_path {
	smithyd_str written; /* with its variables, and relative to the file */
	struct model_place place;
	bool is_default; /* the file does not name it, so it need not exist */
};

struct build_warning {
	const char *text;
	bool is_of_transforms;
};

struct build_file {
	struct arena *arena;
	const char *name;
	smithyd_str folder;                  /* of the file: empty, or ending in a slash */
	ARRAY_OF(struct build_path) sources; /* the imports follow them */
	ARRAY_OF(struct build_path) outputs; /* the folders that Smithy writes to */
	ARRAY_OF(struct build_warning) warnings;
};

/* Whether a scanner is at the start of such a file, going by its name or its keys. */
bool build_file_is_one(const struct scanner *scanner);

/* Reads the text, and touches no file. On failure the scanner's problem is set. */
bool build_file_read(struct scanner *scanner, struct build_file *build);

/* Reads the file at `path`, which must outlive `build`. False unless it is a good, regular one. */
bool build_file_peek(const char *path, struct arena *arena, struct build_file *build);

/* The path to open for an entry, with the environment's variables put in; or NULL and a problem. */
const char *build_file_locate(const struct build_file *build, const struct build_path *entry,
			      struct problem *problem);

#endif
