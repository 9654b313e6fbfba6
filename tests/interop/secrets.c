/* Keeps the latest secret. The server has one worker, so there is no lock. */
#include "secrets.h"

/* The model bounds both: 16 characters of up to four bytes, and 256 bytes. */
struct vault {
	char name[16 * 4];
	size_t name_length;
	uint8_t secret[256];
	size_t secret_length;
};

static smithyd_status put_secret_value(smithyd_call *call, const secrets_put_secret_value_input *in)
{
	struct vault *vault = smithyd_call_state(call);
	secrets_put_secret_value_output out = {.version_id = in->client_request_token,
					       .version_stages = in->version_stages};

	vault->name_length = in->secret_id.length;
	vault->secret_length = in->secret_binary.length;
	memcpy(vault->name, in->secret_id.data, vault->name_length);
	memcpy(vault->secret, in->secret_binary.data, vault->secret_length);
	return secrets_reply_put_secret_value(call, &out);
}

static smithyd_status get_secret_value(smithyd_call *call, const secrets_get_secret_value_input *in)
{
	const struct vault *vault = smithyd_call_state(call);
	secrets_get_secret_value_output out = {
		.name = {vault->name, vault->name_length},
		.secret_binary = {vault->secret, vault->secret_length},
		.created_date = SMITHYD_SOME({.seconds = 1700000000, .nanoseconds = 250000000}),
	};
	secrets_resource_not_found_exception error = {0};

	if (smithyd_str_equal(in->secret_id, out.name))
		return secrets_reply_get_secret_value(call, &out);
	error.message = smithyd_format(call, "no secret %s", in->secret_id.data);
	return secrets_raise_resource_not_found_exception(call, &error);
}

smithyd_status smithyd_plugin_init(smithyd_service *service)
{
	static struct vault vault;

	smithyd_service_set_state(service, &vault, NULL);
	secrets_on_put_secret_value(service, put_secret_value);
	secrets_on_get_secret_value(service, get_secret_value);
	return SMITHYD_OK;
}
