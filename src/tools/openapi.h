/* An endpoint's REST protocol, described in OpenAPI 3.1. See smithyd-openapi(7). */
#ifndef TOOLS_OPENAPI_H
#define TOOLS_OPENAPI_H

#include "protocol/endpoint.h"

/*
 * Appends the document as indented JSON that ends in a newline. It describes the endpoint's first
 * protocol that has HTTP bindings; to have none is a problem. Warnings go to the log.
 */
bool openapi_write(const struct endpoint *endpoint, struct buffer *out, struct problem *problem);

#endif
