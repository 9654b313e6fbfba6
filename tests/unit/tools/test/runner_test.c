/* The runner of protocol tests when memory runs out. tests/e2e has the rest of its behaviour. */
#include "tools/test/runner.h"

#include <stdlib.h>
#include <unistd.h>

#include "support/allocation.h"
#include "support/test.h"

/* One case of each kind. C is wrong by one letter of its body, and E expects a failure in vain. */
static const char model[] =
	"$version: \"2\"\n"
	"namespace t\n"
	"@aws.protocols#awsJson1_0 service S { operations: [Put, Talk] }\n"
	"@requestCompression(encodings: [\"gzip\"])\n"
	"@smithy.test#httpRequestTests([{\n"
	"    id: \"A\", protocol: \"aws.protocols#awsJson1_0\", method: \"POST\", uri: \"/\"\n"
	"    headers: { \"Content-Encoding\": \"gzip\" }, params: { any: [1] } }])\n"
	"@smithy.test#httpMalformedRequestTests([{\n"
	"    id: \"B\", protocol: \"aws.protocols#awsJson1_0\", testParameters: { x: [\"a\"] }\n"
	"    request: { method: \"POST\", uri: \"/$x:L\" }, response: { code: 404 } }])\n"
	"@smithy.test#httpResponseTests([{\n"
	"    id: \"C\", protocol: \"aws.protocols#awsJson1_0\", code: 200\n"
	"    params: { any: \"a\" }, body: \"{\\\"any\\\": \\\"b\\\"}\" }])\n"
	"operation Put { input := { any: Document }, output := { any: Document } }\n"
	"@smithy.test#eventStreamTests([{\n"
	"    id: \"D\", protocol: \"aws.protocols#awsJson1_0\", initialRequestParams: { n: 1 }\n"
	"    events: [{ type: \"response\", params: { a: { n: 1 } }, body: \"{\\\"n\\\":1}\" }]\n"
	"}, {\n"
	"    id: \"E\", protocol: \"aws.protocols#awsJson1_0\", expectation: { failure: {} }\n"
	"    events: [{ type: \"request\", params: { a: { n: 1 } } }] }])\n"
	"operation Talk { input := { n: Long, all: All }, output := { all: All } }\n"
	"@streaming union All { a: A }\n"
	"structure A { n: Long }\n";

TEST(a_failed_allocation_never_passes_a_wrong_case_or_leaks)
{
	char path[] = "/tmp/smithyd-XXXXXX.smithy";
	int fd = mkstemps(path, sizeof(".smithy") - 1);
	const char *paths[] = {path};
	struct settings settings;
	struct problem problem;
	char output[2000];
	bool starved = true;

	ck_assert_int_eq(write(fd, model, strlen(model)), (ssize_t)strlen(model));
	close(fd);
	settings_init(&settings);
	settings.models = (struct string_list){paths, 1};
	for (size_t nth = 1; starved; nth++) {
		FILE *out = fmemopen(output, sizeof(output), "w");

		output[0] = '\0';
		allocation_watch(nth);
		ck_assert(!protocol_tests_run(&settings, PROTOCOL_TESTS_RUN, out, &problem));
		starved = allocation_stop();
		ck_assert_uint_eq(allocation_live(), 0);
		fclose(out);
		ck_assert(problem.text[0] || strstr(output, " failed\n"));
		ck_assert(!strstr(output, " 0 failed") && !strstr(output, " 1 failed"));
	}
	unlink(path);
	assert_contains(output, "body at /any\n    - \"b\"\n    + \"a\"\n");
	assert_contains(output, "there was none\n3 passed, 2 failed\n");
}
END_TEST
