/* What each operation answers, for the plugin and the socketless driver. It points into `in`. */
#ifndef BENCH_ANSWERS_H
#define BENCH_ANSWERS_H

#include "orders.h"

static inline orders_get_item_output answer_get_item(const orders_get_item_input *in)
{
	return (orders_get_item_output){.shop = in->shop,
					.sku = in->sku,
					.quantity = in->quantity,
					.currency = in->currency,
					.price = 9.5};
}

static inline orders_put_order_output answer_put_order(const orders_put_order_input *in)
{
	return (orders_put_order_output){.order = in->order};
}

static inline orders_put_orders_output answer_put_orders(const orders_put_orders_input *in)
{
	return (orders_put_orders_output){.orders = in->orders};
}

#endif
