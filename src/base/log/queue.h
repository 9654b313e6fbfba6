/*
 * The way out for the lines of both logs. A line is written at once if that needs no waiting. If
 * not, it is queued; and if the queue is full or the write fails, it is dropped, counted and warned
 * of. Lines keep their order, and a write is whole lines within PIPE_BUF, so that those of several
 * processes do not mix in a pipe.
 */
#ifndef BASE_LOG_QUEUE_H
#define BASE_LOG_QUEUE_H

#include <poll.h>

#include "base/str.h"

enum log_stream {
	LOG_STREAM_ERROR,  /* standard error */
	LOG_STREAM_ACCESS, /* standard output */
	LOG_STREAM_COUNT
};

/* Who writes what had to be queued. */
enum log_tender {
	LOG_TENDER_THREAD, /* a thread, started when it is first needed */
	LOG_TENDER_CALLER, /* log_queue_tend, in a process that must have only one thread */
};

/*
 * Until this is called a line waits for its reader, as a command's should. From then on exit runs
 * log_queue_finish, and a forked child starts with nothing queued. It may be called again.
 */
void log_queue_start(enum log_tender tender);

/* From any thread, and even before the start. The line ends in a newline, within PIPE_BUF. */
void log_queue_put(enum log_stream stream, smithyd_str line);

/*
 * For the handler of a crash: it takes no memory, and waits for about a second at most. Writes what
 * is queued and then the line, to standard error, and says whether the line got out.
 */
bool log_queue_put_last(smithyd_str line);

/*
 * For LOG_TENDER_CALLER: writes what it can to standard error. Call it again when `room` has an
 * event, or after the milliseconds that it returns, which are INT_MAX if nothing is left to do.
 */
int log_queue_tend(struct pollfd *room);

/* Limits the flushes to come: they end this long from now, or half a second after they begin. */
void log_queue_set_deadline(unsigned milliseconds);

/* Waits for what is queued. False at the deadline, or once none has been taken for a second. */
bool log_queue_flush(void);

/* As the process ends: flushes, drops the rest, and warns of every loss if it can. */
void log_queue_finish(void);

/* Counts a line that could not be made. `cause` is an errno. */
void log_queue_count_loss(enum log_stream stream, int cause);

/* How many lines this process has dropped. */
uint64_t log_queue_dropped(enum log_stream stream);

#endif
