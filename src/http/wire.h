/* What a connection reads and writes, for one message in memory. Any thread may call these. */
#ifndef HTTP_WIRE_H
#define HTTP_WIRE_H

#include "http/http.h"

/*
 * Parses the request that `bytes` starts with, with its whole body. The result, or else the
 * refusal's message, lives in the arena. Of the limits, head_size and body_size apply.
 */
bool http_parse_request(struct arena *arena, smithyd_str bytes, const struct http_limits *limits,
			struct request *request, struct http_refusal *refusal);

/*
 * Appends the bytes that answer the request on an HTTP/1.1 connection that stays open. A response
 * to HEAD is taken to be `is_head_only`.
 */
void http_write_response(struct buffer *out, const struct request *request,
			 const struct response *response);

#endif
