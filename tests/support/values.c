/* Shows and compares values. */
#include "support/values.h"

#include <inttypes.h>
#include <math.h>

#include "base/number/decimal.h"
#include "base/number/number.h"
#include "schema/schema.h"

static void show_string(struct buffer *out, smithyd_str text)
{
	buffer_append_char(out, '\'');
	for (size_t i = 0; i < text.length; i++)
		buffer_format(out, (uint8_t)text.data[i] < ' ' ? "\\x%02x" : "%c", text.data[i]);
	buffer_append_char(out, '\'');
}

static void show_real(struct buffer *out, smithyd_kind kind, double number)
{
	char text[NUMBER_ROOM];

	if (!isfinite(number))
		buffer_format(out, "%f", isnan(number) ? NAN : number);
	else if (kind == SMITHYD_KIND_FLOAT)
		buffer_append_str(out, str_between(text, number_write_float(text, (float)number)));
	else
		buffer_append_str(out, str_between(text, number_write_double(text, number)));
}

static void show_timestamp(struct buffer *out, smithyd_timestamp timestamp)
{
	buffer_format(out, "@%" PRId64, timestamp.seconds);
	if (timestamp.nanoseconds)
		buffer_format(out, ".%09d", timestamp.nanoseconds);
	if (timestamp.offset)
		buffer_format(out, "%+d", timestamp.offset);
}

static void show_parts(struct buffer *out, smithyd_value value, const char *brackets)
{
	smithyd_kind kind = smithyd_value_kind(value);
	const char *separator = "";

	buffer_append_char(out, brackets[0]);
	for (size_t i = 0; i < smithyd_value_count(value); i++) {
		smithyd_value part = smithyd_value_at(value, i);

		if (!smithyd_value_is_set(part) && !smithyd_value_is_null(part))
			continue;
		buffer_append_text(out, separator);
		separator = ", ";
		if (kind == SMITHYD_KIND_STRUCTURE)
			buffer_append_text(out, smithyd_value_name(part));
		else if (kind == SMITHYD_KIND_MAP)
			value_show(out, smithyd_value_key_at(value, i));
		if (kind == SMITHYD_KIND_STRUCTURE || kind == SMITHYD_KIND_MAP)
			buffer_append_text(out, ": ");
		value_show(out, part);
	}
	buffer_append_char(out, brackets[1]);
}

void value_show(struct buffer *out, smithyd_value value)
{
	smithyd_kind kind = smithyd_value_kind(value);
	smithyd_str text = smithyd_value_str(value);

	switch (smithyd_value_is_set(value) ? kind : SMITHYD_KIND_NONE) {
	case SMITHYD_KIND_NONE:
		buffer_append_text(out, smithyd_value_is_null(value) ? "null" : "absent");
		break;
	case SMITHYD_KIND_BOOLEAN:
		buffer_append_text(out, smithyd_value_int(value) ? "true" : "false");
		break;
	case SMITHYD_KIND_FLOAT:
	case SMITHYD_KIND_DOUBLE:
		show_real(out, kind, smithyd_value_double(value));
		break;
	case SMITHYD_KIND_TIMESTAMP:
		show_timestamp(out, smithyd_value_timestamp(value));
		break;
	case SMITHYD_KIND_STRING:
		show_string(out, text);
		break;
	case SMITHYD_KIND_BLOB:
		buffer_append_char(out, '#');
		for (size_t i = 0; i < text.length; i++)
			buffer_format(out, "%02x", (uint8_t)text.data[i]);
		break;
	case SMITHYD_KIND_DOCUMENT:
		buffer_format(out, "`%.*s`", STR_ARG(text));
		break;
	case SMITHYD_KIND_LIST:
		show_parts(out, value, "[]");
		break;
	case SMITHYD_KIND_MAP:
		show_parts(out, value, "<>");
		break;
	case SMITHYD_KIND_STRUCTURE:
		show_parts(out, value, "{}");
		break;
	case SMITHYD_KIND_UNION:
		if (smithyd_value_count(value))
			buffer_append_text(out, smithyd_value_name(smithyd_value_at(value, 0)));
		show_parts(out, value, "()");
		break;
	default:
		if (kind_is_integer(kind))
			buffer_format(out, "%" PRId64, smithyd_value_int(value));
		else
			buffer_append_str(out, text);
	}
}

/* Takes a number off JSON text, or else a whole string or one byte. Says if it was a number. */
static bool take_token(smithyd_str *text, smithyd_str *token)
{
	struct number_result number = number_scan(text->data, text->data + text->length);
	const char *end = text->data + 1;

	if (number.status != NUMBER_MALFORMED) {
		end = number.end;
	} else if (text->data[0] == '"') {
		while (*end != '"')
			end += 1 + (*end == '\\');
		end++;
	}
	*token = str_between(text->data, end);
	*text = str_skip(*text, token->length);
	return number.status != NUMBER_MALFORMED;
}

static bool json_agrees(smithyd_str a, smithyd_str b)
{
	while (a.length && b.length) {
		smithyd_str first, second;
		bool numbers = take_token(&a, &first);

		numbers &= take_token(&b, &second);
		if (numbers ? decimal_compare(first, second) != 0
			    : !smithyd_str_equal(first, second))
			return false;
	}
	return !a.length && !b.length;
}

static bool timestamps_agree(smithyd_value a, smithyd_value b)
{
	const struct member *member = a.type_;
	smithyd_timestamp first = smithyd_value_timestamp(a);
	smithyd_timestamp second = smithyd_value_timestamp(b);

	return first.seconds == second.seconds && first.offset == second.offset &&
	       (first.nanoseconds == second.nanoseconds ||
		member->timestamp_format == TIMESTAMP_HTTP_DATE);
}

static bool reals_agree(double a, double b)
{
	return isnan(a) ? isnan(b) : a == b && !signbit(a) == !signbit(b);
}

bool values_agree(smithyd_value a, smithyd_value b)
{
	smithyd_kind kind = smithyd_value_kind(a);

	if (kind != smithyd_value_kind(b) || smithyd_value_is_set(a) != smithyd_value_is_set(b) ||
	    smithyd_value_is_null(a) != smithyd_value_is_null(b) ||
	    smithyd_value_count(a) != smithyd_value_count(b))
		return false;
	if (kind == SMITHYD_KIND_TIMESTAMP)
		return timestamps_agree(a, b);
	if (kind >= SMITHYD_KIND_BIG_INTEGER && kind <= SMITHYD_KIND_DOCUMENT)
		return json_agrees(smithyd_value_str(a), smithyd_value_str(b));
	for (size_t i = 0; i < smithyd_value_count(a); i++) {
		smithyd_value first = smithyd_value_at(a, i), second = smithyd_value_at(b, i);

		if (strcmp(smithyd_value_name(first), smithyd_value_name(second)) != 0 ||
		    !values_agree(first, second) ||
		    !values_agree(smithyd_value_key_at(a, i), smithyd_value_key_at(b, i)))
			return false;
	}
	return smithyd_value_int(a) == smithyd_value_int(b) &&
	       reals_agree(smithyd_value_double(a), smithyd_value_double(b)) &&
	       smithyd_str_equal(smithyd_value_str(a), smithyd_value_str(b));
}
