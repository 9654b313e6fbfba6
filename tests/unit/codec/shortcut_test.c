/* Shortcuts change no answer: a schema that has them, against the same schema without. */
#include "schema/slot.h"
#include "support/endpoint_rig.h"
#include "support/test.h"

#define LONG_NAME "aNameThatIsLongerThanTwoBlocksOfSixteen"

static const char model[] = ECHO_SERVICE
	"structure Data { @required @pattern('^[A-Z]{3}-[0-9]{2}$') id: String, ratio: Double,\n"
	"  @jsonName('n') @range(min: 1, max: 500) count: Integer = 7\n"
	"  exactlyTwentyFourLetters: Long, on: Boolean, " LONG_NAME ": String\n"
	"  lines: Lines, sizes: Sizes, tags: Tags, next: Data }\n"
	"structure Line { @required @length(max: 40) title: String, @required units: Integer,\n"
	"  @required @range(min: 0) price: Double, gift: Boolean }\n"
	"list Lines { member: Line }\n"
	"list Sizes { member: Long }\n"
	"map Tags { key: String, value: String }\n";

static const char sample[] =
	"{'id':'ABC-12','ratio':0.25,'count':300,'exactlyTwentyFourLetters':123456789012345678,"
	"'on':false,'" LONG_NAME "':'x','lines':[{'title':'Cr\xc3\xa8me \xe6\x8a\xb9','units':2,"
	"'price':12.71},{'title':'thirty-three letters of plain text','units':70000,'price':3,"
	"'gift':true}],'sizes':[0,23,24,-1],'tags':{'a':'b\\n'},'next':{'id':'XYZ-00'}}";

static void open_rig(struct endpoint_rig *rig, bool with_shortcuts)
{
	const struct rig_options options = {.endpoint.max_depth = 3};
	struct problem problem;

	ck_assert_msg(endpoint_rig_open(rig, model, &options, &problem), "%s", problem.text);
	for (size_t i = 0; !with_shortcuts && i < rig->schema->shape_count; i++)
		for (size_t j = 0; j < rig->schema->shapes[i]->member_count; j++)
			((struct member *)&rig->schema->shapes[i]->members[j])->shortcut =
				SHORTCUT_NONE;
}

/* Echoes a body, and returns the status. */
static int echo(const struct endpoint_rig *rig, const struct protocol *protocol, smithyd_str body,
		struct buffer *answer)
{
	struct passage passage = {0};
	int status;

	if (passage_call(&passage, rig, protocol, "Echo", body))
		passage_answer(&passage, passage.input);
	buffer_clear(answer);
	buffer_append_str(answer, buffer_str(&passage.response.body));
	status = passage.response.status;
	passage_free(&passage);
	return status;
}

/* The sample as the protocol writes it. */
static void translate_sample(const struct endpoint_rig *rig, const struct protocol *protocol,
			     struct buffer *body)
{
	struct passage from = {0}, to = {0};

	append_requoted(body, sample);
	ck_assert(passage_call(&from, rig, &aws_json_1_0_protocol, "Echo", buffer_str(body)));
	passage_call(&to, rig, protocol, "Echo", SMITHYD_STR(""));
	buffer_clear(&to.response.body);
	ck_assert(passage_answer(&to, from.input));
	buffer_clear(body);
	buffer_append_str(body, buffer_str(&to.response.body));
	passage_free(&from);
	passage_free(&to);
}

/* Changes a byte, drops a few, or repeats a stretch, which may repeat a key. */
static void mutate(struct buffer *out, smithyd_str body, uint64_t *seed)
{
	static const char likely_bytes[] = "019.-e\", {}[]n\\\x18\x61\x78\xa1\xa3\xbf\xf6\xfb\xff";
	size_t at = test_random(seed) % body.length;
	size_t rest = body.length - at;
	uint64_t choice = test_random(seed);

	buffer_clear(out);
	buffer_append(out, body.data, at);
	if (choice % 4 == 0) {
		buffer_append_char(out, (char)(choice >> 8));
		at++;
	} else if (choice % 4 == 1) {
		buffer_append_char(out, likely_bytes[(choice >> 8) % (sizeof(likely_bytes) - 1)]);
		at += choice >> 40 & 1;
	} else if (choice % 4 == 2) {
		at += (choice >> 8) % (rest < 16 ? rest + 1 : 16);
	} else {
		buffer_append(out, body.data + at, (choice >> 8) % (rest < 24 ? rest : 24));
	}
	buffer_append_str(out, str_skip(body, at));
}

TEST_REPEATED(a_body_and_its_mutations_get_the_same_answers_either_way, PROTOCOL_COUNT)
{
	const struct protocol *protocol = protocols[_i];
	struct buffer body = {0}, mutation = {0}, quick = {0}, general = {0};
	struct endpoint_rig with = {0}, without = {0};
	size_t accepted = 0, differing = 0;
	uint64_t seed = 5;

	open_rig(&with, true);
	open_rig(&without, false);
	translate_sample(&without, protocol, &body);
	ck_assert_int_eq(echo(&with, protocol, buffer_str(&body), &quick), 200);
	ck_assert(smithyd_str_equal(buffer_str(&quick), buffer_str(&body)));
	for (int trial = 0; trial < 10000; trial++) {
		int status;

		mutate(&mutation, buffer_str(&body), &seed);
		status = echo(&with, protocol, buffer_str(&mutation), &quick);
		accepted += status == 200;
		differing += status != echo(&without, protocol, buffer_str(&mutation), &general) ||
			     !smithyd_str_equal(buffer_str(&quick), buffer_str(&general));
	}
	ck_assert_uint_eq(differing, 0);
	ck_assert_uint_gt(accepted, 500);
	endpoint_rig_close(&with);
	endpoint_rig_close(&without);
	buffer_free(&body);
	buffer_free(&mutation);
	buffer_free(&quick);
	buffer_free(&general);
}
END_TEST

TEST(a_short_or_long_name_has_its_cbor_head)
{
	struct endpoint_rig rig = {0};
	const struct member *members;

	open_rig(&rig, true);
	members = rig.schema->operations->input.root.shape->members;
	assert_str_is(str_make(members[0].cbor_key.text, members[0].cbor_key.length), "\x62id");
	assert_str_is(str_make(members[3].cbor_key.text, members[3].cbor_key.length),
		      "\x78\x18"
		      "exactlyTwentyFourLetters");
	assert_str_is(str_make(members[5].cbor_key.text, members[5].cbor_key.length),
		      "\x78\x27" LONG_NAME);
	endpoint_rig_close(&rig);
}
END_TEST
