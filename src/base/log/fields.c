/* Keeps and writes the fields of log entries. */
#include "base/log/fields.h"

#include "base/log/escape.h"

static bool is_plain(smithyd_str text, const char *marks)
{
	for (size_t i = 0; i < text.length; i++)
		if (!ascii_is_letter(text.data[i]) && !ascii_is_digit(text.data[i]) &&
		    (!text.data[i] || !strchr(marks, text.data[i])))
			return false;
	return text.length > 0;
}

bool log_field_name_is_valid(const char *name)
{
	return is_plain(smithyd_str_from(name), "_.-") && strlen(name) <= LOG_LONGEST_NAME;
}

bool log_field_name_is_taken(const char *name)
{
	static const char *const keys[] = {
		"bytes",  "client",       "error",     "level", "message",
		"method", "milliseconds", "operation", "path",  "request_id",
		"status", "time",         "trace_id",
	};

	for (size_t i = 0; i < COUNT_OF(keys); i++)
		if (strcmp(name, keys[i]) == 0)
			return true;
	return false;
}

bool log_fields_set(struct log_fields *fields, struct log_field field)
{
	size_t index = 0;

	while (index < fields->count && strcmp(fields->items[index].name, field.name) != 0)
		index++;
	if (index == LOG_MOST_FIELDS)
		return false;
	fields->items[index] = field;
	fields->count += index == fields->count;
	return true;
}

void log_fields_add(struct log_fields *fields, const struct log_fields *more)
{
	for (size_t i = 0; more && i < more->count; i++)
		log_fields_set(fields, more->items[i]);
}

char *log_write_fields(char *out, const char *limit, const struct log_field *fields, size_t count,
		       bool json)
{
	const ptrdiff_t ending = LOG_ESCAPE_SLACK + sizeof("\"");

	for (const struct log_field *field = fields; field < fields + count; field++) {
		/* In text too a value is a JSON string, unless it could not be mistaken. */
		bool quoted = json || !is_plain(field->value, "_.-+/:@#");

		if (!field->value.data ||
		    limit - out < (ptrdiff_t)(strlen(field->name) + sizeof(",\"\":\"")) + ending)
			continue;
		out = stpcpy(stpcpy(out, json ? ",\"" : " "), field->name);
		out = stpcpy(stpcpy(out, json ? "\":" : "="), quoted ? "\"" : "");
		out = log_escape(out, limit - ending, field->value, true);
		out = stpcpy(out, quoted ? "\"" : "");
	}
	return out;
}
