/* Reading and building values by name. */
#include "schema/reflect.h"

#include <math.h>

#include "support/scenario.h"

static struct passage *passage;

static void start_with(const char *body)
{
	serve(kinds_model, NULL);
	passage = send_body(SIMPLE, body);
}

static smithyd_value member(const char *name)
{
	return smithyd_value_member(passage_input(passage), name);
}

TEST(values_are_read_by_name_and_by_index)
{
	start_with(
		"{'int':5,'suit':'spades','map':{'a':1,'b':2},'sparse':[null],'tagged':{'int':3}}");
	ck_assert_int_eq(smithyd_value_int(member("int")), 5);
	ck_assert_int_eq(smithyd_value_kind(member("openSuit")), SMITHYD_KIND_STRING);
	ck_assert_int_eq(smithyd_value_kind(member("pair")), SMITHYD_KIND_STRUCTURE);
	assert_str_is(smithyd_value_str(member("suit")), "spades");
	ck_assert_int_eq(smithyd_value_int(smithyd_value_member(member("map"), "b")), 2);
	assert_str_is(smithyd_value_str(smithyd_value_key_at(member("map"), 1)), "b");
	ck_assert(smithyd_value_is_null(smithyd_value_at(member("sparse"), 0)));
	ck_assert_uint_eq(smithyd_value_count(member("tagged")), 1);
	ck_assert_str_eq(smithyd_value_name(smithyd_value_at(member("tagged"), 0)), "int");
	ck_assert_int_eq(smithyd_value_int(smithyd_value_member(member("tagged"), "int")), 3);
}
END_TEST

static void assert_nothing(smithyd_value value)
{
	ck_assert_int_eq(smithyd_value_kind(value), SMITHYD_KIND_NONE);
	ck_assert(!smithyd_value_is_set(value) && !smithyd_value_is_null(value));
	ck_assert(!smithyd_value_int(value) && smithyd_value_double(value) == 0);
	ck_assert(!smithyd_value_str(value).data && !smithyd_value_timestamp(value).seconds);
	ck_assert(!smithyd_value_count(value) && !smithyd_value_name(value));
	ck_assert(!smithyd_value_set_int(value, 0) && !smithyd_value_set_double(value, 0));
	ck_assert(!smithyd_value_set_str(value, SMITHYD_STR("")) && !smithyd_value_set_null(value));
	ck_assert(!smithyd_value_set(value, value) && !reflect_make(&passage->arena, value, 0));
}

TEST(a_place_that_is_not_there_reads_as_nothing_and_cannot_be_set)
{
	start_with("{'int':5,'ints':[1],'map':{'a':1},'tagged':{'int':3}}");
	assert_nothing(member("wire name"));
	assert_nothing(smithyd_value_member(member("none"), "deeper"));
	assert_nothing(smithyd_value_member(member("self"), "int"));
	assert_nothing(smithyd_value_member(member("int"), "int"));
	assert_nothing(smithyd_value_member(member("map"), "b"));
	assert_nothing(smithyd_value_member(member("tagged"), "text"));
	assert_nothing(smithyd_value_at(member("ints"), 1));
	assert_nothing(smithyd_value_key_at(member("ints"), 0));
	assert_nothing(smithyd_value_choose(member("tagged"), "none"));
	assert_nothing(smithyd_value_choose(member("open"), "text"));
}
END_TEST

TEST(values_are_built)
{
	start_with("");
	ck_assert(smithyd_value_set_int(member("flag"), 1));
	ck_assert(smithyd_value_set_double(member("float"), INFINITY));
	ck_assert(smithyd_value_set_timestamp(member("time"), (smithyd_timestamp){.seconds = 9}));
	ck_assert(smithyd_value_set_str(member("suit"), SMITHYD_STR("hearts")));
	ck_assert(smithyd_value_set_int(member("openLevel"), 1));
	ck_assert(smithyd_value_set_null(member("nullable")));
	ck_assert(reflect_make(&passage->arena, member("map"), 1));
	ck_assert(smithyd_value_set_str(smithyd_value_key_at(member("map"), 0), SMITHYD_STR("k")));
	ck_assert(smithyd_value_set_int(smithyd_value_at(member("map"), 0), 2));
	ck_assert(reflect_make(&passage->arena, member("tagged"), 0));
	ck_assert(smithyd_value_set_int(smithyd_value_choose(member("tagged"), "int"), 3));
	ck_assert_str_eq(outcome_of(passage),
			 "{flag: true, float: inf, time: @9, suit: hearts, openLevel: 1, "
			 "nullable: null, map: <'k': 2>, tagged: int(3)}");
}
END_TEST

TEST(a_value_that_does_not_fit_changes_nothing)
{
	start_with("{'byte':1,'float':1.5}");
	ck_assert(!smithyd_value_set_int(member("flag"), 2));
	ck_assert(!smithyd_value_set_int(member("byte"), 128));
	ck_assert(!smithyd_value_set_int(member("level"), 1));
	ck_assert(!smithyd_value_set_int(member("suit"), 1));
	ck_assert(!smithyd_value_set_double(member("float"), 1e39));
	ck_assert(!smithyd_value_set_double(member("byte"), 1));
	ck_assert(
		!smithyd_value_set_timestamp(member("time"), (smithyd_timestamp){INT64_MAX, 0, 0}));
	ck_assert(!smithyd_value_set_str(member("suit"), SMITHYD_STR("clubs")));
	ck_assert(!smithyd_value_set_str(member("text"), (smithyd_str){0}));
	ck_assert(!smithyd_value_set_null(member("byte")));
	ck_assert(!smithyd_value_set(member("int"), member("byte")));
	ck_assert(!smithyd_value_set(member("ints"), member("strings")));
	ck_assert(!reflect_make(&passage->arena, member("ints"), SIZE_MAX));
	ck_assert_str_eq(outcome_of(passage), "{byte: 1, float: 1.5}");
}
END_TEST

TEST(sharing_crosses_the_ways_of_storing_a_shape)
{
	start_with("{'int':1,'text':'a','nullableSelf':null,'selves':[{'int':2},{}],'self':{'int':"
		   "3}}");
	ck_assert(smithyd_value_set(member("nullable"), member("int")));
	ck_assert(smithyd_value_set(member("text"), member("renamed")));
	ck_assert(smithyd_value_set(smithyd_value_at(member("selves"), 1), member("self")));
	ck_assert(smithyd_value_set(member("self"), member("nullableSelf")));
	ck_assert(smithyd_value_set(member("nullableSelf"), smithyd_value_at(member("selves"), 0)));
	ck_assert_str_eq(outcome_of(passage), "{int: 1, nullable: 1, nullableSelf: {int: 2}, "
					      "selves: [{int: 2}, {int: 3}]}");
}
END_TEST
