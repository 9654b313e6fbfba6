/* Says in the log what a process was doing when it crashed. */
#ifndef PROCESS_CRASH_H
#define PROCESS_CRASH_H

/*
 * From now on a crash is logged with its operation or hook, and `notify` (or NULL) is run in the
 * signal's handler, with the message if the log did not take it. The crash then takes its course: a
 * core dump, or a sanitizer's report. A second call without `notify` changes nothing.
 */
void crash_watch(void (*notify)(void *data, const char *unlogged), void *data);

#endif
