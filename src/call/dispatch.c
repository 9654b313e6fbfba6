/* Takes each request from a connection: to a page, a preflight, a refusal or a new call. */
#include "call/dispatch.h"

#include "call/call.h"
#include "call/finish.h"
#include "call/stream.h"
#include "service/cors.h"

static void begin_transaction(struct transaction *transaction, const smithyd_worker *worker,
			      struct http_exchange *exchange, struct response *response,
			      smithyd_str id)
{
	*transaction = (struct transaction){
		.endpoint = worker->crew->service->endpoint,
		.request = &exchange->request,
		.response = response,
		.arena = &exchange->arena,
		.request_id = id,
	};
	transaction_begin(transaction);
}

static smithyd_str request_id(smithyd_worker *worker, const struct http_exchange *exchange,
			      char *room)
{
	return client_request_id(&worker->crew->service->settings->trusted_proxies, exchange,
				 &worker->ids, room);
}

static bool answer_page(const smithyd_service *service, const struct request *request,
			struct response *response)
{
	const struct page *page = table_get(&service->pages, request->path);

	if (!page ||
	    (!smithyd_str_is(request->method, "GET") && !smithyd_str_is(request->method, "HEAD")))
		return false;
	response->status = page->status;
	buffer_append_str(&response->headers, page->headers);
	buffer_append_str(&response->body, page->body);
	return true;
}

/* Routes the request, or writes and records a response that needs no plugin and returns false. */
static bool route(smithyd_worker *worker, struct http_exchange *exchange,
		  struct transaction *transaction, uint64_t began)
{
	const smithyd_service *service = worker->crew->service;

	if (unlikely(service->cors) &&
	    cors_answer_preflight(service->cors, &exchange->request, &exchange->response))
		finish_without_cors(worker, exchange, transaction, began);
	else if (answer_page(service, &exchange->request, &exchange->response) ||
		 !transaction_route(transaction))
		finish_response(worker, exchange, transaction, began);
	else
		return true;
	return false;
}

static COLD void refuse_for_memory(smithyd_worker *worker, struct http_exchange *exchange,
				   uint64_t began)
{
	char id[CLIENT_ID_LENGTH + 1];
	struct transaction transaction;

	begin_transaction(&transaction, worker, exchange, &exchange->response,
			  request_id(worker, exchange, id));
	transaction_refuse_for_memory(&transaction);
	finish_response(worker, exchange, &transaction, began);
}

static void on_request(void *context, struct http_exchange *exchange)
{
	smithyd_worker *worker = context;
	const smithyd_service *service = worker->crew->service;
	uint64_t began = finish_clock(worker->crew);
	smithyd_call *call = arena_alloc(&exchange->arena, sizeof(*call));

	if (likely(call)) {
		*call = (smithyd_call){
			.exchange = exchange,
			.worker = worker,
			.began = began,
			.interceptor = service->interceptors[SMITHYD_BEFORE_DECODE],
			.lock = PTHREAD_MUTEX_INITIALIZER,
			.holds = 1,
		};
		begin_transaction(&call->transaction, worker, exchange, &exchange->response,
				  request_id(worker, exchange, call->id));
	} else {
		refuse_for_memory(worker, exchange, began);
	}
	if (unlikely(!call || !route(worker, exchange, &call->transaction, began))) {
		http_exchange_answer(exchange);
		http_exchange_release(exchange);
		return;
	}
	call->handler = &service->handlers[call->transaction.operation->index];
	exchange->data = call;
	worker->call_count++;
	pipeline_run(call);
}

/* Finds the operation of a request that has no call, leaving no trace of a failure. */
static void route_quietly(struct transaction *transaction)
{
	struct transaction trial = *transaction;
	struct response ignored = {0};

	trial.response = &ignored;
	if (transaction->request->path.data && transaction_route(&trial))
		transaction->operation = trial.operation;
	buffer_free(&ignored.headers);
	buffer_free(&ignored.body);
}

static bool wants_stream(void *context, struct http_exchange *exchange)
{
	smithyd_worker *worker = context;
	struct transaction transaction;

	begin_transaction(&transaction, worker, exchange, NULL, (smithyd_str){0});
	route_quietly(&transaction);
	return transaction.operation && transaction_can_stream(&transaction) &&
	       !worker->crew->service->handlers[transaction.operation->index].whole_body;
}

/* A call's own transaction may be in another thread's hands, so the refusal has one to itself. */
static void on_refuse(void *context, struct http_exchange *exchange,
		      const struct http_refusal *refusal, struct response *response)
{
	smithyd_worker *worker = context;
	smithyd_call *call = exchange->data;
	char id[CLIENT_ID_LENGTH + 1];
	struct transaction transaction;

	begin_transaction(&transaction, worker, exchange, response,
			  call ? smithyd_call_id(call) : request_id(worker, exchange, id));
	if (call) {
		transaction.operation = call_operation(call);
		call->recorded = true;
		atomic_store(&call->abandoned, true);
		/* No `gone` follows if the client had closed its side already. */
		streams_break(call, true);
		if (refusal->status >= 500)
			smithyd_log(call, SMITHYD_LOG_ERROR, "%s", refusal->message);
	} else {
		route_quietly(&transaction);
	}
	transaction_refuse(&transaction, refusal->status, "%s", refusal->message);
	finish_response(worker, exchange, &transaction, call ? call->began : 0);
}

static void on_gone(void *context, struct http_exchange *exchange)
{
	smithyd_call *call = exchange->data;

	(void)context;
	atomic_store(&call->gone, true);
	streams_break(call, false);
	call_run_on_gone(call);
}

struct http_callbacks dispatch_callbacks(const smithyd_service *service)
{
	return (struct http_callbacks){
		.wants_stream = service->has_input_streams ? wants_stream : NULL,
		.request = on_request,
		.refuse = on_refuse,
		.gone = on_gone,
		.piece = stream_on_piece,
		.pieces_ended = stream_on_pieces_ended,
		.pull = stream_on_pull,
		.cut_off = stream_on_cut_off,
		.pulls_ended = stream_on_pulls_ended,
	};
}
