/*
 * For check_memory. A request points into its transport's buffers, which serve the next request
 * too. These move it to memory that ends with the exchange's arena, and counts toward no limit.
 * When memory runs out they leave it where it is. For src/http only.
 */
#ifndef HTTP_ISOLATE_H
#define HTTP_ISOLATE_H

#include "http/http.h"

COLD void isolate_head(struct http_exchange *exchange);
COLD void isolate_body(struct http_exchange *exchange);

#endif
