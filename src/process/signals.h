/* The signals that steer the process, turned into requests that its main thread polls for. */
#ifndef PROCESS_SIGNALS_H
#define PROCESS_SIGNALS_H

#include <sys/types.h>

#include "base/problem.h"

enum {
	SIGNALS_STOP = 1 << 0,   /* SIGTERM or SIGINT */
	SIGNALS_RELOAD = 1 << 1, /* SIGHUP */
};

/*
 * Catches those signals, and SIGCHLD if asked to. Returns a descriptor that is readable once one
 * has come, or -1 on a problem. Until signals_set_patient, a request to stop ends the process.
 */
int signals_catch(bool children, struct problem *problem);

/* Whether a request to stop waits to be taken, or exits with status 0 at once. */
void signals_set_patient(bool patient);

/* The requests that have come since the last call. */
unsigned signals_take(void);

/* Forgets a request to stop. timeout(1) and the like pass on a signal that we got too. */
void signals_forget_stop(void);

/* As fork. The child is deaf to these signals, so one that is sent to the group acts only once. */
pid_t signals_fork(void);

#endif
