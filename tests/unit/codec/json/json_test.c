/* JSON bodies: each type in each protocol, and the syntax. */
#include "support/scenario.h"

#define AT_BYTE(cause, byte) "malformed JSON: " cause " (byte " #byte " of the body)"

static const struct protocol *const json_protocols[] = {SIMPLE, REST, AWS_1_0, AWS_1_1, RPC_JSON};

/* The rows that alloy's and AWS's tables of shapes have in common. */
static const struct echo common_types[] = {
	{"{'blob':'ImhlbGxvIg=='}", "{blob: #2268656c6c6f22}", NULL},
	{"{'text':'','blob':''}", "{text: '', blob: #}", NULL},
	{"{'flag':true}", "{flag: true}", NULL},
	{"{'flag':false,'int':0}", "{flag: false, int: 0}", NULL},
	{"{'byte':-128,'short':32767}", "{byte: -128, short: 32767}", NULL},
	{"{'int':-2147483648}", "{int: -2147483648}", NULL},
	{"{'long':9223372036854775807}", "{long: 9223372036854775807}", NULL},
	{"{'float':1.1,'double':1.1}", "{float: 1.1, double: 1.1}", NULL},
	{"{'float':1,'double':-0}", "{float: 1.0, double: -0.0}", "{'float':1.0,'double':-0.0}"},
	{"{'float':'NaN','double':'NaN'}", "{float: nan, double: nan}", NULL},
	{"{'float':'Infinity','double':'-Infinity'}", "{float: inf, double: -inf}", NULL},
	{"{'text':'hello'}", "{text: 'hello'}", NULL},
	{"{'text':'\\u00e9\\ud83d\\ude00\\/'}", "{text: 'é😀/'}", "{'text':'é😀/'}"},
	{"{'text':'\\u0000\\b\\f\\n\\r\\t\\u001f\\\\\\''}",
	 "{text: '\\x00\\x08\\x0c\\x0a\\x0d\\x09\\x1f\\''}", NULL},
	{"{'epoch':1515531081.1234}", "{epoch: @1515531081.123400000}", NULL},
	{"{'epoch':-0.25}", "{epoch: @-1.750000000}", NULL},
	{"{'doc':[{'a': 'b'}]}", "{doc: `[{'a': 'b'}]`}", NULL},
	{"{'doc':1.00000000000000000000000001e999}", "{doc: `1.00000000000000000000000001e999`}",
	 NULL},
	{"{'docs':[null,1]}", "{docs: [`null`, `1`]}", NULL},
	{"{'ints':[1,2,2,3]}", "{ints: [1, 2, 2, 3]}", NULL},
	{"{'ints':[],'map':{}}", "{ints: [], map: <>}", NULL},
	{"{'map':{'b':1,'a':2}}", "{map: <'b': 1, 'a': 2>}", NULL},
	{"{'sparse':['a',null]}", "{sparse: ['a', null]}", NULL},
	{"{'sparseMap':{'a':null}}", "{sparseMap: <'a': null>}", NULL},
	{"{'suit':'spades','level':0}", "{suit: spades, level: 0}", NULL},
	{"{'openSuit':'clubs','openLevel':3}", "{openSuit: 'clubs', openLevel: 3}", NULL},
	{"{'bySuit':{'hearts':true}}", "{bySuit: <hearts: true>}", NULL},
	{"{'self':{'int':1,'text':'hello'}}", "{self: {int: 1, text: 'hello'}}", NULL},
	{"{'tagged':{'kinds':{'int':1}}}", "{tagged: kinds({int: 1})}", NULL},
	{"{'tagged':{'unit':{}}}", "{tagged: unit({})}", NULL},
	{"{'pair':'a b_-12'}", "{pair: {foo: 'a b', bar: -12}}", NULL},
};

TEST_EACH(json_protocols_share_most_types, common_types)
{
	serve(kinds_model, NULL);
	for (size_t i = 0; i < COUNT_OF(json_protocols); i++)
		assert_echo(json_protocols[i], &common_types[_i]);
}
END_TEST

static const struct {
	const struct protocol *protocol;
	struct echo echo;
} own_types[] = {
	{SIMPLE, {"{'big':111111,'decimal':111111}", "{big: 111111, decimal: 111111}", NULL}},
	{SIMPLE,
	 {"{'big':-123456789012345678901234567890,'decimal':0.10000000000000000000000000001}",
	  "{big: -123456789012345678901234567890, decimal: 0.10000000000000000000000000001}",
	  NULL}},
	{AWS_1_0, {"{'big':18446744073709551617}", "{big: 18446744073709551617}", NULL}},
	{RPC_JSON, {"{'big':'-12','decimal':'1.50e3'}", "{big: -12, decimal: 1.50e3}", NULL}},

	{SIMPLE, {"{'time':'1985-04-12T23:20:50.52Z'}", "{time: @482196050.520000000}", NULL}},
	{SIMPLE, {"{'time':1.5}", "{time: @1.500000000}", "{'time':'1970-01-01T00:00:01.5Z'}"}},
	{SIMPLE,
	 {"{'dateTime':'1970-01-01T01:00:00.123456789000+01:00'}", "{dateTime: @0.123456789}",
	  "{'dateTime':'1970-01-01T00:00:00.123456789Z'}"}},
	{SIMPLE,
	 {"{'httpDate':'Sun, 02 Jan 2000 20:34:56.000 GMT'}", "{httpDate: @946845296}",
	  "{'httpDate':'Sun, 02 Jan 2000 20:34:56 GMT'}"}},
	{REST, {"{'time':1.5}", "{time: @1.500000000}", NULL}},
	{AWS_1_0, {"{'time':1.5}", "{time: @1.500000000}", NULL}},
	{AWS_1_0, {"{'dateTime':'1970-01-01T00:00:01Z'}", "{dateTime: @1}", NULL}},
	{RPC_JSON, {"{'dateTime':1,'httpDate':2}", "{dateTime: @1, httpDate: @2}", NULL}},

	{SIMPLE, {"{'renamed':'a','wire name':'b'}", "{renamed: 'b'}", "{'wire name':'b'}"}},
	{REST, {"{'wire name':'b','renamed':'a'}", "{renamed: 'b'}", "{'wire name':'b'}"}},
	{AWS_1_0, {"{'renamed':'a','wire name':'b'}", "{renamed: 'a'}", "{'renamed':'a'}"}},
	{RPC_JSON, {"{'renamed':'a','wire name':'b'}", "{renamed: 'a'}", "{'renamed':'a'}"}},

	{AWS_1_0,
	 {"{'tagged':{'__type':'t#Tagged','int':1}}", "{tagged: int(1)}", "{'tagged':{'int':1}}"}},
	{REST, {"{'untagged':{'int':1}}", "{untagged: int(1)}", NULL}},
	{REST, {"{'typed':{'unit':{}}}", "{typed: unit({})}", NULL}},
	{REST,
	 {"{'rest':{'a':1,'others':{'b':2}}}", "{rest: {others: <'b': `2`>}}",
	  "{'rest':{'others':{'b':2}}}"}},
};

TEST_EACH(json_protocols_differ_in_some_types, own_types)
{
	serve(kinds_model, NULL);
	assert_echo(own_types[_i].protocol, &own_types[_i].echo);
}
END_TEST

static const struct {
	const struct protocol *protocol;
	struct scenario scenario;
} own_refusals[] = {
	{REST,
	 {"{'dateTime':'1970-01-01T01:00:00+01:00'}",
	  MISMATCH("/dateTime", "expected a date-time in UTC, ending in Z and not an offset")}},
	{AWS_1_0,
	 {"{'time':'1970-01-01T00:00:00Z'}",
	  MISMATCH("/time", "expected epoch seconds as a number")}},
	{SIMPLE,
	 {"{'dateTime':0}",
	  MISMATCH("/dateTime", "expected a date-time such as 1985-04-12T23:20:50.52Z")}},
	{SIMPLE, {"{'big':1.5}", MISMATCH("/big", "expected an integer")}},
	{SIMPLE, {"{'big':'1'}", MISMATCH("/big", "expected an integer")}},
	{RPC_JSON, {"{'big':1}", MISMATCH("/big", "expected a number in a string")}},
	{RPC_JSON, {"{'decimal':'1 '}", MISMATCH("/decimal", "expected a number")}},
	{SIMPLE,
	 {"{'tagged':{'__type':'t#Tagged','int':1}}",
	  MISMATCH("/tagged", "the union has no member of that name")}},
};

TEST_EACH(json_protocols_refuse_each_other_s_forms, own_refusals)
{
	serve(kinds_model, NULL);
	assert_body(own_refusals[_i].protocol, own_refusals[_i].scenario);
}
END_TEST

static const struct scenario common_rules[] = {
	/* What is passed over */
	{"", "{}"},
	{" {\t'int' :\r\n1 } ", "{int: 1}"},
	{"\xef\xbb\xbf{'int':1}", "{int: 1}"},
	{"{'new':[{'int':2},'\\n',1e9,null],'int':1}", "{int: 1}"},
	{"{'\\u0069nt':1,'int\\u0000':2,'in':3,'int2':4}", "{int: 1}"},
	{"{'int':null,'self':null,'doc':null}", "{}"},
	{"{'tagged':{'text':null,'int':1,'new':null}}", "{tagged: int(1)}"},

	/* The last of a repeated key wins */
	{"{'int':1,'int':2}", "{int: 2}"},
	{"{'int':1,'int':null}", "{}"},
	{"{'self':{'int':1},'self':{'long':2}}", "{self: {long: 2}}"},
	{"{'ints':[1],'ints':[2]}", "{ints: [2]}"},
	{"{'map':{'a':1,'b':2,'a':3}}", "{map: <'a': 3, 'b': 2>}"},
	{"{'byPair':{'a_01':true,'a_1':false}}", "{byPair: <{foo: 'a', bar: 1}: false>}"},
	{"{'tagged':{'int':1,'int':2}}", "{tagged: int(2)}"},
	{"{'tagged':{'int':1,'int':null,'text':''}}", "{tagged: text('')}"},

	/* Wrong types */
	{"[]", MALFORMED("expected an object")},
	{"null", MALFORMED("expected an object")},
	{"{'flag':1}", MISMATCH("/flag", "expected true or false")},
	{"{'int':1.5}", MISMATCH("/int", "expected an integer")},
	{"{'int':1e2}", MISMATCH("/int", "expected an integer")},
	{"{'int':'1'}", MISMATCH("/int", "expected an integer")},
	{"{'byte':128}", MISMATCH("/byte", "the number does not fit in a byte (-128 to 127)")},
	{"{'int':2147483648}", MISMATCH("/int", "the number does not fit in a 32-bit integer")},
	{"{'long':9223372036854775808}",
	 MISMATCH("/long", "the number does not fit in a 64-bit integer")},
	{"{'float':1e39}", MISMATCH("/float", "the number does not fit in a float")},
	{"{'double':1e999999999}", MISMATCH("/double", "the number does not fit in a double")},
	{"{'double':'1.5'}", MISMATCH("/double", "expected a number")},
	{"{'epoch':1e999999999}",
	 MISMATCH("/epoch", "expected epoch seconds within the years 0 to 9999")},
	{"{'blob':'AA'}", MISMATCH("/blob", "expected base64 with padding")},
	{"{'pair':'a'}", MISMATCH("/pair", "expected a string of the form {foo}_{bar}")},
	{"{'pair':'a_b'}", MISMATCH("/pair/bar", "expected an integer")},
	{"{'pair':'a_-01\\u0000x'}", MISMATCH("/pair/bar", "expected an integer")},
	{"{'selves':[{},{'map':{'a/~':[]}}]}",
	 MISMATCH("/selves/1/map/a~1~0", "expected an integer")},
	{"{'strings':['a',null]}",
	 MISMATCH("/strings/1", "null is allowed only in a @sparse list or map")},
	{"{'map':{'a':null}}", MISMATCH("/map/a", "null is allowed only in a @sparse list or map")},
	{"{'tagged':{}}", MISMATCH("/tagged", "a union has no member set")},
	{"{'tagged':{'int':null}}", MISMATCH("/tagged", "a union has no member set")},
	{"{'tagged':{'int':1,'text':''}}",
	 MISMATCH("/tagged", "a union has more than one member set")},

	/* Wrong syntax */
	{"{}x", MALFORMED(AT_BYTE("more follows the value", 3))},
	{"{'int':1,}", MALFORMED(AT_BYTE("expected a name in double quotes", 10))},
	{"{'int':01}", MALFORMED(AT_BYTE("expected ',' or '}'", 9))},
	{"{'int' 1}", MALFORMED(AT_BYTE("expected ':'", 8))},
	{"{'int':1", MALFORMED("malformed JSON: it ends too soon")},
	{"{'new':[1,]}", MALFORMED(AT_BYTE("expected a value", 11))},
	{"{'text':'\\x'}", MISMATCH("/text", AT_BYTE("no such escape", 11))},
	{"{'text':'\\ud83d'}", MISMATCH("/text", AT_BYTE("half of a surrogate pair", 10))},
	{"{'text':'\n'}",
	 MISMATCH("/text", AT_BYTE("a control character in a string must be escaped", 10))},
	{"{'text':'caf\xe9'}", MISMATCH("/text", AT_BYTE("the text is not UTF-8", 13))},
};

TEST_EACH(json_protocols_share_their_rules, common_rules)
{
	serve(kinds_model, NULL);
	for (size_t i = 0; i < COUNT_OF(json_protocols); i++)
		assert_body(json_protocols[i], common_rules[_i]);
}
END_TEST

static const smithyd_str wide_bodies[] = {
	STR_INIT("{\0}\0"),         STR_INIT("\0{\0}"),         STR_INIT("\xff\xfe{\0}\0"),
	STR_INIT("\xfe\xff\0{\0}"), STR_INIT("{\0\0\0}\0\0\0"),
};

TEST_EACH(other_encodings_are_named, wide_bodies)
{
	struct passage passage = {0};

	passage_call(&passage, serve(kinds_model, NULL), SIMPLE, "Echo", wide_bodies[_i]);
	ck_assert_str_eq(outcome_of(&passage),
			 MALFORMED("the body is in UTF-16 or UTF-32; JSON must be sent in UTF-8"));
	passage_free(&passage);
}
END_TEST

TEST(input_strings_end_in_nul)
{
	smithyd_value strings;

	serve(kinds_model, NULL);
	for (size_t i = 0; i < 2; i++) {
		strings = smithyd_value_member(
			passage_input(i ? send_body(RPC_CBOR, "a1 'strings' 82 'a' 7f 'b' 'c' ff")
					: send_body(SIMPLE, "{'strings':['a','\\u0062c']}")),
			"strings");
		ck_assert_str_eq(smithyd_value_str(smithyd_value_at(strings, 0)).data, "a");
		ck_assert_str_eq(smithyd_value_str(smithyd_value_at(strings, 1)).data, "bc");
	}
}
END_TEST
