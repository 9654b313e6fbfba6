/* Percent-encoding, and a query's parameters. libevent's decoder allocates, and hides errors. */
#include "protocol/uri.h"

enum uri_status uri_decode(struct arena *arena, smithyd_str text, enum uri_part part,
			   smithyd_str *decoded)
{
	char *out = arena_alloc(arena, text.length + 1);
	size_t length = 0;

	if (!out)
		return URI_OUT_OF_MEMORY;
	for (size_t at = 0; at < text.length;) {
		int byte = uri_next_byte(text, part, &at);

		if (byte < 0)
			return URI_MALFORMED;
		out[length++] = (char)byte;
	}
	out[length] = '\0';
	*decoded = str_make(out, length);
	return URI_OK;
}

bool uri_means(smithyd_str text, enum uri_part part, smithyd_str plain)
{
	size_t at = 0;

	for (size_t i = 0; i < plain.length; i++)
		if (at == text.length || uri_next_byte(text, part, &at) != (uint8_t)plain.data[i])
			return false;
	return at == text.length;
}

bool uri_next_parameter(smithyd_str *query, struct uri_parameter *parameter)
{
	while (query->length) {
		parameter->value = str_split(query, '&');
		if (parameter->value.length) {
			parameter->key = str_split(&parameter->value, '=');
			return true;
		}
	}
	return false;
}
