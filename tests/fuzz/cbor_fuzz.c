/* Fuzzes a body of every kind, in CBOR. */
#include "codec_fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct endpoint_rig rig;

	open_once(&rig, kinds_model, NULL);
	fuzz_body(&rig, &rpc_v2_cbor_protocol, data, size);
	return 0;
}
