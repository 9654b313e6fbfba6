/* The last step of every response, whoever wrote it. */
#include "call/finish.h"

#include "base/monotonic.h"
#include "observe/access_log.h"
#include "observe/metrics.h"
#include "service/cors.h"

uint64_t finish_clock(const struct crew *crew)
{
	if (!crew->metrics && crew->access_log == ACCESS_LOG_OFF)
		return 0;
	return (uint64_t)monotonic_nanoseconds();
}

void finish_without_cors(smithyd_worker *worker, const struct http_exchange *exchange,
			 const struct transaction *transaction, uint64_t began)
{
	const struct crew *crew = worker->crew;
	uint64_t elapsed = began ? finish_clock(crew) - began : 0;

	response_add_header(transaction->response, SMITHYD_STR("X-Request-Id"),
			    transaction->request_id);
	if (crew->metrics)
		metrics_record(crew->metrics, worker->index, transaction->operation,
			       transaction->response->status, elapsed);
	if (crew->access_log != ACCESS_LOG_OFF)
		access_log_write(&worker->access_log, exchange, transaction, elapsed);
}

void finish_response(smithyd_worker *worker, const struct http_exchange *exchange,
		     const struct transaction *transaction, uint64_t began)
{
	const struct cors *cors = worker->crew->service->cors;

	if (cors)
		cors_add_headers(cors, transaction->request, transaction->response);
	finish_without_cors(worker, exchange, transaction, began);
}
