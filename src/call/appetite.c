/*
 * An answer's size is not known until the handler has done its work, and it cannot wait then. So a
 * call is expected to be like the last of its operation. A wrong guess costs only a wait or a 503:
 * it is the account that keeps the bound.
 */
#include "call/appetite.h"

/* An input that is as large as its body, and an answer that is too. */
#define USUAL_PER_BYTE 2

static size_t body_length(const smithyd_call *call)
{
	return call->exchange->request.body.length;
}

bool appetite_is_certain(const smithyd_call *call)
{
	return body_length(call) > BUDGET_SMALL_BODY || call->exchange->streamed;
}

size_t appetite_of(const smithyd_call *call)
{
	const struct traffic *traffic = call_traffic(call);
	size_t bytes = atomic_load_explicit(&traffic->bytes, memory_order_relaxed);
	size_t most, per_byte;

	if (likely(!bytes && !appetite_is_certain(call)))
		return 0;
	if (call->exchange->streamed)
		return BUDGET_SMALL;
	if (body_length(call) > BUDGET_SMALL_BODY) {
		per_byte = atomic_load_explicit(&traffic->per_byte, memory_order_relaxed);
		if (__builtin_mul_overflow(body_length(call), per_byte ? per_byte : USUAL_PER_BYTE,
					   &bytes))
			bytes = SIZE_MAX;
	}
	/* Bodies leave this much free, so it comes to whoever waits. */
	most = http_working_memory(&call_service(call)->settings->http,
				   &call->worker->crew->budget);
	return bytes < most ? bytes : most;
}

/* All workers read these, so they are written only when they change. */
static void remember(atomic_size_t *place, size_t value)
{
	if (unlikely(atomic_load_explicit(place, memory_order_relaxed) != value))
		atomic_store_explicit(place, value, memory_order_relaxed);
}

void appetite_learn(const smithyd_call *call)
{
	const struct http_exchange *exchange = call->exchange;
	struct traffic *traffic = call_traffic(call);
	size_t bytes = exchange->arena.size - exchange->arena.room + exchange->response.body.length;
	size_t denied =
		atomic_load_explicit(&exchange->arena.account->denied, memory_order_relaxed);

	if (unlikely(denied > bytes))
		bytes = denied;
	if (likely(!appetite_is_certain(call)))
		remember(&traffic->bytes, bytes > BUDGET_SMALL ? bytes : 0);
	else if (!exchange->streamed)
		remember(&traffic->per_byte, bytes / body_length(call) + 1);
}
