/*
 * A call's steps: interceptors, authentication, decoding, more interceptors, the handler.
 *
 * All of them run where the handler does, so those of a blocking handler may block too. Any that
 * is a plugin's may defer, and then the call goes on from the next when it is resumed.
 */
#include "call/call.h"
#include "call/stream.h"
#include "service/auth.h"
#include "worker/pool.h"

/* The call whose steps this thread is running. `activity` covers its callbacks too. */
static _Thread_local const smithyd_call *stepping __attribute__((tls_model("initial-exec")));

bool pipeline_is_running(const smithyd_call *call)
{
	return stepping == call;
}

static void enter_plugin(smithyd_call *call, const struct plugin *plugin)
{
	activity.plugin = plugin;
	atomic_store_explicit(&call->plugin, plugin, memory_order_relaxed);
}

static void enter_step(smithyd_call *call, enum step step)
{
	const smithyd_service *service = call_service(call);

	call->step = step;
	if (step == STEP_BEFORE_HANDLER)
		call->interceptor = service->interceptors[SMITHYD_BEFORE_HANDLER];
}

static smithyd_status intercept(smithyd_call *call)
{
	const struct interceptor *interceptor = call->interceptor;

	call->interceptor = interceptor->next;
	enter_plugin(call, interceptor->plugin);
	return interceptor->function(call);
}

smithyd_status smithyd_call_accept(smithyd_call *call, const void *identity)
{
	if (call->step != STEP_AUTHENTICATE || !identity)
		return call_spoil(
			call, "smithyd_call_accept is for an authenticator, and needs an identity");
	call->identity = identity;
	return SMITHYD_OK;
}

/* Shows the next scheme's credential, if the request has one, to its authenticator. */
static smithyd_status try_scheme(smithyd_call *call)
{
	const struct scheme *scheme = call->handler->schemes[call->scheme++];
	smithyd_credential *credential = call_allocate(call, sizeof(*credential));
	enum credential_status status = CREDENTIAL_OUT_OF_MEMORY;

	pthread_mutex_lock(&call->lock);
	if (credential)
		status = auth_extract(scheme, &call->exchange->request, call->transaction.arena,
				      credential);
	pthread_mutex_unlock(&call->lock);
	if (status == CREDENTIAL_OUT_OF_MEMORY)
		return smithyd_call_fail(call, "out of memory");
	call->presented |= status != CREDENTIAL_ABSENT;
	if (status != CREDENTIAL_FOUND && !scheme->is_opaque)
		return SMITHYD_OK;
	enter_plugin(call, scheme->plugin);
	return scheme->authenticator(call, credential);
}

static smithyd_status authenticate(smithyd_call *call)
{
	const smithyd_handler *handler = call->handler;

	if (!call->identity && call->scheme < handler->scheme_count)
		return try_scheme(call);
	/* Where none is needed, a wrong credential is refused all the same. */
	if (call->identity || !handler->scheme_count || (handler->anonymous && !call->presented)) {
		enter_step(call, STEP_DECODE);
	} else if (answer_begin(call)) {
		auth_refuse(&call->transaction, handler, call->presented);
		answer_end(call);
	}
	return SMITHYD_OK;
}

static smithyd_status decode(smithyd_call *call)
{
	struct transaction *transaction = &call->transaction;
	const struct operation *operation = transaction->operation;

	/* Until the handler runs, nothing else has a use for the call, so this needs no lock. */
	if (likely(call->handler->plugin))
		call->input = transaction_read(transaction);
	else
		transaction_refuse(transaction, 501, "%s %s", operation->name,
				   operation->has_event_stream
					   ? "has an event stream, which smithyd does not support"
					   : "has no handler");
	if (unlikely(!call->input)) {
		if (answer_begin(call))
			answer_end(call);
	} else if (unlikely(operation->input.stream) && !stream_attach_input(call)) {
		return smithyd_call_fail(call, "%s", call->spoiled);
	}
	enter_step(call, STEP_BEFORE_HANDLER);
	return SMITHYD_OK;
}

static smithyd_status handle(smithyd_call *call)
{
	const smithyd_handler *handler = call->handler;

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
	case STEP_BEFORE_DECODE:
		enter_step(call, STEP_AUTHENTICATE);
		return authenticate(call);
	case STEP_AUTHENTICATE:
		return authenticate(call);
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

/* Takes steps until the call is answered or deferred. */
static void take_steps(smithyd_call *call)
{
	activity.call = call;
	stepping = call;
	/* Work that waited past its 504 would only keep a queue from ever catching up. */
	if (unlikely(call->abandoned) && !call->answered && answer_begin(call)) {
		transaction_refuse(&call->transaction, 504, "the call waited too long");
		answer_end(call);
	}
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
	activity.call = NULL;
}

static void send_if_answered(smithyd_call *call)
{
	if (call->answered_in_step) {
		call->answered_in_step = false;
		answer_send(call);
	}
}

static void deliver_return(struct mail *mail)
{
	smithyd_call *call = CONTAINER_OF(mail, smithyd_call, pool_mail);

	call->in_pool = false;
	send_if_answered(call);
	if (call->resume_waits) {
		call->resume_waits = false;
		pipeline_run(call);
	}
	call_let_go(call);
}

static void run_in_pool(struct mail *mail)
{
	smithyd_call *call = CONTAINER_OF(mail, smithyd_call, pool_mail);

	take_steps(call);
	pool_make_room(call->worker->crew->pool);
	mailbox_post(&call->worker->mailbox, mail, deliver_return);
}

static void submit(smithyd_call *call)
{
	call_hold(call);
	call->in_pool = true;
	if (pool_submit(call->worker->crew->pool, &call->pool_mail, run_in_pool))
		return;
	call->in_pool = false;
	if (answer_begin(call)) {
		buffer_append_text(&call->transaction.response->headers, "Retry-After: 1\r\n");
		transaction_refuse(&call->transaction, 503, "the server is busy (blocking-queue)");
		answer_end(call);
	}
	call_let_go(call);
}

void pipeline_run(smithyd_call *call)
{
	if (call->handler->blocking) {
		submit(call);
	} else {
		take_steps(call);
		send_if_answered(call);
	}
}

smithyd_status smithyd_defer(smithyd_call *call)
{
	/* Another thread may have the call already, so nothing of it is touched. */
	(void)call;
	return SMITHYD_DEFERRED;
}

static void deliver_resume(struct mail *mail)
{
	smithyd_call *call = CONTAINER_OF(mail, smithyd_call, resume_mail);

	/* The step that deferred has given the call up, so it must not be the one to answer. */
	call->on_gone.function = NULL;
	if (call->in_pool)
		call->resume_waits = true;
	else
		pipeline_run(call);
	call_let_go(call);
}

void smithyd_call_resume(smithyd_call *call)
{
	if (pipeline_is_running(call))
		call->resumed_in_step = true;
	else
		call_post(call, &call->resume_mail, deliver_resume);
}
