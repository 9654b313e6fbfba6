/* The subject of a client's certificate, wherever a plugin may ask for it. */
#include "badge.h"

#include <openssl/err.h>

static smithyd_status show(smithyd_call *call)
{
	/* As a careless user of OpenSSL does, on the connection's own thread. */
	ERR_raise(ERR_LIB_SSL, ERR_R_INTERNAL_ERROR);
	return badge_reply_show(call, &(badge_show_output){smithyd_call_client_subject(call)});
}

static void log_subject(smithyd_call *call, void *data)
{
	smithyd_str subject = smithyd_call_client_subject(call);

	(void)data;
	smithyd_log(call, SMITHYD_LOG_INFO, "%s has left", subject.data ? subject.data : "nobody");
	smithyd_call_respond(call, 204, NULL, SMITHYD_STR(""));
}

static void on_gone(smithyd_call *call, void *data)
{
	smithyd_call_after(call, 20, log_subject, data);
}

static smithyd_status wait_for_end(smithyd_call *call)
{
	smithyd_log(call, SMITHYD_LOG_INFO, "waiting");
	smithyd_call_on_gone(call, on_gone, NULL);
	return smithyd_defer(call);
}

static smithyd_status on_refusal(smithyd_call *call, const smithyd_refusal *refusal)
{
	smithyd_str subject = smithyd_call_client_subject(call);

	(void)refusal;
	return subject.data ? smithyd_call_add_header(call, "X-Subject", subject) : SMITHYD_OK;
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	smithyd_call *lone = smithyd_call_new(service);
	bool has_no_subject = lone && !smithyd_call_client_subject(lone).data;

	smithyd_call_free(lone);
	badge_on_show(service, show);
	badge_on_wait(service, wait_for_end);
	return has_no_subject ? smithyd_service_on_refusal(service, on_refusal) : SMITHYD_FAILED;
}
