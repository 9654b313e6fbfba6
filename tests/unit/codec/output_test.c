/* Which members are written, and what a handler may not get wrong. */
#include <stdio.h>

#include "schema/slot.h"
#include "support/scenario.h"

static const char defaults_model[] =
	ECHO_SERVICE "structure Data {\n"
		     "  plain: String, @alloy#nullable nullable: String\n"
		     "  optional: Integer = 1\n@required needed: Integer = 2\n"
		     "  @internal secret: BigDecimal = 0\nitems: Items = []\n"
		     "}\n"
		     "list Items { member: String }";

static const struct {
	const struct protocol *protocol;
	bool explicit_defaults;
	const char *written;
} defaults[] = {
	{SIMPLE, false, "{'needed':2}"},
	{SIMPLE, true, "{'plain':null,'optional':1,'needed':2,'secret':0,'items':[]}"},
	{REST, false, "{'optional':1,'needed':2,'items':[]}"},
	{AWS_1_0, false, "{'optional':1,'needed':2,'items':[]}"},
	{AWS_1_1, true, "{'optional':1,'needed':2,'items':[]}"},
	{RPC_JSON, false, "{'optional':1,'needed':2,'items':[]}"},
};

TEST_EACH(a_default_is_written_alike_whether_it_is_set_or_not, defaults)
{
	struct rig_options options = {.endpoint.explicit_defaults = defaults[_i].explicit_defaults};
	struct passage *passage;

	serve(defaults_model, &options);
	for (int unset = 0; unset < 2; unset++) {
		passage = send_body(defaults[_i].protocol, "{}");
		if (unset)
			memset(passage->input, 0, passage->transaction.operation->input.root.size);
		ck_assert_str_eq(strstr(response_of(passage), "\n\n") + 2, defaults[_i].written);
	}
}
END_TEST

TEST(a_value_other_than_the_default_is_written)
{
	static const struct echo echo = {"{'optional':0,'needed':0,'secret':1,'items':['']}",
					 "{optional: 0, needed: 0, secret: 1, items: ['']}", NULL};

	serve(defaults_model, NULL);
	assert_echo(SIMPLE, &echo);
	assert_echo(AWS_1_0, &echo);
}
END_TEST

TEST(text_that_is_no_number_is_not_taken_for_the_default)
{
	struct passage *passage;

	serve(defaults_model, NULL);
	passage = send_body(SIMPLE, "{}");
	smithyd_value_set_str(smithyd_value_member(passage_input(passage), "secret"),
			      SMITHYD_STR(""));
	ck_assert(!passage_answer(passage, passage->input));
	ck_assert_str_eq(passage->cause, "at '/secret': the text is not a number");
}
END_TEST

/* The bytes of a C value. */
#define BYTES(type, ...) &(type){__VA_ARGS__}, sizeof(type)
#define TEXT(literal) BYTES(smithyd_str, literal, sizeof(literal) - 1)
#define NOT_JSON "the document is not one JSON value in UTF-8"
#define IMPOSSIBLE \
	"its length is impossible, so it was never set, or is read from a variable that no " \
	"longer exists"

/* A sound value, whose slot at `path` is then overwritten. */
static const struct {
	const char *body;
	const char *path;
	const void *bytes;
	size_t size;
	const char *cause;
} mistakes[] = {
	{"{}", "text", TEXT("caf\xe9"), "at '/text': the text is not UTF-8"},
	{"{}", "text", BYTES(smithyd_str, NULL, 3),
	 "at '/text': it has a length but a null pointer"},
	{"{}", "ints", BYTES(struct collection, NULL, 3),
	 "at '/ints': it has a length but a null pointer"},
	{"{}", "text", BYTES(smithyd_str, "a", SIZE_MAX / 2 + 1), "at '/text': " IMPOSSIBLE},
	{"{}", "blob", BYTES(smithyd_str, "a", SIZE_MAX / 4 * 3 + 3), "at '/blob': " IMPOSSIBLE},
	{"{}", "big", TEXT("1.5"), "at '/big': the text is not an integer"},
	{"{}", "decimal", TEXT("1,'a':2"), "at '/decimal': the text is not a number"},
	{"{}", "doc", TEXT(""), "at '/doc': " NOT_JSON},
	{"{}", "doc", TEXT("1,\"a\":2"), "at '/doc': " NOT_JSON},
	{"{}", "doc", TEXT("[\"\xff\"]"), "at '/doc': " NOT_JSON},
	{"{}", "suit", BYTES(int32_t, 4), "at '/suit': it is none of the enum's constants"},
	{"{}", "suit", BYTES(int32_t, -1), "at '/suit': it is none of the enum's constants"},
	{"{'level':0}", "level", BYTES(int32_t, 1),
	 "at '/level': it is none of the intEnum's constants"},
	{"{'time':0}", "time", BYTES(smithyd_timestamp, 0, 1000000000, 0),
	 "at '/time': the timestamp is outside the years 0 to 9999, or a field of it is out of "
	 "range"},
	{"{'strings':['']}", "strings/0", BYTES(smithyd_str, NULL, 0),
	 "at '/strings/0': it is not set; for an empty one use SMITHYD_STR(\"\") or SMITHYD_EMPTY"},
	{"{'sparseMap':{'k':{'foo':'','bar':0}}}", "sparseMap/k/foo", BYTES(smithyd_str, NULL, 0),
	 "at '/sparseMap/k/foo': a required member is not set"},
	{"{'pair':'a_1'}", "pair/foo", BYTES(smithyd_str, NULL, 0),
	 "at '/pair/foo': a member of a @structurePattern is not set"},
	{"{}", "tagged", BYTES(const void *, (const int64_t[3]){0}),
	 "at '/tagged': the union's tag names no member"},
};

static smithyd_value value_at_path(smithyd_value value, const char *path)
{
	for (smithyd_str rest = smithyd_str_from(path); rest.data;) {
		smithyd_str step = str_split(&rest, '/');
		char name[32] = "";

		memcpy(name, step.data, step.length);
		value = ascii_is_digit(name[0]) ? smithyd_value_at(value, (size_t)(name[0] - '0'))
						: smithyd_value_member(value, name);
	}
	return value;
}

TEST_EACH(a_handler_s_mistake_is_a_500_in_every_protocol, mistakes)
{
	const struct endpoint_rig *rig = serve(kinds_model, NULL);
	struct passage *source = send_body(SIMPLE, mistakes[_i].body);

	memcpy(value_at_path(passage_input(source), mistakes[_i].path).place_, mistakes[_i].bytes,
	       mistakes[_i].size);
	for (size_t i = 0; i < PROTOCOL_COUNT; i++) {
		struct passage passage = {0};

		ck_assert(passage_call(&passage, rig, protocols[i], "Echo", SMITHYD_STR("")));
		ck_assert(!passage_answer(&passage, source->input));
		ck_assert_str_eq(passage.cause, mistakes[_i].cause);
		passage.input = NULL;
		ck_assert_str_eq(
			outcome_of(&passage),
			"500 InternalFailure: the server could not answer; its log says why");
		passage_free(&passage);
	}
}
END_TEST

/* A value, and the slot in it whose pointer is then said to be into a dead frame. */
static const struct scenario dangling[] = {
	{"{'text':'a'}", "text"},
	{"{'blob':'YQ=='}", "blob"},
	{"{'doc':1}", "doc"},
	{"{'self':{}}", "self"},
	{"{'nullableSelf':{}}", "nullableSelf"},
	{"{'ints':[1]}", "ints"},
	{"{'strings':['a','b']}", "strings/1"},
	{"{'selves':[{'text':'a'}]}", "selves/0/text"},
	{"{'map':{'k':1}}", "map"},
	{"{'tagged':{'text':'a'}}", "tagged/text"},
	{"{'defaults':{'text':'a'}}", "defaults/text"},
};

TEST_EACH(a_pointer_to_a_dead_variable_is_named_in_every_protocol, dangling)
{
	const struct endpoint_rig *rig = serve(kinds_model, NULL);
	struct passage *source = send_body(SIMPLE, dangling[_i].given);
	void *pointer =
		value_pointer(value_at_path(passage_input(source), dangling[_i].outcome).place_);
	char expected[128];

	snprintf(expected, sizeof(expected),
		 "at '/%s': it points at a variable of a function that has returned",
		 dangling[_i].outcome);
	for (size_t i = 0; i < PROTOCOL_COUNT; i++) {
		struct passage passage = {0};

		ck_assert(passage_call(&passage, rig, protocols[i], "Echo", SMITHYD_STR("")));
		passage.transaction.dead = (struct stack_gap){(uintptr_t)pointer, 1};
		ck_assert(!passage_answer(&passage, source->input));
		assert_contains(passage.cause, expected);
		passage_free(&passage);
	}
}
END_TEST

TEST_REPEATED(a_list_or_map_with_no_rows_is_empty_where_it_cannot_be_absent, PROTOCOL_COUNT)
{
	static const char *const paths[] = {"rows", "byName", "table/0", "choice/rows", "maybe"};
	const struct endpoint_rig *rig = serve(
		ECHO_SERVICE
		"structure Data {\n"
		"  @required rows: Rows, @required byName: ByName, table: Table, choice: Choice\n"
		"  @alloy#nullable maybe: Rows, optional: Rows\n"
		"}\n"
		"list Rows { member: String }\n"
		"list Table { member: Rows }\n"
		"map ByName { key: String, value: Rows }\n"
		"union Choice { rows: Rows }",
		NULL);
	struct passage *source = send_body(
		SIMPLE, "{'rows':[],'byName':{},'table':[[]],'choice':{'rows':[]},'maybe':[]}");
	struct passage full = {0}, bare = {0};

	passage_call(&full, rig, protocols[_i], "Echo", SMITHYD_STR(""));
	passage_call(&bare, rig, protocols[_i], "Echo", SMITHYD_STR(""));
	buffer_clear(&full.response.body);
	buffer_clear(&bare.response.body);
	ck_assert(passage_answer(&full, source->input));
	for (size_t i = 0; i < COUNT_OF(paths); i++)
		value_set_collection(value_at_path(passage_input(source), paths[i]).place_, NULL,
				     0);
	ck_assert_msg(passage_answer(&bare, source->input), "%s", bare.cause);
	ck_assert(smithyd_str_equal(buffer_str(&bare.response.body),
				    buffer_str(&full.response.body)));
	passage_free(&full);
	passage_free(&bare);
}
END_TEST

TEST_REPEATED(a_value_that_holds_itself_is_refused, PROTOCOL_COUNT)
{
	struct passage *passage;

	serve(kinds_model, NULL);
	passage = send_body(protocols[_i], "");
	ck_assert(smithyd_value_set(smithyd_value_member(passage_input(passage), "self"),
				    passage_input(passage)));
	ck_assert(!passage_answer(passage, passage->input));
	assert_contains(passage->cause, "the value is too deep, or points back into itself");
	ck_assert_uint_lt(strlen(passage->cause), 1000);
}
END_TEST

static const struct scenario clashing_names[] = {
	{"known", "at '/typed/rest/others': a @jsonUnknown entry has the name of a known member"},
	{"type", "at '/typed/rest/others': a @jsonUnknown entry has the name of a known member"},
};

TEST_EACH(an_unknown_field_cannot_pose_as_a_known_one, clashing_names)
{
	struct passage *passage;
	smithyd_value others;

	serve(kinds_model, NULL);
	passage = send_body(SIMPLE, "{'typed':{'type':'rest','a':1}}");
	others = value_at_path(passage_input(passage), "typed/rest/others");
	ck_assert(smithyd_value_set_str(smithyd_value_key_at(others, 0),
					smithyd_str_from(clashing_names[_i].given)));
	ck_assert(!passage_answer(passage, passage->input));
	ck_assert_str_eq(passage->cause, clashing_names[_i].outcome);
}
END_TEST
