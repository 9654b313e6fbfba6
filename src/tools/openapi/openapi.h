/* The services that have a REST protocol, described in OpenAPI 3.1. See smithyd-openapi(7). */
#ifndef TOOLS_OPENAPI_OPENAPI_H
#define TOOLS_OPENAPI_OPENAPI_H

#include "service/service.h"

/*
 * Appends the document as indented JSON that ends in a newline. It describes each service in
 * simpleRestJson if it is served in that, else in restJson1. One with neither is left out, and to
 * have none left is a problem. Warnings go to the log.
 */
bool openapi_write(const smithyd_service *service, struct buffer *out, struct problem *problem);

/* Likewise, naming a server by a URL that may be relative to the document's own. */
bool openapi_write_served_at(const smithyd_service *service, const char *server_url,
			     struct buffer *out, struct problem *problem);

/* Appends the document's title. */
void openapi_append_title(const smithyd_service *service, struct buffer *out);

#endif
