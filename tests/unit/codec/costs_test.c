/* Input that could cost far more than its size: what it takes in memory and in matching. */
#include "codec/decoder.h"
#include "schema/compare.h"
#include "support/scenario.h"

#define MIB ((size_t)1 << 20)
#define MEMORY_LIMIT (64 * MIB)
#define SENTENCES "^([a-z]+ ?)*$"

static const char model[] = ECHO_SERVICE
	"structure Data {\n"
	"  rows: Rows, rowMap: RowMap, grid: Grid, fewRows: FewRows, fewRowMap: FewRowMap\n"
	"  bySuit: BySuit, byPair: ByPair, rest: Rest, rowsOrAny: RowsOrAny, digits: Digits\n"
	"  plain: Plain, choices: Choices, wrapped: Wrapped, boxes: Boxes, boxLists: BoxLists\n"
	"  sentence: Sentence, sentences: Sentences, sentenceMap: SentenceMap, byText: ByText\n"
	"  texts: Texts, strict: Strict, either: Either, slow: SlowList, sayings: Sayings\n"
	"  sets: Sets, holders: Holders, self: Data, other: Data, @range(max: 9) digit: Integer\n"
	"}\n"
	"structure Row {\n"
	"  @required id: Integer, a: String, b: String, c: String, d: String, e: String, f: "
	"String\n"
	"  g: String, h: String, i: String, j: String, k: String, l: String, m: String, n: String\n"
	"  o: String, p: String, q: String, r: String, s: String, row: Row\n"
	"}\n"
	"list Rows { member: Row }\n"
	"list Grid { member: Rows }\n"
	"map RowMap { key: String, value: Row }\n"
	"@length(max: 3) list FewRows { member: Row }\n"
	"@length(max: 3) map FewRowMap { key: String, value: Row }\n"
	"enum Suit { A, B }\n"
	"map BySuit { key: Suit, value: Row }\n"
	"@alloy#structurePattern(pattern: '{text}_{id}', target: Parts) string Pair\n"
	"structure Parts { @required text: Sentence, @required id: Integer }\n"
	"map ByPair { key: Pair, value: Sentence }\n"
	"map Sayings { key: String, value: Pair }\n"
	"structure Rest { @alloy#jsonUnknown others: Others }\n"
	"map Others { @length(max: 2) key: String, value: Document }\n"
	"@alloy#untagged union RowsOrAny { rows: Rows, any: Document }\n"
	"list Digits { @range(max: 9) member: Integer }\n"
	"structure A { @required a: Integer }\n"
	"structure B { @required b: Integer }\n"
	"@alloy#untagged union Choice { a: A, b: B }\n"
	"list Plain { member: B }\n"
	"list Choices { member: Choice }\n"
	"@alloy#untagged union Wrapped { text: String, choices: Choices }\n"
	"structure Box { inner: B }\n"
	"list Boxes { member: Box }\n"
	"list BoxLists { member: Boxes }\n"
	"@pattern('" SENTENCES "') string Sentence\n"
	"list Sentences { member: Sentence }\n"
	"list Strings { member: String }\n"
	"map SentenceMap { key: String, value: Sentence }\n"
	"map ByText { key: Sentence, value: Integer }\n"
	"@alloy#untagged union Text { sentence: Sentence, any: String }\n"
	"list Texts { member: Text }\n"
	"@alloy#untagged union SentenceOrNumber { sentence: Sentence, number: Integer }\n"
	"map Strict { key: String, value: SentenceOrNumber }\n"
	"@alloy#untagged union Either { sentences: Sentences, any: Strings }\n"
	"list SlowList { @pattern('^(([a-z]+ ?)*!|.*)$') member: String }\n"
	"@uniqueItems list Sets { member: Set }\n"
	"structure Set { sets: Sets, numbers: Numbers }\n"
	"@uniqueItems list Numbers { member: Integer }\n"
	"@uniqueItems list Holders { member: Holder }\n"
	"structure Holder { @alloy#defaultValue([1, 2, 3, 4, 5, 6, 7, 8, 9]) numbers: Numbers }";

static const struct endpoint_rig *serve_model(void)
{
	return serve(model, &(struct rig_options){.endpoint.max_arity = 10000000});
}

/* `item` comes `count` times. In any part, "#" stands for its number and "$" for a costly text. */
struct body {
	const struct protocol *protocol;
	const char *before, *item;
	size_t count;
	const char *after;
};

static void append_part(struct buffer *text, const char *part, size_t number)
{
	for (; *part; part++) {
		if (*part == '#')
			buffer_format(text, "%zu", number);
		for (int word = 0; *part == '$' && word < 200; word++)
			buffer_append_text(text, "word ");
		if (*part != '#' && *part != '$')
			buffer_append_char(text, *part);
	}
}

static void append_whole(struct buffer *bytes, struct body body)
{
	struct buffer text = {0};

	append_part(&text, body.before, 0);
	for (size_t i = 0; i < body.count; i++)
		append_part(&text, body.item, i);
	append_part(&text, body.after, 0);
	append_body(bytes, body.protocol, buffer_str(&text).data);
	buffer_free(&text);
}

/* The passage lasts until the next call. */
static struct passage *send_within(const struct endpoint_rig *rig, struct body body, size_t limit)
{
	static struct passage passage;
	struct buffer bytes = {0};

	passage_free(&passage);
	passage.arena.limit = limit;
	append_whole(&bytes, body);
	passage_call(&passage, rig, body.protocol, "Echo", buffer_str(&bytes));
	buffer_free(&bytes);
	return &passage;
}

static struct passage *send_large(struct body body)
{
	return send_within(serve_model(), body, MEMORY_LIMIT);
}

#define MISSING(path) BROKEN(path, "not be null")
#define TEN "400 ValidationException: 10 validation errors detected. "

static const struct {
	struct body body;
	const char *said;
} refused[] = {
	{{SIMPLE, "{'rows':[", "{},", 400000, "{}]}"}, TEN "Value " MISSING("/rows/0/id")},
	{{SIMPLE, "{'rows':[", "{'row':{'row':{}}},", 200000, "{}]}"},
	 MISSING("/rows/3/row/row/id")},
	{{RPC_CBOR, "a1 'rows' 9f", "a0", 400000, "ff"}, MISSING("/rows/9/id")},
	{{SIMPLE, "{'rowMap':{", "'#':{'row':{}},", 200000, "'':{}}}"}, MISSING("/rowMap/4/id")},
	{{RPC_CBOR, "a1 'rowMap' bf", "'#' a0", 200000, "ff"}, MISSING("/rowMap/9/id")},
	{{SIMPLE, "{'grid':[", "[{}],", 200000, "[]]}"}, MISSING("/grid/9/0/id")},
	{{SIMPLE, "{'choices':[", "{'a':1},", 1, "{}]}"},
	 "the value matches no member of the union"},
	{{SIMPLE, "{'rest':{", "'key#':[],", 200000, "'':1}}"}, TEN},
	{{SIMPLE, "{'bySuit':{", "'x#':{},", 200000, "'A':{'id':1}}}"}, "enum value set: [A, B]"},
	{{SIMPLE, "{'byPair':{", "'a_#':'.',", 1000, "'a_0':'a'}}"},
	 "9 validation errors detected. Value at '/byPair/a_1'"},
	/* What comes after ten violations is not kept, even if it is valid. */
	{{SIMPLE, "{'digits':[10,10,10,10,10,10,10,10,10,10],'rows':[", "{'id':1},", 200000,
	  "{'id':1}]}"},
	 TEN},
	/* Whatever took precedence over the violations, or was listed first, still does. */
	{{SIMPLE, "{'rows':[", "{},", 200000, "{'id':''}]}"},
	 MISMATCH("/rows/200000/id", "expected an integer")},
	{{RPC_CBOR, "a1 'rowMap' bf", "'#' a0", 200000, "'last' 01 ff"},
	 MISMATCH("/rowMap/last", "expected an object")},
	{{SIMPLE, "{'rows':[", "{},", 200000, "{}}"}, "expected ',' or ']'"},
	{{SIMPLE, "{'fewRows':[", "{},", 200000, "{}]}"}, TEN "Value with length 200001 at"},
	{{SIMPLE, "{'fewRowMap':{", "'#':{},", 100000, "'99':{}}}"},
	 TEN "Value with length 100000 at"},
};

TEST_EACH(violations_of_any_number_get_400_in_little_memory, refused)
{
	struct passage *passage = send_large(refused[_i].body);

	ck_assert_int_eq(passage->response.status, 400);
	assert_contains(outcome_of(passage), refused[_i].said);
	ck_assert_uint_le(passage->arena.peak, 16 * MIB);
}
END_TEST

TEST(the_arity_limit_holds_after_many_violations)
{
	const struct endpoint_rig *rig = serve(model, NULL);

	assert_contains(outcome_of(send_within(
				rig, (struct body){SIMPLE, "{'rows':[", "{},", 1023, "{}]}"}, 0)),
			TEN);
	assert_contains(outcome_of(send_within(
				rig, (struct body){SIMPLE, "{'rows':[", "{},", 1024, "{}]}"}, 0)),
			"more than 1024 entries");
}
END_TEST

/* More violations than an answer lists, of which repeated keys or a union's choice leave few. */
static const struct {
	struct body body;
	const char *outcome;
} redeemed[] = {
	{{SIMPLE, "{'rows':[", "{},", 50, "{}],'digits':[1],'rows':[{'id':2}]}"},
	 "{rows: [{id: 2}], digits: [1]}"},
	{{RPC_CBOR, "bf", "'digit' 0a", 50, "'digits' 8101 'digit' 02 ff"},
	 "{digits: [1], digit: 2}"},
	{{SIMPLE, "{'rowMap':{", "'a':{},'b':{'id':#},", 50, "'a':{'id':1}}}"},
	 "{rowMap: <'a': {id: 1}, 'b': {id: 49}>}"},
	{{SIMPLE, "{", "'digit':10,", 50, "'digit':1,'digits':[10]}"},
	 INVALID("/digits/0", "be less than or equal to 9")},
	{{SIMPLE, "{", "'sentence':'.',", 50, "'sentence':'a','sentences':['a','.']}"},
	 INVALID("/sentences/1", "satisfy regular expression pattern: " SENTENCES)},
	{{RPC_CBOR, "bf", "'sentence' '.'", 50, "'sentence' 'a' 'self' a1 'sentence' '.' ff"},
	 INVALID("/self/sentence", "satisfy regular expression pattern: " SENTENCES)},
	{{SIMPLE, "{'byPair':{", "'a_#':'.','a_0#':'b',", 12,
	  "'a_0':'c'},'byPair':{'a_1':'.','a_01':'b'}}"},
	 "{byPair: <{text: 'a', id: 1}: 'b'>}"},
	{{SIMPLE, "{'byPair':{", "'a_1':'.',", 12, "'a_01':'b'}}"},
	 "{byPair: <{text: 'a', id: 1}: 'b'>}"},
	{{SIMPLE,
	  "{'byPair':{'a_1':'.','a_01':'.','a_001':'.','a_0001':'.','a_00001':'.','a_000001':'.',"
	  "'a_0000001':'.','a_00000001':'.','a_000000001':'.','a_0000000001':'.',",
	  "", 0, "'a_00000000001':'b'}}"},
	 "{byPair: <{text: 'a', id: 1}: 'b'>}"},
	{{SIMPLE, "{'rowsOrAny':[{", "'row':{},", 12, "'row':null,'id':1}]}"},
	 "{rowsOrAny: rows([{id: 1}])}"},
	{{SIMPLE, "{'rowsOrAny':[", "{},", 11, "{}],'digit':10}"},
	 INVALID("/digit", "be less than or equal to 9")},
};

TEST_EACH(skimming_changes_no_outcome, redeemed)
{
	ck_assert_str_eq(outcome_of(send_large(redeemed[_i].body)), redeemed[_i].outcome);
}
END_TEST

/* Returns the steps of matching that the decoder spent in vain. */
static size_t steps_wasted_on(struct body body, bool is_valid)
{
	const struct member *root = &serve_model()->schema->operations[0].input.root;
	const struct codec_rules rules = {.alloy = true, .max_depth = 128, .max_arity = SIZE_MAX};
	struct arena arena = {0};
	struct decoder decoder = {.arena = &arena, .rules = &rules};
	struct buffer bytes = {0};

	append_whole(&bytes, body);
	body.protocol->codec->decode(
		&decoder, root, arena_copy_padded(&arena, buffer_str(&bytes), 1 + BODY_PADDING),
		arena_calloc(&arena, 1, root->size));
	ck_assert(is_valid ? !decoder.fault
			   : decoder.fault && decoder.fault->kind == FAULT_CONSTRAINT);
	buffer_free(&bytes);
	arena_free(&arena);
	return decoder.wasted_steps;
}

/* Matched to the end, each of these would take about seventy times the budget, or more. */
static const struct {
	struct body body;
	bool is_valid;
} costly[] = {
	{{SIMPLE, "{'sentences':[", "'$.',", 1000, "'']}"}, false},
	{{RPC_CBOR, "a1 'sentences' 9f", "'$.'", 1000, "ff"}, false},
	{{SIMPLE, "{'sentences':[", "'wordwordwordword.',", 30000, "'']}"}, false},
	{{SIMPLE, "{'sentenceMap':{", "'#':'$.',", 1000, "'':''}}"}, false},
	{{SIMPLE, "{'byText':{", "'$#':1,", 1000, "'':1}}"}, false},
	{{SIMPLE, "{'strict':{", "'#':'$.',", 1000, "'':''}}"}, false},
	{{SIMPLE, "{'sayings':{", "'#':'$._1',", 1000, "'':'a_1'}}"}, false},
	{{SIMPLE, "{'digit':10,'texts':[", "'$.',", 1000, "'']}"}, false},
	{{SIMPLE, "{'digit':10,'slow':[", "'wordword',", 100000, "'']}"}, false},
	{{SIMPLE, "{'either':[", "'$.',", 1000, "'']}"}, true},
	{{SIMPLE, "{", "'sentence':'$.',", 1000, "'sentence':'a'}"}, true},
	{{RPC_CBOR, "bf", "'sentence' '$.'", 1000, "'sentence' 'a' ff"}, true},
	{{SIMPLE, "{'sayings':{", "'a':'$._1',", 1000, "'a':'a_1'}}"}, true},
	{{SIMPLE, "{", "'self':{'sentences':['$.']},", 1000, "'\\u0073elf':null}"}, true},
	{{SIMPLE, "{'digits':[10,10,10,10,10,10,10,10,10,10],'digits':[],'sentenceMap':{",
	  "'#':'$.',", 1000, "'':''}}"},
	 false},
};

TEST_EACH(a_request_has_one_budget_for_matching, costly)
{
	ck_assert_uint_le(steps_wasted_on(costly[_i].body, costly[_i].is_valid),
			  DECODER_MATCH_BUDGET + DECODER_MATCH_BUDGET / 4);
}
END_TEST

TEST(a_string_that_fails_is_matched_once)
{
	size_t in_list =
		steps_wasted_on((struct body){SIMPLE, "{'sentences':['$.']}", "", 0, ""}, false);
	size_t as_key =
		steps_wasted_on((struct body){SIMPLE, "{'byText':{'$.':1}}", "", 0, ""}, false);

	ck_assert_uint_gt(as_key, 100000);
	ck_assert_uint_eq(in_list, as_key);
}
END_TEST

TEST(a_spent_budget_refuses_nothing_and_chooses_no_other_member)
{
	const struct body texts = {SIMPLE, "{'texts':[", "'$.',", 30,
				   "'a b'],'slow':['wordword']}"};
	const struct body slow = {SIMPLE, "{'slow':[", "'wordword',", 10000, "'']}"};

	ck_assert_uint_gt(steps_wasted_on(texts, true), DECODER_MATCH_BUDGET);
	assert_contains(outcome_of(send_large(texts)), "word .'), sentence('a b')], slow: ['word");
	ck_assert_ptr_nonnull(send_large(slow)->input);
}
END_TEST

/* The body is read first, and its violations are listed last. */
static const char *outcome_after(const char *head, const char *item)
{
	struct buffer text = {0};
	const char *outcome;

	buffer_format(&text, "%s\n\n{'body':[", head);
	for (size_t i = 0; i < 10; i++)
		append_part(&text, item, i);
	buffer_append_text(&text, "'']}");
	outcome = outcome_of(send_request(buffer_str(&text).data));
	buffer_free(&text);
	return outcome;
}

static const char *const heads[] = {"POST /?q=.&q=.", "POST /\nX-H: ., ."};

TEST_EACH(the_query_and_the_headers_share_the_budget_with_the_body, heads)
{
	const char *outcome;

	serve("@alloy#simpleRestJson service S { operations: [Op] }\n"
	      "@http(method: 'POST', uri: '/') operation Op {\n"
	      "  input := { @httpQuery('q') q: Texts, @httpHeader('X-H') h: Texts, body: Texts }\n"
	      "}\n"
	      "list Texts { @pattern('" SENTENCES "') member: String }",
	      NULL);
	assert_contains(outcome_after(heads[_i], "'.',"), _i ? "/h/1" : "/q/1");
	outcome = outcome_after(heads[_i], "'$$$$$$$$$$$$$$$$$$$$.',");
	assert_contains(outcome, _i ? "/h/0" : "/q/0");
	ck_assert_ptr_null(strstr(outcome, _i ? "/h/1" : "/q/1"));
}
END_TEST

static size_t memory_to_accept(struct body body)
{
	struct passage *passage = send_large(body);

	ck_assert_msg(passage->input, "%.200s", outcome_of(passage));
	return passage->arena.peak;
}

/* Under AddressSanitizer each piece of the arena has a guard. */
TEST(untagged_unions_take_little_more_memory_than_their_values)
{
	size_t plain = memory_to_accept(
		(struct body){SIMPLE, "{'plain':[", "{'b':1234},", 299999, "{'b':1}]}"});
	size_t most = 14 * MIB + (size_t)300000 * ARENA_GUARD;

	ck_assert_uint_le(plain, 7 * MIB);
	ck_assert_uint_le(memory_to_accept((struct body){SIMPLE, "{'choices':[", "{'b':1234},",
							 299999, "{'b':1}]}"}),
			  most);
	ck_assert_uint_le(memory_to_accept((struct body){SIMPLE, "{'wrapped':[", "{'b':1234},",
							 299999, "{'b':1}]}"}),
			  most);
}

TEST(a_member_that_fails_late_leaves_nothing_behind)
{
	ck_assert_uint_le(
		memory_to_accept((struct body){SIMPLE, "{'rowsOrAny':[", "{},", 400000, "{}]}"}),
		4 * MIB);
}

static const struct {
	struct body body;
	size_t bytes_each; /* of the body and of what an item is decoded to */
} fitting[] = {
	{{SIMPLE, "{'rows':[", "{'id':1},", 131072, "{'id':1}]}"}, 9 + 320},
	{{SIMPLE, "{'rows':[", "{'id':1},", 195000, "{'id':1}]}"}, 9 + 320},
	{{RPC_CBOR, "a1 'rows' 9f", "a1 'id' 01", 195000, "ff"}, 5 + 320},
	{{SIMPLE, "{'rowMap':{", "'#':{'id':1},", 170000, "'':{'id':1}}}"}, 18 + 336 + 16},
	{{SIMPLE, "{'rows':[", "{'id':1,'row':{'id':1}},", 90000, "{'id':1}]}"},
	 24 + 640 + ARENA_GUARD},
	{{SIMPLE, "{'grid':[", "[{'id':1,'row':{'id':1}}],", 85000, "[]]}"},
	 26 + 656 + 2 * ARENA_GUARD},
	{{SIMPLE, "{'boxLists':[", "[{'inner':{'b':1}}],", 200000, "[]]}"},
	 20 + 32 + 2 * ARENA_GUARD},
};

TEST_EACH(what_fits_in_the_limit_passes, fitting)
{
	size_t needed = fitting[_i].body.count * fitting[_i].bytes_each;

	ck_assert_uint_le(memory_to_accept(fitting[_i].body), needed + needed / 4 + MIB);
}
END_TEST

TEST(what_does_not_fit_gets_413)
{
	ck_assert_int_eq(
		send_large((struct body){SIMPLE, "{'rows':[", "{'id':1},", 210000, "{'id':1}]}"})
			->response.status,
		413);
}

#define NINE "1,2,3,4,5,6,7,8,9"
#define REPEATED(path) INVALID(path, "have unique values")

/* An outer list compares its items by the hashes that the lists within them have kept. */
static const struct scenario nested_sets[] = {
	{"{'sets':[{'numbers':[" NINE "]},{'numbers':[" NINE "]}]}", REPEATED("/sets")},
	{"{'sets':[{'numbers':[" NINE ",0]},{'numbers':[0," NINE "]}]}", NULL},
	{"{'sets':[{'sets':[{},{'numbers':[1]}]},{'sets':[{},{'numbers':[1]}]}]}",
	 REPEATED("/sets")},
	{"{'sets':[{'sets':[{},{'numbers':[1]}]},{'sets':[{'numbers':[1]},{}]}]}", NULL},
	{"{'sets':[{'sets':[{'numbers':[" NINE "]}]},{'sets':[{'numbers':[" NINE "]}]}]}",
	 REPEATED("/sets")},
	{"{'sets':[{'numbers':[1,2,3,4,5,6,7," NINE "]},{}]}", REPEATED("/sets/0/numbers")},
	{"{'holders':[{},{'numbers':[" NINE "]}]}", REPEATED("/holders")},
	{"{'holders':[{},{'numbers':[" NINE ",10,11,12,13,14,15,16]}]}", NULL},
};

TEST_EACH(nested_lists_are_unique_by_value, nested_sets)
{
	struct passage *passage;

	serve_model();
	passage = send_body(SIMPLE, nested_sets[_i].given);
	if (nested_sets[_i].outcome)
		ck_assert_str_eq(outcome_of(passage), nested_sets[_i].outcome);
	else
		ck_assert_ptr_nonnull(passage->input);
}
END_TEST

TEST(the_items_of_a_unique_list_are_hashed_only_once)
{
	const struct hash_key key = {{1, 2}};
	const struct endpoint_rig *rig = serve_model();
	struct passage *passage = send_body(SIMPLE, "{'sets':[{'numbers':[1]},{'numbers':[2]}]}");
	const struct member *sets = shape_member(rig->schema->operations[0].input.root.shape,
						 NAMING_MEMBER, SMITHYD_STR("sets"));
	void *slot = slot_in(passage->input, sets);
	uint64_t hash = slot_hash(&key, sets, slot);

	memset(collection_at(sets->shape, value_collection(slot), 0), 0, sets->shape->element_size);
	ck_assert_uint_eq(slot_hash(&key, sets, slot), hash);
}
