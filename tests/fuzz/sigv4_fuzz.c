/*
 * Fuzzes what SigV4 reads. An input is taken as a request, which no fuzzer can sign, and as a file
 * of keys.
 */
#include "base/log/log.h"
#include "base/utf8.h"
#include "codec_fuzz.h"
#include "service/sigv4/sigv4.h"

#define NOW 1440938160

static struct endpoint_rig rig;

static void verify(const struct request *request, bool is_s3)
{
	const struct sigv4_rules rules = {STR_INIT("s"), is_s3, is_s3, false};
	struct sigv4_key key = {.secret = STR_INIT("AWS4secret")};
	struct arena arena = {0};
	struct sigv4_check check = {.rules = &rules, .request = request, .arena = &arena};
	enum sigv4_status status = sigv4_begin(&check, NOW);

	key.token = check.claim.token;
	if (status == SIGV4_PASSED)
		status = sigv4_verify(&check, &key);
	if (status == SIGV4_PASSED || status == SIGV4_OUT_OF_MEMORY ||
	    (status == SIGV4_REFUSED && !utf8_is_valid(check.refusal.message)))
		abort();
	arena_free(&arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	smithyd_str input = str_make((const char *)data, size);
	struct passage passage = {0};
	struct table keys = {0};
	struct problem problem;

	open_once(&rig, ECHO_SERVICE "structure Data {}", NULL);
	log_configure(LOG_LEVEL_ERROR, LOG_FORMAT_PLAIN);
	passage_read(&passage, &rig, input);
	for (int is_s3 = 0; passage.transaction.endpoint && is_s3 < 2; is_s3++)
		verify(&passage.request, is_s3);
	if (!sigv4_keys_parse(&keys, &passage.arena, "keys", input, &problem) &&
	    !str_has_prefix(smithyd_str_from(problem.text), SMITHYD_STR("keys:")))
		abort();
	passage_free(&passage);
	return 0;
}
