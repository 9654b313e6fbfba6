/* What a plugin can ask about a call: its request, its states and its worker. */
#include "call/call.h"
#include "observe/trace.h"

const char *smithyd_call_operation(const smithyd_call *call)
{
	return call->transaction.operation->name;
}

const char *smithyd_call_service_id(const smithyd_call *call)
{
	return call->kind == CALL_BY_HAND ? "" : call_api(call)->schema->service->id;
}

const char *smithyd_call_protocol(const smithyd_call *call)
{
	return call->transaction.dialect ? call->transaction.dialect->protocol->name : "";
}

smithyd_str smithyd_call_id(const smithyd_call *call)
{
	return call->transaction.request_id;
}

smithyd_str smithyd_call_traceparent(const smithyd_call *call)
{
	return trace_parent(&call->exchange->request);
}

smithyd_str smithyd_call_client(smithyd_call *call)
{
	char *room = call->kind == CALL_BY_HAND ? NULL : call_allocate(call, CLIENT_ADDRESS_ROOM);

	return room ? client_address(&call_service(call)->settings->trusted_proxies, call->exchange,
				     room)
		    : SMITHYD_STR("");
}

smithyd_str smithyd_call_client_subject(const smithyd_call *call)
{
	const struct http_subject *subject = call->exchange->subject;

	return subject ? str_make(subject->text, subject->length) : (smithyd_str){0};
}

smithyd_str smithyd_call_method(const smithyd_call *call)
{
	return call->exchange->request.method;
}

smithyd_str smithyd_call_path(const smithyd_call *call)
{
	return call->exchange->request.path;
}

smithyd_str smithyd_call_query(const smithyd_call *call)
{
	return call->exchange->request.query;
}

smithyd_blob smithyd_call_body(const smithyd_call *call)
{
	/* It may have come with the head, but a mistake that shows only sometimes is worse. */
	return call->hides_body ? (smithyd_blob){0} : str_as_blob(call->exchange->request.body);
}

smithyd_str smithyd_call_header(const smithyd_call *call, const char *name)
{
	return request_header(&call->exchange->request, smithyd_str_from(name));
}

bool smithyd_call_header_at(const smithyd_call *call, size_t index, smithyd_str *name,
			    smithyd_str *value)
{
	const struct request *request = &call->exchange->request;

	if (index >= request->header_count)
		return false;
	*name = request->headers[index].name;
	*value = request->headers[index].value;
	return true;
}

const void *smithyd_call_identity(const smithyd_call *call)
{
	return call->identity;
}

/* Outside any of its functions, a plugin that has the call is the one whose step deferred it. */
const struct plugin *call_plugin(const smithyd_call *call)
{
	return activity.call == call ? activity.plugin
				     : atomic_load_explicit(&call->plugin, memory_order_relaxed);
}

void *smithyd_call_state(const smithyd_call *call)
{
	return call->kind == CALL_BY_HAND ? NULL : call_plugin(call)->state;
}

smithyd_worker *smithyd_call_worker(const smithyd_call *call)
{
	return activity.worker && activity.worker->crew->service == call->service ? activity.worker
										  : call->worker;
}

void *smithyd_call_worker_state(const smithyd_call *call)
{
	void *state = call->kind == CALL_BY_HAND
			      ? NULL
			      : smithyd_call_worker(call)->states[call_plugin(call)->index];

	if (activity.call == call)
		activity.lacks_state = !state;
	return state;
}

bool smithyd_call_is_gone(const smithyd_call *call)
{
	return atomic_load(&call->gone);
}

const char *smithyd_call_last_error(const smithyd_call *call)
{
	const char *reason = call->last_error;

	return reason ? reason : "";
}
