/*
 * A serving process, and the channel over which it reports to the supervisor and takes its one
 * order. It dies with the supervisor.
 */
#ifndef PROCESS_PROCESS_H
#define PROCESS_PROCESS_H

#include "process/generation.h"

enum process_report {
	PROCESS_SILENT,  /* nothing more for now */
	PROCESS_LOADED,  /* the plugins have started, and requests may now reach them */
	PROCESS_READY,   /* every thread serves */
	PROCESS_STUCK,   /* it has logged a stuck thread, and its others serve on */
	PROCESS_FAILED,  /* it cannot start, and will exit */
	PROCESS_CRASHED, /* its crash is logged, and it may take a while to dump core */
};

struct process {
	pid_t pid;   /* 0 in the process itself */
	int channel; /* -1 once the other end has closed */
};

/* Returns in both processes, or only in this one with a problem. */
bool process_fork(struct process *process, struct problem *problem);

/* For the new process: serves the generation until it is told to end, frees it and exits. */
_Noreturn void process_serve(struct process *self, struct generation *generation,
			     const struct builtins *builtins);

/* The rest are for the supervisor, and never block. */

/* The next report. PROCESS_FAILED comes with a problem. */
enum process_report process_read(struct process *process, struct problem *problem);

/* Tells it to drain and exit, as soon as it is ready. */
void process_end(const struct process *process, enum server_end end);

void process_close(struct process *process);

/* Says how it ended, from the status of wait(2). */
void process_describe_end(const struct process *process, int status, struct problem *problem);

#endif
