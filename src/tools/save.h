/* Writing the files that the tools make, whole or not at all. */
#ifndef TOOLS_SAVE_H
#define TOOLS_SAVE_H

#include <sys/types.h>

#include "base/problem.h"
#include "base/str.h"

/* Writes a file that is not there yet. The umask applies to `mode`. */
bool save_new(const char *path, smithyd_str bytes, mode_t mode, struct problem *problem);

/* Writes or replaces a file, so that a reader sees the old or the new. NULL is standard output. */
bool save_replacing(const char *path, smithyd_str bytes, struct problem *problem);

#endif
