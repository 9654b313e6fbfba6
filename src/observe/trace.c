/* Checks a traceparent: version, trace id, parent id and flags, in lower-case hexadecimal. */
#include "observe/trace.h"

enum {
	VERSION_DIGITS = 2,
	TRACE_DIGITS = 32,
	PARENT_DIGITS = 16,
	FLAG_DIGITS = 2
};

static bool is_hex(smithyd_str part, size_t digits, bool may_be_zero)
{
	bool is_zero = true;

	for (size_t i = 0; i < part.length; i++) {
		if (ascii_hex_value(part.data[i]) < 0 || ascii_is_upper(part.data[i]))
			return false;
		is_zero &= part.data[i] == '0';
	}
	return part.length == digits && (may_be_zero || !is_zero);
}

/* A later version may have more parts, and "ff" is never one. */
static bool is_valid(smithyd_str rest)
{
	smithyd_str version = str_split(&rest, '-');

	return is_hex(version, VERSION_DIGITS, true) && !smithyd_str_is(version, "ff") &&
	       is_hex(str_split(&rest, '-'), TRACE_DIGITS, false) &&
	       is_hex(str_split(&rest, '-'), PARENT_DIGITS, false) &&
	       is_hex(str_split(&rest, '-'), FLAG_DIGITS, true) &&
	       (!rest.data || !smithyd_str_is(version, "00"));
}

smithyd_str trace_parent(const struct request *request)
{
	smithyd_str found = {0};

	for (size_t i = 0; i < request->header_count; i++) {
		if (!str_equal_ignoring_case(request->headers[i].name, SMITHYD_STR("traceparent")))
			continue;
		if (found.data || !is_valid(request->headers[i].value))
			return (smithyd_str){0};
		found = request->headers[i].value;
	}
	return found;
}

smithyd_str trace_id(const struct request *request)
{
	smithyd_str parent = trace_parent(request);

	return parent.data ? str_make(parent.data + VERSION_DIGITS + 1, TRACE_DIGITS) : parent;
}
