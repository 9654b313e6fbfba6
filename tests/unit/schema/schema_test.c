/* Layout, fingerprints, defaults and waived patterns. */
#include <stdalign.h>

#include "support/allocation.h"
#include "support/event_rig.h"
#include "support/scenario.h"

static const struct operation *compile(const char *shapes)
{
	struct buffer model = {0};
	const struct endpoint_rig *rig;

	buffer_format(&model, ECHO_SERVICE "%s", shapes);
	rig = serve(buffer_str(&model).data, NULL);
	buffer_free(&model);
	return rig->schema->operations;
}

/* What `smithyd gen` would declare for the model in the test below. */
struct choice {
	int32_t tag;
	union {
		int8_t byte;
		smithyd_timestamp time;
	} as;
};

struct entry {
	smithyd_str key;
	smithyd_nullable_int16 value;
};

struct data {
	bool flag;
	smithyd_optional_int16 optional;
	smithyd_optional_int8 defaulted;
	int64_t plain;
	smithyd_nullable_str nullable;
	int32_t suit;
	smithyd_optional_int32 level;
	const struct data *self;
	struct collection choices, map;
	smithyd_optional_timestamp time;
	float last;
};

#define PLACE(name) \
	{ \
		offsetof(struct data, name), sizeof(__typeof__(((struct data *)0)->name)) \
	}

TEST(layout_is_the_c_compiler_s)
{
	static const size_t places[][2] = {
		PLACE(flag),     PLACE(optional), PLACE(defaulted), PLACE(plain),
		PLACE(nullable), PLACE(suit),     PLACE(level),     PLACE(self),
		PLACE(choices),  PLACE(map),      PLACE(time),      PLACE(last),
	};
	const struct operation *operation = compile(
		"structure Data {\n"
		"  @required flag: Boolean, optional: Short, @required defaulted: Byte = 1\n"
		"  @required plain: Long, @alloy#nullable nullable: String, suit: Suit\n"
		"  @required level: Level, self: Data, choices: Choices, map: Map\n"
		"  time: Timestamp, @required last: Float\n"
		"}\n"
		"enum Suit { A }\nintEnum Level { A = 0\n}\n"
		"list Choices { member: Choice }\n"
		"union Choice { byte: Byte, time: Timestamp, unit: Unit }\n"
		"@sparse map Map { key: String, value: Short }");
	const struct shape *data = operation->input.root.shape;
	const struct shape *choices = data->members[8].shape, *map = data->members[9].shape;

	ck_assert_uint_eq(data->member_count, COUNT_OF(places));
	for (size_t i = 0; i < COUNT_OF(places); i++) {
		ck_assert_uint_eq(data->members[i].offset, places[i][0]);
		ck_assert_uint_eq(data->members[i].size, places[i][1]);
	}
	ck_assert_uint_eq(data->size, sizeof(struct data));
	ck_assert_uint_eq(data->alignment, alignof(struct data));
	ck_assert_uint_eq(choices->element_size, sizeof(struct choice));
	ck_assert_uint_eq(choices->members->shape->members->offset, offsetof(struct choice, as));
	ck_assert_uint_eq(map->element_size, sizeof(struct entry));
	ck_assert_uint_eq(map->members[1].offset, offsetof(struct entry, value));
}
END_TEST

static const char base[] = "structure Data { int: Integer, text: String, items: Items }\n"
			   "list Items { member: Item }\n"
			   "structure Item { suit: Suit, either: Either, count: Long = 1\n}\n"
			   "enum Suit { A, B }\n"
			   "union Either { a: Blob, back: Data }\n";

/* Each replaces every occurrence of some text in the model above. */
static const struct {
	const char *from, *to;
	bool stale;
} edits[] = {
	{"int: Integer", "@range(min: 1) @documentation('d') int: Integer", false},
	{"int: Integer", "@httpHeader('X') @jsonName('x') int: Integer", false},
	{"text: String", "@pattern('a') @length(max: 1) text: String", false},
	{"Suit", "Colour", false},
	{"Long = 1", "Long = 2", false},
	{"union Either", "@alloy#untagged union Either", false},
	{"list Items", "@uniqueItems list Items", false},

	{"int: Integer", "number: Integer", true},
	{"int: Integer", "int: Float", true},
	{"int: Integer", "int: Integer, more: Byte", true},
	{"int: Integer, text: String", "text: String, int: Integer", true},
	{"text: String", "@required text: String", true},
	{"text: String", "@alloy#nullable text: String", true},
	{"text: String", "text: Blob", true},
	{"Long = 1", "Long", true},
	{"list Items", "@sparse list Items", true},
	{"A, B", "B, A", true},
	{"A, B", "A, B, C", true},
	{"enum Suit", "@alloy#openEnum enum Suit", true},
	{"back: Data", "back: Item", true},
	{"back: Data", "back: Unit", true},
};

TEST_EACH(a_fingerprint_changes_with_what_handlers_rely_on, edits)
{
	uint64_t before = compile(base)->fingerprint;
	struct buffer edited = {0};
	const char *rest = base;

	for (const char *found; (found = strstr(rest, edits[_i].from));
	     rest = found + strlen(edits[_i].from))
		buffer_format(&edited, "%.*s%s", (int)(found - rest), rest, edits[_i].to);
	ck_assert_ptr_ne(rest, base);
	buffer_append_text(&edited, rest);
	ck_assert((compile(buffer_str(&edited).data)->fingerprint != before) == edits[_i].stale);
	buffer_free(&edited);
}
END_TEST

/* Compiled plugins hold these, so they may change only with SMITHYD_ABI_VERSION. */
TEST(fingerprints_keep_their_values)
{
	const struct endpoint_rig *rig;

	ck_assert_uint_eq(compile(base)->fingerprint, UINT64_C(0x6304b4dffe529171));
	rig = serve("@alloy#simpleRestJson service S { operations: [A], errors: [E] }\n"
		    "@http(method: 'GET', uri: '/') operation A {}\n"
		    "@error('client') structure E { message: String }",
		    NULL);
	ck_assert_uint_eq(rig->schema->operations->fingerprint, UINT64_C(0xc03ecfe62e1c11df));
	ck_assert_uint_eq(rig->schema->errors[0]->fingerprint, UINT64_C(0x8fd9f44ffd9126d5));
}
END_TEST

TEST(defaults_of_every_type_are_exact)
{
	compile("structure Data {\n"
		"  flag: Boolean = true\n long: Long = -9223372036854775808\n"
		"  float: Float = 0.1\n double: Double = 'NaN'\n blob: Blob = 'AP8='\n"
		"  big: BigInteger = 123456789012345678901234567890\n"
		"  decimal: BigDecimal = 0.10000000000000000000000001\n"
		"  time: Timestamp = '1970-01-01T00:00:01Z'\n epoch: Timestamp = 2\n"
		"  doc: Document = {}\n list: List = []\n none: String = null\n"
		"  @alloy#defaultValue(['a']) filled: List\n"
		"}\n"
		"list List { member: String }");
	ck_assert_str_eq(outcome_of(send_body(SIMPLE, "")),
			 "{flag: true, long: -9223372036854775808, float: 0.1, double: nan, "
			 "blob: #00ff, big: 123456789012345678901234567890, "
			 "decimal: 0.10000000000000000000000001, time: @1, epoch: @2, doc: `{}`, "
			 "list: [], filled: ['a']}");
}
END_TEST

static const char bad_patterns[] =
	ECHO_SERVICE "structure Data { a: Bad, @pattern('[') b: String, @pattern('c') c: Bad }\n"
		     "@pattern('(') string Bad";

TEST(a_pattern_that_does_not_compile_must_be_waived_by_name)
{
	const char *waived[] = {"t#Bad", "Data$b"};
	struct rig_options options = {.schema.waived_patterns = waived};

	assert_contains(refusal_of(bad_patterns, &options),
			"t#Bad: its @pattern cannot be compiled");
	assert_contains(refusal_of(bad_patterns, &options), "--waive-pattern 't#Bad'");
	options.schema.waived_pattern_count = 1;
	assert_contains(refusal_of(bad_patterns, &options), "--waive-pattern 't#Data$b'");
	options.schema.waived_pattern_count = 2;
	serve(bad_patterns, &options);
	ck_assert_str_eq(outcome_of(send_body(SIMPLE, "{'a':'','b':'','c':''}")),
			 INVALID("/c", "satisfy regular expression pattern: c"));
}
END_TEST

TEST(an_event_stream_marks_its_operation)
{
	const struct operation *operation = compile(base);

	ck_assert(!operation->has_event_stream && !operation->input.events);
	operation = compile("structure Data { @httpPayload events: Events }\n"
			    "@streaming union Events { event: Event }\nstructure Event {}");
	ck_assert(operation->has_event_stream);
	ck_assert_ptr_eq(operation->input.events, operation->input.root.shape->members);
	ck_assert_ptr_eq(operation->output.events, operation->input.events);
	ck_assert_ptr_null(operation->input.stream);
	ck_assert_int_eq(operation->input.events->kind, SMITHYD_KIND_EVENT_STREAM);
	ck_assert_uint_eq(operation->input.events->size, sizeof(void *));
}
END_TEST

static const char *const whole_models[] = {kinds_model, bound_model, events_model};

TEST_EACH(compiling_survives_each_failed_allocation, whole_models)
{
	const struct endpoint_rig *rig = serve(whole_models[_i], NULL);
	bool failed = true;

	for (size_t nth = 1; failed; nth++) {
		struct endpoint_rig again = {0};
		struct problem problem = {""};
		bool compiled;

		allocation_watch(nth);
		again.schema = schema_compile(rig->model, rig->schema->service,
					      &(struct schema_options){0}, &problem);
		if (again.schema)
			again.endpoint = endpoint_compile(again.schema,
							  &(struct endpoint_options){0}, &problem);
		compiled = again.endpoint;
		endpoint_rig_close(&again);
		ck_assert_uint_eq(allocation_live(), 0);
		failed = allocation_stop();
		ck_assert(compiled != failed);
		assert_contains(problem.text, failed ? "out of memory" : "");
	}
}
END_TEST

TEST(an_error_of_both_the_operation_and_the_service_is_listed_once)
{
	const struct schema *schema =
		serve("@aws.protocols#awsJson1_0 service S { operations: [A, B], errors: [E, F] }\n"
		      "operation A { errors: [F] }\noperation B { errors: [F, E] }\n"
		      "@error('client') structure E {}\n@error('client') structure F {}",
		      NULL)
			->schema;

	ck_assert_uint_eq(schema->operations[0].error_count, 2);
	ck_assert_uint_eq(schema->operations[1].error_count, 2);
}
