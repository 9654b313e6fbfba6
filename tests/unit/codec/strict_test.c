/* reject-nul and reject-unknown-members. */
#include "support/scenario.h"

#define NUL "a string or key holds the character U+0000 (reject-nul)"
#define UNKNOWN "there is no member of that name (reject-unknown-members)"

static const struct rig_options no_nul = {.endpoint.reject_nul = true};
static const struct rig_options no_unknown = {.endpoint.reject_unknown_members = true};

struct case_of {
	const struct protocol *protocol;
	struct scenario row;
};

static const struct case_of nuls[] = {
	{SIMPLE, {"{'text':'\\u0000hidden'}", MISMATCH("/text", NUL)}},
	{REST, {"{'limits':{'text':'a\\u0000'}}", MISMATCH("/limits/text", NUL)}},
	{AWS_1_0, {"{'strings':['a','\\n\\u0000']}", MISMATCH("/strings/1", NUL)}},
	{AWS_1_1, {"{'map':{'a\\u0000':1}}", MISMATCH("/map", NUL)}},
	{RPC_JSON, {"{'doc':[{'a':'\\u0000'}]}", MISMATCH("/doc", NUL)}},
	{SIMPLE, {"{'doc':{'\\u0000':1}}", MISMATCH("/doc", NUL)}},
	{SIMPLE, {"{'openSuit':'\\u0000'}", MISMATCH("/openSuit", NUL)}},
	{SIMPLE, {"{'pair':'\\u0000_1'}", MISMATCH("/pair", NUL)}},
	{SIMPLE, {"{'untagged':'\\u0000'}", MISMATCH("/untagged", NUL)}},
	{SIMPLE, {"{'rest':{'a\\u0000':1}}", MISMATCH("/rest", NUL)}},
	{SIMPLE, {"{'open':{'new':'\\u0000'}}", MISMATCH("/open", NUL)}},
	{RPC_CBOR, {"a1 'text' 62 6100", MISMATCH("/text", NUL)}},
	{RPC_CBOR, {"a1 'text' 7f 6161 6100 ff", MISMATCH("/text", NUL)}},
	{RPC_CBOR, {"a1 'map' a1 6100 01", MISMATCH("/map", NUL)}},
	{RPC_CBOR, {"a1 'doc' 81 6100", MISMATCH("/doc", NUL)}},
};

TEST_EACH(a_nul_is_rejected_in_any_string_or_key_only_on_request, nuls)
{
	serve(kinds_model, NULL);
	ck_assert_ptr_nonnull(send_body(nuls[_i].protocol, nuls[_i].row.given)->input);
	serve(kinds_model, &no_nul);
	assert_body(nuls[_i].protocol, nuls[_i].row);
}
END_TEST

static const struct scenario bound_nuls[] = {
	{"GET /bound/1/a_1/x%00", MISMATCH("/rest", NUL)},
	{"GET /bound/1/%00_1/x", MISMATCH("/pair", NUL)},
	{"GET /bound/1/a_1/x?text=%00", MISMATCH("/text", NUL)},
	{"GET /bound/1/a_1/x?a%00=1", MISMATCH("/all", NUL)},
	{"GET /bound/1/a_1/x?a=%00", MISMATCH("/all/a/0", NUL)},
	{"GET /bound/1/a_1/x\nX-Json: YQA=", MISMATCH("/headerJson", NUL)},
};

TEST_EACH(a_nul_is_rejected_outside_the_body_too, bound_nuls)
{
	serve(bound_model, NULL);
	ck_assert_ptr_nonnull(send_request(bound_nuls[_i].given)->input);
	serve(bound_model, &no_nul);
	assert_request(bound_nuls[_i]);
}
END_TEST

TEST(blobs_and_text_that_only_spells_a_nul_are_accepted)
{
	serve(kinds_model, &no_nul);
	ck_assert_str_eq(outcome_of(send_body(SIMPLE, "{'blob':'AA==','doc':'\\\\u0000'}")),
			 "{blob: #00, doc: `'\\\\u0000'`}");
	ck_assert_str_eq(outcome_of(send_body(RPC_CBOR, "a1 'blob' 4100")), "{blob: #00}");
}
END_TEST

static const struct case_of unknowns[] = {
	{SIMPLE, {"{'txet':'a'}", MISMATCH("/txet", UNKNOWN "; did you mean text?")}},
	{SIMPLE, {"{'renamed':'a'}", MISMATCH("/renamed", UNKNOWN)}},
	{SIMPLE, {"{'__type':'a'}", MISMATCH("/__type", UNKNOWN)}},
	{REST, {"{'selves':[{},{'a/b':null}]}", MISMATCH("/selves/1/a~1b", UNKNOWN)}},
	{AWS_1_0, {"{'tagged':{'int':1,'zzz':null}}", MISMATCH("/tagged/zzz", UNKNOWN)}},
	{AWS_1_1, {"{'tagged':{'unit':{'zzz':1}}}", MISMATCH("/tagged/unit/zzz", UNKNOWN)}},
	{SIMPLE, {"{'typed':{'type':'link','zzz':1}}", MISMATCH("/typed/link/zzz", UNKNOWN)}},
	{SIMPLE,
	 {"{'untagged':{'left':true,'zzz':1}}",
	  MISMATCH("/untagged", "the value matches no member of the union")}},
	{RPC_CBOR,
	 {"a1 'self' a1 'Flag' f5", MISMATCH("/self/Flag", UNKNOWN "; did you mean flag?")}},
	{RPC_CBOR, {"a1 'tagged' a2 'int' 01 'zzz' f6", MISMATCH("/tagged/zzz", UNKNOWN)}},
};

TEST_EACH(an_unknown_member_is_named_only_on_request, unknowns)
{
	serve(kinds_model, NULL);
	ck_assert_ptr_nonnull(send_body(unknowns[_i].protocol, unknowns[_i].row.given)->input);
	serve(kinds_model, &no_unknown);
	assert_body(unknowns[_i].protocol, unknowns[_i].row);
}
END_TEST

static const struct case_of expected[] = {
	{SIMPLE, {"{'typed':{'text':'a','type':'link'}}", "{typed: link({text: 'a'})}"}},
	{SIMPLE, {"{'rest':{'zzz':1}}", "{rest: {others: <'zzz': `1`>}}"}},
	{SIMPLE, {"{'open':{'zzz':1}}", "{open: other(`{'zzz':1}`)}"}},
	{SIMPLE, {"{'map':{'zzz':1}}", "{map: <'zzz': 1>}"}},
	{AWS_1_0, {"{'__type':'a','tagged':{'__type':'b','int':1}}", "{tagged: int(1)}"}},
};

TEST_EACH(what_the_model_or_the_protocol_provides_for_is_not_unknown, expected)
{
	serve(kinds_model, &no_unknown);
	assert_body(expected[_i].protocol, expected[_i].row);
}
END_TEST

static const struct scenario without_document[] = {
	{"POST /bound/1\n\n{'id':2}", MISMATCH("/id", UNKNOWN)},
	{"POST /bound/1?zzz=1\nX-Zzz: 1\n\n{}", "{id: 1}"},
	{"POST /bound/1", "{id: 1}"},
	{"POST /nothing\n\n{'zzz':1}", MISMATCH("/zzz", UNKNOWN)},
	{"POST /payload\n\n{'zzz':1}", "{body: `{'zzz':1}`}"},
	{"POST /secret\n\n{'secret':{'hunter2':1}}", MISMATCH("/secret/(sensitive)", UNKNOWN)},
	{"POST /secret\n\n{'hiden':1}", MISMATCH("/hiden", UNKNOWN)},
};

TEST_EACH(a_body_that_nothing_is_bound_to_is_checked_and_secrets_are_kept, without_document)
{
	serve("@alloy#simpleRestJson service S { operations: [Bound, Nothing, Payload, Tell] }\n"
	      "@http(method: 'POST', uri: '/bound/{id}')\n"
	      "operation Bound { input := { @required @httpLabel id: Integer } }\n"
	      "@http(method: 'POST', uri: '/nothing') operation Nothing {}\n"
	      "@http(method: 'POST', uri: '/payload')\n"
	      "operation Payload { input := { @httpPayload body: Document } }\n"
	      "@http(method: 'POST', uri: '/secret')\n"
	      "operation Tell { input := { secret: Secret, @internal hidden: Integer } }\n"
	      "@sensitive structure Secret {}",
	      &no_unknown);
	assert_request(without_document[_i]);
}
END_TEST
