/* Where a worker's connections meet the service: requests come in here. */
#ifndef CALL_DISPATCH_H
#define CALL_DISPATCH_H

#include "http/http.h"

/* The callbacks of a worker's http_loop, but for `closed`. Their context is the worker. */
extern const struct http_callbacks dispatch_callbacks;

#endif
