/* Bindings with so many violations that the decoder skims. */
#include "support/scenario.h"

static const char model[] =
	"@alloy#simpleRestJson service S { operations: [Put] }\n"
	"@http(method: 'POST', uri: '/') operation Put { input := {\n"
	"  @httpQueryParams query: ByPair, @httpHeader('X-List') list: Words, @httpPayload body: "
	"Body\n"
	"} }\n"
	"structure Parts { @required text: String, @required id: Integer }\n"
	"@alloy#structurePattern(pattern: '{text}_{id}', target: Parts) string Pair\n"
	"list Words { @length(max: 2) member: String }\n"
	"map ByPair { key: Pair, value: Words }\n"
	"structure Body { @required @range(max: 5) small: Integer }";

#define TEN(text) text text text text text text text text text text
#define REPLACED "POST /?" TEN("a_01=xxx&") "a_1=ok\n\n"

static const struct scenario replaced[] = {
	{REPLACED "{'small':5}", "{query: <{text: 'a', id: 1}: ['ok']>, body: {small: 5}}"},
	{REPLACED "{'small':6}", INVALID("/body/small", "be less than or equal to 5")},
	{REPLACED "{}", INVALID("/body/small", "not be null")},
};

TEST_EACH(violations_that_a_repeated_key_replaces_hide_nothing, replaced)
{
	serve(model, NULL);
	assert_request(replaced[_i]);
}
END_TEST

/* The item has a block of its own, so a sanitizer sees if that is freed too early. */
TEST(a_skimmed_item_of_a_header_is_still_read)
{
	struct buffer request = {0};

	serve(model, NULL);
	buffer_format(&request, "POST /\nX-List: " TEN("xxx,") "xxx,%040000d\xff,z\n\n{}", 0);
	ck_assert_str_eq(outcome_of(send_request(buffer_str(&request).data)),
			 MISMATCH("/list/11", "the text is not UTF-8"));
	buffer_free(&request);
}
END_TEST
