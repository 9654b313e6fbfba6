/* The limits on a request, growth below them, and running out of memory. */
#include "support/allocation.h"
#include "support/capture.h"
#include "support/scenario.h"

/* Text with parts that repeat. A "#" in `opening` stands for the number of the repeat. */
struct repeating {
	const char *before, *opening, *middle, *closing, *after;
};

static const char *repeat(struct repeating parts, size_t count)
{
	static struct buffer text;

	buffer_clear(&text);
	buffer_append_text(&text, parts.before);
	for (size_t i = 0; i < count; i++) {
		smithyd_str rest = smithyd_str_from(parts.opening);

		buffer_append_str(&text, str_split(&rest, '#'));
		if (rest.data)
			buffer_format(&text, "%06zu%s", i, rest.data);
	}
	buffer_append_text(&text, parts.middle);
	for (size_t i = 0; i < count; i++)
		buffer_append_text(&text, parts.closing);
	buffer_append_text(&text, parts.after);
	return buffer_str(&text).data;
}

/* Each has two levels besides those that repeat. */
static const struct {
	const struct protocol *protocol;
	struct repeating body;
} nestings[] = {
	{AWS_1_0, {"{'self':", "{'self':", "{}", "}", "}"}},
	{AWS_1_0, {"{'tagged':", "{'more':", "{'int':1}", "}", "}"}},
	{AWS_1_0, {"{'doc':", "[", "[]", "]", "}"}},
	{AWS_1_0, {"{'skipped':", "{'a':", "{}", "}", "}"}},
	{SIMPLE, {"{'untagged':", "[", "[]", "]", "}"}},
	{SIMPLE, {"{'typed':", "{'next':", "{'type':'unit'}", ",'type':'link'}", "}"}},
	{RPC_CBOR, {"a1 'self' ", "a1 'self' ", "a0", "", ""}},
	{RPC_CBOR, {"a1 'doc' ", "81", "80", "", ""}},
	{RPC_CBOR, {"a1 'skipped' ", "c09f", "80", "ff", ""}},
};

TEST_EACH(depth_is_limited, nestings)
{
	const struct protocol *protocol = nestings[_i].protocol;
	const struct endpoint_rig *rig;
	struct passage *passage;

	serve(kinds_model, NULL);
	ck_assert_ptr_nonnull(send_body(protocol, repeat(nestings[_i].body, 126))->input);
	assert_contains(outcome_of(send_body(protocol, repeat(nestings[_i].body, 127))),
			"nested more than 128 deep (max-depth)");

	rig = serve(kinds_model, &(struct rig_options){.endpoint.max_depth = CODEC_MAX_DEPTH});
	passage = send_body(protocol, repeat(nestings[_i].body, CODEC_MAX_DEPTH - 2));
	ck_assert(passage->input && passage_comes_back(passage, rig, "Echo", passage->input));
}
END_TEST

/* Each has one entry besides those that repeat. */
static const struct repeating wide[] = {
	{"{'ints':[", "1,", "1", "", "]}"},
	{"{'map':{", "'#':1,", "'':1", "", "}}"},
	{"{'doc':[[", "1,", "1", "", "]]}"},
	{"{'doc':{", "'#':1,", "'':1", "", "}}"},
};

TEST_EACH(arity_is_limited_in_simple_rest_json_or_by_the_setting, wide)
{
	serve(kinds_model, NULL);
	ck_assert_ptr_nonnull(send_body(SIMPLE, repeat(wide[_i], 1023))->input);
	assert_contains(outcome_of(send_body(SIMPLE, repeat(wide[_i], 1024))),
			"more than 1024 entries (max-arity)");
	ck_assert_ptr_nonnull(send_body(REST, repeat(wide[_i], 1024))->input);

	serve(kinds_model, &(struct rig_options){.endpoint.max_arity = 3});
	ck_assert_ptr_nonnull(send_body(REST, repeat(wide[_i], 2))->input);
	assert_contains(outcome_of(send_body(REST, repeat(wide[_i], 3))),
			"more than 3 entries (max-arity)");
}
END_TEST

TEST(arity_yields_to_the_model_and_spares_output)
{
	struct passage *passage;

	serve(kinds_model, &(struct rig_options){.endpoint.max_arity = 1});
	ck_assert_str_eq(outcome_of(send_body(RPC_CBOR, "a1 'ints' 820102")),
			 MISMATCH("/ints", "more than 1 entries (max-arity)"));
	ck_assert_str_eq(outcome_of(send_body(RPC_CBOR, "a1 'doc' 820102")),
			 MISMATCH("/doc", "more than 1 entries (max-arity)"));
	passage = send_body(SIMPLE, "{'limits':{'ints':[1,2]}}");
	smithyd_value_set_str(smithyd_value_member(passage_input(passage), "doc"),
			      SMITHYD_STR("[1,2]"));
	assert_contains(response_of(passage), "{'doc':[1,2],'limits':{'ints':[1,2]}}");
}
END_TEST

#define BODY "POST /Echo\n\n"
#define BOUND "GET /bound/1/a_1/x"

/* What a careless decoder takes quadratic or exponential work for. */
static const struct {
	const char *model;
	size_t count;
	bool accepted;
	struct repeating request;
} growing[] = {
	{kinds_model, 2000, true, {BODY "{'limits':{'set':[", "'#',", "''", "", "]}}"}},
	{kinds_model, 2000, false, {BODY "{'limits':{'set':[", "'a',", "''", "", "]}}"}},
	{kinds_model, 2000, true, {BODY "{'limits':{'sets':[", "{'#':1},", "{}", "", "]}}"}},
	{kinds_model,
	 2000,
	 true,
	 {BODY "{'limits':{'decimals':[", "1#e999999999,", "0", "", "]}}"}},
	{kinds_model, 2000, true, {BODY "{'map':{", "'#':1,'a':2,", "'':1", "", "}}"}},
	{kinds_model, 2000, true, {BODY "{'limits':{'codes':{", "'a':10,", "'a':1", "", "}}}"}},
	{kinds_model, 2000, true, {BODY "{", "'ints':[1],", "'int':1", "", "}"}},
	{kinds_model, 2000, true, {BODY "{'rest':{", "'#':1,", "'':1", "", "}}"}},
	{kinds_model, 2000, true, {BODY "{'limits':{'decimal':1e-", "0", "1", "", "}}"}},
	{kinds_model, 90, true, {BODY "{'untagged':", "{'next':", "1", ",'right':true}", "}"}},
	{kinds_model, 90, false, {BODY "{'untagged':", "{'next':", "{}", ",'right':true}", "}"}},
	{kinds_model,
	 90,
	 true,
	 {BODY "{'typed':", "{'next':", "{'type':'unit'}", ",'type':'link'}", "}"}},
	{bound_model, 2000, true, {BOUND "?", "#=1&int=1&", "", "", ""}},
	{bound_model,
	 500,
	 true,
	 {BOUND "\n", "X-Meta-#: 1\nX-Meta-A: 1\nX-List: a,b\n", "", "", ""}},
};

static size_t memory_for(size_t row, size_t count)
{
	const struct passage *passage = send_request(repeat(growing[row].request, count));

	ck_assert_int_eq(passage->response.status, growing[row].accepted ? 0 : 400);
	ck_assert_ptr_nonnull(passage->transaction.operation);
	return passage->arena.size - passage->arena.room;
}

/* Each new reading of a part takes memory. Tables and lists double, so the margin is twofold. */
TEST_EACH(ten_times_the_input_takes_about_ten_times_the_memory, growing)
{
	size_t small;

	serve(growing[_i].model, &(struct rig_options){.endpoint = {.max_arity = 100000,
								    .max_depth = CODEC_MAX_DEPTH}});
	small = memory_for((size_t)_i, growing[_i].count);
	ck_assert_uint_le(memory_for((size_t)_i, 10 * growing[_i].count), 20 * small);
}
END_TEST

static size_t memory_for_items(const char *item)
{
	const struct passage *passage = send_body(
		SIMPLE, repeat((struct repeating){"{'untagged':[", item, "1", "", "]}"}, 1000));

	ck_assert_ptr_nonnull(passage->input);
	return passage->arena.size - passage->arena.room;
}

TEST(a_member_of_the_wrong_type_is_tried_without_memory)
{
	serve(kinds_model, NULL);
	ck_assert_uint_eq(memory_for_items("'ab',"), memory_for_items("true,"));
}
END_TEST

TEST(a_huge_exponent_is_never_spelt_out)
{
	static const struct echo cbor = {"a1 'decimal' c482 1a3b9ac9ff 01",
					 "{decimal: 1e999999999}",
					 "bf 'decimal' c482 1a3b9ac9ff 01 ff"};

	serve(kinds_model, NULL);
	assert_echo(RPC_CBOR, &cbor);
	ck_assert_uint_le(send_body(SIMPLE, "{'decimal':1e999999999}")->arena.size, 8192);
}
END_TEST

#define FILLER "0123456789012345678901234567890123456789012345678901234567890123456789"

/* Between them these reach each place that allocates. Without a protocol, one is a whole request.
 */
static const struct {
	const struct protocol *protocol;
	const char *text;
} hungry[] = {
	{SIMPLE, "{'blob':'AAAA','big':1,'doc':[1],'pair':'a_-01','ints':[1,2,3,4,5,6,7,8,9],"
		 "'map':{'a':1,'a':2},'self':{'defaults':{}},'tagged':{'more':{'int':1}},"
		 "'open':{'a':1},'rest':{'a':1},'limits':{'word':'a','sets':[{'a':1},{}]},"
		 "'untagged':{'next':{'next':['" FILLER FILLER "'],'right':true},'right':true},"
		 "'typed':{'next':{'text':'" FILLER FILLER "','type':'link'},'type':'link'}}"},
	{SIMPLE, "{'limits':{'int':0,'int':1,'codes':{'a':10,'a':1}},'untagged':'a'}"},
	{SIMPLE, "{'limits':{'set':['a','a'],'ints':[],'uuid':''},'sparseMap':{'a':{}}}"},
	{SIMPLE, "{'selves':[{'tagged':{'int':1}},{'pair':'a'}]}"},
	{AWS_1_0, "{'self':{'text':'\\x'}}"},
	{RPC_CBOR, "a5 'big' c24101 'decimal' c48221196ab3 'doc' 83 f93e00 c24101 'a' 'pair' 'a_1'"
		   " 'map' a2 'a' 01 'a' 02"},
	{RPC_CBOR, "a1 'limits' a1 'digits' 820a0a"},
	{NULL, "GET /b%6fund/-01/a_1/x/y?int=1&int=2&a=%20&big=1 HTTP/1.1\r\nHost: t\r\n"
	       "X-List: 'a,', b\r\nX-Json: e30=\r\nX-Meta-A: 1\r\nX-Meta-a: 2\r\n\r\n"},
	{NULL, "PUT /Back HTTP/1.1\r\nHost: t\r\n\r\n"},
};

static const struct endpoint_rig *serve_hungry(size_t row, struct buffer *request)
{
	struct buffer body = {0};

	if (!hungry[row].protocol) {
		append_requoted(request, hungry[row].text);
		return serve(bound_model, NULL);
	}
	append_body(&body, hungry[row].protocol, hungry[row].text);
	append_call(request, hungry[row].protocol, "Echo", SMITHYD_STR(""), buffer_str(&body));
	buffer_free(&body);
	return serve(kinds_model, NULL);
}

static void echo(struct passage *passage, const struct endpoint_rig *rig, struct buffer *request)
{
	if (passage_read(passage, rig, buffer_str(request)))
		passage_answer(passage, passage->input);
}

/* The connection sends a 500 in place of a response whose buffers have failed. */
static bool gave_up(const struct response *response)
{
	return response->status >= 500 || response->headers.failed || response->body.failed;
}

static bool same_response(struct response *a, struct response *b)
{
	return a->status == b->status &&
	       smithyd_str_equal(buffer_str(&a->headers), buffer_str(&b->headers)) &&
	       smithyd_str_equal(buffer_str(&a->body), buffer_str(&b->body));
}

TEST_EACH(a_failed_allocation_gives_no_wrong_answer, hungry)
{
	struct buffer request = {0};
	const struct endpoint_rig *rig = serve_hungry((size_t)_i, &request);
	struct passage right = {0}, tried = {0};
	size_t nth = 0;

	echo(&right, rig, &request);
	ck_assert(!gave_up(&right.response));
	capture_start();
	do {
		bool sound;

		allocation_watch(++nth);
		echo(&tried, rig, &request);
		sound = gave_up(&tried.response) || same_response(&tried.response, &right.response);
		passage_free(&tried);
		ck_assert_msg(sound && !allocation_live(), "allocation %zu", nth);
	} while (allocation_stop());
	capture_end();
	ck_assert_uint_gt(nth, 3);
	passage_free(&right);
	buffer_free(&request);
}
END_TEST

TEST_EACH(a_memory_limit_of_any_size_gives_no_wrong_answer, hungry)
{
	struct buffer request = {0};
	const struct endpoint_rig *rig = serve_hungry((size_t)_i, &request);
	struct passage right = {0};
	bool over = true;

	echo(&right, rig, &request);
	for (size_t limit = ARENA_ALIGNMENT; over; limit += ARENA_ALIGNMENT) {
		struct passage tried = {.arena.limit = limit};

		echo(&tried, rig, &request);
		over = tried.arena.over_limit;
		if (!over)
			ck_assert(limit > ARENA_ALIGNMENT &&
				  same_response(&tried.response, &right.response));
		else if (tried.input)
			ck_assert_str_eq(tried.cause, "out of memory");
		else
			assert_contains(outcome_of(&tried), "(max-request-memory)");
		passage_free(&tried);
	}
	passage_free(&right);
	buffer_free(&request);
}
END_TEST
