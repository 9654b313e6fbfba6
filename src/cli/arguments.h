/* The command line, read into an invocation. */
#ifndef CLI_ARGUMENTS_H
#define CLI_ARGUMENTS_H

#include "cli/commands.h"

/*
 * Fills in the command, its options and operand, and the sources' assignments, for which `room` has
 * a place for each word. All of them point into `words`, which ends in NULL. A problem is one of
 * usage. The command is set even then.
 */
bool arguments_read(struct invocation *invocation, char *const *words, struct assignment *room,
		    struct problem *problem);

#endif
