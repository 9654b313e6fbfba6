/* Adds the headers that a request asks for in X-Early, X-Late and X-Hook, as "Name=value". */
#include "stamp.h"

#include <string.h>
#include <strings.h>

static smithyd_status add_asked(smithyd_call *call, const char *stage)
{
	smithyd_str name, value;

	for (size_t i = 0; smithyd_call_header_at(call, i, &name, &value); i++) {
		const char *sign = strchr(value.data, '=');

		if (strcasecmp(name.data, stage) == 0 && sign)
			smithyd_call_add_header(
				call,
				smithyd_format(call, "%.*s", (int)(sign - value.data), value.data)
					.data,
				smithyd_str_from(sign + 1));
	}
	return SMITHYD_OK;
}

static smithyd_status early(smithyd_call *call)
{
	return add_asked(call, "X-Early");
}

static smithyd_status late(smithyd_call *call)
{
	return add_asked(call, "X-Late");
}

static smithyd_status on_refusal(smithyd_call *call, const smithyd_refusal *refusal)
{
	smithyd_str answer = smithyd_call_header(call, "X-Answer");

	add_asked(call, "X-Hook");
	if (smithyd_str_is(answer, "reject"))
		return smithyd_call_reject(call, refusal->status, "Reworded", "no");
	if (smithyd_str_is(answer, "respond"))
		return smithyd_call_respond(call, refusal->status, "text/plain", SMITHYD_STR("no"));
	return SMITHYD_OK;
}

static smithyd_status echo(smithyd_call *call, const stamp_echo_input *in)
{
	return stamp_reply_echo(call, &(stamp_echo_output){.vary = in->vary,
							   .cookies = in->cookies,
							   .others = in->others});
}

static smithyd_status raise_busy(smithyd_call *call, const stamp_raise_input *in)
{
	return stamp_raise_busy(call, &(stamp_busy){.type = in->type, .wait = in->wait});
}

static smithyd_status watch(smithyd_call *call)
{
	return stamp_reply_watch(call, &(stamp_watch_output){0});
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	stamp_on_echo(service, echo);
	stamp_on_raise(service, raise_busy);
	stamp_on_watch(service, watch);
	smithyd_service_intercept(service, SMITHYD_BEFORE_BODY, early);
	smithyd_service_intercept(service, SMITHYD_AFTER_REPLY, late);
	return smithyd_service_on_refusal(service, on_refusal);
}
