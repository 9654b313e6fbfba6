/* CBOR bodies. Most items are from appendix A of RFC 8949. */
#include "codec/cbor/cbor.h"
#include "support/scenario.h"

/* One member: its item, its value, and the item that it is written as. */
#define ROW(member, item, value, written) \
	{ \
		"a1 '" member "' " item, "{" member ": " value "}", \
			"bf '" member "' " written " ff" \
	}
#define SAME(member, item, value) ROW(member, item, value, item)

static const struct echo typed[] = {
	SAME("long", "00", "0"),
	SAME("long", "17", "23"),
	SAME("long", "1818", "24"),
	SAME("long", "1903e8", "1000"),
	SAME("long", "1a000f4240", "1000000"),
	SAME("long", "1b000000e8d4a51000", "1000000000000"),
	SAME("long", "20", "-1"),
	SAME("long", "3863", "-100"),
	SAME("long", "3903e7", "-1000"),
	SAME("long", "3b7fffffffffffffff", "-9223372036854775808"),
	ROW("byte", "1b0000000000000001", "1", "01"),
	SAME("level", "0a", "10"),
	SAME("flag", "f4", "false"),
	SAME("flag", "f5", "true"),

	ROW("double", "f90000", "0.0", "fa00000000"),
	ROW("double", "f98000", "-0.0", "fa80000000"),
	ROW("double", "f93e00", "1.5", "fa3fc00000"),
	ROW("double", "f97bff", "65504.0", "fa477fe000"),
	ROW("double", "f90001", "5.960464477539063e-8", "fa33800000"),
	ROW("double", "f90400", "0.00006103515625", "fa38800000"),
	ROW("double", "f9c400", "-4.0", "fac0800000"),
	ROW("double", "f97c00", "inf", "fa7f800000"),
	ROW("double", "f97e00", "nan", "fa7fc00000"),
	ROW("double", "fbfff0000000000000", "-inf", "faff800000"),
	ROW("double", "1864", "100.0", "fa42c80000"),
	ROW("double", "3bffffffffffffffff", "-18446744073709552000.0", "fadf800000"),
	SAME("double", "fa47c35000", "100000.0"),
	SAME("double", "fb3ff199999999999a", "1.1"),
	SAME("double", "fb7e37e43c8800759c", "1e+300"),
	SAME("double", "fbc010666666666666", "-4.1"),
	SAME("float", "fa7f7fffff", "3.4028235e+38"),
	ROW("float", "fb3ff199999999999a", "1.1", "fa3f8ccccd"),

	SAME("big", "c249010000000000000000", "18446744073709551616"),
	SAME("big", "c349010000000000000000", "-18446744073709551617"),
	ROW("big", "1bffffffffffffffff", "18446744073709551615", "c248ffffffffffffffff"),
	ROW("big", "3bffffffffffffffff", "-18446744073709551616", "c348ffffffffffffffff"),
	ROW("big", "c2 5f 4100 4101 ff", "1", "c24101"),
	SAME("big", "c240", "0"),
	SAME("big", "c340", "-1"),
	SAME("decimal", "c48221196ab3", "273.15"),
	SAME("decimal", "c482 21 3895", "-1.50"),
	SAME("decimal", "c482 20 c249010000000000000000", "1844674407370955161.6"),
	ROW("decimal", "c49f 21 196ab3 ff", "273.15", "c48221196ab3"),
	ROW("decimal", "05", "5", "c4820005"),
	ROW("decimal", "f93e00", "1.5", "c482200f"),

	SAME("time", "c11a514b67b0", "@1363896240"),
	SAME("time", "c1fb41d452d9ec200000", "@1363896240.500000000"),
	SAME("time", "c120", "@-1"),
	ROW("dateTime", "c1f93e00", "@1.500000000", "c1fa3fc00000"),

	SAME("blob", "40", "#"),
	SAME("blob", "4401020304", "#01020304"),
	ROW("blob", "5f42010243030405ff", "#0102030405", "450102030405"),
	SAME("text", "60", "''"),
	SAME("text", "6449455446", "'IETF'"),
	SAME("text", "62225c", "''\\'"),
	SAME("text", "64f0908591", "'\xf0\x90\x85\x91'"),
	ROW("text", "7f657374726561646d696e67ff", "'streaming'", "'streaming'"),
	SAME("renamed", "'a'", "'a'"),
	SAME("suit", "'hearts'", "hearts"),
	SAME("pair", "'a_1'", "{foo: 'a', bar: 1}"),

	SAME("ints", "80", "[]"),
	SAME("ints", "83010203", "[1, 2, 3]"),
	ROW("ints", "9fff", "[]", "80"),
	ROW("ints", "9f0102ff", "[1, 2]", "820102"),
	ROW("sparse", "82f6f7", "[null, null]", "82f6f6"),
	ROW("map", "bf 'a' 01 'b' 02 'a' 03 ff", "<'a': 3, 'b': 2>", "a2 'a' 03 'b' 02"),
	ROW("tagged", "bf '__type' 'x' 'text' f6 'int' 01 ff", "int(1)", "a1 'int' 01"),
	ROW("untagged", "a1 'int' 01", "int(1)", "a1 'int' 01"),
	SAME("nullable", "f6", "null"),
	ROW("defaults", "a0", "{int: 7, text: 'x', suit: hearts}",
	    "bf 'int' 07 'text' 'x' 'suit' 'hearts' ff"),

	ROW("doc", "a26161016162820203", "`{'a':1,'b':[2,3]}`", "bf 'a' 01 'b' 9f0203ff ff"),
	ROW("doc", "9f018202039f0405ffff", "`[1,[2,3],[4,5]]`", "9f 01 9f0203ff 9f0405ff ff"),
	ROW("doc", "83f4f5f7", "`[false,true,null]`", "9ff4f5f6ff"),
	ROW("doc", "d74401020304", "`'AQIDBA=='`", "'AQIDBA=='"),
	ROW("doc", "c11a514b67b0", "`1363896240`", "1a514b67b0"),
	SAME("doc", "62220a", "`'\\'\\n'`"),
	SAME("doc", "fb3ff199999999999a", "`1.1`"),
	SAME("doc", "c249010000000000000000", "`18446744073709551616`"),
	SAME("doc", "c482 32 1b8ac7230489e80001", "`1.0000000000000000001`"),
};

TEST_EACH(each_type_is_read_and_written, typed)
{
	serve(kinds_model, NULL);
	assert_echo(RPC_CBOR, &typed[_i]);
}
END_TEST

#define AT_BYTE(cause, byte) "malformed CBOR: " cause " (byte " #byte " of the body)"
#define NO_TIMESTAMP \
	MISMATCH("/time", "expected tag 1 with epoch seconds within the years 0 to 9999")

static const struct scenario rules[] = {
	{"", "{}"},
	{"d9d9f7 bf 'int' 01 ff", "{int: 1}"},
	{"a1 7f 'i' 'nt' ff 01", "{int: 1}"},
	{"a1 7803696e74 01", "{int: 1}"},
	{"a2 'int' f6 'long' f7", "{}"},
	{"a2 'int' 01 'int' 02", "{int: 2}"},
	{"a2 'new' 86 a201020304 c074323031332d30332d32315432303a30343a30305a f0 f8ff 5f4100ff "
	 "f97e00"
	 " 'int' 01",
	 "{int: 1}"},

	{"80", MALFORMED("expected an object")},
	{"a1 01 01", MALFORMED("expected a text string as the key")},
	{"a1 'flag' 14", MISMATCH("/flag", "expected true or false")},
	{"a1 'int' f93c00", MISMATCH("/int", "expected an integer")},
	{"a1 'byte' 1880", MISMATCH("/byte", "the number does not fit in a byte (-128 to 127)")},
	{"a1 'long' 1b8000000000000000",
	 MISMATCH("/long", "the number does not fit in a 64-bit integer")},
	{"a1 'float' fb7e37e43c8800759c", MISMATCH("/float", "the number does not fit in a float")},
	{"a1 'text' 4161", MISMATCH("/text", "expected a string")},
	{"a1 'blob' 'AA=='", MISMATCH("/blob", "expected a blob")},
	{"a1 'big' c48221196ab3", MISMATCH("/big", "expected an integer")},
	{"a1 'big' c201", MISMATCH("/big", "expected an integer or a bignum")},
	{"a1 'decimal' f97e00", MISMATCH("/decimal", "expected a finite number")},
	{"a1 'decimal' c483010203",
	 MISMATCH("/decimal", "expected a decimal fraction: an exponent and a mantissa")},
	{"a1 'time' 01", NO_TIMESTAMP},
	{"a1 'time' c0 '2013-03-21T20:04:00Z'", NO_TIMESTAMP},
	{"a1 'time' c1f97e00", NO_TIMESTAMP},
	{"a1 'time' c11b7fffffffffffffff", NO_TIMESTAMP},
	{"a1 'doc' a10102", MISMATCH("/doc", "expected a text string as the key")},
	{"a1 'doc' f0", MISMATCH("/doc", "a document cannot hold this simple value")},
	{"a1 'ints' 81f6", MISMATCH("/ints/0", "null is allowed only in a @sparse list or map")},
	{"a1 'tagged' a0", MISMATCH("/tagged", "a union has no member set")},
	{"a1 'tagged' a2 'int' 01 'text' 60",
	 MISMATCH("/tagged", "a union has more than one member set")},

	{"a0 00", MALFORMED(AT_BYTE("more follows the value", 2))},
	{"a1 'a' 1c", MALFORMED(AT_BYTE("no item starts with this byte", 4))},
	{"a1 'a' ff", MALFORMED(AT_BYTE("no item starts with this byte", 4))},
	{"bf 'a' ff", MALFORMED(AT_BYTE("no item starts with this byte", 4))},
	{"a1 'a' f818", MALFORMED(AT_BYTE("a simple value in its long form", 4))},
	{"a1 'a' 7f4161ff", MALFORMED(AT_BYTE("a string's chunk is not a string of its kind", 5))},
	{"a1 'a' 7f61c361bcff", MALFORMED(AT_BYTE("the text is not UTF-8", 6))},
	{"a1 'text' 7bffffffffffffffff", MISMATCH("/text", "malformed CBOR: it ends too soon")},
	{"a1 'ints' 9bffffffffffffffff", MISMATCH("/ints/0", "malformed CBOR: it ends too soon")},
};

TEST_EACH(what_is_passed_over_and_what_is_refused, rules)
{
	serve(kinds_model, NULL);
	assert_body(RPC_CBOR, rules[_i]);
}
END_TEST

TEST(a_body_that_is_cut_at_any_byte_ends_too_soon)
{
	const struct endpoint_rig *rig = serve(kinds_model, NULL);
	struct buffer body = {0};

	for (size_t i = 0; i < COUNT_OF(typed); i++) {
		buffer_clear(&body);
		append_body(&body, RPC_CBOR, typed[i].body);
		for (size_t length = 1; length < body.length; length++) {
			struct passage passage = {0};

			ck_assert(!passage_call(&passage, rig, RPC_CBOR, "Echo",
						str_make(body.data, length)));
			assert_contains(outcome_of(&passage), "malformed CBOR: it ends too soon");
			passage_free(&passage);
		}
	}
	buffer_free(&body);
}
END_TEST

static struct passage *send_bignum(size_t length)
{
	struct buffer body = {0};
	struct passage *passage;

	buffer_format(&body, "a1 'big' c3 59%04zx", length);
	for (size_t i = 0; i < length; i++)
		buffer_append_text(&body, "ff");
	passage = send_body(RPC_CBOR, buffer_str(&body).data);
	buffer_free(&body);
	return passage;
}

TEST(a_bignum_has_a_limit)
{
	const struct endpoint_rig *rig = serve(kinds_model, NULL);
	struct passage *passage = send_bignum(CBOR_MAX_BIGNUM);

	/* -(2^8192) */
	assert_contains(outcome_of(passage), "{big: -10907481356194159294");
	ck_assert(passage_comes_back(passage, rig, "Echo", passage->input));
	ck_assert_str_eq(outcome_of(send_bignum(CBOR_MAX_BIGNUM + 1)),
			 MISMATCH("/big", "a bignum may have no more than 1024 bytes"));
}
END_TEST

TEST(the_last_instant_is_not_rounded_out_of_range)
{
	struct passage *passage;

	serve(kinds_model, NULL);
	passage = send_body(RPC_CBOR, "a0");
	ck_assert(smithyd_value_set_timestamp(smithyd_value_member(passage_input(passage), "time"),
					      (smithyd_timestamp){253402300799, 999999999, 0}));
	ck_assert_str_eq(strstr(response_of(passage), "\n\n"),
			 "\n\nbf6474696d65c1fb424d7ffa20bfffffff");
}
END_TEST
