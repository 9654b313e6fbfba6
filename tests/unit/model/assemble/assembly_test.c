/* Merging files, flattening mixins, upgrading 1.0, and the checks on shapes and services. */
#include "unit/model/loading.h"

TEST(mixins_come_first_and_later_traits_win)
{
	struct model *model = load(
		IDL
		"@mixin @since('a') @tags(['a']) structure A { @since('a') @required a: String }\n"
		"@mixin(localTraits: [internal]) @internal @since('b')\n"
		"structure B with [A] { b: String, @since('b') $a }\n"
		"@mixin @sensitive structure C { c: String }\n"
		"@tags(['s']) structure S with [C, B] { d: String }\n"
		"apply S$b @required\n",
		NULL);
	const struct model_shape *shape = shape_of(model, "t#S");

	assert_members(shape, "c a b d ");
	assert_node(shape->traits,
		    "{'smithy.api#sensitive':{},'smithy.api#since':'b','smithy.api#tags':['s']}");
	assert_node(shape->members[1].traits, "{'smithy.api#since':'b','smithy.api#required':{}}");
	assert_node(shape->members[2].traits, "{'smithy.api#required':{}}");
	assert_node(shape_of(model, "t#B")->members[1].traits, "null");
	assert_node(model_member_trait(&shape_of(model, "t#A")->members[0], "smithy.api#since"),
		    "'a'");
	model_free(model);
}
END_TEST

TEST(mixins_serve_every_kind_of_shape)
{
	struct model *model = load(
		IDL "@mixin @length(max: 3) string Short\nstring Code with [Short]\n"
		    "@mixin map Pairs { value: Code, key: String }\nmap Codes with [Pairs] {}\n"
		    "@mixin enum Base {\nA = 'a'\n}\nenum More with [Base] { A, B }\n"
		    "@error('client') structure E {}\n@error('server') structure F {}\n"
		    "@mixin operation Failing { errors: [E] }\n"
		    "operation One with [Failing] { errors: [F, E] }\n"
		    "operation Two { input := { codes: Codes } }\n"
		    "@mixin service Old { version: '1', operations: [One], errors: [E]\n"
		    "rename: {'t#Code': 'Old'} }\n"
		    "service New with [Old] { operations: [Two, One], rename: {'t#Code': 'Key'} }",
		NULL);
	const struct model_shape *service = shape_of(model, "t#New");

	assert_node(shape_of(model, "t#Code")->traits, "{'smithy.api#length':{'max':3}}");
	assert_members(shape_of(model, "t#Codes"), "key value ");
	assert_node(shape_of(model, "t#More")->members[0].traits, "{'smithy.api#enumValue':'a'}");
	assert_shapes(shape_of(model, "t#One")->errors, "E F ");
	ck_assert(model_is_unit(shape_of(model, "t#One")->input));
	ck_assert_str_eq(service->version, "1");
	assert_shapes(service->operations, "One Two ");
	assert_shapes(service->errors, "E ");
	ck_assert_str_eq(model_name_in_service(service, shape_of(model, "t#Code")), "Key");
	ck_assert_str_eq(model_name_in_service(service, shape_of(model, "t#E")), "E");
	model_free(model);
}
END_TEST

TEST(a_service_reaches_operations_through_resources)
{
	struct model *model = load(
		IDL
		"service S { resources: [Outer], operations: [A] }\n"
		"resource Outer { read: B, list: C, resources: [Inner] }\n"
		"resource Inner { create: D, put: E, update: F, delete: G\n"
		"operations: [H], collectionOperations: [I] }\n"
		"operation A {}\noperation B {}\noperation C {}\noperation D {}\noperation E {}\n"
		"operation F {}\noperation G {}\noperation H {}\noperation I {}\noperation J {}",
		NULL);

	assert_shapes(shape_of(model, "t#S")->operations, "A B C D E F G H I ");
	model_free(model);
}
END_TEST

TEST(the_same_definition_may_be_in_two_files)
{
	struct model *model =
		load(IDL "@tags(['a']) structure S { a: String }\noperation O {}",
		     AST("'t#S': {'type': 'structure', 'members': {'a': {'target': "
			 "'smithy.api#String', 'traits': {'smithy.api#required': {}}}},"
			 "'traits': {'smithy.api#tags': ['a']}},"
			 "'t#O': {'type': 'operation', 'input': {'target': 'smithy.api#Unit'}}"));

	assert_node(shape_of(model, "t#S")->traits, "{'smithy.api#tags':['a']}");
	assert_node(shape_of(model, "t#S")->members[0].traits, "{'smithy.api#required':{}}");
	model_free(model);
}
END_TEST

static const struct {
	const char *first;
	const char *second;
	const char *message;
} conflicts[] = {
	{IDL "string A", IDL "\nblob A",
	 "b.smithy:4:6: t#A: already defined at a.smithy:3, with a difference in its type"},
	{IDL "structure A { a: Long }", IDL "structure A {}", "in its members"},
	{IDL "structure A {}", IDL "structure A { a: Long }", "in its members"},
	{IDL "structure A { a: Long }", IDL "structure A { a: Blob }", "in its members"},
	{IDL "service A { version: '1' }", IDL "service A {}", "in its version"},
	{IDL "service A { operations: [O] }\noperation O {}", IDL "service A {}", "or properties"},
	{IDL "@since('1') string A", IDL "apply A @since('2')",
	 "b.smithy:3:9: t#A: already has the trait"},
	{"metadata a = 1", "metadata a = 2", "b.smithy:1:10: the metadata \"a\" already has"},
	{IDL
	 "service S { operations: [O] }\noperation O { input := { a: A, b: u#a } }\nstructure A {}",
	 AST("'u#a': {'type': 'structure'}"), "uses both t#A and u#a, which share the name a"},
	{IDL "service S { operations: [O] }\noperation O { input := { a: A, b: u#A } }\nstring A",
	 AST("'u#A': {'type': 'string', 'traits': {'x#y': 1}}"), "share the name A"},
};

TEST_EACH(files_that_disagree_are_refused, conflicts)
{
	assert_refused(conflicts[_i].first, conflicts[_i].second, conflicts[_i].message);
}
END_TEST

TEST(like_shapes_and_renamed_ones_may_share_a_name)
{
	struct model *model = load(IDL "service S { operations: [O], rename: {'u#B': 'C'} }\n"
				       "operation O { input := { a: L, b: u#L, c: B, d: u#B } }\n"
				       "list L { member: A }\nstring A\nstructure B {}",
				   "namespace u\nlist L { member: A }\nstring A\nstructure B {}");

	assert_node(shape_of(model, "t#S")->rename, "{'u#B':'C'}");
	model_free(model);
}
END_TEST

TEST(metadata_arrays_join)
{
	struct model *model = load("metadata a = [1]\nmetadata b = 1",
				   "{'smithy': '2', 'metadata': {'a': [2], 'b': 1.0}}");
	struct buffer ast = {0};

	model_write_ast(model, &ast);
	assert_contains(buffer_str(&ast).data,
			"[\n            1,\n            2\n        ],\n        \"b\": 1\n");
	buffer_free(&ast);
	model_free(model);
}
END_TEST

TEST(version_1_shapes_get_their_defaults)
{
	static const char *const defaults[] = {"0", "false", "absent", "absent", "null", "''", "0"};
	struct model *model =
		load(IDL_1 "integer Count\n@box integer Boxed\n@streaming blob Data\n"
			   "structure S { a: Count, b: PrimitiveBoolean, c: Boxed, d: Integer,\n"
			   "@box e: Count, f: Data, @required g: PrimitiveLong }\n"
			   "set Names { member: Name }\n@enum([{value: 'a'}]) string Name",
		     NULL);

	for (size_t i = 0; i < COUNT_OF(defaults); i++) {
		json_t *value = model_member_trait(&shape_of(model, "t#S")->members[i],
						   "smithy.api#default");

		ck_assert_int_eq(!value, strcmp(defaults[i], "absent") == 0);
		if (value)
			assert_node(value, defaults[i]);
	}
	assert_node(shape_of(model, "t#Count")->traits, "{'smithy.api#default':0}");
	assert_node(shape_of(model, "t#Boxed")->traits, "{}");
	assert_node(shape_of(model, "t#Names")->traits, "{'smithy.api#uniqueItems':{}}");
	ck_assert_int_eq(shape_of(model, "t#Names")->type, MODEL_LIST);
	ck_assert_int_eq(shape_of(model, "t#Name")->type, MODEL_STRING);
	model_free(model);
}
END_TEST

TEST(built_in_shapes_yield_to_a_files_own)
{
	struct model *model = load("$version: '2'\nnamespace smithy.framework\n"
				   "structure ValidationExceptionField { own: alloy#UUID }",
				   NULL);
	const struct model_shape *error = shape_of(model, "smithy.framework#ValidationException");
	struct model_shapes all = model_all_shapes(model);

	assert_members(error, "message fieldList ");
	assert_members(error->members[1].target->members[0].target, "own ");
	assert_node(shape_of(model, "alloy#UUID")->traits, "{'alloy#uuidFormat':{}}");
	for (size_t i = 0; i < all.count; i++) {
		ck_assert_uint_eq(all.items[i]->index, i);
		ck_assert_ptr_eq(shape_of(model, all.items[i]->id), all.items[i]);
	}
	model_free(model);
}
END_TEST

TEST(shapes_may_be_recursive)
{
	struct model *model = load(IDL "structure Tree { @required kids: Trees, twin: Tree }\n"
				       "list Trees { member: Tree }",
				   NULL);
	const struct model_shape *tree = shape_of(model, "t#Tree");

	ck_assert_ptr_eq(tree->members[0].target->members[0].target, tree);
	model_free(model);
}
END_TEST

TEST(long_chains_need_no_stack)
{
	struct buffer file = {0};
	struct model *model;

	buffer_append_text(&file, IDL);
	for (int i = 0; i < 20000; i++)
		buffer_format(&file, "@mixin string M%d with [M%d]\n", i, i + 1);
	buffer_append_text(&file, "@mixin @sensitive string M20000\n");
	model = load(buffer_str(&file).data, NULL);
	ck_assert_ptr_nonnull(model_trait(shape_of(model, "t#M0"), "smithy.api#sensitive"));
	model_free(model);
	buffer_free(&file);
}
END_TEST

TEST(services_have_a_limit)
{
	struct buffer file = {0};

	buffer_append_text(&file, IDL);
	for (int i = 0; i <= 1000; i++)
		buffer_format(&file, "service S%d {}\n", i);
	assert_refused(buffer_str(&file).data, NULL, "t#S1000: the model passes the limit of 1000");
	buffer_free(&file);
}
END_TEST

TEST(what_mixins_multiply_has_a_limit)
{
	struct buffer file = {0};

	buffer_append_text(&file, IDL "@mixin structure M {");
	for (int i = 0; i < 1500; i++)
		buffer_format(&file, "m%d: String\n", i);
	buffer_append_text(&file, "}\nstructure S with [");
	for (int i = 0; i < 1500; i++)
		buffer_append_text(&file, "M ");
	buffer_append_text(&file, "] {}");
	assert_refused(buffer_str(&file).data, NULL, "passes the limit of 2000000 members");
	buffer_free(&file);
}
END_TEST

static const struct refusal refusals[] = {
	{IDL "string A\nstring a", "t#a: differs only in case from t#A (a.smithy:3)"},
	{IDL "structure S { a: Long, A: Long }", "the members a and A differ only in case"},
	{IDL "structure S { a: Long, a: Long }", "3:24: t#S$a: defined twice"},
	{IDL "structure S { a: O }\noperation O {}", "targets t#O, which is an operation"},
	{IDL "structure S { a: M }\n@mixin string M", "targets the mixin t#M"},
	{IDL "structure S { a: m }\n@trait string m", "targets the trait t#m"},
	{IDL "structure S { a: Unit }", "only a union's member may target smithy.api#Unit"},
	{"namespace smithy.api\nstring Unit", "must be an empty structure"},
	{IDL "list L {}", "a list needs a member named member"},
	{IDL "list L { item: Long }", "a list's one member is named member"},
	{IDL "map M { key: String }", "a map needs a member named value"},
	{IDL "map M { key: Long, value: Long }", "a map's key must target a string or an enum"},
	{IDL "union U {}", "a union needs at least one member"},
	{IDL "enum E {}", "an enum needs at least one member"},
	{IDL "enum E { A\nB = 'A'\n}", "t#E$B: has the same value as A"},
	{IDL "enum E { A = ''\n}", "a string that is not empty"},
	{IDL "intEnum E { A }", "needs a 32-bit integer value"},
	{IDL "intEnum E { A = 2147483648\n}", "needs a 32-bit integer value"},
	{IDL "intEnum E { A = 1\nB = 1\n}", "has the same value as A"},
	{IDL "@mixin string A with [B]\n@mixin string B with [A]",
	 "mixins form a cycle: A -> B -> A"},
	{IDL "string A with [B]\nstring B", "t#B is not a mixin"},
	{IDL "string A with [B]\n@mixin blob B", "the mixin t#B is a blob"},
	{IDL "structure A with [B] { a: Long }\n@mixin structure B { a: Blob }", "make them agree"},
	{IDL "@mixin operation O { input := {} }", "cannot be named by a mixin"},
	{IDL "resource A { resources: [A] }", "resources contain each other: A -> A"},
	{IDL "list L { member: M }\nmap M { key: String, value: L }",
	 "contains itself: L -> M -> L"},
	{IDL "structure S { @required a: S }", "required members form a cycle: S -> S"},
	{IDL "structure S { name: Long }\napply S$nmae @required", "did you mean name?"},
	{IDL "apply String @sensitive", "the prelude's String cannot be changed"},
	{IDL "operation O { input: String }",
	 "input: smithy.api#String is a string, where a structure"},
	{IDL "operation O { errors: [E] }\nstructure E {}", "errors: t#E is not an error"},
	{IDL "operation O { output: E }\n@error('client') structure E {}", "t#E is an error"},
	{IDL "operation O { output: I }\n@input structure I {}", "is marked @input"},
	{IDL "resource R { identifiers: {id: Long} }", "where a string is needed"},
	{IDL
	 "service S { operations: [O], resources: [R] }\nresource R { read: O }\noperation O {}",
	 "t#O is already bound to t#S"},
	{IDL "service S { rename: {'t#A': 'B'} }\nstring A", "the service does not use that shape"},
	{IDL "service S { operations: [O], rename: {'t#O': 'P'} }\noperation O {}",
	 "is an operation"},
	{IDL "service S { errors: [E], rename: {'t#E': 'a b'} }\n@error('client') structure E {}",
	 "not an identifier"},
	{IDL "service S { errors: [E], rename: {'t#E': 'E'} }\n@error('client') structure E {}",
	 "that is its name already"},
};

TEST_EACH(a_wrong_model_is_refused, refusals)
{
	assert_refused(refusals[_i].file, NULL, refusals[_i].message);
}
END_TEST
