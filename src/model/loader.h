/* What load.c, which reads files and folders, shares with project.c. Only they include it. */
#ifndef MODEL_LOADER_H
#define MODEL_LOADER_H

#include <sys/stat.h>

#include "model/read/draft.h"

struct visit {
	bool has_begun;
	bool has_model;
	bool is_followed; /* a build file whose sources have been read */
	bool is_output;   /* a folder that Smithy writes to, as such a file says */
};

struct loader {
	struct model *model;
	struct drafts drafts;
	struct problem *problem;
	struct table visits;    /* files and folders, by device and inode */
	size_t model_files;     /* that were met, whether or not for the first time */
	const char *build_file; /* the last that was followed, or NULL */
};

/* What is known of a file or folder, by whichever path it was met; NULL when memory runs out. */
struct visit *loader_find_visit(struct loader *loader, const struct stat *status);

/* Reads a file or folder. `depth` is 0 for one that the user named, 1 for one a build file did. */
bool loader_read_path(struct loader *loader, const char *path, unsigned depth);

/* Reads the build file that the scanner is at, and then the files that it names. */
bool project_follow(struct loader *loader, struct scanner *scanner);

/*
 * If `path` is a folder that was read whole although it has a build file, warns of each way in
 * which that differs from the project's own model. False when memory runs out.
 */
bool project_review_folder(struct loader *loader, const char *path);

#endif
