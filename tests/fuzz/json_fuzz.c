/* Fuzzes a body of every kind, in each JSON protocol. */
#include "codec_fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const struct rig_options options = {.endpoint = {.explicit_defaults = true,
								.reject_nul = true,
								.reject_unknown_members = true}};
	static struct endpoint_rig plain, explicit;

	open_once(&plain, kinds_model, NULL);
	open_once(&explicit, kinds_model, &options);
	for (size_t i = 0; i < PROTOCOL_COUNT; i++)
		if (protocols[i]->codec == &json_codec)
			fuzz_body(&plain, protocols[i], data, size);
	fuzz_body(&explicit, &simple_rest_json_protocol, data, size);
	return 0;
}
