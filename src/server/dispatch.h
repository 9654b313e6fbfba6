/* Where a worker's connections meet the service: requests come in here, and responses leave. */
#ifndef SERVER_DISPATCH_H
#define SERVER_DISPATCH_H

#include "protocol/transaction.h"
#include "server/worker.h"

/* The callbacks of a worker's http_loop, but for `closed`. Their context is the worker. */
struct http_callbacks dispatch_callbacks(const smithyd_service *service);

/* Adds the headers that every response has, and records it in the access log and the metrics. */
void dispatch_finish_response(smithyd_worker *worker, const struct http_exchange *exchange,
			      const struct transaction *transaction, uint64_t began);

#endif
