/* The grammar of a chunk's size and extensions. */
#include "http/h1/chunk_line.h"

#include "base/message.h"

static bool is_blank(char c)
{
	return c == ' ' || c == '\t';
}

static bool is_token(char c)
{
	return header_name_is_valid(str_make(&c, 1));
}

static bool is_text(char c)
{
	return header_value_is_valid(str_make(&c, 1));
}

/* White space may lead to a semicolon or an equals sign, but never to the end of the line. */
static enum chunk_line after_blank(char next)
{
	if (next == ';')
		return CHUNK_LINE_BEFORE_NAME;
	return is_blank(next) ? CHUNK_LINE_BEFORE_SEMICOLON : CHUNK_LINE_MALFORMED;
}

static enum chunk_line after_word(char next)
{
	return next == '\r' ? CHUNK_LINE_ENDED : after_blank(next);
}

static enum chunk_line after_name(char next)
{
	if (next == '=')
		return CHUNK_LINE_BEFORE_VALUE;
	return is_blank(next) ? CHUNK_LINE_AFTER_NAME : after_blank(next);
}

static enum chunk_line before_name(char next)
{
	if (is_blank(next))
		return CHUNK_LINE_BEFORE_NAME;
	return is_token(next) ? CHUNK_LINE_NAME : CHUNK_LINE_MALFORMED;
}

static enum chunk_line before_value(char next)
{
	if (is_blank(next))
		return CHUNK_LINE_BEFORE_VALUE;
	if (next == '"')
		return CHUNK_LINE_QUOTED;
	return is_token(next) ? CHUNK_LINE_TOKEN : CHUNK_LINE_MALFORMED;
}

static enum chunk_line in_quotes(char next)
{
	if (next == '"')
		return CHUNK_LINE_AFTER_QUOTED;
	if (next == '\\')
		return CHUNK_LINE_ESCAPE;
	return is_text(next) ? CHUNK_LINE_QUOTED : CHUNK_LINE_MALFORMED;
}

enum chunk_line chunk_line_next(enum chunk_line state, char next)
{
	switch (state) {
	case CHUNK_LINE_START:
		return ascii_hex_value(next) >= 0 ? CHUNK_LINE_SIZE : CHUNK_LINE_MALFORMED;
	case CHUNK_LINE_SIZE:
		return ascii_hex_value(next) >= 0 ? CHUNK_LINE_SIZE : after_word(next);
	case CHUNK_LINE_BEFORE_SEMICOLON:
		return after_blank(next);
	case CHUNK_LINE_BEFORE_NAME:
		return before_name(next);
	case CHUNK_LINE_NAME:
		if (next == '\r')
			return CHUNK_LINE_ENDED;
		return is_token(next) ? CHUNK_LINE_NAME : after_name(next);
	case CHUNK_LINE_AFTER_NAME:
		return after_name(next);
	case CHUNK_LINE_BEFORE_VALUE:
		return before_value(next);
	case CHUNK_LINE_TOKEN:
		return is_token(next) ? CHUNK_LINE_TOKEN : after_word(next);
	case CHUNK_LINE_QUOTED:
		return in_quotes(next);
	case CHUNK_LINE_ESCAPE:
		return is_text(next) ? CHUNK_LINE_QUOTED : CHUNK_LINE_MALFORMED;
	case CHUNK_LINE_AFTER_QUOTED:
		return after_word(next);
	default:
		return CHUNK_LINE_MALFORMED;
	}
}
