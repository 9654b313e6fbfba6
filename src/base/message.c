/* HTTP messages as plain data. */
#include "base/message.h"

smithyd_str request_header(const struct request *request, smithyd_str name)
{
	for (size_t i = 0; i < request->header_count; i++)
		if (str_equal_ignoring_case(request->headers[i].name, name))
			return request->headers[i].value;
	return (smithyd_str){0};
}

bool header_name_is_valid(smithyd_str name)
{
	for (size_t i = 0; i < name.length; i++) {
		char c = name.data[i];

		if (!ascii_is_letter(c) && !ascii_is_digit(c) &&
		    !(c && strchr("-!#$%&'*+.^_`|~", c)))
			return false;
	}
	return name.length > 0;
}

bool header_lists(smithyd_str value, smithyd_str token)
{
	while (value.length >= token.length)
		if (str_equal_ignoring_case(str_trim(str_split(&value, ',')), token))
			return true;
	return false;
}

bool header_value_is_valid(smithyd_str value)
{
	for (size_t i = 0; i < value.length; i++) {
		uint8_t byte = (uint8_t)value.data[i];

		if ((byte < ' ' && byte != '\t') || byte == 0x7f)
			return false;
	}
	return true;
}

bool header_is_framing(smithyd_str name)
{
	static const smithyd_str names[] = {
		STR_INIT("Connection"), STR_INIT("Content-Length"),    STR_INIT("Date"),
		STR_INIT("Keep-Alive"), STR_INIT("Transfer-Encoding"), STR_INIT("Trailer"),
		STR_INIT("Upgrade"),
	};

	for (size_t i = 0; i < COUNT_OF(names); i++)
		if (str_equal_ignoring_case(name, names[i]))
			return true;
	return false;
}

void response_add_header(struct response *response, smithyd_str name, smithyd_str value)
{
	buffer_append_str(&response->headers, name);
	buffer_append_text(&response->headers, ": ");
	buffer_append_str(&response->headers, value);
	buffer_append_text(&response->headers, "\r\n");
}

smithyd_str header_in_lines(smithyd_str lines, smithyd_str name)
{
	while (lines.length) {
		smithyd_str line = str_split(&lines, '\n');

		if (str_equal_ignoring_case(str_split(&line, ':'), name))
			return str_trim(str_split(&line, '\r'));
	}
	return (smithyd_str){0};
}

const struct response *response_sendable(const struct response *response, int least_status)
{
	static const struct response failure = {.status = 500};

	if (unlikely(response->headers.failed || response->body.failed ||
		     response->status < least_status || response->status > 999))
		return &failure;
	return response;
}
