/*
 * A plugin's file, copied into memory. Running the copy means that nothing done to the file can
 * harm a running process, or change what a restart after a crash runs.
 */
#ifndef PROCESS_SNAPSHOT_H
#define PROCESS_SNAPSHOT_H

#include <sys/stat.h>

#include "base/problem.h"

struct snapshot {
	const char *path;
	int fd;             /* of the copy; -1 if the system gives us none */
	struct stat status; /* of the file when it was copied */
	bool needs_folder;  /* it finds its libraries through $ORIGIN */
	char copy_path[32];
};

/* Copies the file. The path outlives the snapshot. After a problem there is nothing to free. */
bool snapshot_take(struct snapshot *snapshot, const char *path, struct problem *problem);

/*
 * The path to open the plugin by. That of the copy, which is then already loaded, unless the copy
 * cannot do and the file is still the same.
 */
const char *snapshot_load(struct snapshot *snapshot);

void snapshot_free(struct snapshot *snapshot);

#endif
