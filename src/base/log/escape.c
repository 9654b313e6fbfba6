/* Escapes control characters and malformed UTF-8, so that no text can forge an entry. */
#include "base/log/escape.h"

#include <stdio.h>

#include "base/utf8.h"

#define ESCAPE_ROOM sizeof("\\u2028")

/* Control characters, and the separators that some viewers take for the end of a line. */
static bool is_unprintable(uint32_t scalar)
{
	return scalar < ' ' || (scalar >= 0x7f && scalar < 0xa0) || scalar == 0x2028 ||
	       scalar == 0x2029;
}

/* The letter that follows a backslash to stand for the character, or 0. */
static char escape_letter(uint32_t scalar, bool json)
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
		return (char)(json ? scalar : 0);
	default:
		return 0;
	}
}

/* Takes one character off `text` and writes its safe form, within ESCAPE_ROOM. Returns the end. */
static char *escape_next(char *out, smithyd_str *text, bool json)
{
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
	letter = escape_letter(scalar, json);
	if (letter)
		return out + snprintf(out, ESCAPE_ROOM, "\\%c", letter);
	if (!is_unprintable(scalar))
		return utf8_write(out, scalar);
	return out + snprintf(out, ESCAPE_ROOM, json || scalar >= 0x80 ? "\\u%04x" : "\\x%02x",
			      (uint16_t)scalar);
}

void log_append_escaped(struct buffer *line, smithyd_str text, bool json)
{
	while (text.length) {
		char *out = buffer_reserve(line, ESCAPE_ROOM);

		if (!out)
			return;
		buffer_commit(line, escape_next(out, &text, json));
	}
}

char *log_escape(char *out, const char *limit, smithyd_str text, bool json)
{
	while (text.length && out < limit)
		out = escape_next(out, &text, json);
	return text.length ? mempcpy(out, "...", 3) : out;
}
