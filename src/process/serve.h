/* Serving as a program does: it takes over the process, with its signals and its log. */
#ifndef PROCESS_SERVE_H
#define PROCESS_SERVE_H

#include "process/generation.h"

/*
 * Serves until a signal says to stop, under a supervisor unless the settings say otherwise. It may
 * take the settings, as generation_load does; `sources` are where they came from.
 */
bool serve_run(struct settings *settings, const struct settings_sources *sources,
	       const struct builtins *builtins, struct problem *problem);

#endif
