/*
 * The headers that a model or a plugin gives a response, where smithyd may write the same name.
 *
 * Nobody looks for a header before writing it. smithyd appends its own lines, a model's or a
 * plugin's go through this file, and given_headers_settle decides between them at the end. Until
 * then lines are only appended, so the headers can be cut back to an earlier length at any time.
 */
#ifndef PROTOCOL_GIVEN_HEADERS_H
#define PROTOCOL_GIVEN_HEADERS_H

#include "base/message.h"

/* A valid name. `contest` is its bit in a response's `contested`; 0 if smithyd never writes it. */
struct given_name {
	smithyd_str text;
	uint32_t contest;
};

struct given_name given_name_of(smithyd_str name);

/* Starts a line. The caller appends the value and CRLF. */
void given_header_begin(struct response *response, struct given_name name);

/* Adds a line whose value is known to be valid. */
void given_header_add(struct response *response, struct given_name name, smithyd_str value);

/* The part of given_headers_settle that has work to do. */
void given_headers_settle_contested(struct response *response);

/* Leaves each header that smithyd may write as its rule has it. Call it after the last header. */
static inline void given_headers_settle(struct response *response)
{
	if (unlikely(response->contested))
		given_headers_settle_contested(response);
}

#endif
