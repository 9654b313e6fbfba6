/* Compressed request bodies. */
#include "protocol/body/gzip.h"

#define ZLIB_CONST
#include <zlib.h>

#include "support/scenario.h"
#include "support/stages.h"

#define LIMIT 10000

static const char model[] = ALL_PROTOCOLS
	"service S { operations: [Echo, Plain] }\n"
	"@requestCompression(encodings: ['gzip']) @http(method: 'POST', uri: '/Echo')\n"
	"operation Echo { input: Data }\n"
	"@http(method: 'POST', uri: '/Plain') operation Plain { input: Data }\n"
	"structure Data { int: Integer, @httpHeader('Content-Encoding') coding: String }";

static const struct endpoint_rig *rig;
static struct buffer body;

/* Adds a gzip member to the body. */
static void compress_bytes(smithyd_str bytes)
{
	z_stream stream = {.next_in = (const Bytef *)bytes.data, .avail_in = (uInt)bytes.length};

	ck_assert_int_eq(deflateInit2(&stream, 9, Z_DEFLATED, MAX_WBITS + 16, 8, 0), Z_OK);
	stream.avail_out = (uInt)deflateBound(&stream, bytes.length);
	stream.next_out = (Bytef *)buffer_reserve(&body, stream.avail_out);
	ck_assert_int_eq(deflate(&stream, Z_FINISH), Z_STREAM_END);
	buffer_commit(&body, (const char *)stream.next_out);
	deflateEnd(&stream);
}

static void start_with(const struct protocol *protocol, const char *text)
{
	struct buffer plain = {0};

	rig = serve(model, &(struct rig_options){.endpoint.max_body_size = LIMIT});
	append_body(&plain, protocol, text);
	buffer_clear(&body);
	compress_bytes(buffer_str(&plain));
	buffer_free(&plain);
}

static const char *sent(const struct protocol *protocol, const char *operation, const char *header)
{
	struct buffer request = {0};
	struct passage passage = {0};
	const char *outcome;

	append_call(&request, protocol, operation, smithyd_str_from(header), buffer_str(&body));
	passage_read(&passage, rig, buffer_str(&request));
	outcome = outcome_of(&passage);
	passage_free(&passage);
	buffer_free(&request);
	return outcome;
}

#define GZIP "Content-Encoding: gzip\r\n"

TEST_REPEATED(each_protocol_inflates_where_the_model_says_so, PROTOCOL_COUNT)
{
	start_with(protocols[_i], protocols[_i] == RPC_CBOR ? "a1 'int' 01" : "{'int':1}");
	ck_assert_str_eq(sent(protocols[_i], "Echo", GZIP), "{int: 1}");
	ck_assert_str_eq(sent(protocols[_i], "Plain", GZIP),
			 "415 UnsupportedMediaTypeException: Plain has no @requestCompression, so "
			 "the body cannot be gzip or have another Content-Encoding");
}
END_TEST

TEST(a_member_sees_the_codings_before_gzip)
{
	start_with(REST, "{}");
	ck_assert_str_eq(sent(REST, "Echo", "Content-Encoding: custom, GZIP\r\n"),
			 "{coding: 'custom'}");
	ck_assert_str_eq(sent(REST, "Echo", "Content-Encoding: custom\r\n" GZIP),
			 "{coding: 'custom'}");
}
END_TEST

TEST(a_body_that_is_cut_or_damaged_is_refused)
{
	static const char refusal[] =
		MALFORMED("the body is not whole gzip data, as its Content-Encoding says");

	start_with(AWS_1_0, "{'int':1}");
	body.data[body.length - 5] ^= 1;
	ck_assert_str_eq(sent(AWS_1_0, "Echo", GZIP), refusal);
	for (start_with(AWS_1_0, "{'int':1}"); --body.length;)
		ck_assert_str_eq(sent(AWS_1_0, "Echo", GZIP), refusal);
}
END_TEST

TEST(the_limit_is_on_all_members_once_inflated)
{
	static char spaces[LIMIT - 2];

	memset(spaces, ' ', sizeof(spaces));
	start_with(AWS_1_0, "{}");
	compress_bytes(str_make(spaces, sizeof(spaces)));
	ck_assert_str_eq(sent(AWS_1_0, "Echo", GZIP), "{}");
	compress_bytes(SMITHYD_STR(" "));
	ck_assert_str_eq(sent(AWS_1_0, "Echo", GZIP),
			 "413 PayloadTooLargeException: the body "
			 "inflates to more than 10000 bytes (max-body-size)");
}
END_TEST

/* Bit 0: compressed twice, for a chain of two. Bit 1: cut short. */
TEST_REPEATED(stages_give_the_same_bytes_however_they_are_fed, 40)
{
	uint64_t seed = (uint64_t)_i;
	struct buffer plain = {0}, out = {0};
	struct arena arena = {0};
	struct stage *stages = gzip_stage(&arena, NULL, 0, "");

	buffer_clear(&body);
	for (int member = 0; member < 3; member++) {
		size_t start = plain.length;

		for (size_t runs = test_random(&seed) % 300; runs; runs--)
			buffer_format(&plain, "%*d", (int)(test_random(&seed) % 900), (int)runs);
		compress_bytes(str_skip(buffer_str(&plain), start));
	}
	if (_i & 1) {
		struct buffer once = body;

		body = (struct buffer){0};
		compress_bytes(buffer_str(&once));
		buffer_free(&once);
		stages = gzip_stage(&arena, stages, plain.length, "exactly");
	}
	body.length -= _i & 2 ? 1 : 0;
	ck_assert_int_eq(stages_pass_in_pieces(stages, buffer_str(&body), &seed, &out), !(_i & 2));
	ck_assert_int_eq(stages->fault.status, _i & 2 ? 400 : 0);
	ck_assert(smithyd_str_equal(buffer_str(&out), buffer_str(&plain)));
	buffer_free(&plain);
	buffer_free(&out);
	arena_free(&arena);
}
END_TEST
