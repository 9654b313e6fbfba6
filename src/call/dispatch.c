/* Routes each request once, by its head: to a page, a preflight, a refusal or a handler's steps. */
#include "call/dispatch.h"

#include "call/call.h"
#include "call/finish.h"
#include "call/stream.h"
#include "protocol/switchboard.h"
#include "service/cors/cors.h"

static bool answer_page(const smithyd_service *service, const struct request *request,
			struct response *response)
{
	const struct page *page = table_get(&service->pages, request->path);

	if (!page || (!smithyd_str_is(request->method, "GET") && !request_is_head(request)))
		return false;
	response->status = page->status;
	buffer_append_str(&response->headers, page->headers);
	buffer_append_str(&response->body, page->body);
	return true;
}

/* "OPTIONS *" asks about the server and no resource, as a ping does (RFC 9110, 9.3.7). */
static bool answer_ping(const struct request *request, struct response *response)
{
	if (likely(request->path.data[0] != '*'))
		return false;
	response->status = 200;
	return true;
}

/* Whether the model's route is for HEAD itself, and not one for GET that serves it too. */
static bool has_head_route(const smithyd_call *call)
{
	const struct transaction *transaction = &call->transaction;

	return unlikely(request_is_head(transaction->request)) && call->handler &&
	       smithyd_str_is(transaction->endpoint->routes[transaction->operation->index].method,
			      "HEAD");
}

/* Routes the request, or writes a response that needs no plugin. */
static void route(smithyd_call *call)
{
	const smithyd_service *service = call_service(call);
	const struct api *api = call_api(call);
	struct http_exchange *exchange = call->exchange;

	call->is_preflight =
		unlikely(api->cors) &&
		cors_answer_preflight(service, api, &exchange->request, &exchange->response);
	if (!call->is_preflight && !answer_page(service, &exchange->request, &exchange->response) &&
	    !answer_ping(&exchange->request, &exchange->response) &&
	    transaction_route(&call->transaction))
		call->handler = &service->handlers[call->transaction.operation->number];
	exchange->response.is_head_only = has_head_route(call);
}

static const struct endpoint *choose_endpoint(const smithyd_service *service,
					      struct http_exchange *exchange)
{
	const struct endpoint *asked_about;

	if (likely(!service->switchboard))
		return service->apis->endpoint;
	asked_about = cors_choose_for_preflight(service, &exchange->request, &exchange->arena);
	return asked_about ? asked_about
			   : switchboard_choose(service->switchboard, &exchange->request,
						&exchange->arena);
}

/* Fills in a call, as far as the choice of its service and protocol. */
static void begin_call(smithyd_call *call, smithyd_worker *worker, struct http_exchange *exchange)
{
	const smithyd_service *service = worker->crew->service;
	const struct interceptor *first = service->interceptors[SMITHYD_BEFORE_BODY];

	*call = (smithyd_call){
		.transaction = {.endpoint = choose_endpoint(service, exchange),
				.request = &exchange->request,
				.response = &exchange->response,
				.arena = &exchange->arena,
				.notes_refusals = service->refusal_hook},
		.exchange = exchange,
		.service = service,
		.worker = worker,
		.step = unlikely(first) ? STEP_BEFORE_BODY : STEP_BEFORE_DECODE,
		.interceptor =
			unlikely(first) ? first : service->interceptors[SMITHYD_BEFORE_DECODE],
		.hides_body = first != NULL,
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.holds = 1,
	};
	call->transaction.request_id = client_request_id(&service->settings->trusted_proxies,
							 exchange, &worker->ids, call->id);
	transaction_begin(&call->transaction);
}

/* NULL when memory runs out. */
static ALWAYS_INLINE smithyd_call *route_new_call(smithyd_worker *worker,
						  struct http_exchange *exchange)
{
	smithyd_call *call = exchange->data = arena_alloc(&exchange->arena, sizeof(*call));

	if (likely(call)) {
		begin_call(call, worker, exchange);
		route(call);
	}
	return call;
}

/* An exchange loses its call as it is made to last, so that is made again. */
static COLD smithyd_call *make_lasting(smithyd_worker *worker, struct http_exchange *exchange)
{
	exchange->data = NULL;
	return http_exchange_make_lasting(exchange) ? route_new_call(worker, exchange) : NULL;
}

static bool on_head(void *worker, struct http_exchange *exchange)
{
	smithyd_call *call = route_new_call(worker, exchange);

	if (likely(call && call->handler) && unlikely(call_operation(call)->has_event_stream))
		call = make_lasting(worker, exchange);
	return call && call->handler && !call->handler->whole_body &&
	       transaction_can_stream(&call->transaction);
}

static void answer_without_plugins(smithyd_call *call)
{
	if (call->transaction.noted)
		refusal_review(call, &call->transaction);
	(call->is_preflight ? finish_without_cors : finish_response)(call, &call->transaction);
	transaction_forget_refusal(&call->transaction);
	http_exchange_answer(call->exchange);
	http_exchange_release(call->exchange);
}

static COLD void refuse_for_memory(smithyd_worker *worker, struct http_exchange *exchange)
{
	smithyd_call call;

	begin_call(&call, worker, exchange);
	transaction_refuse_for_memory(&call.transaction);
	answer_without_plugins(&call);
}

static void on_request(void *context, struct http_exchange *exchange)
{
	smithyd_worker *worker = context;
	smithyd_call *call = exchange->data;

	if (unlikely(!call)) {
		refuse_for_memory(worker, exchange);
		return;
	}
	call->began = finish_clock(worker->crew);
	if (unlikely(!call->handler)) {
		answer_without_plugins(call);
		return;
	}
	call->transaction.streamed = exchange->streamed;
	worker->call_count++;
	schedule_run(call);
}

static void on_gathered(void *worker, struct http_exchange *exchange, bool failed)
{
	(void)worker;
	schedule_take_body(exchange->data, failed);
}

/* A head that is itself refused has no call. The logs still name its operation, if it has one. */
static void on_refuse(void *worker, struct http_exchange *exchange,
		      const struct http_refusal *refusal, struct response *response)
{
	smithyd_call *call = exchange->data;
	smithyd_call stand_in;

	if (!call) {
		begin_call(call = &stand_in, worker, exchange);
		if (exchange->request.path.data)
			route(call);
	}
	response->is_head_only = has_head_route(call);
	answer_word_refusal(call,
			    &(smithyd_refusal){.status = refusal->status,
					       .type = refusal_usual_type(refusal->status),
					       .message = smithyd_str_from(refusal->message)},
			    response);
}

static void on_gone(void *worker, struct http_exchange *exchange)
{
	(void)worker;
	call_lose_client(exchange->data);
}

static void on_lost(void *worker, struct http_exchange *exchange)
{
	(void)worker;
	schedule_abandon(exchange->data);
}

void dispatch_refuse_unread(smithyd_worker *worker, struct http_exchange *exchange,
			    const struct http_refusal *refusal)
{
	smithyd_call call;

	begin_call(&call, worker, exchange);
	transaction_refuse(&call.transaction, refusal->status, "%s", refusal->message);
	if (call.transaction.noted)
		refusal_review(&call, &call.transaction);
	finish_unread(&call);
	transaction_forget_refusal(&call.transaction);
}

const struct http_callbacks dispatch_callbacks = {
	.head = on_head,
	.request = on_request,
	.gathered = on_gathered,
	.refuse = on_refuse,
	.gone = on_gone,
	.lost = on_lost,
	.piece = stream_on_piece,
	.pieces_ended = stream_on_pieces_ended,
	.pull = stream_on_pull,
	.cut_off = stream_on_cut_off,
	.pulls_ended = stream_on_pulls_ended,
};
