/* Reads and builds DynamoDB's recursive AttributeValue. There is one table, and it keeps nothing.
 */
#include "dynamodb.h"

static size_t count_in_map(dynamodb_attributes map);

/* The value itself, and all that it holds. */
static size_t count_values(const dynamodb_attribute_value *value)
{
	size_t count = 1;

	if (value->tag == DYNAMODB_ATTRIBUTE_VALUE_M)
		count += count_in_map(value->m);
	if (value->tag == DYNAMODB_ATTRIBUTE_VALUE_L)
		for (size_t i = 0; i < value->l.count; i++)
			count += count_values(&value->l.items[i]);
	return count;
}

static size_t count_in_map(dynamodb_attributes map)
{
	size_t count = 0;

	for (size_t i = 0; i < map.count; i++)
		count += count_values(&map.entries[i].value);
	return count;
}

static smithyd_status put_item(smithyd_call *call, const dynamodb_put_item_input *in)
{
	dynamodb_consumed_capacity capacity = {
		.table_name = in->table_name,
		.capacity_units = SMITHYD_SOME((double)count_in_map(in->item)),
	};
	dynamodb_put_item_output out = {.attributes = in->item, .consumed_capacity = &capacity};
	dynamodb_conditional_check_failed_exception error = {
		.message = SMITHYD_STR("no condition holds"), .item = in->item};

	if (in->condition_expression.data)
		return dynamodb_raise_conditional_check_failed_exception(call, &error);
	return dynamodb_reply_put_item(call, &out);
}

static smithyd_status get_item(smithyd_call *call, const dynamodb_get_item_input *in)
{
	static const uint8_t bytes[] = {0, 255};
	const dynamodb_attribute_value rest[] = {
		{.tag = DYNAMODB_ATTRIBUTE_VALUE_BOOL, .bool_ = in->consistent_read.value},
		{.tag = DYNAMODB_ATTRIBUTE_VALUE_B, .b = {bytes, sizeof(bytes)}},
	};
	const dynamodb_attributes_entry item[] = {
		{SMITHYD_STR("key"), {.tag = DYNAMODB_ATTRIBUTE_VALUE_M, .m = in->key}},
		{SMITHYD_STR("rest"), {.tag = DYNAMODB_ATTRIBUTE_VALUE_L, .l = {rest, 2}}},
	};
	dynamodb_resource_not_found_exception error = {0};

	if (smithyd_str_is(in->table_name, "teas"))
		return dynamodb_reply_get_item(call,
					       &(dynamodb_get_item_output){.item = {item, 2}});
	error.message = smithyd_format(call, "no table %s", in->table_name.data);
	return dynamodb_raise_resource_not_found_exception(call, &error);
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	dynamodb_on_put_item(service, put_item);
	dynamodb_on_get_item(service, get_item);
	return SMITHYD_OK;
}
