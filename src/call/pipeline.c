/*
 * A call's steps: interceptors, authentication, admission, decoding, more interceptors, the
 * handler.
 *
 * A call starts with its head alone, on its worker, and goes as far as it can like that. The body
 * is asked for by the first step that could see it, so a refusal before then costs none. Plugins'
 * steps and decoding run where the handler does, so those of a blocking handler may block too. A
 * plugin's step may defer, and then the call goes on from the next when it is resumed.
 */
#include "call/appetite.h"
#include "call/events/events.h"
#include "call/steps.h"

/* The call whose steps this thread is running. `activity` covers its callbacks too. */
static _Thread_local const smithyd_call *stepping __attribute__((tls_model("initial-exec")));

bool pipeline_is_running(const smithyd_call *call)
{
	return stepping == call;
}

/* Takes one of the handler's turns, if it has a limit and one is free. */
static bool lacks_turn(smithyd_call *call)
{
	return unlikely(call->handler->limit) && !call->has_turn &&
	       !(call->has_turn = turns_try(&call_traffic(call)->turns));
}

/* Sets aside what the call is expected to need, until it is answered. */
static bool lacks_memory(const smithyd_call *call)
{
	size_t appetite = appetite_of(call);

	return unlikely(appetite) && !account_reserve(call->exchange->arena.account, appetite) &&
	       !call->goes_hungry;
}

static smithyd_status intercept(smithyd_call *call)
{
	const struct interceptor *interceptor = call->interceptor;

	if (call->step != STEP_BEFORE_BODY && lacks_body(call))
		return wait_for(call, NEED_BODY);
	if (call->step != STEP_BEFORE_BODY && lacks_pool(call))
		return wait_for(call, NEED_POOL);
	call->interceptor = interceptor->next;
	enter_plugin(call, interceptor->plugin);
	return interceptor->function(call);
}

static smithyd_status authenticate(smithyd_call *call)
{
	if (unlikely(call->handler->scheme_count))
		return authenticate_step(call);
	enter_step(call, STEP_ADMIT);
	return SMITHYD_OK;
}

/*
 * Answers with the refusal that the transaction has written. Until the handler runs, nothing else
 * has a use for the call, so that needed no lock.
 */
static COLD smithyd_status send_refusal(smithyd_call *call)
{
	if (answer_begin(call))
		answer_end(call);
	return SMITHYD_OK;
}

static smithyd_status admit(smithyd_call *call)
{
	struct transaction *transaction = &call->transaction;
	const struct operation *operation = transaction->operation;
	enum admission admission = ADMISSION_REFUSED;

	if (likely(call->handler->plugin))
		admission = transaction_admit(transaction);
	else
		transaction_refuse(transaction, 501, "%s has no handler", operation->title);
	if (unlikely(admission != ADMISSION_GRANTED))
		return admission == ADMISSION_REFUSED ? send_refusal(call)
						      : wait_for(call, NEED_BODY);
	enter_step(call, STEP_DECODE);
	return SMITHYD_OK;
}

static smithyd_status decode(smithyd_call *call)
{
	bool has_events = call_operation(call)->input.events;

	if (lacks_body(call))
		return wait_for(call, NEED_BODY);
	if (unlikely(has_events) && events_lack_initial(call))
		return wait_for(call, NEED_EVENT);
	if (lacks_turn(call))
		return wait_for(call, NEED_TURN);
	if (lacks_pool(call))
		return wait_for(call, NEED_POOL);
	if (lacks_memory(call))
		return wait_for(call, NEED_MEMORY);
	call->decoding = true;
	call->input = unlikely(has_events) ? events_read_input(call)
					   : transaction_read(&call->transaction);
	if (unlikely(!call->input))
		return send_refusal(call);
	if (unlikely(call_operation(call)->input.stream) && !stream_attach_input(call))
		return smithyd_call_fail(call, "%s", call->spoiled);
	account_unreserve(call->exchange->arena.account, appetite_after_decoding(call));
	enter_step(call, STEP_BEFORE_HANDLER);
	return SMITHYD_OK;
}

static smithyd_status handle(smithyd_call *call)
{
	const smithyd_handler *handler = call->handler;

	if (lacks_pool(call))
		return wait_for(call, NEED_POOL);
	if (unlikely(call_operation(call)->input.events))
		events_reach_handler(call);
	enter_step(call, STEP_HANDLED);
	enter_plugin(call, handler->plugin);
	if (!handler->invoker)
		return ((smithyd_generic_handler *)handler->function)(call,
								      smithyd_call_input(call));
	return handler->invoker(handler->function, call, call->input);
}

static smithyd_status take_step(smithyd_call *call)
{
	/* A handler must not do its work for a call that can only fail. */
	if (unlikely(call->spoiled))
		return smithyd_call_fail(call, "%s", call->spoiled);
	if (unlikely(call->interceptor))
		return intercept(call);
	switch (call->step) {
	case STEP_BEFORE_BODY:
		atomic_store_explicit(&call->hides_body, false, memory_order_relaxed);
		enter_step(call, STEP_BEFORE_DECODE);
		return SMITHYD_OK;
	case STEP_BEFORE_DECODE:
		/* Those interceptors see every refusal from here on, with its request. */
		if (unlikely(call_service(call)->interceptors[SMITHYD_AFTER_REPLY]) &&
		    lacks_body(call))
			return wait_for(call, NEED_BODY);
		enter_step(call, STEP_AUTHENTICATE);
		return authenticate(call);
	case STEP_AUTHENTICATE:
		return authenticate(call);
	case STEP_ADMIT:
		return admit(call);
	case STEP_DECODE:
		return decode(call);
	case STEP_BEFORE_HANDLER:
		return handle(call);
	default:
		return smithyd_call_fail(call,
					 "a handler cannot resume a call; it must reply or raise");
	}
}

static COLD void fail_unanswered(smithyd_call *call, smithyd_status status)
{
	const char *who = call->step == STEP_HANDLED        ? "the handler"
			  : call->step == STEP_AUTHENTICATE ? "the authenticator"
							    : "an interceptor";

	if (status == SMITHYD_OK)
		smithyd_call_fail(call,
				  "%s returned with no reply; end it with `return` and its reply, "
				  "a raise or smithyd_defer",
				  who);
	else
		smithyd_call_fail(call, "%s failed%s%s", who, call->spoiled ? ": " : "",
				  call->spoiled ? call->spoiled : "");
}

/* With nginx's status for a client that has left. Only the logs and the interceptors see it. */
static COLD void refuse_abandoned(smithyd_call *call)
{
	static const smithyd_refusal left = {499, "ClientClosedRequest",
					     STR_INIT("the client has gone"), NULL, 0};

	if (!answer_begin(call))
		return;
	if (call->refused)
		transaction_refuse(&call->transaction, 504, "the call waited too long");
	else
		transaction_write_unmodelled(&call->transaction, &left);
	answer_end(call);
}

void pipeline_take_steps(smithyd_call *call)
{
	struct activity outer = call_enter(call);

	stepping = call;
	/* Work that nobody can receive would only keep a queue from ever catching up. */
	if (unlikely(call->abandoned) && !call->answered)
		refuse_abandoned(call);
	while (!atomic_load_explicit(&call->answered, memory_order_acquire)) {
		smithyd_status status;

		call->resumed_in_step = false;
		status = take_step(call);
		if (call->resumed_in_step && status != SMITHYD_FAILED)
			continue;
		if (status == SMITHYD_DEFERRED ||
		    atomic_load_explicit(&call->answered, memory_order_acquire))
			break;
		if (status != SMITHYD_OK || call->step == STEP_HANDLED)
			fail_unanswered(call, status);
	}
	stepping = NULL;
	call_leave(outer);
}
