/*
 * Steps that log what they see of the body. The settings are `head`, for an authenticator that
 * needs only that; `intercept`, a stage's number; and `blocking`.
 */
#include "gate.h"

#include <stdlib.h>

#include "threads.h"

static void report(smithyd_call *call, const char *who)
{
	smithyd_blob body = smithyd_call_body(call);

	smithyd_log(call, SMITHYD_LOG_INFO, "%s sees %lld", who,
		    body.data ? (long long)body.length : -1);
}

static void note_end(void *data)
{
	(void)data;
	smithyd_log(NULL, SMITHYD_LOG_INFO, "the call ended");
}

static void *accept_and_resume(void *call)
{
	smithyd_call_accept(call, "late");
	smithyd_call_resume(call);
	return NULL;
}

static void accept_when_gone(smithyd_call *call, void *data)
{
	(void)data;
	accept_and_resume(call);
}

static void lose_patience(smithyd_call *call, void *data)
{
	(void)data;
	smithyd_call_reject(call, 403, "Expired", "the token has expired");
}

static smithyd_status check_token(smithyd_call *call, const smithyd_credential *credential)
{
	smithyd_str token = credential->secret;

	report(call, "the authenticator");
	smithyd_call_on_end(call, note_end, NULL);
	if (smithyd_str_is(token, "later")) {
		start_thread(accept_and_resume, call);
		return smithyd_defer(call);
	}
	if (smithyd_str_is(token, "when-gone")) {
		smithyd_call_on_gone(call, accept_when_gone, NULL);
		return smithyd_defer(call);
	}
	if (smithyd_str_is(token, "expiring"))
		smithyd_call_after(call, 50, lose_patience, NULL);
	if (smithyd_str_is(token, "banned"))
		return smithyd_call_reject(call, 403, "Banned", "go away");
	return smithyd_str_is(token, "wrong") ? SMITHYD_OK : smithyd_call_accept(call, "someone");
}

static smithyd_status intercept(smithyd_call *call)
{
	report(call, "the interceptor");
	if (smithyd_call_header(call, "X-Halt").data)
		return smithyd_call_reject(call, 429, "Halted", "not now");
	return SMITHYD_OK;
}

static smithyd_status guarded(smithyd_call *call, const gate_note *in)
{
	report(call, "the handler");
	return gate_reply_guarded(call, in);
}

static smithyd_status open_to_all(smithyd_call *call, const gate_note *in)
{
	return gate_reply_open(call, in);
}

static smithyd_status sized(smithyd_call *call, const gate_sized_input *in)
{
	(void)in;
	return gate_reply_sized(call);
}

static smithyd_status upload(smithyd_call *call, const gate_upload_input *in)
{
	char piece[4096];

	smithyd_log(call, SMITHYD_LOG_INFO, "uploading");
	while (smithyd_stream_read(in->body.stream, piece, sizeof(piece)) > 0)
		;
	return gate_reply_upload(call);
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	const char *stage = smithyd_service_setting(service, "intercept");
	smithyd_handler *handler = gate_on_guarded(service, guarded);

	smithyd_service_set_state(service, NULL, join_threads);
	gate_on_open(service, open_to_all);
	gate_on_sized(service, sized);
	smithyd_handler_set_limit(smithyd_handler_set_blocking(gate_on_upload(service, upload)), 2);
	if (smithyd_service_setting(service, "blocking"))
		smithyd_handler_set_blocking(handler);
	if (stage)
		smithyd_service_intercept(service, (smithyd_stage)strtol(stage, NULL, 10),
					  intercept);
	if (smithyd_service_setting(service, "head"))
		return smithyd_service_authenticate_head(service, SMITHYD_AUTH_BEARER, check_token);
	return smithyd_service_authenticate(service, SMITHYD_AUTH_BEARER, check_token);
}
