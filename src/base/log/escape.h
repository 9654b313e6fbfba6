/* Any bytes in a form that is safe inside a line of a log, or a JSON string. */
#ifndef BASE_LOG_ESCAPE_H
#define BASE_LOG_ESCAPE_H

#include "base/buffer.h"

/* The most that log_escape writes past its limit. */
#define LOG_ESCAPE_SLACK sizeof("\\u2028...")

/* Writes text until `limit`, and then "..." if some is left. Returns the end. */
char *log_escape(char *out, const char *limit, smithyd_str text, bool json);

void log_append_escaped(struct buffer *line, smithyd_str text, bool json);

#endif
