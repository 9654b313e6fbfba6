/* Comments, literals and long lines. */
#include "tools/gen/text.h"

#include "base/utf8.h"

#define LINE_WIDTH 100
#define TAB_WIDTH 8

static void append_tabs(struct buffer *out, int depth)
{
	while (depth-- > 0)
		buffer_append_char(out, '\t');
}

/* Whether this many columns fit on a line after its tabs. */
static bool fits(int depth, size_t width)
{
	return (size_t)depth * TAB_WIDTH + width <= LINE_WIDTH;
}

/* Passes on a scratch buffer's failure, and frees it. */
static void finish_with(struct buffer *out, struct buffer *scratch)
{
	out->failed |= scratch->failed;
	buffer_free(scratch);
}

/* Control characters, and those that reorder or break a line in an editor. */
static bool is_invisible(uint32_t scalar)
{
	return scalar < ' ' || (scalar >= 0x7f && scalar <= 0x9f) || scalar == 0x61c ||
	       scalar == 0x200e || scalar == 0x200f || (scalar >= 0x2028 && scalar <= 0x202e) ||
	       (scalar >= 0x2066 && scalar <= 0x2069);
}

/* Whether the text opens with what would end a comment, nest one, or be a trigraph. */
static bool opens_with_hazard(smithyd_str text)
{
	if (str_has_prefix(text, SMITHYD_STR("*/")) || str_has_prefix(text, SMITHYD_STR("/*")))
		return true;
	return str_has_prefix(text, SMITHYD_STR("??")) && text.length > 2 && text.data[2] &&
	       strchr("=/'()!<>-", text.data[2]);
}

/* Appends the text in a form that can stand in a comment. */
static void append_harmless(struct buffer *out, smithyd_str text)
{
	while (text.length) {
		const char *end = text.data;
		uint32_t scalar;

		if ((uint8_t)*end >= 0x80 && !utf8_multibyte_length(end, text.length)) {
			buffer_format(out, "<0x%02X>", (uint8_t)*end);
			text = str_skip(text, 1);
			continue;
		}
		scalar = utf8_read(&end);
		if (scalar == '\t')
			buffer_append_char(out, ' ');
		else if (scalar != '\n' && is_invisible(scalar))
			buffer_format(out, "<U+%04X>", (unsigned)scalar);
		else
			buffer_append_str(out, str_between(text.data, end));
		if (opens_with_hazard(text))
			buffer_append_char(out, ' ');
		text = str_skip(text, (size_t)(end - text.data));
	}
}

static void write_comment_line(struct buffer *out, int depth, size_t indent, smithyd_str line)
{
	while (line.length && line.data[line.length - 1] == ' ')
		line.length--;
	append_tabs(out, depth);
	buffer_append_text(out, " *");
	if (line.length)
		buffer_format(out, " %*s%.*s", (int)indent, "", STR_ARG(line));
	/* A last backslash would join the next line to this one. */
	if (line.length && line.data[line.length - 1] == '\\')
		buffer_append_text(out, " .");
	buffer_append_char(out, '\n');
}

/* How many bytes of the line's words fit after `used` columns: at least the first word's. */
static size_t fitting_length(smithyd_str line, int depth, size_t used)
{
	size_t length = 0;

	for (size_t i = 0; i <= line.length; i++) {
		if (length && !fits(depth, used))
			break;
		if (i == line.length || (i > 0 && line.data[i] == ' ' && line.data[i - 1] != ' '))
			length = i;
		used += i < line.length && (line.data[i] & 0xc0) != 0x80;
	}
	return length;
}

static void write_wrapped(struct buffer *out, int depth, smithyd_str line)
{
	size_t hanging = str_has_prefix(line, SMITHYD_STR("- ")) ? 2 : 0, indent = 0;

	if (!line.length || str_has_prefix(line, SMITHYD_STR("    "))) {
		write_comment_line(out, depth, 0, line);
		return;
	}
	while (line.length) {
		size_t length = fitting_length(line, depth, strlen(" * ") + indent);

		write_comment_line(out, depth, indent, str_make(line.data, length));
		line = str_trim(str_skip(line, length));
		indent = hanging;
	}
}

/* Whether harmless text fits as a one-line comment after `used` columns. */
static bool fits_one_line(smithyd_str text, int depth, size_t used)
{
	return !memchr(text.data, '\n', text.length) &&
	       fits(depth, used + utf8_count(text) + strlen("/*  */"));
}

void gen_comment(struct buffer *out, int depth, smithyd_str text)
{
	struct buffer harmless = {0};

	if (!text.length)
		return;
	append_harmless(&harmless, text);
	text = buffer_str(&harmless);
	append_tabs(out, depth);
	if (fits_one_line(text, depth, 0)) {
		buffer_format(out, "/* %s */\n", text.data);
	} else {
		buffer_append_text(out, "/*\n");
		while (text.data)
			write_wrapped(out, depth, str_split(&text, '\n'));
		append_tabs(out, depth);
		buffer_append_text(out, " */\n");
	}
	finish_with(out, &harmless);
}

void gen_commented_line(struct buffer *out, int depth, const char *code, smithyd_str docs,
			smithyd_str remark)
{
	struct buffer above = {0}, beside = {0};

	buffer_append_str(&above, docs);
	append_harmless(&beside, remark);
	if (remark.length && !fits_one_line(buffer_str(&beside), depth, strlen(code) + 1)) {
		buffer_append_text(&above, docs.length ? "\n\n" : "");
		buffer_append_str(&above, remark);
		beside.length = 0;
	}
	gen_comment(out, depth, buffer_str(&above));
	append_tabs(out, depth);
	buffer_append_text(out, code);
	if (beside.length)
		buffer_format(out, " /* %s */", buffer_str(&beside).data);
	buffer_append_char(out, '\n');
	finish_with(out, &above);
	finish_with(out, &beside);
}

void gen_line(struct buffer *out, int depth, const char *format, ...)
{
	struct buffer line = {0};
	va_list arguments;
	size_t used = 0;

	va_start(arguments, format);
	buffer_vformat(&line, format, arguments);
	va_end(arguments);

	append_tabs(out, depth);
	for (smithyd_str rest = buffer_str(&line); rest.data;) {
		smithyd_str piece = str_split(&rest, ',');

		if (used && !fits(depth, used + piece.length + (rest.data != NULL))) {
			buffer_append_char(out, '\n');
			append_tabs(out, depth + 1);
			piece = str_trim(piece);
			used = TAB_WIDTH;
		}
		buffer_append_str(out, piece);
		buffer_append_char(out, rest.data ? ',' : '\n');
		used += piece.length + 1;
	}
	finish_with(out, &line);
}

void gen_literal(struct buffer *out, smithyd_str text)
{
	buffer_append_char(out, '"');
	for (size_t i = 0; i < text.length; i++) {
		uint8_t byte = (uint8_t)text.data[i];
		bool may_be_trigraph = byte == '?' && i > 0 && text.data[i - 1] == '?';

		if (byte == '"' || byte == '\\' || may_be_trigraph)
			buffer_format(out, "\\%c", byte);
		else if (byte < ' ' || byte > '~')
			buffer_format(out, "\\%03o", byte);
		else
			buffer_append_char(out, (char)byte);
	}
	buffer_append_char(out, '"');
}

void gen_shell_word(struct buffer *out, const char *word)
{
	bool is_plain = word[0] && word[0] != '#';

	for (const char *at = word; *at; at++)
		is_plain &=
			ascii_is_letter(*at) || ascii_is_digit(*at) || strchr("#+,-./:=@_", *at);
	if (is_plain) {
		buffer_append_text(out, word);
		return;
	}
	buffer_append_char(out, '\'');
	for (const char *at = word; *at; at++) {
		if (*at == '\'')
			buffer_append_text(out, "'\\'");
		buffer_append_char(out, *at);
	}
	buffer_append_char(out, '\'');
}
