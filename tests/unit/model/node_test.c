/* Nodes: reading JSON exactly, comparing and writing. */
#include "unit/model/loading.h"

static json_t *parse(const char *text)
{
	struct problem problem;
	json_t *node = node_parse("n", smithyd_str_from(text), &problem);

	ck_assert_msg(node, "%s", problem.text);
	return node;
}

static const struct {
	const char *text;
	const char *written;
} rewritings[] = {
	{"123456789012345678901234567890", "123456789012345678901234567890"},
	{"[9223372036854775807, 9223372036854775808]", "[9223372036854775807,9223372036854775808]"},
	{"[-9223372036854775808, -0, 1.10, 1e400]", "[-9223372036854775808,-0,1.10,1e400]"},
	{" {\"b\" : [true, false, null],\r\n\t\"a\": {}} ", "{'b':[true,false,null],'a':{}}"},
	{"{\"a\\u0000b\": \"\\u0000\"}", "{'a\\u0000b':'\\u0000'}"},
	{"\"\\\"\\\\\\/\\b\\f\\n\\r\\t\\u00e9\"", "'\\'\\\\/\\b\\f\\n\\r\\t\xc3\xa9'"},
	{"\"\\ud83d\\ude00\"", "'\xf0\x9f\x98\x80'"},
	{"\"\\ud83d-\\ude00\\ud83d\"", "'\xef\xbf\xbd-\xef\xbf\xbd\xef\xbf\xbd'"},
};

TEST_EACH(nodes_are_read_and_written_exactly, rewritings)
{
	json_t *node = parse(rewritings[_i].text);

	assert_node(node, rewritings[_i].written);
	json_decref(node);
}
END_TEST

static const struct refusal malformed[] = {
	{"", "n:1:1: expected a JSON value, but the file ends"},
	{"[1,\n 2,]", "n:2:3: JSON allows no comma before ']'"},
	{"[1 2]", "n:1:4: expected ',' or ']', but found '2'"},
	{"{a: 1}", "expected a key in double quotes, but found 'a'"},
	{"{\"a\" 1}", "expected ':'"},
	{"{\"a\":1,\"\\u0061\":2}", "n:1:8: duplicate key \"a\""},
	{"{\"1\":0,\"2\":0,\"3\":0,\"4\":0,\"5\":0,\"6\":0,\"7\":0,\"8\":0,\"9\":0,\"9\":0}",
	 "duplicate key \"9\""},
	{"01", "malformed number"},
	{"1.", "malformed number"},
	{"nul", "but found 'nul'"},
	{"\"a\nb\"", "n:1:1: this string never ends"},
	{"\"a\tb\"", "write \\u0009"},
	{"\"\\x\"", "unknown escape"},
	{"\"\\", "unknown escape"},
	{"\"\\u12\"", "four hexadecimal digits"},
	{"\"\xc3\xa9\" \xe2\x80\x9c",
	 "n:1:5: expected nothing after the value, but found the character U+201C"},
	{"\"\xff\"", "n:1:2: the text is not UTF-8"},
};

TEST_EACH(malformed_json_is_refused_at_its_place, malformed)
{
	struct problem problem;

	ck_assert_ptr_null(node_parse("n", smithyd_str_from(malformed[_i].file), &problem));
	assert_contains(problem.text, malformed[_i].message);
}
END_TEST

TEST(nesting_has_a_limit)
{
	char text[2 * 257];
	struct problem problem;
	json_t *node;

	memset(text, '[', sizeof(text) / 2);
	memset(text + sizeof(text) / 2, ']', sizeof(text) / 2);
	node = node_parse("n", str_make(text + 1, sizeof(text) - 2), &problem);
	ck_assert_ptr_nonnull(node);
	json_decref(node);
	ck_assert_ptr_null(node_parse("n", str_make(text, sizeof(text)), &problem));
	assert_contains(problem.text, "n:1:257: values nest more deeply than the limit of 256");
}
END_TEST

static const struct {
	const char *a;
	const char *b;
	bool equal;
} comparisons[] = {
	{"1", "10e-1", true},
	{"1.5", "\"1.5\"", false},
	{"0.10000000000000000001", "0.1", false},
	{"{\"a\": 1, \"b\": [2]}", "{\"b\": [2.0], \"a\": 1}", true},
	{"{\"a\": 1}", "{\"a\": 1, \"b\": null}", false},
	{"[1]", "[1, 1]", false},
	{"[]", "{}", false},
};

TEST_EACH(nodes_are_compared_by_value, comparisons)
{
	json_t *a = parse(comparisons[_i].a);
	json_t *b = parse(comparisons[_i].b);

	ck_assert_int_eq(node_equal(a, b), comparisons[_i].equal);
	ck_assert_int_eq(node_equal(b, a), comparisons[_i].equal);
	json_decref(a);
	json_decref(b);
}
END_TEST

TEST(numbers_and_strings_stay_apart)
{
	struct arena arena = {0};
	json_t *nodes = parse("[1.50, \"1.50\", 7]");

	assert_str_is(node_number(json_array_get(nodes, 0), &arena), "1.50");
	assert_str_is(node_string(json_array_get(nodes, 0)), NULL);
	assert_str_is(node_number(json_array_get(nodes, 1), &arena), NULL);
	assert_str_is(node_string(json_array_get(nodes, 1)), "1.50");
	assert_str_is(node_number(json_array_get(nodes, 2), &arena), "7");
	json_decref(nodes);
	arena_free(&arena);
}
END_TEST
