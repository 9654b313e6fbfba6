/*
 * Fuzzes aws-chunked and the checksums in its trailers. However an input is cut into pieces, it
 * must have one outcome. With signatures, none that a fuzzer can make may pass.
 */
#include <stdlib.h>

#include "protocol/body/aws_chunked.h"
#include "protocol/body/checksum.h"
#include "protocol/body/relay.h"
#include "support/stages.h"

static bool decode(smithyd_str sent, int64_t length, struct signature *signature, uint64_t seed,
		   struct buffer *out)
{
	static const struct request request;
	struct checksums checksums = {.in_trailers = checksum_bit(DIGEST_CRC32)};
	struct arena arena = {0};
	struct stage *chunked =
		aws_chunked_stage(&arena, relay_first_stage(&arena), length, signature);
	struct stage *stages = checksum_stage(&arena, chunked, &checksums, &request, chunked);
	bool passed;

	if (length >= 0)
		stages = relay_last_stage(&arena, stages, (uint64_t)length);
	passed = stages_pass_in_pieces(stages, sent, &seed, out);
	if (!passed && stages->fault.status != 400 && (!signature || stages->fault.status != 403))
		abort();
	arena_free(&arena);
	return passed;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	smithyd_str sent = str_make((const char *)data, size);
	struct signature signature = {
		.region = STR_INIT("r"), .service = STR_INIT("s"), .part = SIGNED_CHUNKS};
	struct buffer first = {0}, second = {0};
	bool passed = decode(sent, -1, NULL, 0, &first);

	if (decode(sent, (int64_t)first.length, NULL, size, &second) != passed ||
	    (passed && !smithyd_str_equal(buffer_str(&first), buffer_str(&second))) ||
	    decode(sent, (int64_t)first.length + 1, NULL, 1, &second) ||
	    decode(sent, -1, &signature, 2, &second))
		abort();
	buffer_free(&first);
	buffer_free(&second);
	return 0;
}
