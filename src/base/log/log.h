/*
 * The process's log, on standard error. Any thread may write; each entry is one line.
 * Control characters and malformed UTF-8 are escaped, so no text can forge an entry.
 */
#ifndef BASE_LOG_LOG_H
#define BASE_LOG_LOG_H

#include <limits.h>

#include "base/buffer.h"
#include "base/log/fields.h"
#include "base/problem.h"

enum log_level {
	LOG_LEVEL_ERROR,
	LOG_LEVEL_WARNING,
	LOG_LEVEL_INFO,
	LOG_LEVEL_DEBUG
};

enum log_format {
	LOG_FORMAT_PLAIN, /* "smithyd: warning: ...", for commands; the format until one is set */
	LOG_FORMAT_TEXT,  /* with the time */
	LOG_FORMAT_JSON,  /* an object with time, level and message */
};

/* Sets the format, and the least urgent level that is written (at first, info). */
void log_configure(enum log_level level, enum log_format format);

bool log_is_enabled(enum log_level level);

/* The call that an entry is about. Any member may be absent. */
struct log_subject {
	smithyd_str operation; /* in JSON only, like the next: in text the message names them */
	smithyd_str request_id;
	smithyd_str trace_id;
	const struct log_fields *fields;
};

/* `subject` may be NULL. */
void log_about(const struct log_subject *subject, enum log_level level, const char *format, ...)
	PRINTF_LIKE(3, 4);

#define log_write(...) log_about(NULL, __VA_ARGS__)
#define log_error(...) log_write(LOG_LEVEL_ERROR, __VA_ARGS__)
#define log_warning(...) log_write(LOG_LEVEL_WARNING, __VA_ARGS__)
#define log_info(...) log_write(LOG_LEVEL_INFO, __VA_ARGS__)

/* Logs a problem as an error. Only the plain format keeps its lines apart. */
void log_problem(const struct problem *problem);

/* Makes an entry's line, for a caller that sends it out by itself. It takes no lock or memory. */
smithyd_str log_format_line(char line[PIPE_BUF], enum log_level level,
			    const struct log_subject *subject, const char *message);

#endif
