/* HTTP messages as plain data: what the connection layer and the protocols hand each other. */
#ifndef BASE_MESSAGE_H
#define BASE_MESSAGE_H

#include "base/buffer.h"

/* A body is followed by a NUL and at least this many readable bytes, for vector loads. */
#define BODY_PADDING 64

/* Both strings end in NUL. The value has no white space at either end. */
struct header {
	smithyd_str name;
	smithyd_str value;
};

/* A request. It points into memory that its maker keeps unchanged until it has been answered. */
struct request {
	smithyd_str method;
	smithyd_str path;  /* starts with "/" (or is "*"), and is still percent-encoded */
	smithyd_str query; /* what follows "?", still encoded; absent if there is no "?" */
	const struct header *headers;
	size_t header_count;
	int64_t body_length; /* as the head announces it; -1 if it does not, as when chunked */
	smithyd_str body;    /* absent until all of it has come; see BODY_PADDING */
};

/* A response. Whoever sends it adds Date and the headers that frame it. */
struct response {
	int status;
	struct buffer headers; /* whole lines, each ending in CRLF */
	struct buffer body;
	smithyd_optional_int64 length; /* of what GET would send, for HEAD if `body` does not say */
	bool is_head_only;  /* an operation for HEAD has made it, so its body is not that of GET */
	bool has_date;      /* `headers` has a Date already */
	uint32_t contested; /* see protocol/given_headers.h */
};

static inline bool request_is_head(const struct request *request)
{
	return smithyd_str_equal(request->method, SMITHYD_STR("HEAD"));
}

/* The value of the first header of that name in any case, or the absent string. */
smithyd_str request_header(const struct request *request, smithyd_str name);

/* Whether the text is a token, as a method or a header's name must be. */
bool header_name_is_valid(smithyd_str name);

/* Whether a list of tokens, separated by commas, has this one in any case. It is not empty. */
bool header_lists(smithyd_str value, smithyd_str token);

/* Whether the text is free of control characters but tab, and so cannot end its line. */
bool header_value_is_valid(smithyd_str value);

/* Whether only the sender of a response may write this header: Content-Length, Date and such. */
bool header_is_framing(smithyd_str name);

/* Adds a line whose name and value are known to be valid. */
void response_add_header(struct response *response, smithyd_str name, smithyd_str value);

/* The value of the first header of that name in any case, or the absent string. */
smithyd_str header_in_lines(smithyd_str lines, smithyd_str name);

static inline smithyd_str response_header(const struct response *response, smithyd_str name)
{
	return header_in_lines(str_make(response->headers.data, response->headers.length), name);
}

/* Whether a response of this status has no body, whatever the request. */
static inline bool status_forbids_body(int status)
{
	return status < 200 || status == 204 || status == 205 || status == 304;
}

/* What Content-Length says of a body of that length. -1 is no such header, or an unknown length. */
static inline int64_t response_announced_length(const struct response *response, int64_t length,
						bool is_head)
{
	if (unlikely(status_forbids_body(response->status)))
		return response->status == 205 ? 0 : -1;
	if (likely(!is_head) || (length > 0 && !response->is_head_only))
		return length;
	if (response->length.present)
		return response->length.value;
	return response->is_head_only ? -1 : length;
}

/* The response, or a fixed 500 if one of its buffers has failed or its status is out of range. */
const struct response *response_sendable(const struct response *response, int least_status);

#endif
