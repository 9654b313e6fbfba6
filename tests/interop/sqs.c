/* Knows one queue. */
#include "sqs.h"

static smithyd_status get_queue_url(smithyd_call *call, const sqs_get_queue_url_input *in)
{
	sqs_get_queue_url_output out = {.queue_url = SMITHYD_STR("/queues/teas")};
	sqs_queue_does_not_exist error = {0};

	if (smithyd_str_is(in->queue_name, "teas"))
		return sqs_reply_get_queue_url(call, &out);
	error.message = smithyd_format(call, "no queue %s", in->queue_name.data);
	return sqs_raise_queue_does_not_exist(call, &error);
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	sqs_on_get_queue_url(service, get_queue_url);
	return SMITHYD_OK;
}
