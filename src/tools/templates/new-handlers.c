/* The handlers of {{service}}. make generates build/api.h from model.smithy. */
#include "api.h"

/* GET /hello/{name}. By now the input has been checked against the model. */
static smithyd_status greet(smithyd_call *call, const {{prefix}}_greet_input *in)
{
	if (smithyd_str_is(in->name, "nobody"))
		return {{prefix}}_raise_not_found(call, &({{prefix}}_not_found){
			.message = SMITHYD_STR("nobody is not here"),
		});

	return {{prefix}}_reply_greet(call, &({{prefix}}_greet_output){
		.message = smithyd_format(call, "Hello, %s!", in->name.data),
	});
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	{{prefix}}_on_greet(service, greet);
	return SMITHYD_OK;
}
