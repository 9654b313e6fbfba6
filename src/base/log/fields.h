/* Names and values that follow an entry's message, or end a line of the access log. */
#ifndef BASE_LOG_FIELDS_H
#define BASE_LOG_FIELDS_H

#include "base/str.h"

#define LOG_MOST_FIELDS 16
#define LOG_LONGEST_NAME 64
#define LOG_LONGEST_VALUE 256

/* One whose value is absent is not written. */
struct log_field {
	const char *name;
	smithyd_str value;
};

/* All zero is none. One that is only read may end after its last field. */
struct log_fields {
	size_t count;
	struct log_field items[LOG_MOST_FIELDS];
};

/* Whether a name is ASCII letters, digits and "_.-", and so needs no escapes. */
bool log_field_name_is_valid(const char *name);

/* Whether one of the logs has a key of this name itself. */
bool log_field_name_is_taken(const char *name);

/* Adds a field, or replaces the one of its name. Nothing is copied. False if there is no room. */
bool log_fields_set(struct log_fields *fields, struct log_field field);

/* Likewise for each of `more`, which may be NULL, as far as there is room. */
void log_fields_add(struct log_fields *fields, const struct log_fields *more);

/*
 * Writes `,"name":"value"` or ` name=value` for each, and returns the end. What does not fit before
 * `limit` is cut or left out.
 */
char *log_write_fields(char *out, const char *limit, const struct log_field *fields, size_t count,
		       bool json);

#endif
