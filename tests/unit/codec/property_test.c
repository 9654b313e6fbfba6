/* Seeded properties: random values come back, and random text is judged as jansson judges it. */
#include <math.h>

#include "base/utf8.h"
#include "schema/reflect.h"
#include "support/scenario.h"
#include "support/values.h"

#define VALUES 300
#define MAX_NESTING 3
#define PICK(maker, array) (array)[below(maker, COUNT_OF(array))]

struct maker {
	uint64_t state;
	struct arena arena;
};

static size_t below(struct maker *maker, size_t count)
{
	return test_random(&maker->state) % count;
}

/* Of any magnitude, and either sign. */
static int64_t any_integer(struct maker *maker)
{
	uint64_t bits = test_random(&maker->state);

	bits >>= 1 + below(maker, 63);
	return (int64_t)(below(maker, 2) ? ~bits : bits);
}

static double any_double(struct maker *maker)
{
	static const double notable[] = {0.0, -0.0, 0.1, 1e21, 5e-324, NAN, INFINITY, -INFINITY};
	uint64_t bits = test_random(&maker->state);
	double number;

	memcpy(&number, &bits, sizeof(number));
	return below(maker, 3) ? number : PICK(maker, notable);
}

/* Long enough to fill the scanners' blocks. It never has the "_" that Pair is cut at. */
static smithyd_str any_text(struct maker *maker)
{
	static const uint32_t rare[] = {0,    '\n',  0x1f,  '"',    '\\',    '/',     0x7f,
					0x80, 0x7ff, 0x800, 0xffff, 0x10000, 0x10ffff};
	size_t count = below(maker, 40);
	char *text = arena_alloc(&maker->arena, count * UTF8_MAX_LENGTH);
	char *end = text;

	while (count--)
		end = utf8_write(end, below(maker, 12) ? 'a' + (uint32_t)below(maker, 26)
						       : PICK(maker, rare));
	return str_between(text, end);
}

/* To the millisecond, which is all that CBOR's double is sure to keep. */
static smithyd_timestamp any_timestamp(struct maker *maker)
{
	int64_t seconds = (int64_t)below(maker, 315569520000) - 62167219200;

	return (smithyd_timestamp){seconds, (int32_t)below(maker, 1000) * 1000000, 0};
}

static smithyd_str any_number(struct maker *maker, bool integer)
{
	static const char *const endings[] = {"", ".5", ".000", "e-40", ".25E+999999999"};
	long long head = any_integer(maker) | 1;
	int tail = (int)below(maker, 3) * 30;

	return arena_format(&maker->arena, "%lld%.*d%s", head, tail, 0,
			    integer ? "" : PICK(maker, endings));
}

static smithyd_str any_document(struct maker *maker)
{
	static const char *const documents[] = {"true", "\"\\n\"", "[]", "{\"a\":[null,{},-1.5]}"};

	return below(maker, 2) ? any_number(maker, false)
			       : smithyd_str_from(PICK(maker, documents));
}

static void make_value(struct maker *maker, smithyd_value value, unsigned depth);

static void make_slot(struct maker *maker, smithyd_value value, unsigned depth)
{
	if (below(maker, 4) || !smithyd_value_set_null(value))
		make_value(maker, value, depth);
}

static void make_collection(struct maker *maker, smithyd_value value, size_t count, unsigned depth)
{
	ck_assert(reflect_make(&maker->arena, value, count));
	for (size_t i = 0; i < count; i++) {
		smithyd_value key = smithyd_value_key_at(value, i);

		for (bool repeated = smithyd_value_kind(key); repeated;) {
			make_value(maker, key, depth);
			repeated = false;
			for (size_t j = 0; j < i; j++)
				repeated |= values_agree(key, smithyd_value_key_at(value, j));
		}
		make_slot(maker, smithyd_value_at(value, i), depth);
	}
}

static void make_structure(struct maker *maker, smithyd_value value, const struct shape *shape,
			   unsigned depth)
{
	ck_assert(reflect_make(&maker->arena, value, 0));
	for (size_t i = 0; i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];
		bool wanted = depth < MAX_NESTING && below(maker, depth + 2) == 0;

		/* No unknown fields and an empty map of them are the same on the wire. */
		if (member == shape->unknown)
			make_collection(maker, smithyd_value_at(value, i), 1, depth + 1);
		else if (member->required || member->default_slot ||
			 (wanted && strcmp(member_name(member), "limits") != 0))
			make_slot(maker, smithyd_value_at(value, i), depth + 1);
	}
}

static void make_union(struct maker *maker, smithyd_value value, const struct shape *shape,
		       unsigned depth)
{
	const struct member *member =
		&shape->members[depth < MAX_NESTING ? below(maker, shape->member_count) : 0];

	ck_assert(reflect_make(&maker->arena, value, 0));
	value = smithyd_value_choose(value, member_name(member));
	if (member == shape->unknown)
		smithyd_value_set_str(value, SMITHYD_STR("{\"type\":\"new\"}"));
	else
		make_value(maker, value, depth + 1);
}

/* Tries one value of the member's kind, which may not fit. */
static bool try_value(struct maker *maker, smithyd_value value, unsigned depth)
{
	const struct shape *shape = ((const struct member *)value.type_)->shape;

	switch (shape->kind) {
	case SMITHYD_KIND_FLOAT:
	case SMITHYD_KIND_DOUBLE:
		return smithyd_value_set_double(value, any_double(maker));
	case SMITHYD_KIND_TIMESTAMP:
		return smithyd_value_set_timestamp(value, any_timestamp(maker));
	case SMITHYD_KIND_ENUM:
		return smithyd_value_set_str(value,
					     shape->values[below(maker, shape->value_count)].text);
	case SMITHYD_KIND_STRING:
	case SMITHYD_KIND_BLOB:
		return smithyd_value_set_str(value, any_text(maker));
	case SMITHYD_KIND_BIG_INTEGER:
	case SMITHYD_KIND_BIG_DECIMAL:
		return smithyd_value_set_str(
			value, any_number(maker, shape->kind == SMITHYD_KIND_BIG_INTEGER));
	case SMITHYD_KIND_DOCUMENT:
		return smithyd_value_set_str(value, any_document(maker));
	case SMITHYD_KIND_LIST:
	case SMITHYD_KIND_MAP:
		make_collection(maker, value, below(maker, 4), depth + 1);
		return true;
	case SMITHYD_KIND_STRUCTURE:
		make_structure(maker, value, shape, depth);
		return true;
	case SMITHYD_KIND_UNION:
		make_union(maker, value, shape, depth);
		return true;
	default:
		return smithyd_value_set_int(value, any_integer(maker));
	}
}

static void make_value(struct maker *maker, smithyd_value value, unsigned depth)
{
	while (!try_value(maker, value, depth))
		continue;
}

/* Each protocol gets the same values, so what JSON and CBOR read agrees too. */
TEST_REPEATED(decoding_an_encoded_value_gives_it_back, PROTOCOL_COUNT)
{
	const struct endpoint_rig *rig = serve(kinds_model, NULL);
	struct maker maker = {.state = 1};
	size_t written = 0;

	for (int i = 0; i < VALUES; i++) {
		struct passage *passage = send_body(protocols[_i], "");

		make_value(&maker, passage_input(passage), 0);
		ck_assert_ptr_eq(passage->transaction.dialect->protocol, protocols[_i]);
		ck_assert_msg(passage_comes_back(passage, rig, "Echo", passage->input), "value %d",
			      i);
		written += passage->response.body.length;
		arena_free(&maker.arena);
	}
	ck_assert_uint_gt(written / VALUES, 500);
}
END_TEST

TEST(a_kept_and_stored_value_comes_back_exactly)
{
	struct maker maker = {.state = 3};

	serve(kinds_model, NULL);
	for (int i = 0; i < VALUES; i++) {
		struct passage *passage = send_body(SIMPLE, "");
		smithyd_timestamp fine = any_timestamp(&maker);

		fine.nanoseconds += (int32_t)below(&maker, 1000000);
		make_value(&maker, passage_input(passage), 0);
		smithyd_value_set_timestamp(
			smithyd_value_member(passage_input(passage), "httpDate"), fine);
		ck_assert_msg(passage_survives_storing(passage), "value %d", i);
		arena_free(&maker.arena);
	}
}
END_TEST

/* Changes a few places of a sound text, mostly into pieces of JSON. */
static smithyd_str mutate(struct maker *maker, const char *sound)
{
	static const char *const pieces[] = {
		"",
		"",
		"\"",
		"\\",
		"\\u",
		"\\ud83d",
		"\\udc00",
		"\\u0041",
		",",
		":",
		"[",
		"]",
		"{",
		"}",
		"0",
		"-",
		".",
		"e",
		"+",
		"null",
		" ",
		"\n",
		"\f",
		"\x7f",
		"\x80",
		"\xc0\x80",
		"\xc3\xa9",
		"\xed\xa0\x80",
		"\xf4\x90\x80\x80",
	};
	smithyd_str text = smithyd_str_from(sound);

	for (size_t edits = 1 + below(maker, 2); edits && text.length; edits--) {
		size_t at = below(maker, text.length);
		const char *rest = text.data + at + below(maker, 2);

		text = arena_format(&maker->arena, "%.*s%s%s", (int)at, text.data,
				    PICK(maker, pieces), rest);
	}
	return text;
}

/* As a document's text, which is only checked; and as strings, which are also unescaped. */
TEST(the_reader_accepts_what_jansson_does)
{
	const struct endpoint_rig *rig = serve(kinds_model, NULL);
	struct maker maker = {.state = 2};
	size_t accepted = 0, tries = 20000;

	for (size_t i = 0; i < tries; i++) {
		smithyd_str body =
			mutate(&maker,
			       i % 2 ? "{\"doc\":[0,-1.5e+3,true,false,null,{\"a\":{},\"b\":[]}]}"
				     : "{\"text\":"
				       "\"0123456789abcdef\\n\\u00e9\\ud83d\\ude00\xe2\x82\xac\"}");
		struct passage passage = {0};
		json_error_t error;
		json_t *tree = json_loadb(body.data, body.length, JSON_ALLOW_NUL, &error);
		bool beyond_jansson =
			!tree && json_error_code(&error) == json_error_numeric_overflow;

		if (!beyond_jansson &&
		    passage_call(&passage, rig, AWS_1_0, "Echo", body) != json_is_object(tree))
			ck_abort_msg("%s: %s", body.data, tree ? outcome_of(&passage) : error.text);
		if (passage.input && !smithyd_str_equal(smithyd_value_str(smithyd_value_member(
								passage_input(&passage), "text")),
							node_string(json_object_get(tree, "text"))))
			ck_abort_msg("%s is read as %s", body.data, outcome_of(&passage));
		accepted += passage.input != NULL;
		json_decref(tree);
		passage_free(&passage);
		arena_free(&maker.arena);
	}
	ck_assert(accepted > tries / 10 && accepted < tries - tries / 10);
}
END_TEST
