/* The IDL's syntax, and how its names are resolved. */
#include "unit/model/loading.h"

static const struct {
	const char *statement; /* that defines A */
	const char *traits;
} applications[] = {
	{"@x#y string A", "{'x#y':{}}"},
	{"@tags @deprecated() string A", "{'smithy.api#tags':[],'smithy.api#deprecated':{}}"},
	{"@x#y(a: 1, 'b c' // c\n: [true,, null -1.0e400]) string A",
	 "{'x#y':{'a':1,'b c':[true,null,-1.0e400]}}"},
	{"@x#y({a: 'b'}) string A", "{'x#y':{'a':'b'}}"},
	{"@x#y([A, String, required, B$c, x#Z, true.x#Z]) string A\nstructure B { c: A }",
	 "{'x#y':['t#A','smithy.api#String','smithy.api#required','t#B$c','x#Z','true.x#Z']}"},
	{"use x#y\n@y(y) string A", "{'x#y':'x#y'}"},
	{"@since string A\n@trait structure since {}", "{'t#since':{}}"},
	{"@x#y('a\\u0000\\t\\\nb\nc') string A", "{'x#y':'a\\u0000\\tb\\nc'}"},
	{"@x#y('''  \n    a  \n\n      'b' \\\n    c\\n d\n    ''') string A",
	 "{'x#y':'a\\n\\n  \\'b\\' c\\n d\\n'}"},
	{"@x#y('''\n    a\n  ''') string A", "{'x#y':'  a\\n'}"},
	{"@x#y('''\n  a\\'''\n   b''') string A", "{'x#y':'a\\'\\'\\'\\n b'}"},
	{"@x#y('''\n''') string A", "{'x#y':''}"},
	{"/// a\n// not this\n///\n///  b\n@x#y\n/// nor this\nstring A",
	 "{'smithy.api#documentation':'a\\n\\n b','x#y':{}}"},
	{"string B /// about B\nstring A", "null"},
	{"string A\napply A @tags(['a'])\napply A {\n@tags(['a', 'b']) @since('1')\n}",
	 "{'smithy.api#tags':['a','a','b'],'smithy.api#since':'1'}"},
	{"@range(min: 1.5) float A", "{'smithy.api#range':{'min':1.5}}"},
};

TEST_EACH(traits_are_read, applications)
{
	struct buffer file = {0};
	struct model *model;

	buffer_format(&file, IDL "%s", applications[_i].statement);
	model = load(buffer_str(&file).data, NULL);
	assert_node(shape_of(model, "t#A")->traits, applications[_i].traits);
	model_free(model);
	buffer_free(&file);
}
END_TEST

TEST(assignments_stand_for_traits)
{
	struct model *model =
		load(IDL "structure S {\n/// doc\na: Integer = 1,\nb: E = 'y' // c\n}\n"
			 "enum E {\nX, Y = 'y'\n}\nintEnum I {\nZ = -3\n}",
		     NULL);

	assert_node(shape_of(model, "t#S")->members[0].traits,
		    "{'smithy.api#documentation':'doc','smithy.api#default':1}");
	assert_node(shape_of(model, "t#E")->members[0].traits, "{'smithy.api#enumValue':'X'}");
	assert_node(shape_of(model, "t#E")->members[1].traits, "{'smithy.api#enumValue':'y'}");
	assert_node(shape_of(model, "t#I")->members[0].traits, "{'smithy.api#enumValue':-3}");
	model_free(model);
}
END_TEST

TEST(inline_structures_take_suffixes_resources_and_mixins)
{
	struct model *model =
		load("$version: '2'\n$operationOutputSuffix: 'Reply'\nnamespace t\n"
		     "resource R { identifiers: {id: String}, properties: {size: 't#Size'} }\n"
		     "long Size\n@mixin structure M { m: Blob }\n"
		     "operation Get {\ninput := @sensitive for R with [M] { $size, $id, $m }\n"
		     "output := {}\n}",
		     NULL);
	const struct model_shape *get = shape_of(model, "t#Get");

	ck_assert_str_eq(get->input->id, "t#GetInput");
	ck_assert_str_eq(get->output->id, "t#GetReply");
	assert_members(get->input, "m size id ");
	ck_assert_str_eq(get->input->members[1].target->id, "t#Size");
	assert_node(get->input->traits, "{'smithy.api#sensitive':{},'smithy.api#input':{}}");
	assert_node(get->output->traits, "{'smithy.api#output':{}}");
	model_free(model);
}
END_TEST

TEST(a_name_is_an_import_then_a_neighbour_then_the_preludes)
{
	struct model *model =
		load(IDL "use alloy#UUID\nstructure S { a: UUID, b: String, c: Long }",
		     IDL "string UUID\nstring String");
	const struct model_member *members = shape_of(model, "t#S")->members;

	ck_assert_str_eq(members[0].target->id, "alloy#UUID");
	ck_assert_str_eq(members[1].target->id, "t#String");
	ck_assert_str_eq(members[2].target->id, "smithy.api#Long");
	model_free(model);
}
END_TEST

TEST(a_suppression_lets_an_unquoted_id_name_nothing)
{
	struct model *model = load("metadata suppressions = [{id: 'SyntacticShapeIdTarget'}]\n"
				   "namespace t\n@since(never) string A",
				   NULL);

	assert_node(shape_of(model, "t#A")->traits, "{'smithy.api#since':'t#never'}");
	model_free(model);
}
END_TEST

TEST(a_problem_shows_the_line_and_a_caret)
{
	struct problem problem;
	struct model *model;

	ck_assert_ptr_null(try_load(IDL "structure S {\n\t@since('\xc3\xa9') @requird a: String\n}",
				    NULL, &problem));
	ck_assert_str_eq(problem.text,
			 "a.smithy:4:14: unknown trait requird; did you mean required?\n"
			 "    4 |  @since(\"\xc3\xa9\") @requird a: String\n"
			 "      |              ^");
	model = load(IDL "structure S { a: String }\n", NULL);
	model_member_problem(&shape_of(model, "t#S")->members[0], &problem, "is %s", "odd");
	ck_assert_str_eq(problem.text, "a.smithy:3:15: t#S$a: is odd\n"
				       "    3 | structure S { a: String }\n"
				       "      |               ^");
	model_free(model);
	model = load(AST("\n 't#S': {'type': 'blob'}"), NULL);
	model_shape_problem(shape_of(model, "t#S"), &problem, "is odd");
	ck_assert_str_eq(problem.text, "a.json:2:2: t#S: is odd");
	model_free(model);
}
END_TEST

static const struct refusal refusals[] = {
	{"string A", "1:1: expected a statement such as 'namespace com.example'"},
	{"$version: '2'\n$version: '2'", "2:2: duplicate key"},
	{"$version: '2' namespace t", "1:15: expected a line break"},
	{"$version: 2", "expected a quoted string"},
	{"$version: '1.1'", "unsupported Smithy version"},
	{"$operationInputSuffix: '-x'", "a suffix ends a shape's name"},
	{"metadata a =\n1", "1:13: expected a value, but the line ends"},
	{"metadata a = {b: 1, b: 2}", "1:21: duplicate key \"b\""},
	{"metadata a = {'''\nb''': 1}", "expected a key"},
	{"metadata a = '''b'''", "a text block starts on the line after"},
	{"metadata a = 'b\n\n", "1:14: this string never ends"},
	{"metadata a = nope", "if it is meant as a string, put it in double quotes"},
	{"metadata a = [1", "expected ']', but the file ends"},
	{"namespace t.", "expected a name after '.'"},
	{"namespace t\nenum E { A }", "start it with $version: \"2\""},
	{IDL_1 "structure S {\na: String = 'x'\n}", "default values need Smithy 2"},
	{IDL_1 "operation O { input := {} }", "inline input and output need Smithy 2"},
	{IDL_1 "@mixin structure S {}", "mixins need Smithy 2"},
	{IDL "@box integer A", "Smithy 2 has no @box"},
	{IDL "use A", "use takes a shape's absolute id"},
	{IDL "use x#A\nuse y#A", "A already means x#A"},
	{IDL "use x#A\nstring A", "has the name of the imported x#A"},
	{IDL "string A\nuse x#B", "use statements come straight after the namespace"},
	{IDL "string A string B", "3:10: expected a line break"},
	{IDL "string\nA", "expected a space and then the shape's name"},
	{IDL "string _", "expected the shape's name"},
	{IDL "structur A {}", "did you mean structure?"},
	{IDL "string A with []", "expected a mixin's name"},
	{IDL "@since('1') apply A @since('1')", "no trait may come before apply"},
	{IDL "structure S { a: Strng }", "3:18: unknown shape Strng; did you mean String?"},
	{IDL "structure S { a: string }", "did you mean String?"},
	{IDL "structure S { a: UUID }", "add \"use alloy#UUID\" after the namespace"},
	{IDL "structure S { a: S$a }", "S$a is a member, and a shape is needed"},
	{IDL "structure S { a: [String] }", "define a list or map shape"},
	{IDL "structure S { a: {String: Long} }",
	 "3:18: inline lists and maps are syntax of Smithy IDL 2.1"},
	{"$version: '2.1'\nnamespace t\nstructure S { a: [String] }", "of Smithy IDL 2.1"},
	{IDL "structure S { @required 12. a: String }",
	 "3:25: member indexes are syntax of Smithy IDL 2.1"},
	{IDL "structure S { 1.5 }", "expected a member's name"},
	{IDL "@pattern(#re '\\d') string A",
	 "3:10: tagged literals are syntax of Smithy IDL 2.1, which smithyd does not read; remove"},
	{IDL "structure S {\na: Blob = #hex '00'\n}",
	 "2.1, which smithyd does not read; write the b"},
	{IDL "service S { version: #b 'a' }", "tagged literals are syntax of Smithy IDL 2.1"},
	{IDL "@since(#red) string A", "expected a value, but found '#'"},
	{IDL "structure S { a: String[] }", "define a list or map shape"},
	{IDL "structure S { a: List<String> }", "define a list or map shape"},
	{IDL "structure S { a: int }", "unknown shape int; did you mean Integer?"},
	{IDL "structure S { a: DateTime }", "did you mean Timestamp?"},
	{IDL "structure S { a: String; }", "found ';'; remove the semicolon"},
	{IDL "string A;", "remove the semicolon"},
	{IDL "operation O { output: {} }", "to define one here, write 'output := {'"},
	{IDL "structure S { a: Long = 1 }", "expected a line break"},
	{IDL "structure S { $a }", "no mixin or resource of the shape has this name"},
	{IDL "structure S for S {}", "for: t#S is a structure, where a resource is needed"},
	{IDL "operation O { inptu: Unit }", "did you mean input?"},
	{IDL "operation O { input: Unit, input: Unit }", "duplicate key \"input\""},
	{IDL "service S { operatoins: [] }", "did you mean operations?"},
	{IDL "service S { rename: {A: 'B'} }", "a key of rename is a shape's absolute id"},
	{IDL "@restJson1 service S {}", "add \"use aws.protocols#restJson1\""},
	{IDL "use alloy#simpleRestJSON\n@simpleRestJSON service S {}", "alloy#simpleRestJson?"},
	{IDL "@smithy.api#sensitiv string A", "did you mean smithy.api#sensitive?"},
	{IDL "@trait structure owner {}\n@t#onwer string A", "did you mean t#owner?"},
	{IDL "use x#owner\n@onwer string A", "did you mean owner?"},
	{IDL "@zzzzzz string A", "define it, or import it"},
	{IDL "@length(mni: 1) string A", "@length has no member \"mni\"; did you mean min?"},
};

TEST_EACH(wrong_idl_is_refused, refusals)
{
	assert_refused(refusals[_i].file, NULL, refusals[_i].message);
}
END_TEST
