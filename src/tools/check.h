/* smithyd check: what a service would serve. */
#ifndef TOOLS_CHECK_H
#define TOOLS_CHECK_H

#include "service/service.h"

/* Appends a finished service's name, its protocols, and a table of routes for each of them. */
void check_write_routes(const smithyd_service *service, struct buffer *out);

#endif
