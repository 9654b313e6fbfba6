/* The benchmark's handlers. Every answer is encoded afresh from the decoded, validated input. */
#include "answers.h"

static smithyd_status get_item(smithyd_call *call, const orders_get_item_input *in)
{
	const orders_get_item_output out = answer_get_item(in);

	return orders_reply_get_item(call, &out);
}

static smithyd_status put_order(smithyd_call *call, const orders_put_order_input *in)
{
	const orders_put_order_output out = answer_put_order(in);

	return orders_reply_put_order(call, &out);
}

static smithyd_status put_orders(smithyd_call *call, const orders_put_orders_input *in)
{
	const orders_put_orders_output out = answer_put_orders(in);

	return orders_reply_put_orders(call, &out);
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	orders_on_get_item(service, get_item);
	orders_on_put_order(service, put_order);
	orders_on_put_orders(service, put_orders);
	return SMITHYD_OK;
}
