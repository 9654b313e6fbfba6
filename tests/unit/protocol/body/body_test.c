/* What a request's head says of its body: codings, checksums, media ranges. */
#include "support/scenario.h"

static const char model[] =
	"use aws.protocols#httpChecksum\n"
	"@aws.protocols#restJson1 service S { operations: [Put, Must, Old, Plain, Json, Coded, "
	"Image] }\n"
	"@httpChecksum(requestAlgorithmMember: 'algorithm')\n"
	"@http(method: 'POST', uri: '/Put') operation Put { input: Upload }\n"
	"@httpChecksum(requestChecksumRequired: true)\n"
	"@http(method: 'POST', uri: '/Must') operation Must { input: Text }\n"
	"@httpChecksumRequired @http(method: 'POST', uri: '/Old') operation Old { input: Text }\n"
	"@http(method: 'POST', uri: '/Plain') operation Plain { input := {\n"
	"    @httpPayload text: String, @httpHeader('Content-Length') length: Long\n"
	"    @httpHeader('Content-Encoding') coding: String } }\n"
	"@requestCompression(encodings: ['gzip'])\n"
	"@http(method: 'POST', uri: '/Coded') operation Coded { input := { int: Integer } }\n"
	"@http(method: 'POST', uri: '/Json') operation Json { input := { int: Integer } }\n"
	"@http(method: 'POST', uri: '/Image') operation Image { input := { @httpPayload p: P } }\n"
	"@mediaType('image/*') string P\n"
	"structure Text { @httpPayload text: String }\n"
	"structure Upload { @httpPayload text: String, @httpHeader('X-A') algorithm: Algorithm }\n"
	"enum Algorithm { CRC32, SHA1 }";

#define POST(operation) "POST /" operation "\nContent-Type: text/plain\n"
#define JSON(operation) "POST /" operation "\nContent-Type: application/json\n"
#define CHUNKED "Content-Encoding: aws-chunked\n"
#define CHUNKS(trailers) "\n4\r\npear\r\n0\r\n" trailers "\r\n"
#define CRC32 "x-amz-checksum-crc32:xoo8vQ=="
#define MD5 "iJPcFrGyU0urewNycUWiuw=="
#define PEAR "{text: 'pear'}"
#define WRONG(name) "400 BadDigest: the body does not have the checksum that " name " gives"
#define NEEDED \
	MALFORMED("the body needs a checksum, in Content-MD5 or in a header such as " \
		  "x-amz-checksum-crc32")
#define CUT_SHORT \
	MALFORMED("the aws-chunked body ends before its last chunk and the empty line after that")
#define UNSUPPORTED(cause) "415 UnsupportedMediaTypeException: " cause

static const struct scenario requests[] = {
	{POST("Put") "\npear", PEAR},
	{POST("Put") CRC32 "\n\npear", PEAR},
	{POST("Put") "x-amz-checksum-crc32: AAAAAA==\n\npear", WRONG("x-amz-checksum-crc32")},
	{POST("Put") "x-amz-checksum-crc32: xoo8vQ\n\npear", WRONG("x-amz-checksum-crc32")},
	{POST("Put") CRC32 "\n\n", WRONG("x-amz-checksum-crc32")},
	{POST("Put") CRC32 "\nContent-MD5: AAAA\n\npear", WRONG("Content-MD5")},
	{POST("Put") CRC32 "\nX-Amz-Checksum-Crc32: AAAAAA==\n\npear",
	 WRONG("X-Amz-Checksum-Crc32")},
	{POST("Put") "x-amz-checksum-type: FULL_OBJECT\n\npear", PEAR},
	{POST("Put") "X-A: CRC32\n" CRC32 "\n\npear", "{text: 'pear', algorithm: CRC32}"},
	{POST("Put") "X-A: SHA1\n" CRC32 "\n\npear",
	 MALFORMED("algorithm names a checksum, but there is no header or trailer "
		   "x-amz-checksum-sha1")},
	{POST("Plain") "x-amz-checksum-crc32: AAAAAA==\n\npear", "{text: 'pear', length: 4}"},

	{POST("Old") "Content-MD5: " MD5 "\n\npear", PEAR},
	{POST("Old") "Content-MD5: " MD5 "\n\npeer", WRONG("Content-MD5")},
	{POST("Old") CRC32 "\n\npear", PEAR},
	{POST("Old") "\npear", NEEDED},
	{POST("Put") "X-A: CRC32\n" CHUNKED CHUNKS(CRC32 "\r\n"),
	 "{text: 'pear', algorithm: CRC32}"},
	{POST("Put") "X-A: CRC32\n" CHUNKED CHUNKS(""),
	 MALFORMED("algorithm names a checksum, but there is no header or trailer "
		   "x-amz-checksum-crc32")},
	{POST("Plain") CHUNKED "\n", "{length: 0, coding: 'aws-chunked'}"},
	{POST("Plain") CHUNKED "X-Amz-Decoded-Content-Length: 4\n\n", CUT_SHORT},
	{POST("Plain") CHUNKED "X-Amz-Trailer: x-amz-checksum-crc32\n\n", CUT_SHORT},
	{POST("Must") "\npear", NEEDED},
	{POST("Must") CHUNKED CHUNKS(CRC32 "\r\n"), PEAR},
	{POST("Must") CHUNKED CHUNKS(""),
	 MALFORMED("the body ends without its trailer x-amz-checksum-crc32")},

	{POST("Put") CHUNKED CHUNKS(CRC32 "\r\n"), PEAR},
	{POST("Put") "X-Amz-Content-Sha256: STREAMING-UNSIGNED-PAYLOAD-TRAILER\n" CHUNKS(""), PEAR},
	{POST("Put") CHUNKED CHUNKS("x-amz-checksum-crc32:AAAAAA==\r\n"),
	 WRONG("x-amz-checksum-crc32")},
	{POST("Put") CHUNKED
	 "X-Amz-Trailer: x-amz-checksum-md5\n" CHUNKS("x-amz-checksum-md5:" MD5 "\r\n"),
	 PEAR},
	{POST("Put") CHUNKED "X-Amz-Trailer: x-amz-checksum-sha1\n" CHUNKS(""),
	 MALFORMED("the body ends without its trailer x-amz-checksum-sha1")},
	{POST("Put") CHUNKED CHUNKS("x-amz-checksum-md5:" MD5 "\r\n"),
	 MALFORMED("the body has a trailing checksum that X-Amz-Trailer does not name")},
	{POST("Put") CHUNKED "X-Amz-Trailer: x-amz-checksum-adler\n" CHUNKS(""),
	 MALFORMED("X-Amz-Trailer names a checksum that the server cannot compute")},
	{POST("Put") "X-Amz-Trailer: x-amz-checksum-crc32\n\npear",
	 MALFORMED("X-Amz-Trailer names a checksum, but the body is not aws-chunked")},
	{POST("Put") CHUNKED "X-Amz-Decoded-Content-Length: -4\n" CHUNKS(""),
	 MALFORMED("X-Amz-Decoded-Content-Length must be a number of bytes")},

	{POST("Plain") CHUNKED CHUNKS(""), "{text: 'pear', length: 4}"},
	{POST("Plain") "Content-Encoding: br, AWS-Chunked\n" CHUNKS(""),
	 "{text: 'pear', length: 4, coding: 'br'}"},
	{POST("Plain") "Content-Encoding: aws-chunked,gzip\n" CHUNKS(""),
	 "{text: 'pear', length: 4, coding: 'gzip'}"},
	{JSON("Json") CHUNKED "\n9\r\n{'int':1}\r\n0\r\n\r\n", "{int: 1}"},
	{JSON("Json") "Content-Encoding: identity\n\n{'int':1}", "{int: 1}"},
	{JSON("Coded") "Content-Encoding: gzip\n\n", "{}"},
	{JSON("Coded") "Content-Encoding: gzip, gzip\n\n{}",
	 UNSUPPORTED("Coded can decode no Content-Encoding but one gzip")},
	{JSON("Coded") "Content-Encoding: rot13\n\n{}",
	 UNSUPPORTED("Coded can decode no Content-Encoding but one gzip")},

	{"POST /Image\nContent-Type: image/png\n\npear", "{p: 'pear'}"},
	{"POST /Image\nContent-Type: IMAGE/svg+xml; charset=utf-8\n\npear", "{p: 'pear'}"},
	{"POST /Image\nContent-Type: imagery/png\n\npear",
	 UNSUPPORTED("the Content-Type must be image/*")},
};

TEST_EACH(a_body_is_taken_as_its_head_says, requests)
{
	serve(model, NULL);
	assert_request(requests[_i]);
}
END_TEST

TEST(a_coding_that_is_refused_is_answered_with_those_that_are_not)
{
	serve(model, NULL);
	assert_contains(response_of(send_request(JSON("Json") "Content-Encoding: deflate\n\n{}")),
			"415\nAccept-Encoding: identity\n");
	assert_contains(response_of(send_request(JSON("Coded") "Content-Encoding: deflate\n\n{}")),
			"415\nAccept-Encoding: gzip\n");
}
END_TEST

TEST(what_cannot_be_honoured_gets_a_warning)
{
	const char *warnings = warnings_of_serving(
		"@aws.protocols#awsJson1_0 service S { operations: [A] }\n"
		"@aws.protocols#httpChecksum(requestAlgorithmMember: 'none', responseAlgorithms: "
		"['ADLER']) operation A {}");

	assert_contains(warnings,
			"t#A: the requestAlgorithmMember of its @httpChecksum is ignored");
	assert_contains(warnings, "t#A: smithyd cannot compute the checksum \"ADLER\"");
}
END_TEST
