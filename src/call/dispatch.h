/* Where a worker's connections meet the service: requests come in here. */
#ifndef CALL_DISPATCH_H
#define CALL_DISPATCH_H

#include "worker/worker.h"

/* The callbacks of a worker's http_loop, but for `closed`. Their context is the worker. */
struct http_callbacks dispatch_callbacks(const smithyd_service *service);

#endif
