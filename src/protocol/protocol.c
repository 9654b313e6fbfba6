/* The list of protocols. */
#include "protocol/protocol.h"

const struct protocol *const protocols[PROTOCOL_COUNT] = {
	&simple_rest_json_protocol, &rest_json_1_protocol, &aws_json_1_0_protocol,
	&aws_json_1_1_protocol,     &rpc_v2_json_protocol, &rpc_v2_cbor_protocol,
};

const struct protocol *protocol_find(const char *name)
{
	/* The name that it had before alloy took it over. */
	if (strcmp(name, "smithy4s.api#simpleRestJson") == 0)
		return &simple_rest_json_protocol;
	for (size_t i = 0; i < PROTOCOL_COUNT; i++)
		if (strcmp(name, protocols[i]->name) == 0 || strcmp(name, protocols[i]->trait) == 0)
			return protocols[i];
	return NULL;
}
