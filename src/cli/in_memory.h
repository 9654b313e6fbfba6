/* The client's side of smithyd_server_request. */
#ifndef CLI_IN_MEMORY_H
#define CLI_IN_MEMORY_H

#include <smithyd/server.h>

#include "base/problem.h"
#include "http/http.h"

/* Writes an HTTP/1.1 request, with Host and Content-Length unless `headers` has them. */
bool in_memory_write_request(struct buffer *out, const char *method, const char *target,
			     const char *headers, smithyd_str body, struct problem *problem);

/* The answer as one block for smithyd_release. NULL on a problem. */
const smithyd_response *in_memory_keep_response(const struct http_in_memory *message,
						struct problem *problem);

#endif
