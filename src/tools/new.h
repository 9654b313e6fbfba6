/* smithyd new: a project that builds, serves and passes its test. */
#ifndef TOOLS_NEW_H
#define TOOLS_NEW_H

#include "base/problem.h"

/* Writes the project into a folder that is empty or not yet there, and prints what to do next. */
bool new_run(const char *folder, struct problem *problem);

#endif
