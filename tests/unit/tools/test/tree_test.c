/* The readers and the comparison that protocol tests are judged by. */
#include "tools/test/tree.h"

#include "support/test.h"

#define BYTES(literal) STR_INIT(literal)

/* Compares CBOR with JSON, and leaves the differences or the problem in `report`. */
static bool cbor_is(smithyd_str cbor, const char *json, struct buffer *report)
{
	struct arena arena = {0};
	struct tree expected = {0};
	struct tree actual = {0};
	struct problem problem;
	bool same = false;

	ck_assert(tree_from_json(&arena, &expected, smithyd_str_from(json), &problem));
	if (tree_from_cbor(&arena, &actual, cbor, &problem))
		same = tree_compare(report, "it", &expected, &actual);
	else
		buffer_append_text(report, problem.text);
	arena_free(&arena);
	return same;
}

static const struct {
	smithyd_str cbor;
	const char *json;
} equal[] = {
	{BYTES("\x17"), "23.0"},
	{BYTES("\x19\x01\x00"), "2.56e2"},
	{BYTES("\x1b\xff\xff\xff\xff\xff\xff\xff\xff"), "18446744073709551615"},
	{BYTES("\x38\x63"), "-100"},
	{BYTES("\x3b\xff\xff\xff\xff\xff\xff\xff\xff"), "-18446744073709551616"},
	{BYTES("\xf9\xc4\x00"), "-4"},
	{BYTES("\xf9\x00\x01"), "5.960464477539063e-8"},
	{BYTES("\xfa\x47\xc3\x50\x00"), "100000"},
	{BYTES("\xfa\x5d\x80\x00\x00"), "1152921504606846976"},
	{BYTES("\xfb\x3f\xf1\x99\x99\x99\x99\x99\x9a"), "1.1"},
	{BYTES("\x83\xf4\xf5\xf6"), "[false, true, null]"},
	{BYTES("\x7f\x61x\x60\x62yz\xff"), "\"xyz\""},
	{BYTES("\x7f\xff"), "\"\""},
	{BYTES("\xbf\x61y\x9f\xff\x61x\xa0\xff"), "{\"x\": {}, \"y\": []}"},
};

TEST_EACH(equal_values_match_in_any_encoding, equal)
{
	struct buffer report = {0};

	ck_assert_msg(cbor_is(equal[_i].cbor, equal[_i].json, &report), "%s",
		      buffer_str(&report).data);
	ck_assert_uint_eq(report.length, 0);
	buffer_free(&report);
}
END_TEST

static const struct {
	smithyd_str cbor;
	const char *json;
	const char *report;
} unequal[] = {
	{BYTES("\x41x"), "\"x\"", "  it\n    - \"x\"\n    + 'x'\n"},
	{BYTES("\x42\x00\xff"), "\"\"", "+ h'00ff'"},
	{BYTES("\xc1\x01"), "1", "+ 1(1)"},
	{BYTES("\xf7"), "null", "+ undefined"},
	{BYTES("\xf9\x7e\x00"), "\"NaN\"", "+ NaN"},
	{BYTES("\xfa\xff\x80\x00\x00"), "0", "+ -Infinity"},
	{BYTES("\xfa\x3f\x8c\xcc\xcd"), "1.1", "+ 1.100000023841858"},
	{BYTES("\xfa\x5d\x80\x00\x00"), "1152921504606847000", "+ 1152921504606846976"},
	{BYTES("\x80"), "{}", "- {}\n    + []"},
	{BYTES("\x82\x01\x02"), "[1]", "- [1]\n    + [1, 2]"},
	{BYTES("\xa1\x61x\x81\x01"), "{\"x\": [2]}", "it at /x/0\n"},
	{BYTES("\xa1\x61x\xf6"), "{}", "- (absent)\n    + null"},
	{BYTES("\xa0"), "{\"\\n\": 1}", "- 1\n    + (absent)"},
	{BYTES("\x19\x01"), "1", "ends inside an item"},
	{BYTES("\x9f\x01"), "[1]", "ends inside an item"},
	{BYTES("\x5b\xff\xff\xff\xff\xff\xff\xff\xff"), "1", "ends inside an item"},
	{BYTES("\x01\x01"), "1", "after 1 bytes: bytes follow"},
	{BYTES("\xff"), "1", "no item starts"},
	{BYTES("\xf8\x14"), "false", "no meaning"},
	{BYTES("\x61\xff"), "\"\"", "not UTF-8"},
	{BYTES("\x7f\x41x\xff"), "\"x\"", "chunk of another type"},
	{BYTES("\xa2\x61x\x01\x61x\x01"), "{\"x\": 1}", "key is repeated"},
	{BYTES("\xa1\x41x\x01"), "{\"x\": 1}", "is not text"},
};

TEST_EACH(differences_and_faults_are_reported, unequal)
{
	struct buffer report = {0};

	ck_assert(!cbor_is(unequal[_i].cbor, unequal[_i].json, &report));
	assert_contains(buffer_str(&report).data, unequal[_i].report);
	buffer_free(&report);
}
END_TEST

TEST(deep_cbor_is_refused)
{
	static char nested[100000];
	struct buffer report = {0};

	memset(nested, 0x81, sizeof(nested));
	ck_assert(!cbor_is(str_make(nested, sizeof(nested)), "[]", &report));
	assert_contains(buffer_str(&report).data, "too deeply");
	buffer_free(&report);
}
END_TEST

static const struct {
	enum key_order order;
	const char *actual;
	bool same;
} orders[] = {
	{ORDER_NOWHERE, "{\"b\": [{\"c\": 1, \"d\": 2}], \"a\": 0}", true},
	{ORDER_HERE, "{\"b\": [{\"c\": 1, \"d\": 2}], \"a\": 0}", false},
	{ORDER_HERE, "{\"a\": 0, \"b\": [{\"d\": 2, \"c\": 1}]}", true},
	{ORDER_THROUGHOUT, "{\"a\": 0, \"b\": [{\"d\": 2, \"c\": 1}]}", false},
	{ORDER_THROUGHOUT, "{\"a\": 0, \"b\": [{\"c\": 1, \"d\": 2}]}", true},
};

TEST_EACH(the_order_of_keys_matters_where_it_is_marked, orders)
{
	smithyd_str text = SMITHYD_STR("{\"a\": 0, \"b\": [{\"c\": 1, \"d\": 2}]}");
	struct tree expected = {.order = orders[_i].order};
	struct tree actual = {0};
	struct buffer report = {0};
	struct arena arena = {0};
	struct problem problem;

	ck_assert(tree_from_json(&arena, &expected, text, &problem));
	ck_assert(tree_from_json(&arena, &actual, smithyd_str_from(orders[_i].actual), &problem));
	ck_assert(tree_compare(&report, "it", &expected, &actual) == orders[_i].same);
	buffer_free(&report);
	arena_free(&arena);
}
END_TEST
