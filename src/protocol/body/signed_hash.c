/* Compares a body, as it was sent, with its X-Amz-Content-Sha256. */
#include "protocol/body/signed_hash.h"

#include "protocol/signature.h"

struct signed_hash {
	struct stage stage;
	struct digest *digest;
	smithyd_str hash;
};

static void run(struct stage *stage, smithyd_str *input)
{
	stage_pass(stage, input, UINT64_MAX);
	digest_add(CONTAINER_OF(stage, struct signed_hash, stage)->digest, stage->output);
}

static void end(struct stage *stage)
{
	struct signed_hash *check = CONTAINER_OF(stage, struct signed_hash, stage);
	struct sha256_hex found = sha256_finish(check->digest);

	if (!str_equal_ignoring_case(sha256_str(&found), check->hash))
		stage_fail(stage, 403, SIGNATURE_WRONG,
			   "the body does not have the hash that X-Amz-Content-Sha256 gives");
}

struct stage *signed_hash_stage(struct arena *arena, struct stage *earlier, smithyd_str hash)
{
	struct signed_hash *check = ARENA_NEW(arena, struct signed_hash);

	if (!check || !(check->digest = digest_new(arena, DIGEST_SHA256)))
		return NULL;
	check->stage = (struct stage){.run = run, .end = end, .earlier = earlier};
	check->hash = hash;
	return &check->stage;
}
