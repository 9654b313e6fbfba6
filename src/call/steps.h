/* What the files that take a call's steps share. Only they include this. */
#ifndef CALL_STEPS_H
#define CALL_STEPS_H

#include "call/call.h"

static inline void enter_plugin(smithyd_call *call, const struct plugin *plugin)
{
	activity.plugin = plugin;
	atomic_store_explicit(&call->plugin, plugin, memory_order_relaxed);
}

static inline void enter_step(smithyd_call *call, enum step step)
{
	const smithyd_service *service = call_service(call);

	call->step = step;
	if (step == STEP_BEFORE_DECODE)
		call->interceptor = service->interceptors[SMITHYD_BEFORE_DECODE];
	else if (step == STEP_BEFORE_HANDLER)
		call->interceptor = service->interceptors[SMITHYD_BEFORE_HANDLER];
}

/* Whether the body has yet to be waited for, and may prove to be within max-body-size. */
static inline bool may_gather(const smithyd_call *call)
{
	int64_t length = call->exchange->request.body_length;

	return !call->gathered &&
	       (length < 0 || (uint64_t)length <= call_service(call)->settings->http.body_size);
}

/*
 * Some streams are waited for too. Plugins have a compressed one whole, if it fits. And an empty
 * one is verified before the handler runs, which would have no cause to read it.
 */
static inline bool lacks_body(const smithyd_call *call)
{
	const struct body_form *form = &call->transaction.form;

	if (likely(call->exchange->request.body.data) || call->gathered)
		return false;
	return !call->exchange->streamed ||
	       ((form->gzipped || (form->has_stages && !form->length)) && may_gather(call));
}

/* Has the step taken again once the call has what it needs. */
static inline smithyd_status wait_for(smithyd_call *call, enum need need)
{
	call->need = need;
	return SMITHYD_DEFERRED;
}

static inline bool lacks_pool(const smithyd_call *call)
{
	return unlikely(call->handler->blocking) && !call->in_pool;
}

/* Takes the next step of authentication, for a handler that has schemes. */
smithyd_status authenticate_step(smithyd_call *call);

#endif
