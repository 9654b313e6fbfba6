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

/* One of unknown length counts too. */
static bool has_large_stream(const smithyd_call *call)
{
	return unlikely(call->exchange->streamed) &&
	       (uint64_t)call->exchange->request.body_length > BUDGET_SMALL_BODY;
}

bool appetite_is_certain(const smithyd_call *call)
{
	return body_length(call) > BUDGET_SMALL_BODY || has_large_stream(call);
}

size_t appetite_of(const smithyd_call *call)
{
	const struct traffic *traffic = call_traffic(call);
	size_t bytes = atomic_load_explicit(&traffic->bytes, memory_order_relaxed);
	size_t most, per_byte;

	if (likely(!bytes && !appetite_is_certain(call)))
		return 0;
	if (has_large_stream(call))
		return BUDGET_SMALL;
	if (body_length(call) > BUDGET_SMALL_BODY) {
		per_byte = atomic_load_explicit(&traffic->per_byte, memory_order_relaxed);
		if (__builtin_mul_overflow(body_length(call), per_byte ? per_byte : USUAL_PER_BYTE,
					   &bytes))
			bytes = SIZE_MAX;
	}
	/* Bodies leave this much free at worst, so it comes to whoever waits. */
	most = http_working_memory(&call_service(call)->settings->http,
				   &call->worker->crew->budget) /
	       2;
	return bytes < most ? bytes : most;
}

size_t appetite_after_decoding(const smithyd_call *call)
{
	if (call->transaction.stages || call->exchange->streamed)
		return 0;
	return body_length(call) > BUDGET_SMALL_BODY ? USUAL_PER_BYTE * body_length(call)
						     : SIZE_MAX;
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
	else if (!exchange->streamed && !call->transaction.form.gzipped)
		remember(&traffic->per_byte, bytes / body_length(call) + 1);
}
