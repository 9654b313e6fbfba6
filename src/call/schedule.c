/*
 * Where and when a call's steps run. They start on its worker, and stop when they lack something.
 * The worker then gets that for them, and has them go on.
 */
#include "call/appetite.h"
#include "call/events/events.h"
#include "call/finish.h"
#include "worker/pool.h"

/* How long a call waits in vain for memory that it may not need, before it tries without. */
#define GUESS_MILLISECONDS 2000

static void go_on(smithyd_call *call);

static smithyd_call *queued_call(struct mail *mail)
{
	return CONTAINER_OF(mail, smithyd_call, queue_mail);
}

static COLD void refuse_as_busy(smithyd_call *call, const char *cause)
{
	if (!answer_begin(call))
		return;
	transaction_refuse(&call->transaction, 503, "%s", cause);
	answer_end(call);
}

/* Has the steps taken again, for a call that is in no queue. */
static void deliver_again(struct mail *mail)
{
	smithyd_call *call = queued_call(mail);

	call->in_pool = false;
	schedule_run(call);
	call_let_go(call);
}

/* The body */

static void gather(smithyd_call *call)
{
	if (!http_exchange_gather(call->exchange)) {
		answer_forgo(call);
		return;
	}
	call_hold(call);
	call->began = 0; /* what is measured is our time, and not the client's */
}

void schedule_take_body(smithyd_call *call, bool failed)
{
	call->gathered = true;
	if (failed) {
		answer_forgo(call);
	} else {
		call->began = finish_clock(call->worker->crew);
		schedule_run(call);
	}
	call_let_go(call);
}

/* A turn under the handler's limit */

static void deliver_turn(struct mail *mail)
{
	queued_call(mail)->has_turn = true;
	deliver_again(mail);
}

/* On the worker of the call that has just ended. */
static void pass_turn_on(struct mail *mail)
{
	mailbox_post(&queued_call(mail)->worker->mailbox, mail, deliver_turn);
}

static void await_turn(smithyd_call *call)
{
	call_hold(call);
	if (turns_await(&call_traffic(call)->turns, &call->queue_mail, pass_turn_on))
		return;
	refuse_as_busy(call, "too many calls wait for this operation (blocking-queue)");
	call_let_go(call);
}

/* A thread of the pool */

static void deliver_return(struct mail *mail)
{
	smithyd_call *call = queued_call(mail);

	call->in_pool = false;
	go_on(call);
	if (call->resume_waits) {
		call->resume_waits = false;
		schedule_run(call);
	}
	call_let_go(call);
}

static void run_in_pool(struct mail *mail)
{
	smithyd_call *call = queued_call(mail);

	pipeline_take_steps(call);
	activity.worker->pulse->resting = false;
	pool_make_room(call->worker->crew->pool);
	mailbox_post(&call->worker->mailbox, mail, deliver_return);
}

static void submit(smithyd_call *call)
{
	call_hold(call);
	call->in_pool = true;
	if (pool_submit(call->worker->crew->pool, &call->queue_mail, run_in_pool))
		return;
	call->in_pool = false;
	refuse_as_busy(call, "the server is busy (blocking-queue)");
	call_let_go(call);
}

/* Memory */

static void await_memory(smithyd_call *call);

/* The wait ends a little before handler-timeout, so that the client is told to try again. */
static bool may_wait_on(smithyd_call *call)
{
	const struct http_limits *limits = &call_service(call)->settings->http;
	unsigned stall = http_memory_timeout(limits);

	if (!appetite_is_certain(call) && stall > GUESS_MILLISECONDS)
		stall = GUESS_MILLISECONDS;
	return budget_wait_on(&call->worker->crew->budget, &call->starving, stall,
			      limits->handler_timeout - limits->handler_timeout / 4);
}

/* A call may not end in its own timer, so it goes on by mail. */
static void look_for_memory(smithyd_call *call, void *data)
{
	(void)data;
	if (call->abandoned ||
	    budget_has_room(&call->worker->crew->budget, BUDGET_SMALL + 1, appetite_of(call)))
		call_post(call, &call->queue_mail, deliver_again);
	else
		await_memory(call);
}

static void await_memory(smithyd_call *call)
{
	if (may_wait_on(call) &&
	    call_after(call, BUDGET_INTERVAL, (struct callback){.function = look_for_memory}) ==
		    SMITHYD_OK)
		return;
	call->goes_hungry = !appetite_is_certain(call);
	if (call->goes_hungry)
		call_post(call, &call->queue_mail, deliver_again);
	else
		refuse_as_busy(call, BUDGET_REFUSAL);
}

/* Going on */

/* Does what the steps have stopped for. The call may end. */
static void go_on(smithyd_call *call)
{
	enum need need = call->need;

	call->need = NEED_NOTHING;
	if (likely(call->answered_in_step)) {
		call->answered_in_step = false;
		answer_send(call);
	} else if (need == NEED_BODY) {
		gather(call);
	} else if (need == NEED_EVENT) {
		events_await(call);
	} else if (need == NEED_TURN) {
		await_turn(call);
	} else if (need == NEED_POOL) {
		submit(call);
	} else if (need == NEED_MEMORY) {
		await_memory(call);
	}
}

void schedule_run(smithyd_call *call)
{
	pipeline_take_steps(call);
	go_on(call);
}

void schedule_abandon(smithyd_call *call)
{
	struct mail *mail = &call->queue_mail;

	atomic_store(&call->abandoned, true);
	if (call->in_pool ? pool_withdraw(call->worker->crew->pool, mail)
			  : call->handler && call->handler->limit &&
				    turns_withdraw(&call_traffic(call)->turns, mail))
		mailbox_post(&call->worker->mailbox, mail, deliver_again);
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
		schedule_run(call);
	call_let_go(call);
}

void smithyd_call_resume(smithyd_call *call)
{
	if (pipeline_is_running(call))
		call->resumed_in_step = true;
	else if (call_expect_served(call, __func__))
		call_post(call, &call->resume_mail, deliver_resume);
}
