/* Reads the Prefer header of RFC 7240. */
#include "tools/mock/prefer.h"

#include "base/message.h"
#include "base/utf8.h"

/* Like str_split, but a separator inside a quoted string does not count. */
static smithyd_str split_outside_quotes(smithyd_str *rest, char separator)
{
	smithyd_str all = *rest;
	bool quoted = false;

	for (size_t i = 0; i < all.length; i++) {
		if (all.data[i] == '"') {
			quoted = !quoted;
		} else if (quoted) {
			i += all.data[i] == '\\';
		} else if (all.data[i] == separator) {
			*rest = str_skip(all, i + 1);
			return str_make(all.data, i);
		}
	}
	*rest = (smithyd_str){0};
	return all;
}

/*
 * What is not one whole quoted string is kept as it is. So a title with spaces works without its
 * quotes, and a malformed value is rejected as an unknown one. Absent when memory runs out.
 */
static smithyd_str unquote(smithyd_call *call, smithyd_str word)
{
	size_t length = 0, i;
	char *text;

	if (!word.length)
		return SMITHYD_STR("");
	if (word.data[0] != '"')
		return word;
	if (!(text = smithyd_alloc(call, word.length)))
		return (smithyd_str){0};
	for (i = 1; i + 1 < word.length && word.data[i] != '"'; i++) {
		i += word.data[i] == '\\';
		text[length++] = word.data[i];
	}
	return i + 1 == word.length && word.data[i] == '"' ? str_make(text, length) : word;
}

static bool read_line(smithyd_call *call, smithyd_str line, struct preferences *preferences)
{
	while (line.data) {
		smithyd_str with_parameters = split_outside_quotes(&line, ',');
		smithyd_str word = split_outside_quotes(&with_parameters, ';');
		smithyd_str name = str_trim(str_split(&word, '='));
		smithyd_str *value = NULL;

		if (str_equal_ignoring_case(name, SMITHYD_STR("example")))
			value = &preferences->example;
		else if (str_equal_ignoring_case(name, SMITHYD_STR("code")))
			value = &preferences->code;
		if (!value || value->data)
			continue;
		*value = unquote(call, str_trim(word));
		if (!value->data)
			return false;
	}
	return true;
}

/* The value came in a header, so it has no control character that could end this one. */
static void append_preference(struct buffer *out, const char *name, smithyd_str value)
{
	if (!value.data)
		return;
	buffer_format(out, "%s%s=", out->length ? ", " : "", name);
	if (header_name_is_valid(value)) {
		buffer_append_str(out, value);
		return;
	}
	buffer_append_char(out, '"');
	for (size_t i = 0; i < value.length; i++) {
		if (value.data[i] == '"' || value.data[i] == '\\')
			buffer_append_char(out, '\\');
		buffer_append_char(out, value.data[i]);
	}
	buffer_append_char(out, '"');
}

bool preferences_read(smithyd_call *call, struct preferences *preferences)
{
	struct buffer applied = {0};
	smithyd_str name, line;

	for (size_t i = 0; smithyd_call_header_at(call, i, &name, &line); i++)
		if (str_equal_ignoring_case(name, SMITHYD_STR("Prefer")) &&
		    !read_line(call, line, preferences))
			return false;
	if (!preferences->code.data && !preferences->example.data)
		return true;
	append_preference(&applied, "code", preferences->code);
	append_preference(&applied, "example", preferences->example);
	if (!applied.failed)
		preferences->applied = smithyd_copy(call, buffer_str(&applied));
	buffer_free(&applied);
	return preferences->applied.data;
}

/* Takes the first character or escape of a value that is not empty, and writes it as UTF-8. */
static char *decode_next(smithyd_str *value, enum title_encoding encoding, char *out)
{
	const char *at = value->data;
	bool is_escape = encoding == TITLE_PERCENT_ENCODED && at[0] == '%' && value->length >= 3 &&
			 ascii_hex_value(at[1]) >= 0 && ascii_hex_value(at[2]) >= 0;

	*value = str_skip(*value, is_escape ? 3 : 1);
	if (encoding == TITLE_LATIN1)
		return utf8_write(out, (uint8_t)at[0]);
	*out = (char)(is_escape ? ascii_hex_value(at[1]) * 16 + ascii_hex_value(at[2]) : at[0]);
	return out + 1;
}

bool preference_is_title(smithyd_str value, enum title_encoding encoding, smithyd_str title)
{
	while (value.length) {
		char room[UTF8_MAX_LENGTH];
		smithyd_str next = str_between(room, decode_next(&value, encoding, room));

		if (!str_has_prefix(title, next))
			return false;
		title = str_skip(title, next.length);
	}
	return !title.length;
}
