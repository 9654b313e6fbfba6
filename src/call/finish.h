/* The last step of every response: the headers that all carry, the metrics and the access log. */
#ifndef CALL_FINISH_H
#define CALL_FINISH_H

#include "protocol/transaction.h"
#include "worker/worker.h"

/* The time in nanoseconds, to pass as `began`; or 0 if nothing would use it. */
uint64_t finish_clock(const struct crew *crew);

/* Call one of these once for a response, on its worker's thread. A preflight has its own CORS. */
void finish_response(smithyd_worker *worker, const struct http_exchange *exchange,
		     const struct transaction *transaction, uint64_t began);
void finish_without_cors(smithyd_worker *worker, const struct http_exchange *exchange,
			 const struct transaction *transaction, uint64_t began);

#endif
