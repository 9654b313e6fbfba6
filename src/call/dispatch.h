/* Where a worker's connections meet the service: requests come in here. */
#ifndef CALL_DISPATCH_H
#define CALL_DISPATCH_H

#include <smithyd/worker.h>

#include "http/http.h"

/* The callbacks of a worker's http_loop, but for `closed`. Their context is the worker. */
extern const struct http_callbacks dispatch_callbacks;

/*
 * Writes the refusal of a connection, into an exchange that has only its peer. The hook sees it,
 * but it is not recorded. The worker's thread.
 */
void dispatch_refuse_unread(smithyd_worker *worker, struct http_exchange *exchange,
			    const struct http_refusal *refusal);

#endif
