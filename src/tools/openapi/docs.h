/* --docs: the services' OpenAPI document, and Swagger UI to show it. See smithyd-openapi(7). */
#ifndef TOOLS_OPENAPI_DOCS_H
#define TOOLS_OPENAPI_DOCS_H

#include <smithyd/service.h>

/* A plugin, to be added when the `docs` setting is set. It adds pages at and beneath that path. */
smithyd_status docs_init(smithyd_service *service);

#endif
