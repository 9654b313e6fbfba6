/* One real handler, which needs a token, for the mock to stand beside. */
#include "museum.h"

static smithyd_status open_vault(smithyd_call *call, smithyd_value input)
{
	smithyd_value output = smithyd_call_new_output(call);

	(void)input;
	smithyd_value_set_str(smithyd_value_member(output, "contents"), SMITHYD_STR("real gold"));
	return smithyd_call_send(call, output);
}

static smithyd_status check_token(smithyd_call *call, const smithyd_credential *credential)
{
	if (!smithyd_secret_equal(credential->secret, SMITHYD_STR("sesame")))
		return SMITHYD_OK;
	return smithyd_call_accept(call, "curator");
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	smithyd_service_handle(service, "GetVault", open_vault);
	return smithyd_service_authenticate(service, SMITHYD_AUTH_BEARER, check_token);
}
