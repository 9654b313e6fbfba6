/* The access log, on standard output: a line for each response, as it goes to its connection. */
#ifndef OBSERVE_ACCESS_LOG_H
#define OBSERVE_ACCESS_LOG_H

#include "protocol/transaction.h"
#include "worker/worker.h"

/* The worker's thread. `elapsed` is in nanoseconds. */
void access_log_write(smithyd_worker *worker, const struct http_exchange *exchange,
		      const struct transaction *transaction, uint64_t elapsed);

#endif
