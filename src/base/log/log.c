/* The process's log. An entry is built on the stack, so it is written even with no memory left. */
#include "base/log/log.h"

#include <errno.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>

#include "base/log/escape.h"
#include "base/log/queue.h"
#include "base/timestamp.h"

/* Up to this size, writes to a pipe from several processes never interleave. */
#define LINE_SIZE PIPE_BUF
#define LONGEST_ENDING (LOG_ESCAPE_SLACK + sizeof("\"}\n"))

static const char *const level_names[] = {"error", "warning", "info", "debug"};

static _Atomic enum log_level current_level = LOG_LEVEL_INFO;
static _Atomic enum log_format current_format = LOG_FORMAT_PLAIN;

void log_configure(enum log_level level, enum log_format format)
{
	current_level = level;
	current_format = format;
}

bool log_is_enabled(enum log_level level)
{
	return level <= current_level;
}

/* Writes what comes before the message, and returns its end. */
static char *start_line(char line[LINE_SIZE], enum log_level level, enum log_format format)
{
	const char *name = level_names[level];
	char now[TIMESTAMP_ROOM];

	if (format == LOG_FORMAT_PLAIN && level == LOG_LEVEL_INFO)
		return stpcpy(line, "smithyd: ");
	if (format == LOG_FORMAT_PLAIN)
		return line + snprintf(line, LINE_SIZE, "smithyd: %s: ", name);
	timestamp_format_now(now);
	if (format == LOG_FORMAT_TEXT)
		return line + snprintf(line, LINE_SIZE, "%s %s: ", now, name);
	return line + snprintf(line, LINE_SIZE, "{\"time\":\"%s\",\"level\":\"%s\",\"message\":\"",
			       now, name);
}

/* Writes what follows the message, and returns it. */
static smithyd_str write_subject(char room[LINE_SIZE / 2], const struct log_subject *subject,
				 bool json)
{
	const struct log_field own[] = {
		{"operation", json ? subject->operation : (smithyd_str){0}},
		{"request_id", json ? subject->request_id : (smithyd_str){0}},
		{"trace_id", subject->trace_id}};
	const char *limit = room + LINE_SIZE / 2;
	char *out = log_write_fields(room, limit, own, COUNT_OF(own), json);

	if (subject->fields)
		out = log_write_fields(out, limit, subject->fields->items, subject->fields->count,
				       json);
	/* No message has a tab, so none can pass for a field. */
	if (!json && out > room)
		room[0] = '\t';
	return str_between(room, out);
}

/* Adds as much of the message as fits after `out`, and returns the whole line. */
static smithyd_str finish_line(char line[LINE_SIZE], char *out, smithyd_str message,
			       const struct log_subject *subject, enum log_format format)
{
	bool json = format == LOG_FORMAT_JSON;
	char room[LINE_SIZE / 2];
	smithyd_str fields = subject ? write_subject(room, subject, json) : SMITHYD_STR("");

	out = log_escape(out, line + LINE_SIZE - LONGEST_ENDING - fields.length, message, json);
	out = mempcpy(stpcpy(out, json ? "\"" : ""), fields.data, fields.length);
	return str_between(line, stpcpy(out, json ? "}\n" : "\n"));
}

smithyd_str log_format_line(char line[PIPE_BUF], enum log_level level,
			    const struct log_subject *subject, const char *message)
{
	enum log_format format = current_format;

	return finish_line(line, start_line(line, level, format), smithyd_str_from(message),
			   subject, format);
}

void log_about(const struct log_subject *subject, enum log_level level, const char *format, ...)
{
	enum log_format line_format = current_format;
	int saved_errno = errno;
	char message[LINE_SIZE];
	char line[LINE_SIZE];
	va_list arguments;
	smithyd_str text;
	int length;

	if (!log_is_enabled(level))
		return;
	va_start(arguments, format);
	length = vsnprintf(message, sizeof(message), format, arguments);
	va_end(arguments);
	if (length >= LINE_SIZE)
		length = LINE_SIZE - 1;
	text = length < 0 ? smithyd_str_from(format) : str_make(message, (size_t)length);
	log_queue_put(LOG_STREAM_ERROR, finish_line(line, start_line(line, level, line_format),
						    text, subject, line_format));
	errno = saved_errno;
}

void log_problem(const struct problem *problem)
{
	smithyd_str rest = smithyd_str_from(problem->text);
	char line[LINE_SIZE];

	if (current_format != LOG_FORMAT_PLAIN) {
		log_error("%s", problem->text);
		return;
	}
	for (char *out = start_line(line, LOG_LEVEL_ERROR, LOG_FORMAT_PLAIN); rest.data; out = line)
		log_queue_put(LOG_STREAM_ERROR, finish_line(line, out, str_split(&rest, '\n'), NULL,
							    LOG_FORMAT_PLAIN));
}
