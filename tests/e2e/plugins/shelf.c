/*
 * Stores values of any model, by reflection. Put answers with its input as stored JSON. With the
 * header X-Shape, the body is stored JSON of that shape, which is loaded and stored again.
 */
#include <smithyd/smithyd.h>

static smithyd_status put(smithyd_call *call, smithyd_value value)
{
	const smithyd_value *kept = smithyd_value_keep(call, value);
	smithyd_str text = kept ? smithyd_value_to_json(call, *kept) : SMITHYD_STR("");

	smithyd_release(kept);
	return smithyd_call_respond(call, 200, "application/json", text);
}

static smithyd_status reload(smithyd_call *call)
{
	smithyd_str shape = smithyd_call_header(call, "X-Shape");
	smithyd_value value = smithyd_call_new_value(call, shape.data);
	smithyd_blob body = smithyd_call_body(call);

	if (!shape.data)
		return SMITHYD_OK;
	if (!smithyd_value_from_json(call, value,
				     (smithyd_str){(const char *)body.data, body.length}))
		return smithyd_call_reject(call, 422, "Unfit", "%s", smithyd_call_last_error(call));
	return put(call, value);
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	smithyd_service_handle(service, "Put", put);
	return smithyd_service_intercept(service, SMITHYD_BEFORE_DECODE, reload);
}
