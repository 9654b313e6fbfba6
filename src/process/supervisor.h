/* The supervisor: it owns the sockets, and keeps one good serving process behind them. */
#ifndef PROCESS_SUPERVISOR_H
#define PROCESS_SUPERVISOR_H

#include "process/generation.h"

/* What serving starts from. */
struct launch {
	struct settings *settings; /* as first read; they are taken, as by generation_load */
	const struct settings_sources *sources; /* to read them again from */
	const struct builtins *builtins;
	struct sockets inherited;
	int signals; /* from signals_catch */
};

/* Serves until it is told to stop. False if the first start failed, or the last stop did. */
bool supervisor_run(struct launch *launch, struct problem *problem);

#endif
