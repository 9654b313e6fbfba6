/* Required members, defaults and constraints, and what is said of them. */
#include "support/scenario.h"

#define LIMITS(members) "{'limits':{" members "}}"
#define VALID(members) "{limits: {" members "}}"
#define AT_MOST_9 "be less than or equal to 9"

static const struct scenario limits[] = {
	{LIMITS("'text':'😀😀😀'"), VALID("text: '😀😀😀'")},
	{LIMITS("'text':'😀'"), WRONG_LENGTH(1, "/limits/text", "between 2 and 3, inclusive")},
	{LIMITS("'text':'abcd'"), WRONG_LENGTH(4, "/limits/text", "between 2 and 3, inclusive")},
	{LIMITS("'blob':'AAA='"), VALID("blob: #0000")},
	{LIMITS("'blob':'AAAA'"), WRONG_LENGTH(3, "/limits/blob", "less than or equal to 2")},
	{LIMITS("'ints':[]"), WRONG_LENGTH(0, "/limits/ints", "between 1 and 2, inclusive")},
	{LIMITS("'word':'abc'"), VALID("word: 'abc'")},
	{LIMITS("'word':'abc\\n'"),
	 INVALID("/limits/word", "satisfy regular expression pattern: ^[a-z]+$")},
	{LIMITS("'word':'abc\\u0000'"),
	 INVALID("/limits/word", "satisfy regular expression pattern: ^[a-z]+$")},
	{LIMITS("'uuid':'123e4567-e89b-12d3-a456-426614174000'"),
	 VALID("uuid: '123e4567-e89b-12d3-a456-426614174000'")},
	{LIMITS("'uuid':'123e4567'"), INVALID("/limits/uuid", "be a UUID")},
	{LIMITS("'int':9,'float':8.8"), VALID("int: 9, float: 8.8")},
	{LIMITS("'int':0"), INVALID("/limits/int", "be between 1 and 9, inclusive")},
	{LIMITS("'float':8.81"), INVALID("/limits/float", "be less than or equal to 8.8")},
	{LIMITS("'float':'NaN'"), INVALID("/limits/float", "be less than or equal to 8.8")},
	{LIMITS("'decimal':1e20"), VALID("decimal: 1e20")},
	{LIMITS("'decimal':100000000000000000000.1"),
	 INVALID("/limits/decimal", "be between 0.1 and 100000000000000000000, inclusive")},
	{LIMITS("'decimal':1e-999999999"),
	 INVALID("/limits/decimal", "be between 0.1 and 100000000000000000000, inclusive")},
	{"{'suit':'HEARTS'}", INVALID("/suit", "satisfy enum value set: [hearts, spades]")},
	{"{'suit':'joker'}", "{suit: joker}"},
	{"{'level':1}", INVALID("/level", "satisfy enum value set: [0, 10]")},
	{"{'bySuit':{'x':true}}", INVALID("/bySuit", "satisfy enum value set: [hearts, spades]")},

	{LIMITS("'set':['a','A']"), VALID("set: ['a', 'A']")},
	{LIMITS("'set':['a','\\u0061']"), INVALID("/limits/set", "have unique values")},
	{LIMITS("'set':['1','2','3','4','5','6','7','8','9','1']"),
	 INVALID("/limits/set", "have unique values")},
	{LIMITS("'decimals':[1.0,10e-1]"), INVALID("/limits/decimals", "have unique values")},
	{LIMITS("'sets':[{'a':1,'b':2},{'b':2,'a':1}]"),
	 INVALID("/limits/sets", "have unique values")},
	{LIMITS("'sets':[{'a':1,'b':2},{'a':2,'b':1}]"),
	 VALID("sets: [<'a': 1, 'b': 2>, <'a': 2, 'b': 1>]")},

	{LIMITS("'digits':[9,10]"), INVALID("/limits/digits/1", AT_MOST_9)},
	{LIMITS("'codes':{'ab':10}"), INVALID("/limits/codes/ab", AT_MOST_9)},
	{LIMITS("'codes':{'abc':1}"), WRONG_LENGTH(3, "/limits/codes", "less than or equal to 2")},
	{"{'tagged':{'kinds':{'limits':{'digits':[10]}}}}",
	 INVALID("/tagged/kinds/limits/digits/0", AT_MOST_9)},

	/* It is the value that wins that is checked. */
	{LIMITS("'int':0,'int':1"), VALID("int: 1")},
	{LIMITS("'int':0,'int':null"), VALID("")},
	{LIMITS("'int':1,'int':0"), INVALID("/limits/int", "be between 1 and 9, inclusive")},
	{LIMITS("'codes':{'a':10,'b':1,'a':2}"), VALID("codes: <'a': 2, 'b': 1>")},
	{LIMITS("'codes':{'a':1,'b':1,'a':10}"), INVALID("/limits/codes/a", AT_MOST_9)},
	{LIMITS("'codes':{'a':1,'a':2,'b':10}"), INVALID("/limits/codes/b", AT_MOST_9)},

	{"{'sparseMap':{'k':{'foo':''}}}", INVALID("/sparseMap/k/bar", "not be null")},
	{"{'sparseMap':{'k':{'foo':'','bar':0,'bar':null}}}",
	 INVALID("/sparseMap/k/bar", "not be null")},
	{"{'defaults':{'int':null,'text':null}}", "{defaults: {int: 7, text: 'x', suit: hearts}}"},
	{"{'level':1,'int':''}", MISMATCH("/int", "expected an integer")},
};

TEST_EACH(constraints_are_checked, limits)
{
	serve(kinds_model, NULL);
	assert_body(SIMPLE, limits[_i]);
	assert_body(AWS_1_0, limits[_i]);
}
END_TEST

static const struct scenario cbor_limits[] = {
	{"a1 'limits' a1 'text' 'a'",
	 WRONG_LENGTH(1, "/limits/text", "between 2 and 3, inclusive")},
	{"a1 'limits' a1 'blob' 43000000",
	 WRONG_LENGTH(3, "/limits/blob", "less than or equal to 2")},
	{"a1 'limits' a1 'float' fb402199999999999a", VALID("float: 8.8")},
	{"a1 'limits' a1 'float' 09", INVALID("/limits/float", "be less than or equal to 8.8")},
	{"a1 'limits' a1 'decimals' 82 01 c482200a",
	 INVALID("/limits/decimals", "have unique values")},
	{"a1 'limits' a1 'codes' a1 'a' 0a", INVALID("/limits/codes/a", AT_MOST_9)},
	{"a1 'tagged' a1 'kinds' a1 'level' 01",
	 INVALID("/tagged/kinds/level", "satisfy enum value set: [0, 10]")},
};

TEST_EACH(constraints_are_checked_in_cbor, cbor_limits)
{
	serve(kinds_model, NULL);
	assert_body(RPC_CBOR, cbor_limits[_i]);
}
END_TEST

TEST(up_to_ten_violations_are_listed)
{
	serve(kinds_model, NULL);
	ck_assert_str_eq(
		strstr(response_of(send_body(SIMPLE, LIMITS("'digits':[10,1,10]"))), "'fieldList"),
		"'fieldList':[{'path':'/limits/digits/0','message':'Value at '/limits/digits/0' "
		"failed to satisfy constraint: Member must be less than or equal to "
		"9'},{'path':'/limits/digits/2','message':'Value at '/limits/digits/2' failed to "
		"satisfy constraint: Member must be less than or equal to 9'}]}");
	assert_contains(outcome_of(send_body(
				SIMPLE, LIMITS("'digits':[10,10,10,10,10,10,10,10,10,10,10,10]"))),
			"10 validation errors detected. ");
}
END_TEST

static const struct scenario replaced[] = {
	{"{'own':'abc'}", "{own: 'abc'}"},
	{"{'own':'a'}", WRONG_LENGTH(1, "/own", "greater than or equal to 3")},
	{"{'inherited':'abc'}", WRONG_LENGTH(3, "/inherited", "less than or equal to 1")},
	{"{'mixed':0}", INVALID("/mixed", "be greater than or equal to 1")},
};

TEST_EACH(a_member_s_trait_replaces_its_target_s, replaced)
{
	serve(ECHO_SERVICE
	      "@mixin structure Base { mixed: Integer }\n"
	      "structure Data with [Base] { @length(min: 3) own: Brief, inherited: Brief }\n"
	      "apply Data$mixed @range(min: 1)\n"
	      "@length(max: 1) string Brief",
	      NULL);
	assert_body(SIMPLE, replaced[_i]);
}
END_TEST

static const struct scenario secrets[] = {
	{"{'word':'hunter2'}", INVALID("/word", "satisfy regular expression pattern: ^a$")},
	{"{'choice':'hunter2'}", INVALID("/choice", "satisfy enum value set: [A]")},
	{"{'byKey':{'hunter2':''}}", MISMATCH("/byKey/(sensitive)", "expected an integer")},
	{"{'whole':{'hunter2':''}}", MISMATCH("/whole/(sensitive)", "expected an integer")},
	{"{'inner':{'plain':{'hunter2':''}}}",
	 MISMATCH("/inner/plain/(sensitive)", "expected an integer")},
	{"{'byValue':{'shown':{'hunter2':''}}}",
	 MISMATCH("/byValue/shown/(sensitive)", "expected an integer")},
	{"{'items':[{'hunter2':''}]}", MISMATCH("/items/0/(sensitive)", "expected an integer")},
	{"{'inner':{'either':{'hunter2':1}}}",
	 MISMATCH("/inner/either", "the union has no member of that name")},
};

TEST_EACH(nothing_sensitive_is_in_a_message, secrets)
{
	serve(ECHO_SERVICE
	      "structure Data {\n"
	      "  word: Word, choice: Choice, byKey: ByKey, whole: Whole, inner: Inner\n"
	      "  byValue: ByValue, items: Items\n"
	      "}\n"
	      "@sensitive @pattern('^a$') string Word\n"
	      "@sensitive enum Choice { A }\n"
	      "@sensitive string Key\n"
	      "map ByKey { key: Key, value: Integer }\n"
	      "@sensitive map Whole { key: String, value: Integer }\n"
	      "@sensitive structure Inner { plain: Plain, either: Either }\n"
	      "map Plain { key: String, value: Integer }\n"
	      "union Either { int: Integer }\n"
	      "map ByValue { key: String, value: Whole }\n"
	      "list Items { member: Whole }",
	      NULL);
	assert_body(SIMPLE, secrets[_i]);
	ck_assert_ptr_null(strstr(response_of(send_body(SIMPLE, secrets[_i].given)), "hunter2"));
}
END_TEST

static const int widths[] = {63, 64, 65, 128, 129, 200};

/* The last member is required, the one before has a default, and the body names them backwards. */
TEST_EACH(a_structure_may_have_any_number_of_members, widths)
{
	int last = widths[_i] - 1;
	struct buffer model = {0}, text = {0}, wanted = {0};

	buffer_append_text(&model, ECHO_SERVICE "structure Data {\n");
	for (int i = 0; i <= last; i++)
		buffer_format(&model, "%s m%d: Integer %s\n", i == last ? "@required" : "", i,
			      i == last - 1 ? "= 7" : "");
	buffer_append_text(&model, "}");
	serve(buffer_str(&model).data, NULL);

	buffer_format(&text, "{'m%d':2,'m0':1}", last);
	buffer_format(&wanted, "{m0: 1, m%d: 7, m%d: 2}", last - 1, last);
	ck_assert_str_eq(outcome_of(send_body(SIMPLE, buffer_str(&text).data)),
			 buffer_str(&wanted).data);

	buffer_clear(&text);
	buffer_clear(&wanted);
	buffer_format(&text, "bf 'm%d' 01 'm%d' f6", last, last);
	for (int i = 0; i < last; i++)
		buffer_format(&text, " 'm%d' 01", i);
	buffer_append_text(&text, " ff");
	buffer_format(&wanted, INVALID("/m%d", "not be null"), last);
	ck_assert_str_eq(outcome_of(send_body(RPC_CBOR, buffer_str(&text).data)),
			 buffer_str(&wanted).data);
	buffer_free(&model);
	buffer_free(&text);
	buffer_free(&wanted);
}
END_TEST

TEST(an_int_enum_may_have_any_number_of_values)
{
	struct buffer model = {0};

	buffer_append_text(&model, ECHO_SERVICE "structure Data { code: Code }\nintEnum Code {\n");
	for (int i = 0; i < 100; i++)
		buffer_format(&model, "V%d = %d\n", i, 3 * i - 150);
	buffer_append_text(&model, "}");
	serve(buffer_str(&model).data, NULL);
	ck_assert_str_eq(outcome_of(send_body(SIMPLE, "{'code':-150}")), "{code: -150}");
	ck_assert_str_eq(outcome_of(send_body(SIMPLE, "{'code':147}")), "{code: 147}");
	assert_contains(outcome_of(send_body(SIMPLE, "{'code':1}")), "satisfy enum value set");
	buffer_free(&model);
}
