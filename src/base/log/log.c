/* The process's log. An entry is built on the stack, so it is written even with no memory left. */
#include "base/log/log.h"

#include <errno.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>

#include "base/log/queue.h"
#include "base/timestamp.h"
#include "base/utf8.h"

/* Up to this size, writes to a pipe from several processes never interleave. */
#define LINE_SIZE PIPE_BUF
#define CUT_MARK "..."
#define LONGEST_ENDING (sizeof(CUT_MARK "\"}\n") - 1)
#define ESCAPE_ROOM sizeof("\\u2028")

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

/* Control characters, and the separators that some viewers take for the end of a line. */
static bool is_unprintable(uint32_t scalar)
{
	return scalar < ' ' || (scalar >= 0x7f && scalar < 0xa0) || scalar == 0x2028 ||
	       scalar == 0x2029;
}

/* The letter that follows a backslash to stand for the character, or 0. */
static char escape_letter(uint32_t scalar, enum log_format format)
{
	switch (scalar) {
	case '\n':
		return 'n';
	case '\r':
		return 'r';
	case '\t':
		return 't';
	case '"':
	case '\\':
		return (char)(format == LOG_FORMAT_JSON ? scalar : 0);
	default:
		return 0;
	}
}

/* Takes one character off `text` and writes its safe form, within ESCAPE_ROOM. Returns the end. */
static char *escape_next(char *out, smithyd_str *text, enum log_format format)
{
	bool json = format == LOG_FORMAT_JSON;
	const char *next = text->data;
	uint8_t first = (uint8_t)*next;
	uint32_t scalar;
	char letter;

	if (first >= 0x80 && !utf8_multibyte_length(next, text->length)) {
		*text = str_skip(*text, 1);
		return out + snprintf(out, ESCAPE_ROOM, json ? "\\\\x%02x" : "\\x%02x", first);
	}
	scalar = utf8_read(&next);
	*text = str_between(next, text->data + text->length);
	letter = escape_letter(scalar, format);
	if (letter)
		return out + snprintf(out, ESCAPE_ROOM, "\\%c", letter);
	if (!is_unprintable(scalar))
		return utf8_write(out, scalar);
	return out + snprintf(out, ESCAPE_ROOM, json || scalar >= 0x80 ? "\\u%04x" : "\\x%02x",
			      (uint16_t)scalar);
}

void log_append_escaped(struct buffer *line, smithyd_str text, enum log_format format)
{
	while (text.length) {
		char *out = buffer_reserve(line, ESCAPE_ROOM);

		if (!out)
			return;
		buffer_commit(line, escape_next(out, &text, format));
	}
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

/* Adds as much of the message as fits after `out`, and returns the whole line. */
static smithyd_str finish_line(char line[LINE_SIZE], char *out, smithyd_str message,
			       enum log_format format)
{
	const char *limit = line + LINE_SIZE - LONGEST_ENDING - ESCAPE_ROOM;

	while (message.length && out < limit)
		out = escape_next(out, &message, format);
	if (message.length)
		out = stpcpy(out, CUT_MARK);
	out = stpcpy(out, format == LOG_FORMAT_JSON ? "\"}\n" : "\n");
	return str_between(line, out);
}

smithyd_str log_format_line(char line[PIPE_BUF], enum log_level level, const char *message)
{
	enum log_format format = current_format;

	return finish_line(line, start_line(line, level, format), smithyd_str_from(message),
			   format);
}

void log_write(enum log_level level, const char *format, ...)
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
	log_queue_put(LOG_STREAM_ERROR,
		      finish_line(line, start_line(line, level, line_format), text, line_format));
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
		log_queue_put(LOG_STREAM_ERROR,
			      finish_line(line, out, str_split(&rest, '\n'), LOG_FORMAT_PLAIN));
}
