/* Sends back what came in each kind of HTTP binding. */
#include "lambda.h"

static smithyd_status invoke(smithyd_call *call, const lambda_invoke_input *in)
{
	lambda_too_many_requests_exception busy = {.retry_after_seconds = SMITHYD_STR("3"),
						   .message = SMITHYD_STR("try later")};
	lambda_invoke_output out = {.executed_version = in->qualifier,
				    .log_result = in->client_context,
				    .payload = in->payload};

	if (smithyd_str_is(in->function_name, "busy"))
		return lambda_raise_too_many_requests_exception(call, &busy);
	if (in->invocation_type == LAMBDA_INVOCATION_TYPE_EVENT)
		SMITHYD_SET(out.status_code, 202);
	return lambda_reply_invoke(call, &out);
}

static smithyd_status create_alias(smithyd_call *call, const lambda_create_alias_input *in)
{
	lambda_create_alias_output out = {
		.alias_arn = smithyd_format(call, "%s:%s", in->function_name.data, in->name.data),
		.function_version = in->function_version,
		.routing_config = in->routing_config,
	};

	return lambda_reply_create_alias(call, &out);
}

static smithyd_status untag_resource(smithyd_call *call, const lambda_untag_resource_input *in)
{
	lambda_resource_not_found_exception error = {.type = SMITHYD_STR("User"),
						     .message = SMITHYD_STR("no such tags")};

	if (in->tag_keys.count == 2 && smithyd_str_is(in->tag_keys.items[0], "a b") &&
	    smithyd_str_is(in->tag_keys.items[1], "c&d=é"))
		return lambda_reply_untag_resource(call);
	return lambda_raise_resource_not_found_exception(call, &error);
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	lambda_on_invoke(service, invoke);
	lambda_on_create_alias(service, create_alias);
	lambda_on_untag_resource(service, untag_resource);
	return SMITHYD_OK;
}
