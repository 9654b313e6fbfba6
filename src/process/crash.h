/* Says in the log what a process was doing when it crashed. */
#ifndef PROCESS_CRASH_H
#define PROCESS_CRASH_H

/*
 * From now on a crash is logged with its operation, and `notify(data)` (or NULL) is run in the
 * signal's handler. The crash then takes its course: a core dump, or a sanitizer's report.
 */
void crash_watch(void (*notify)(void *data), void *data);

#endif
