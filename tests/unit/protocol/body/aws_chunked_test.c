/* The aws-chunked coding, with and without signatures. */
#include "protocol/body/aws_chunked.h"

#include "protocol/body/relay.h"
#include "support/stages.h"
#include "support/test.h"

#define BAD(cause) "400 the aws-chunked body " cause
#define NO_SIZE BAD("has a chunk that does not start with its size in hexadecimal")
#define WRONG_LENGTH BAD("does not have the length that X-Amz-Decoded-Content-Length gives")
#define CUT_SHORT BAD("ends before its last chunk and the empty line after that")
#define NO_TRAILER BAD("has a line after its last chunk that is no trailer")

/* The data, a bar and the trailers; or the fault. */
static const char *decoded(smithyd_str sent, int64_t length, struct signature *signature,
			   uint64_t seed)
{
	static struct buffer out;
	struct arena arena = {0};
	struct stage *stage = aws_chunked_stage(&arena, NULL, length, signature);

	buffer_clear(&out);
	if (stages_pass_in_pieces(stage, sent, &seed, &out)) {
		buffer_format(&out, "|%.*s", STR_ARG(aws_chunked_trailers(stage)));
	} else {
		buffer_clear(&out);
		buffer_format(&out, "%d %s", stage->fault.status, stage->fault.message);
	}
	arena_free(&arena);
	return buffer_str(&out).data;
}

static const struct {
	const char *sent;
	int64_t length;
	const char *outcome;
} bodies[] = {
	{"4\r\npear\r\n0\r\n\r\n", 4, "pear|"},
	{"0\r\n\r\n", 0, "|"},
	{"02\r\npe\r\nA;a=b\r\nar\r\n0\r\n\r\n.\r\n0\r\n\r\n", -1, "pear\r\n0\r\n\r\n.|"},
	{"1;chunk-signature=x\r\np\r\n0\r\nA: b \r\nx-amz-trailer-signature:x\r\n\r\n", 1,
	 "p|a:b\n"},
	{"0\r\na:b\n\r\nc:d\r\n\r\n", -1, "|a:b\nc:d\n"},
	{"pear\r\n", -1, NO_SIZE},
	{"\r\n", -1, NO_SIZE},
	{"-1\r\n", -1, NO_SIZE},
	{"10000000000000004\r\npear\r\n0\r\n\r\n", -1, NO_SIZE},
	{"4\npear\r\n0\r\n\r\n", -1, BAD("has a line that does not end in CRLF")},
	{"3\r\npear\r\n0\r\n\r\n", -1, BAD("has a chunk that is longer than its size says")},
	{"4\r\npear\r\n0\r\n\r\n", 3, WRONG_LENGTH},
	{"4\r\npear\r\n0\r\n\r\n", 5, WRONG_LENGTH},
	{"", -1, CUT_SHORT},
	{"4\r\npear\r\n", -1, CUT_SHORT},
	{"0\r\na:b\r\n", -1, CUT_SHORT},
	{"0\r\n\r\nmore", -1, CUT_SHORT},
	{"0\r\n\r\n4\r\npear\r\n0\r\n\r\n", -1, NO_TRAILER},
	{"0\r\na b:c\r\n\r\n", -1, NO_TRAILER},
};

TEST_EACH(a_body_is_read_alike_in_any_pieces, bodies)
{
	for (uint64_t seed = 0; seed < 30; seed++)
		ck_assert_str_eq(
			decoded(smithyd_str_from(bodies[_i].sent), bodies[_i].length, NULL, seed),
			bodies[_i].outcome);
}
END_TEST

TEST(lines_and_trailers_have_limits)
{
	struct buffer sent = {0};

	buffer_format(&sent, "0;%0511d", 0);
	ck_assert_str_eq(decoded(buffer_str(&sent), -1, NULL, 0),
			 BAD("has a line of more than 512 bytes"));
	buffer_clear(&sent);
	buffer_append_text(&sent, "0\r\n");
	while (sent.length < 2100)
		buffer_append_text(&sent, "a:\n");
	ck_assert_str_eq(decoded(buffer_str(&sent), -1, NULL, 0),
			 BAD("has more than 2048 bytes of trailers"));
	buffer_free(&sent);
}
END_TEST

/* The figures are those of the example of a trailing checksum in Amazon S3's API reference. */
static const char *verified(smithyd_str sent)
{
	struct signature signature = {
		.secret = SMITHYD_STR("AWS4wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY"),
		.region = SMITHYD_STR("us-east-1"),
		.service = SMITHYD_STR("s3"),
		.part = SIGNED_CHUNKS_AND_TRAILERS};

	signature_write_time(signature.time, 1369353600);
	signature_derive_key(&signature);
	memcpy(signature.last.text,
	       "106e2a8a18243abcf37539882f36619c00e2dfc72633413f02d3b74544bfeb8e",
	       sizeof(signature.last.text));
	return decoded(sent, 66560, &signature, sent.length);
}

TEST(amazons_example_verifies_and_no_change_of_it_does)
{
	static const char *const lines[] = {
		"10000;chunk-signature="
		"b474d8862b1487a5145d686f57f013e54db672cee1c953b3010fb58501ef5aa2",
		"400;chunk-signature="
		"1c1344b170168f8e65b41376b44b20fe354e373826ccbbe2c1d40a8cae51e5c7",
		"0;chunk-signature="
		"2ca2aba2005185cf7159c6277faf83795951dd77a3a99e6e65d5c9f85863f992",
		"x-amz-checksum-crc32c:sOO8/Q==",
		"x-amz-trailer-signature:"
		"d81f82fc3505edab99d459891051a732e8730629a2e4a59689829ca17fe2e435",
		""};
	static char letters[0x10000];
	struct buffer sent = {0};
	size_t signature_line = 0;

	memset(letters, 'a', sizeof(letters));
	for (size_t i = 0; i < COUNT_OF(lines); i++) {
		signature_line = i == 4 ? sent.length : signature_line;
		buffer_format(&sent, "%s\r\n", lines[i]);
		if (i < 2)
			buffer_format(&sent, "%.*s\r\n", i ? 0x400 : 0x10000, letters);
	}
	ck_assert_str_eq(verified(buffer_str(&sent)) + 66559, "a|x-amz-checksum-crc32c:sOO8/Q==\n");
	for (size_t i = 0; i<sent.length; i += i> 100 && i < 65500 ? 997 : 1) {
		sent.data[i] ^= 1;
		ck_assert_msg(verified(buffer_str(&sent))[0] == '4', "byte %zu may change", i);
		sent.data[i] ^= 1;
	}
	sent.length = signature_line;
	buffer_append_text(&sent, "\r\n");
	ck_assert_str_eq(verified(buffer_str(&sent)),
			 "403 the trailers do not end with x-amz-trailer-signature");
	buffer_free(&sent);
}
END_TEST

TEST_REPEATED(the_last_byte_comes_only_with_a_good_end, 2)
{
	smithyd_str sent =
		smithyd_str_from(_i ? "4\r\npear\r\n0\r\n\r\n" : "4\r\npear\r\n0\r\n?\r\n");
	struct arena arena = {0};
	struct buffer out = {0};
	struct stage *stages = relay_last_stage(
		&arena, aws_chunked_stage(&arena, relay_first_stage(&arena), 4, NULL), 4);

	ck_assert_int_eq(stages_pass_in_pieces(stages, sent, &(uint64_t){1}, &out), _i);
	assert_str_is(buffer_str(&out), _i ? "pear" : "pea");
	buffer_free(&out);
	arena_free(&arena);
}
END_TEST
