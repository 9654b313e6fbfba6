/* The last step of every response, whoever wrote it. */
#include "call/finish.h"

#include "base/monotonic.h"
#include "observe/access_log.h"
#include "observe/metrics.h"
#include "protocol/given_headers.h"
#include "protocol/vary.h"
#include "service/challenge.h"
#include "service/cors/cors.h"

uint64_t finish_clock(const struct crew *crew)
{
	if (!crew->metrics && crew->access_log == ACCESS_LOG_OFF)
		return 0;
	return (uint64_t)monotonic_nanoseconds();
}

static void write_access_log(const smithyd_call *call, const struct transaction *transaction,
			     uint64_t elapsed)
{
	const struct log_fields *fields = call->fields;
	const struct log_fields *hooked = transaction->noted ? transaction->noted->fields : NULL;
	struct log_fields both;

	if (unlikely(hooked)) {
		both.count = 0;
		log_fields_add(&both, fields);
		log_fields_add(&both, hooked);
		fields = &both;
	}
	access_log_write(&call->worker->access_log, call->exchange, transaction, elapsed, fields);
}

void finish_without_cors(const smithyd_call *call, const struct transaction *transaction)
{
	smithyd_worker *worker = call->worker;
	const struct crew *crew = worker->crew;
	uint64_t elapsed = call->began ? finish_clock(crew) - call->began : 0;

	response_add_header(transaction->response, SMITHYD_STR("X-Request-Id"),
			    transaction->request_id);
	given_headers_settle(transaction->response);
	if (crew->metrics)
		metrics_record(crew->metrics, worker->index, transaction->operation,
			       transaction->response->status, elapsed);
	if (crew->access_log != ACCESS_LOG_OFF)
		write_access_log(call, transaction, elapsed);
}

static void add_cors_and_vary(const smithyd_call *call, const struct transaction *transaction)
{
	const struct cors *cors =
		unlikely(call->service->switchboard) && !transaction->operation
			? cors_choose_for_stray(call->service, transaction->request)
			: call_api(call)->cors;

	if (cors)
		cors_add_headers(cors, transaction->request, transaction->response);
	vary_write(transaction, cors && cors_varies_by_origin(cors));
}

void finish_response(const smithyd_call *call, const struct transaction *transaction)
{
	if (unlikely(transaction->response->status == 401) && call->handler)
		challenge_supply(transaction, call->handler);
	add_cors_and_vary(call, transaction);
	finish_without_cors(call, transaction);
}

void finish_unread(const smithyd_call *call)
{
	add_cors_and_vary(call, &call->transaction);
	given_headers_settle(call->transaction.response);
}
