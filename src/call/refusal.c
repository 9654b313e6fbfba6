/*
 * Shows a plugin smithyd's own errors, and lets it answer in their place.
 *
 * The hook gets a stand-in for the call, with memory and a response of its own. The call itself may
 * be in a handler's hands, as at a 504, or have no memory left, and a mistake of the hook must
 * leave the refusal as it was.
 */
#include "call/call.h"

static void make_stand_in(smithyd_call *stand_in, smithyd_call *call,
			  const struct transaction *transaction, struct response *response)
{
	const smithyd_service *service = call->service;

	*stand_in = (smithyd_call){
		.transaction = {.endpoint = transaction->endpoint,
				.request = transaction->request,
				.response = response,
				.arena = &transaction->noted->arena,
				.request_id = transaction->request_id,
				.notes_refusals = true,
				.dialect = transaction->dialect,
				.operation = transaction->operation
						     ? transaction->operation
						     : &transaction->endpoint->schema->unrouted},
		.exchange = call->exchange,
		.service = service,
		.worker = call->worker,
		.kind = CALL_FOR_REFUSAL,
		.signing = call->signing,
		.identity = call->identity,
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.plugin = service->refusal_plugin,
		.fields = call->fields,
		.gone = call->gone,
	};
	stand_in->transaction.arena->limit = service->settings->http.request_memory;
	pthread_mutex_lock(&call->lock);
	stand_in->data = call->data;
	pthread_mutex_unlock(&call->lock);
}

static void take_answer(struct transaction *transaction, const struct transaction *given)
{
	struct response *response = transaction->response;

	response->status = given->response->status;
	response->length = given->response->length;
	response->has_date = given->response->has_date;
	response->headers.length = transaction->noted->headers_before;
	buffer_clear(&response->body);
	buffer_append(&response->body, given->response->body.data, given->response->body.length);
	/* With a body of the hook's own, the access log still says what was wrong. */
	if (given->error_type)
		transaction->error_type = given->error_type;
}

/* Whether the hook has made no mistake. Those in an answer have been logged. */
static bool has_succeeded(smithyd_call *stand_in, smithyd_status status)
{
	const struct response *response = stand_in->transaction.response;

	if (stand_in->transaction.noted)
		return false;
	if (response->headers.failed || response->body.failed)
		smithyd_log(stand_in, SMITHYD_LOG_ERROR, "the refusal hook failed: out of memory");
	else if (stand_in->answered || (status == SMITHYD_OK && !stand_in->spoiled))
		return true;
	else
		smithyd_log(stand_in, SMITHYD_LOG_ERROR, "the refusal hook failed: %s",
			    stand_in->spoiled
				    ? stand_in->spoiled
				    : "it must answer or return SMITHYD_OK, and cannot defer");
	return false;
}

void refusal_review(smithyd_call *call, struct transaction *transaction)
{
	struct noted_refusal *noted = transaction->noted;
	struct response response = {0};
	struct activity outer;
	smithyd_call stand_in;
	smithyd_status status;

	make_stand_in(&stand_in, call, transaction, &response);
	outer = call_enter(&stand_in);
	activity.plugin = call->service->refusal_plugin;
	activity.hook = "the refusal hook";
	status = call->service->refusal_hook(&stand_in, &noted->refusal);
	call_leave(outer);
	noted->fields = stand_in.fields;
	if (has_succeeded(&stand_in, status)) {
		if (stand_in.answered)
			take_answer(transaction, &stand_in.transaction);
		buffer_append(&transaction->response->headers, response.headers.data,
			      response.headers.length);
		transaction->response->contested |= response.contested;
	}
	transaction_forget_refusal(&stand_in.transaction);
	buffer_free(&response.headers);
	buffer_free(&response.body);
}
