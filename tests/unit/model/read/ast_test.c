/* JSON AST, read and written. */
#include "unit/model/loading.h"

#define STRING "{'target': 'smithy.api#String'}"

TEST(keys_may_come_in_any_order)
{
	struct model *model = load("{'shapes': {'t#M': {'value': {'traits': {'x#y': ['}', {}]},\n"
				   "'target': 't#M2'}, 'key': " STRING ", 'type': 'map'},\n"
				   "'t#M2': {'type': 'structure'}}, 'smithy': '2.1'}",
				   NULL);
	const struct model_shape *map = shape_of(model, "t#M");

	assert_members(map, "key value ");
	assert_node(map->members[1].traits, "{'x#y':['}',{}]}");
	ck_assert_ptr_eq(map->members[1].target, shape_of(model, "t#M2"));
	ck_assert_uint_eq(map->members[0].place.line, 2);
	ck_assert_uint_eq(shape_of(model, "t#M2")->place.line, 3);
	model_free(model);
}
END_TEST

TEST(every_type_is_read)
{
	for (enum model_type type = MODEL_BLOB; type <= MODEL_DOCUMENT; type++) {
		struct buffer file = {0};
		struct model *model;

		buffer_format(&file, AST("'t#A': {'type': '%s'}"), model_type_name(type));
		model = load(buffer_str(&file).data, NULL);
		ck_assert_int_eq(shape_of(model, "t#A")->type, type);
		model_free(model);
		buffer_free(&file);
	}
	ck_assert_str_eq(model_type_name(MODEL_INT_ENUM), "intEnum");
	ck_assert_str_eq(model_type_name(MODEL_BIG_DECIMAL), "bigDecimal");
}
END_TEST

static const struct refusal refusals[] = {
	{"{}", "a.json:1:1: expected an object with a key such as \"smithy\": \"2.0\""},
	{"{'shapes': {]}, 'smithy': '2'}", "a.json:1:13: expected a key"},
	{"{'smithy': 2}", "expected a string, but found '2'"},
	{"{'smithy': '3.0'}", "unsupported Smithy version \"3.0\""},
	{"{'smithy': '2'} x", "expected nothing after the value"},
	{"{'smithy': '2', 'shapes': []}", "expected an object, but found '['"},
	{AST("\n'A': {'type': 'string'}"), "a.json:2:1: \"A\" is not an absolute shape id"},
	{AST("'t#A$b': {'type': 'string'}"), "is not an absolute shape id"},
	{AST("'t#A': {}"), "with a key such as \"type\""},
	{AST("'t#A': {'type': 'strnig'}"), "did you mean string?"},
	{AST("'t#A': {'type': 'set', 'member': " STRING "}"), "Smithy 2 has no sets"},
	{AST("'t#A': {'type': 'blob'}, 't#A': {'type': 'blob'}"), "duplicate key \"t#A\""},
	{AST("'t#A': {'type': 'list', 'member': 'smithy.api#String'}"),
	 "an object such as {\"target\""},
	{AST("'t#A': {'type': 'list', 'member': {}}"), "needs a \"target\""},
	{AST("'t#A': {'type': 'list', 'member':\n{'target': 'smithy.api#Strng'}}"),
	 "a.json:2:12: unknown shape smithy.api#Strng; did you mean smithy.api#String?"},
	{AST("'t#A': {'type': 'structure', 'members': {'a-b': " STRING "}}"), "not a member name"},
	{AST("'t#A': {'type': 'string', 'traits': {'required': {}}}"), "not an absolute shape id"},
	{AST("'t#A': {'type': 'operation', 'errors': {}}"), "expected an array"},
	{AST("'t#A': {'type': 'enum', 'members': {'A': " STRING "}}"),
	 "must target smithy.api#Unit"},
	{AST("'t#A$b': {'type': 'apply'}"), "unknown shape t#A"},
	{"{'smithy': '1.0', 'shapes': {'t#A': {'type': 'resource', 'properties': {}}}}",
	 "set \"smithy\" to \"2.0\""},
};

TEST_EACH(a_wrong_ast_is_refused, refusals)
{
	assert_refused(refusals[_i].file, NULL, refusals[_i].message);
}
END_TEST

static const struct refusal slips[] = {
	{AST("'t#A': {'type': 'string', 'traits': {'smithy.api#patern': 'a'}}"),
	 "unknown trait smithy.api#patern; did you mean smithy.api#pattern?"},
	{AST("'t#A': {'type': 'string', 'traits': {'alloy#uuidformat': {}}}"), "alloy#uuidFormat?"},
	{AST("'t#A': {'type': 'string', 'traits': {'smithy.api#length': {'min': 1, 'mxa': 2}}}"),
	 "did you mean max?"},
	{AST("'t#A': {'type': 'structure', 'member': {}}"), "did you mean members?"},
	{"{'smithy': '2', 'shape': {}}", "did you mean shapes?"},
	{"$verison: '2'\n", "did you mean version?"},
	{IDL "service S { owner: 'me' }", "unknown property \"owner\"; it has no effect"},
	{IDL "@length(min: 1, future: 2) string A", "has no member \"future\"; it has no effect"},
};

TEST_EACH(what_has_no_effect_gets_a_warning, slips)
{
	assert_contains(warnings_of(slips[_i].file), slips[_i].message);
}
END_TEST

TEST(a_foreign_trait_gets_no_warning)
{
	ck_assert_str_eq(warnings_of(AST("'t#A': {'type': 'string', 'traits': {'x#patern': 1}}")),
			 "");
}
END_TEST

TEST(a_long_line_is_shown_in_part)
{
	struct buffer file = {0};
	struct problem problem;

	buffer_format(&file, "{'smithy': '2',%5000s?%5000s}", "", "");
	ck_assert_ptr_null(try_load(buffer_str(&file).data, NULL, &problem));
	assert_contains(problem.text, "a.json:1:5016: ");
	ck_assert_uint_lt(strlen(problem.text), 500);
	buffer_free(&file);
}
END_TEST

TEST(the_ast_keeps_mixins_and_is_in_order)
{
	struct model *model = load(
		"$version: '2'\nmetadata z = 1.50\nmetadata a = []\nnamespace t\n"
		"service S with [Base] { rename: {'t#B': 'C'}, operations: [Op], version: '1' }\n"
		"@mixin service Base { errors: [E] }\n"
		"@error('client') structure E {}\n"
		"operation Op { input: B }\n"
		"@tags(['x']) @since('1') structure B with [M] { @required $a, b: alloy#UUID }\n"
		"@mixin structure M { a: String }\n",
		NULL);
	struct buffer first = {0};
	struct buffer second = {0};
	struct problem problem;
	json_t *ast;

	model_write_ast(model, &first);
	model_free(model);
	assert_contains(buffer_str(&first).data,
			"{\n    \"smithy\": \"2.0\",\n    \"metadata\": {\n");
	ast = node_parse("ast", buffer_str(&first), &problem);
	assert_node(
		ast,
		"{'smithy':'2.0','metadata':{'a':[],'z':1.50},'shapes':{"
		"'t#B':{'type':'structure','mixins':[{'target':'t#M'}],"
		"'members':{'b':{'target':'alloy#UUID'}},"
		"'traits':{'smithy.api#since':'1','smithy.api#tags':['x']}},"
		"'t#B$a':{'type':'apply','traits':{'smithy.api#required':{}}},"
		"'t#Base':{'type':'service','errors':[{'target':'t#E'}],"
		"'traits':{'smithy.api#mixin':{}}},"
		"'t#E':{'type':'structure','members':{},'traits':{'smithy.api#error':'client'}},"
		"'t#M':{'type':'structure','members':{'a':{'target':'smithy.api#String'}},"
		"'traits':{'smithy.api#mixin':{}}},"
		"'t#Op':{'type':'operation','input':{'target':'t#B'},"
		"'output':{'target':'smithy.api#Unit'}},"
		"'t#S':{'type':'service','mixins':[{'target':'t#Base'}],'version':'1',"
		"'operations':[{'target':'t#Op'}],'rename':{'t#B':'C'}}}}");
	model = load(buffer_str(&first).data, NULL);
	model_write_ast(model, &second);
	assert_str_is(buffer_str(&second), first.data);
	json_decref(ast);
	model_free(model);
	buffer_free(&first);
	buffer_free(&second);
}
END_TEST
