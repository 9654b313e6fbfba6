/* Percent-encoding, and the parameters of a query. */
#ifndef PROTOCOL_URI_H
#define PROTOCOL_URI_H

#include "base/arena.h"

enum uri_part {
	URI_PATH,
	URI_QUERY /* where "+" is a space */
};

enum uri_status {
	URI_OK,
	URI_MALFORMED,
	URI_OUT_OF_MEMORY
};

/* Decodes the byte at `*at` and moves past it. Returns -1 for a broken escape. */
static inline int uri_next_byte(smithyd_str text, enum uri_part part, size_t *at)
{
	char c = text.data[(*at)++];
	int high, low;

	if (likely(c != '%'))
		return c == '+' && part == URI_QUERY ? ' ' : (uint8_t)c;
	if (text.length - *at < 2)
		return -1;
	high = ascii_hex_value(text.data[(*at)++]);
	low = ascii_hex_value(text.data[(*at)++]);
	return high < 0 || low < 0 ? -1 : high * 16 + low;
}

/* Decodes once, into a copy in the arena that ends in NUL. */
enum uri_status uri_decode(struct arena *arena, smithyd_str text, enum uri_part part,
			   smithyd_str *decoded);

/* Whether encoded text means exactly `plain`. */
bool uri_means(smithyd_str text, enum uri_part part, smithyd_str plain);

/* Both are still encoded. The value is absent if there is no "=". */
struct uri_parameter {
	smithyd_str key;
	smithyd_str value;
};

/* Takes the next parameter off a query; false when there is none left. */
bool uri_next_parameter(smithyd_str *query, struct uri_parameter *parameter);

#endif
