/* The names that alloy's traits had in smithy4s.api. */
#include "unit/model/loading.h"

#define OLD_SHAPES \
	"@smithy4s.api#untagged union U { a: smithy4s.api#UUID }\n" \
	"@smithy4s.api#discriminated('k') union D { a: B }\n" \
	"@smithy4s.api#discriminated(propertyName: 'k') union E { a: B }\n" \
	"structure B {}\n@smithy4s.api#uuidFormat string I\n"

TEST(old_names_become_those_of_alloy)
{
	const char *file = IDL "use smithy4s.api#simpleRestJson\n@simpleRestJson service S {}\n"
			       "@smithy.test#httpResponseTests([{protocol: simpleRestJson}])\n"
			       "operation O {}\n" OLD_SHAPES;
	struct model *model = load(file, NULL);

	assert_node(shape_of(model, "t#S")->traits, "{'alloy#simpleRestJson':{}}");
	assert_node(shape_of(model, "t#O")->traits,
		    "{'smithy.test#httpResponseTests':[{'protocol':'alloy#simpleRestJson'}]}");
	assert_node(shape_of(model, "t#U")->traits, "{'alloy#untagged':{}}");
	assert_node(shape_of(model, "t#D")->traits, "{'alloy#discriminated':'k'}");
	assert_node(shape_of(model, "t#E")->traits, "{'alloy#discriminated':'k'}");
	assert_node(shape_of(model, "t#I")->traits, "{'alloy#uuidFormat':{}}");
	ck_assert_str_eq(shape_of(model, "t#U")->members[0].target->id, "alloy#UUID");
	model_free(model);
	ck_assert_str_eq(warnings_of(file), "");
}
END_TEST

TEST(json_ast_may_bring_the_old_definitions)
{
	struct model *model = load(
		AST("'t#S': {'type': 'service', 'traits': {'smithy4s.api#simpleRestJson': {}}}"),
		"namespace smithy4s.api\n@trait structure simpleRestJson {}\n"
		"@trait structure uuidFormat {}\n@uuidFormat string UUID");

	assert_node(shape_of(model, "t#S")->traits, "{'alloy#simpleRestJson':{}}");
	assert_node(shape_of(model, "smithy4s.api#UUID")->traits, "{'alloy#uuidFormat':{}}");
	model_free(model);
}
END_TEST

TEST(a_service_with_a_present_protocol_keeps_its_wire)
{
	const char *file = IDL "use smithy4s.api#simpleRestJson\n"
			       "@simpleRestJson service S {}\napply S @aws.protocols#restJson1\n"
			       "@simpleRestJson service Old {}\n"
			       "@mixin @aws.protocols#restJson1 service M {}\n"
			       "@simpleRestJson service Mixed with [M] {}\n" OLD_SHAPES;
	struct model *model = load(file, NULL);
	const char *log = warnings_of(file);

	ck_assert_ptr_null(model_trait(shape_of(model, "t#S"), "alloy#simpleRestJson"));
	ck_assert_ptr_null(model_trait(shape_of(model, "t#Mixed"), "alloy#simpleRestJson"));
	assert_node(shape_of(model, "t#Old")->traits, "{'alloy#simpleRestJson':{}}");
	assert_node(shape_of(model, "t#U")->traits, "{'smithy4s.api#untagged':{}}");
	assert_contains(log, "a.smithy:4:1: smithy4s.api#simpleRestJson is an old name");
	assert_contains(log, "t#S has a protocol under its present name; write alloy#untagged");
	model_free(model);
}
END_TEST
