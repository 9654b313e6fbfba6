/* Responses to bytes, with no socket. */
#ifndef HTTP_H1_WRITER_H
#define HTTP_H1_WRITER_H

#include "base/message.h"
#include "http/date.h"

/* What decides a response's framing, beside its status. */
struct body_framing {
	bool is_head;
	bool is_http_1_0;
	bool keep_alive;
	int64_t length; /* of the body; -1 if it is unknown */
};

/* The response, or a fixed 500 if one of its buffers has failed or its status is none. */
static inline const struct response *writer_sendable(const struct response *response)
{
	return response_sendable(response, 100);
}

/* Appends the head of a sendable response, with the empty line that ends it. */
void writer_append_head(struct buffer *out, const struct response *response,
			const struct body_framing *framing, struct date_cache *date);

/* Whether the body is to be sent after the head. */
static inline bool writer_sends_body(const struct response *response,
				     const struct body_framing *framing)
{
	return !framing->is_head && !status_forbids_body(response->status);
}

#endif
