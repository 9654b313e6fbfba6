/* Stored JSON and kept copies. tests/e2e/storing_test.py has the frozen sample. */
#include "codec/stored.h"

#include "codec/keep.h"
#include "support/allocation.h"
#include "support/scenario.h"
#include "support/values.h"

static const struct endpoint_rig *rig;
static struct arena arena;

static const struct member *root_of(const char *name)
{
	return &schema_root(rig->schema, schema_container(rig->schema, name))->member;
}

static const char *describe(const struct fault *fault)
{
	smithyd_violation violations[FAULT_MAX_REPORTED];

	ck_assert_uint_gt(fault_describe(&arena, fault, false, violations), 0);
	return violations[0].message.data;
}

/* In the tests' own quoting. */
static const char *store(const struct member *member, const void *slot)
{
	struct codec_rules rules = stored_rules();
	struct buffer out = {0};
	struct encoder encoder = {.out = &out, .arena = &arena, .rules = &rules};
	char *text = stored_write(&encoder, member, slot)
			     ? (char *)arena_copy(&arena, buffer_str(&out)).data
			     : NULL;

	buffer_free(&out);
	for (char *at = text; at && (at = strchr(at, '"'));)
		*at = '\'';
	return text ? text : describe(encoder.fault);
}

/* What text is stored as once it has been read, or why it is not read. */
static const char *reload(const char *shape, const char *text)
{
	const struct member *root = root_of(shape);
	struct codec_rules rules = stored_rules();
	struct decoder decoder = {.arena = &arena, .rules = &rules};
	void *slot = arena_calloc(&arena, 1, root->size);
	struct buffer requoted = {0};

	append_requoted(&requoted, text);
	stored_read(&decoder, root, buffer_str(&requoted), slot);
	buffer_free(&requoted);
	return decoder.fault ? describe(decoder.fault) : store(root, slot);
}

/* A body in simpleRestJson, and how it is stored. */
static const struct scenario forms[] = {
	{"{'wire name':'a'}", "{'renamed':'a'}"},
	{"{'httpDate':'Thu, 01 Jan 1970 00:00:01.000000002 GMT','epoch':-0.000000001}",
	 "{'httpDate':'1970-01-01T00:00:01.000000002Z','epoch':'1969-12-31T23:59:59.999999999Z'}"},
	{"{'long':9007199254740993,'big':123456789012345678901234567890,'decimal':1.10e-400}",
	 "{'long':9007199254740993,'big':123456789012345678901234567890,'decimal':1.10e-400}"},
	{"{'untagged':[true,{'left':false}]}",
	 "{'untagged':{'items':[{'flag':true},{'left':{'left':false}}]}}"},
	{"{'typed':{'type':'rest','a':null}}", "{'typed':{'rest':{'others':{'a':null}}}}"},
	{"{'open':{'new':1}}", "{'open':{'other':{'new':1}}}"},
	{"{'defaults':{}}", "{'defaults':{'int':7,'text':'x','suit':'hearts'}}"},
	{"{'nullable':null,'text':null,'sparse':[null]}", "{'nullable':null,'sparse':[null]}"},
};

TEST_EACH(the_stored_form_follows_the_model_and_no_protocol, forms)
{
	rig = serve(kinds_model, NULL);
	ck_assert_str_eq(store(root_of("Kinds"), send_body(SIMPLE, forms[_i].given)->input),
			 forms[_i].outcome);
	ck_assert_str_eq(reload("t#Kinds", forms[_i].outcome), forms[_i].outcome);
}
END_TEST

static const struct {
	const char *shape, *text, *outcome;
} texts[] = {
	{"Kinds", "\xef\xbb\xbf { 'gone': [1, {}],\r\n 'int': 1 }", "{'int':1}"},
	{"Kinds", "{'doc':null}", "{'doc':null}"},
	{"Open", "{'other':null}", "{'other':null}"},
	{"Strings", "[]", "[]"},
	{"Counts", "{'b':1,'a':2}", "{'b':1,'a':2}"},
	{"Kinds", "", "malformed JSON: it ends too soon"},
	{"Kinds", "null", "expected an object"},
	{"Kinds", "{'time':0}", "at '/time': expected a date-time such as 1985-04-12T23:20:50.52Z"},
	{"Tagged", "{'gone':1}", "the union has no member of that name"},
	{"FooBar", "{'foo':''}", "Value " BROKEN("/bar", "not be null")},
	{"Digits", "[1,10]", "Value " BROKEN("/1", "be less than or equal to 9")},
	{"Set", "['a','a']", "Value " BROKEN("", "have unique values")},
};

TEST_EACH(text_is_validated_as_its_shape, texts)
{
	static const struct rig_options strict = {
		.endpoint = {.max_depth = 1, .max_arity = 1, .reject_unknown_members = true}};

	rig = serve(kinds_model, &strict);
	ck_assert_str_eq(reload(texts[_i].shape, texts[_i].text), texts[_i].outcome);
}
END_TEST

TEST(items_that_differed_only_in_a_lost_member_still_load)
{
	rig = serve(ECHO_SERVICE "structure Data { items: Items }\n"
				 "@uniqueItems list Items { member: Item }\n"
				 "structure Item { a: Integer }",
		    NULL);
	ck_assert_str_eq(reload("Items", "[{'a':1,'b':1},{'a':1,'b':2}]"), "[{'a':1},{'a':1}]");
	ck_assert_str_eq(reload("Items", "[{'a':1},{'a':1}]"),
			 "Value " BROKEN("", "have unique values"));
	assert_contains(outcome_of(send_body(SIMPLE, "{'items':[{'a':1,'b':1},{'a':1,'b':2}]}")),
			"have unique values");
}
END_TEST

TEST_REPEATED(nothing_is_written_that_is_too_deep_to_be_read, 2)
{
	const size_t depth = CODEC_MAX_DEPTH - 1 + (size_t)_i;
	char *document = arena_alloc(&arena, 2 * depth);
	struct passage *passage;
	const char *text;

	rig = serve(kinds_model, NULL);
	passage = send_body(SIMPLE, "{}");
	memset((char *)memset(document, '[', depth) + depth, ']', depth);
	smithyd_value_set_str(smithyd_value_member(passage_input(passage), "doc"),
			      str_make(document, 2 * depth));
	text = store(root_of("Kinds"), passage->input);
	if (_i)
		ck_assert_str_eq(text, "the value is too deep, or points back into itself");
	else
		ck_assert(*text == '{' && strcmp(reload("Kinds", text), text) == 0);
}
END_TEST

TEST(a_kept_copy_is_one_block_that_needs_nothing_of_the_original)
{
	const char *body = "{'text':'a','blob':'','strings':[],'selves':[{'map':{'k':1}}],"
			   "'sparseMap':{'n':null,'v':{'foo':'f','bar':1}},'pair':'p_2',"
			   "'tagged':{'more':{'unit':{}}}}";
	struct encoder encoder = {.arena = &arena};
	struct passage *passage;
	void *kept;

	rig = serve(kinds_model, NULL);
	passage = send_body(SIMPLE, body);
	smithyd_value_set_str(smithyd_value_member(passage_input(passage), "text"),
			      str_make("ab", 1));
	root_of("Kinds");
	allocation_watch(0);
	kept = keep_copy(&encoder, root_of("Kinds"), passage->input, 0);
	ck_assert_uint_eq(allocation_count(), 1);
	allocation_stop();
	send_body(SIMPLE, "{'text':'this takes the place of the original in memory'}");
	ck_assert_str_eq(
		smithyd_value_str(smithyd_value_member(slot_handle(root_of("Kinds"), kept), "text"))
			.data,
		"a");
	ck_assert_str_eq(store(root_of("Kinds"), kept),
			 "{'text':'a','blob':'','strings':[],'selves':[{'map':{'k':1}}],"
			 "'sparseMap':{'n':null,'v':{'foo':'f','bar':1}},'pair':'p_2',"
			 "'tagged':{'more':{'unit':{}}}}");
	smithyd_release(kept);
	ck_assert_uint_eq(allocation_live(), 0);
}
END_TEST

TEST(an_incomplete_value_is_kept_but_not_one_that_holds_itself)
{
	struct encoder encoder = {.arena = &arena};
	struct passage *passage;
	void *kept;

	rig = serve(kinds_model, NULL);
	kept = keep_copy(&encoder, root_of("FooBar"), arena_calloc(&arena, 1, 64), 0);
	ck_assert_str_eq(store(root_of("FooBar"), kept), "at '/foo': a required member is not set");
	smithyd_release(kept);

	passage = send_body(SIMPLE, "{}");
	smithyd_value_set(smithyd_value_member(passage_input(passage), "self"),
			  passage_input(passage));
	ck_assert_ptr_null(keep_copy(&encoder, root_of("Kinds"), passage->input, 0));
	assert_contains(describe(encoder.fault), "/self/self': the value is too deep");
}
END_TEST

TEST(a_root_s_fingerprint_covers_what_it_holds)
{
	static const char *const models[] = {
		ECHO_SERVICE "structure Data { a: A }\nstructure A { b: Integer }",
		ECHO_SERVICE "structure Data { a: A }\nstructure A { b: Long }",
		ECHO_SERVICE "structure Data { a: A }\nstructure A { @range(max: 1) b: Integer }",
	};
	uint64_t prints[COUNT_OF(models)];

	for (size_t i = 0; i < COUNT_OF(models); i++) {
		rig = serve(models[i], NULL);
		prints[i] = schema_root(rig->schema, schema_container(rig->schema, "Data"))
				    ->fingerprint;
	}
	ck_assert(prints[0] != prints[1] && prints[0] == prints[2]);
	ck_assert_ptr_null(schema_container(rig->schema, "Integer"));
}
END_TEST
