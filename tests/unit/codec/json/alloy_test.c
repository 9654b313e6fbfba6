/* alloy's encodings and traits, starting with each example in its documents. */
#include "support/scenario.h"

/* A service whose whole body is a `Data`. */
#define PAYLOAD_MODEL(shapes) \
	"use alloy#discriminated\nuse alloy#jsonUnknown\nuse alloy#nullable\nuse alloy#untagged\n" \
	"@alloy#simpleRestJson service S { operations: [Echo] }\n" \
	"@http(method: 'POST', uri: '/Echo') operation Echo { input: Body, output: Body }\n" \
	"structure Body { @required @httpPayload it: Data }\n" shapes

static const struct echo tagged[] = {
	{"{'first':'alloy'}", "{it: first('alloy')}", NULL},
	{"{'second':{'int':42}}", "{it: second({int: 42})}", NULL},
};

TEST_EACH(tagged_union_example, tagged)
{
	serve(PAYLOAD_MODEL("union Data { first: String, second: IntWrapper }\n"
			    "structure IntWrapper { int: Integer }"),
	      NULL);
	assert_echo(SIMPLE, &tagged[_i]);
}
END_TEST

static const struct echo untagged[] = {
	{"'alloy'", "{it: first('alloy')}", NULL},
	{"{'int':42}", "{it: second({int: 42})}", NULL},
};

TEST_EACH(untagged_union_example, untagged)
{
	serve(PAYLOAD_MODEL("@untagged union Data { first: String, second: IntWrapper }\n"
			    "structure IntWrapper { int: Integer }"),
	      NULL);
	assert_echo(SIMPLE, &untagged[_i]);
}
END_TEST

static const struct echo discriminated[] = {
	{"{'tpe':'first','myString':'alloy'}", "{it: first({myString: 'alloy'})}", NULL},
	{"{'tpe':'second','myInt':42}", "{it: second({myInt: 42})}", NULL},
	{"{'myInt':42,'tpe':'first','tpe':'second'}", "{it: second({myInt: 42})}",
	 "{'tpe':'second','myInt':42}"},
};

TEST_EACH(discriminated_union_example, discriminated)
{
	serve(PAYLOAD_MODEL("@discriminated('tpe')\n"
			    "union Data { first: StringWrapper, second: IntWrapper }\n"
			    "structure StringWrapper { myString: String }\n"
			    "structure IntWrapper { myInt: Integer }"),
	      NULL);
	assert_echo(SIMPLE, &discriminated[_i]);
}
END_TEST

static const struct echo nullable[] = {
	{"{'nullable':null,'regular':null}", "{it: {nullable: null}}", "{'nullable':null}"},
	{"{'nullable':4,'regular':4}", "{it: {nullable: 4, regular: 4}}", NULL},
	{"{}", "{it: {}}", NULL},
};

TEST_EACH(nullable_example, nullable)
{
	serve(PAYLOAD_MODEL("structure Data { @nullable nullable: Integer, regular: Integer }"),
	      NULL);
	assert_echo(SIMPLE, &nullable[_i]);
}
END_TEST

static const struct echo unknown_fields[] = {
	{"{'known':'known value'}", "{it: {known: 'known value'}}", NULL},
	{"{'known':'known value','aField':1,'anotherField':'another value'}",
	 "{it: {known: 'known value', unknown: <'aField': `1`, 'anotherField': `'another "
	 "value'`>}}",
	 NULL},
	{"{'known':'known value','unknown':1}",
	 "{it: {known: 'known value', unknown: <'unknown': `1`>}}", NULL},
	{"{'a':1,'b':null,'a':2}", "{it: {unknown: <'a': `2`, 'b': `null`>}}", "{'a':2,'b':null}"},
};

TEST_EACH(unknown_fields_example, unknown_fields)
{
	serve(PAYLOAD_MODEL("structure Data { known: String, @jsonUnknown unknown: Properties }\n"
			    "map Properties { key: String, value: Document }"),
	      NULL);
	assert_echo(SIMPLE, &unknown_fields[_i]);
}
END_TEST

static const struct echo open_tagged[] = {
	{"{'string':'known value'}", "{it: string('known value')}", NULL},
	{"{'unknown': 42}", "{it: other(`{'unknown': 42}`)}", NULL},
	{"{'other':{'string':'some string'}}", "{it: other(`{'other':{'string':'some string'}}`)}",
	 NULL},
};

TEST_EACH(open_union_example, open_tagged)
{
	serve(PAYLOAD_MODEL("union Data { string: String, @jsonUnknown other: Document }"), NULL);
	assert_echo(SIMPLE, &open_tagged[_i]);
}
END_TEST

static const struct echo open_discriminated[] = {
	{"{'type':'struct'}", "{it: struct({})}", NULL},
	{"{'type':'other'}", "{it: other(`{'type':'other'}`)}", NULL},
	{"{'type':'other','k':42}", "{it: other(`{'type':'other','k':42}`)}", NULL},
};

TEST_EACH(open_discriminated_union_example, open_discriminated)
{
	serve(PAYLOAD_MODEL("@discriminated('type')\n"
			    "union Data { struct: Unit, @jsonUnknown other: Document }"),
	      NULL);
	assert_echo(SIMPLE, &open_discriminated[_i]);
}
END_TEST

static const struct scenario union_edges[] = {
	{"{'open':{}}", MISMATCH("/open", "a union has no member set")},
	{"{'open':{'text':1}}", MISMATCH("/open/text", "expected a string")},
	{"{'open':{'a':1,'b':2}}", MISMATCH("/open", "a union has more than one member set")},
	{"{'open':{'text':'','b':2}}", MISMATCH("/open", "a union has more than one member set")},
	{"{'open':{'b':null,'text':''}}", "{open: text('')}"},
	{"{'typed':{}}",
	 MISMATCH("/typed", "the discriminator 'type' is missing, or is not a string")},
	{"{'typed':{'type':'unit','type':1}}",
	 MISMATCH("/typed", "the discriminator 'type' is missing, or is not a string")},
	{"{'typed':{'text':1,'type':'link'}}", MISMATCH("/typed/link/text", "expected a string")},
	{"{'typed':{'a':1,'type':'rest'}}", "{typed: rest({others: <'a': `1`>})}"},
	{"{'untagged':[true,1,3000000000,1.5,'NaN','\\u0061']}",
	 "{untagged: items([flag(true), int(1), double(3000000000.0), double(1.5), double(nan), "
	 "text('a')])}"},
	{"{'untagged':'1970-01-01T00:00:01Z'}", "{untagged: time(@1)}"},
	{"{'untagged':{'next':{'next':'\\n','right':true},'right':false}}",
	 "{untagged: right({next: right({next: text('\\x0a'), right: true}), right: false})}"},
	{"{'untagged':{}}", MISMATCH("/untagged", "the value matches no member of the union")},
	{"{'untagged':{'left':1}}", INVALID("/untagged/right/right", "not be null")},
};

TEST_EACH(unions_at_their_edges, union_edges)
{
	serve(kinds_model, NULL);
	assert_body(SIMPLE, union_edges[_i]);
}
END_TEST

static const struct {
	const char *model;
	struct scenario scenario;
} own_unions[] = {
	{PAYLOAD_MODEL("@untagged union Data { time: Timestamp, int: Integer }"),
	 {"5", "{it: int(5)}"}},
	{PAYLOAD_MODEL("@untagged union Data { @range(max: 1) small: Integer, large: Integer }"),
	 {"5", "{it: large(5)}"}},
	{PAYLOAD_MODEL("@untagged union Data { @range(max: 1) small: Integer, text: String }"),
	 {"5", INVALID("/it/small", "be less than or equal to 1")}},
	{PAYLOAD_MODEL("@untagged union Data { again: Data, int: Integer }"),
	 {"5", "{it: int(5)}"}},
	{PAYLOAD_MODEL("@discriminated('k') union Data { unit: Unit }"),
	 {"{'k':'other'}", MISMATCH("/it", "the discriminator 'k' names no member of the union")}},
};

TEST_EACH(a_union_takes_the_first_member_that_is_valid, own_unions)
{
	serve(own_unions[_i].model, NULL);
	assert_body(SIMPLE, own_unions[_i].scenario);
}
END_TEST

#define TRAITS_MODEL \
	PAYLOAD_MODEL( \
		"structure Data {\n" \
		"  zoned: Zoned, date: Date, duration: Duration, either: Either, wide: Wide\n" \
		"  @required @nullable needed: Integer = 1\n" \
		"  @alloy#defaultValue({either: 'int:3'}) inner: Inner\n" \
		"}\n" \
		"structure Inner { either: Either }\n" \
		"@alloy#offsetDateTimeFormat @timestampFormat('date-time') timestamp Zoned\n" \
		"@alloy#dateFormat string Date\n" \
		"@alloy#durationSecondsFormat bigDecimal Duration\n" \
		"@alloy#structurePattern(pattern: '{label}:{value}', target: Choice) string " \
		"Either\n" \
		"union Choice { int: Integer, text: String }\n" \
		"@alloy#structurePattern(pattern: '<{a}__{b}>', target: Two) string Wide\n" \
		"structure Two { @required a: String, @required b: String }")
#define DEFAULTS "needed: 1, inner: {either: int(3)}}}"

static const struct echo traits[] = {
	{"{}", "{it: {" DEFAULTS, "{'needed':1}"},
	{"{'needed':null}", "{it: {needed: null, inner: {either: int(3)}}}", NULL},
	{"{'zoned':'1970-01-01T01:00:00+01:00','needed':1}", "{it: {zoned: @0+3600, " DEFAULTS,
	 NULL},
	{"{'date':'2024-02-29','duration':1.000000001,'needed':1}",
	 "{it: {date: '2024-02-29', duration: 1.000000001, " DEFAULTS, NULL},
	{"{'duration':1000e-12,'needed':1}", "{it: {duration: 1000e-12, " DEFAULTS, NULL},
	{"{'either':'text:a:b','needed':1}", "{it: {either: text('a:b'), " DEFAULTS, NULL},
	{"{'wide':'<a___b>>','needed':1}", "{it: {wide: {a: 'a', b: '_b>'}, " DEFAULTS, NULL},
};

TEST_EACH(other_traits_of_alloy, traits)
{
	serve(TRAITS_MODEL, NULL);
	assert_echo(SIMPLE, &traits[_i]);
}
END_TEST

static const struct scenario broken_traits[] = {
	{"{'duration':1e-10}",
	 INVALID("/it/duration", "be a duration in seconds, no finer than nanoseconds")},
	{"{'duration':1e19}",
	 INVALID("/it/duration", "be a duration in seconds, no finer than nanoseconds")},
	{"{'either':'long:1'}",
	 MISMATCH("/it/either", "expected a string of the form {label}:{value}")},
	{"{'wide':'<a__b'}", MISMATCH("/it/wide", "expected a string of the form <{a}__{b}>")},
};

TEST_EACH(other_traits_of_alloy_are_enforced, broken_traits)
{
	serve(TRAITS_MODEL, NULL);
	assert_body(SIMPLE, broken_traits[_i]);
}
END_TEST

static const char *const ambiguous_pieces[] = {"a__", "a__b", "a_"};

TEST_EACH(a_piece_that_would_be_cut_elsewhere_is_not_written, ambiguous_pieces)
{
	struct passage *passage;
	smithyd_value wide;

	serve(TRAITS_MODEL, NULL);
	passage = send_body(SIMPLE, "{'wide':'<a__b>'}");
	wide = smithyd_value_member(smithyd_value_member(passage_input(passage), "it"), "wide");
	ck_assert(smithyd_value_set_str(smithyd_value_member(wide, "a"),
					smithyd_str_from(ambiguous_pieces[_i])));
	ck_assert(!passage_answer(passage, passage->input));
	ck_assert_str_eq(passage->cause, "at '/it/wide': a member holds its @structurePattern's "
					 "separator, and would be read back wrongly");
}
END_TEST
