/* Patterns: their meaning by every method, their errors, and their bounds. */
#include "pattern/pattern.h"

#include <pthread.h>

#include "base/buffer.h"
#include "pattern/parser.h"
#include "pattern/table.h"
#include "support/allocation.h"
#include "support/test.h"

#define MIB ((size_t)1 << 20)

static const struct pattern *compile(struct arena *arena, smithyd_str source,
				     enum pattern_method method)
{
	struct problem problem;
	const struct pattern *pattern = pattern_compile_for(arena, source, method, &problem);

	if (!pattern)
		ck_abort_msg("%.*s: %s", STR_ARG(source), problem.text);
	return pattern;
}

static void check_every_method(smithyd_str source, smithyd_str text, enum pattern_result expected)
{
	struct arena arena = {0};

	for (enum pattern_method method = 0; method <= PATTERN_BY_INTERPRETER; method++) {
		enum pattern_result result = pattern_match(compile(&arena, source, method), text);

		ck_assert_msg(result == expected, "%.*s gave %d by method %d for \"%.60s\"",
			      STR_ARG(source), result, method, text.data);
	}
	arena_free(&arena);
}

static const struct {
	const char *source;
	const char *matching;
	const char *other;
} meanings[] = {
	{"b+", "abc", "ac"},
	{"^a$", "a", "a\n"},
	{"^a|b$", "ax", "xa"},
	{"^.$", "😀", "\n"},
	{"^.+$", "\302\205\v", "a\r"},
	{"^.*$", "", "\u2028"},
	{"^\\s+$", "\t\v\u00a0\u2029\ufeff", "\302\205"},
	{"^[^\\S]$", "\u3000", "\u180e"},
	{"^\\d$", "7", "٣"},
	{"^\\w+$", "a_Z9", "é"},
	{"a\\b", "aé", "ab"},
	{"a\\B", "ab", "a"},
	{"^\\v$", "\v", "\n"},
	{"^[\\b]\\cJ\\t\\037\\x41$", "\b\n\t\037A", "b\n\t\037A"},
	{"^\\u00e9\\u{1F600}\\x{1F600}$", "é😀😀", "é😀"},
	{"^[^]$", "\n", ""},
	{"a[]|b", "b", "a]"},
	{"^\\_\\-\\y\\u\\xZ$", "_-yuxZ", "_-y"},
	{"^[[a]+$", "[a", "]"},
	{"^[^[\\]]$", "a", "["},
	{"^a{,2}{x}]$", "a{,2}{x}]", "a"},
	{"^[a&&b]+$", "a&b", "c"},
	{"^(a)?\\1b$", "b", "ab"},
	{"^(?<x>.)\\k<x>$", "éé", "ée"},
	{"(?<!a|bc)d", "cd", "bcd"},
	{"^(?=.*\\d)(?!a).+?$", "b1", "a1"},
	{"^\\p{Alnum}\\p{Punct}$", "a$", "é$"},
	{"^\\P{Print}$", "é", " "},
	{"^\\p{IsAlphabetic}$", "é", "1"},
	{"^\\p{IsLatin}\\p{Script=Greek}$", "éλ", "λé"},
	{"^\\p{InBasic_Latin}\\pL$", "~é", "éé"},
	{"^\\p{javaLowerCase}\\p{gc=Lu}$", "éÉ", "ÉÉ"},
	{"^\\P{LD}$", "-", "٣"},
	{"^[^\\P{L}a]$", "é", "a"},
	{"^[^\\p{C}\\p{IsWhitespace}]$", "a", "\u00a0"},
	{"^[\\P{LD}a]+$", "-a", "b"},
	{"^([^\\p{L}]|a)+$", "1a", "b"},
	{"^\\uD83D\\uDE00+$", "😀😀", "😁"},
	{"^[\\uD800\\uDC00-\\uDBFF\\uDFFF]$", "😀", "a"},
	{"^[a\\uD800\\uDBFF-\\uDC00\\uDFFF]+$", "a😀", "b"},
	{"^[^\\uD800-\\uDFFF]$", "\uffff", "😀"},
	{"^(?:[\\uD800-\\uDBFF][\\uDC00-\\uDFFF])+$", "😀😁", "a"},
	{"^\\uD83D[\\uDE00-\\uDE01]$", "😁", "😂"},
	{"\\uD83D|a", "a", "😀"},
	{"^[\\w-.]+$", "a-.", ","},
	{"^[.-\\d]+$", ".-1", "/"},
	{"^[a-c-e]+$", "b-e", "d"},
	{"^[\\p{Print}&&[^|:/]]+$", "a b", "a:b"},
	{"^[\\p{L}&&[^a-z]]+$", "éA", "a"},
	{"^[^a-c[x-z]]$", "d", "y"},
	{"^[[:alpha:]_]+$", "aZ_", ":"},
	{"^(?i)a[^b]$", "AC", "AB"},
	{"^(?i)k$", "K", "K"},
	{"^(?:(?i)a|b)c$", "Bc", "BC"},
	{"^(?i)(a)\\1$", "aA", "ab"},
	{"^(?s).(?-s:.)$", "\na", "\n\n"},
	{"(?m)^a$", "b\ra\nc", "ba"},
	{"\\Aa\\z", "a", "a\n"},
	{"a\\Z", "a\r\n", "a\n\n"},
	{"^\\Q.[\\\\E+\\Q*", ".[\\\\*", "a[\\*"},
	{"^a*+[ab]$", "aab", "aa"},
	{"^(?>a|ab)c", "ac", "abc"},
	{"^a*${1,9}", "aa", "ab"},
	{"^a{2}{0,9}$", "aa", "aaaa"},
	{"^a{1,2147483647}$", "aaa", ""},
	{"^([a-z]|\\{year}|\\{month}|\\{day}|\\{satellite}){2,2000}$", "a{day}{year}b", "{day}"},
};

TEST_EACH(pattern_keeps_its_meaning, meanings)
{
	smithyd_str source = smithyd_str_from(meanings[_i].source);

	check_every_method(source, smithyd_str_from(meanings[_i].matching), PATTERN_MATCH);
	check_every_method(source, smithyd_str_from(meanings[_i].other), PATTERN_MISMATCH);
}
END_TEST

TEST(pattern_and_text_may_be_empty_or_hold_nul)
{
	check_every_method(SMITHYD_STR(""), SMITHYD_STR(""), PATTERN_MATCH);
	check_every_method(SMITHYD_STR("^a\0\\0\\\0$"), SMITHYD_STR("a\0\0\0"), PATTERN_MATCH);
	check_every_method(SMITHYD_STR("^a$"), SMITHYD_STR("a\0"), PATTERN_MISMATCH);
}
END_TEST

static const struct {
	const char *source;
	const char *cause;
} faults[] = {
	{"(a", "closing )"},
	{"a)", "after \"a)\": this ) closes no group"},
	{"[a", "closing ]"},
	{"a\\", "nothing follows"},
	{"*a", "nothing to repeat"},
	{"a**", "nothing to repeat"},
	{"[z-a]", "runs backwards"},
	{"a{2,1}", "first count"},
	{"\\p{Nonsense}", "unknown"},
	{"\\p{L", "name of a property"},
	{"\\u{110000}", "10FFFF"},
	{"\\c1", "needs a letter"},
	{"(?x)a", "flags are"},
	{"(?R)", "flags are"},
	{"(*ACCEPT)", "nothing to repeat"},
	{"(?<a-b>c)", "group's name"},
	{"\\R", "not supported"},
	{"(a)\\2", "non-existent"},
	{"(?<=a+)b", "lookbehind"},
	{"(ab){70000}", "@length"},
	{"\xff", "UTF-8"},
};

TEST_EACH(pattern_says_why_it_does_not_compile, faults)
{
	struct arena arena = {0};
	struct problem problem;

	ck_assert_ptr_null(pattern_compile(&arena, smithyd_str_from(faults[_i].source), &problem));
	assert_contains(problem.text, faults[_i].cause);
	arena_free(&arena);
}
END_TEST

static smithyd_str append_copies(struct buffer *text, const char *piece, size_t count)
{
	while (count--)
		buffer_append_text(text, piece);
	return buffer_str(text);
}

TEST_REPEATED(pattern_limits_nesting, 2)
{
	struct arena arena = {0};
	struct buffer source = {0};
	struct problem problem;

	append_copies(&source, _i ? "(" : "[a", 10000);
	append_copies(&source, _i ? ")" : "]", 10000);
	ck_assert_ptr_null(pattern_compile(&arena, buffer_str(&source), &problem));
	assert_contains(problem.text, "too deeply");
	buffer_free(&source);
	arena_free(&arena);
}
END_TEST

/* The text is `count` copies of `piece`, and then `ending`. */
static const struct {
	const char *source;
	const char *piece;
	size_t count;
	const char *ending;
	enum pattern_result result;
} long_texts[] = {
	{"^(a|b)*$", "ab", MIB / 2, "", PATTERN_MATCH},
	{"^[\\s\\S]*$", "é\n", MIB / 2, "", PATTERN_MATCH},
	{"^(.|\\s)*\\S$", "a ", MIB / 2, "", PATTERN_MISMATCH},
	{"^(ab|c)*$", "abc", 30000, "", PATTERN_MATCH},
	{"\\S+!$", "word ", MIB / 8, "end!", PATTERN_MATCH},
	{"^.{1,100000}$", "a", 65535, "", PATTERN_MATCH},
	{"^.{1,100000}$", "a", 100000, "", PATTERN_MATCH},
	{"^.{1,100000}$", "a", 100001, "", PATTERN_MISMATCH},
	{"^.{70000,}$", "a", 69999, "", PATTERN_MISMATCH},
	{"^.{70000,70001}$", "a", 70001, "", PATTERN_MATCH},
	/* Exponential, quadratic by backtracking, by scanning, by starts, and by comparing. */
	{"^([0-9]+)+$", "0", 80, "!", PATTERN_GAVE_UP},
	{"^(aa|a[ab]){40}$", "a", 80, "!", PATTERN_GAVE_UP},
	{"^a*a*[bc]", "a", MIB / 8, "!b", PATTERN_GAVE_UP},
	{"^(?:(?=a*!).)*$", "a", MIB / 8, "!", PATTERN_GAVE_UP},
	{"(?=[a-z]*$)[ab]", "a", MIB / 8, "!", PATTERN_GAVE_UP},
	{"^(a*)\\1[bc]", "a", MIB / 8, "!b", PATTERN_GAVE_UP},
};

TEST_EACH(pattern_gives_up_only_on_work_that_is_not_linear, long_texts)
{
	struct buffer text = {0};

	append_copies(&text, long_texts[_i].piece, long_texts[_i].count);
	check_every_method(smithyd_str_from(long_texts[_i].source),
			   append_copies(&text, long_texts[_i].ending, 1), long_texts[_i].result);
	buffer_free(&text);
}
END_TEST

static bool is_simple(struct arena *arena, smithyd_str source)
{
	struct pattern_table table;
	struct problem problem;

	return pattern_table_build(&table, pattern_parse(arena, source, &problem));
}

static smithyd_str random_source(struct buffer *source, uint64_t *seed)
{
	static const char *const sets[] = {"a", "b", "-", "[ab]", "[b-]", "\\d", "(a|1)", "[^a]"};
	static const char *const counts[] = {"",    "",    "?",     "*",  "+",
					     "{2}", "{0}", "{1,3}", "+?", "*+"};

	buffer_clear(source);
	buffer_append_char(source, '^');
	for (uint64_t runs = test_random(seed) % 5; runs; runs--) {
		buffer_append_text(source, sets[test_random(seed) % COUNT_OF(sets)]);
		buffer_append_text(source, counts[test_random(seed) % COUNT_OF(counts)]);
	}
	return append_copies(source, "$", 1);
}

TEST(pattern_tables_agree_with_pcre2)
{
	static const char *const pieces[] = {"a", "a", "b", "b", "-", "1", "é"};
	struct buffer source = {0}, text = {0};
	size_t simple = 0, matches = 0;
	uint64_t seed = 1;

	for (int round = 0; round < 2000; round++) {
		struct arena arena = {0};
		const struct pattern *table =
			compile(&arena, random_source(&source, &seed), PATTERN_BY_TABLE);
		const struct pattern *engine = compile(&arena, buffer_str(&source), PATTERN_BY_JIT);

		simple += is_simple(&arena, buffer_str(&source));
		for (int i = 0; i < 200; i++) {
			enum pattern_result result;

			buffer_clear(&text);
			for (int length = i % 7; length; length--)
				buffer_append_text(&text,
						   pieces[test_random(&seed) % COUNT_OF(pieces)]);
			result = pattern_match(table, buffer_str(&text));
			if (result != pattern_match(engine, buffer_str(&text)))
				ck_abort_msg("%s on %s", source.data, buffer_str(&text).data);
			matches += result == PATTERN_MATCH;
		}
		arena_free(&arena);
	}
	ck_assert_uint_gt(simple, 1000);
	ck_assert_uint_gt(matches, 20000);
	buffer_free(&source);
	buffer_free(&text);
}
END_TEST

TEST(pattern_uses_tables_for_common_forms)
{
	struct arena arena = {0};

	ck_assert(is_simple(&arena, SMITHYD_STR("^[A-Z]{3}-[0-9]{4}$")));
	ck_assert(is_simple(&arena, SMITHYD_STR("^[a-zA-Z0-9_-]{1,64}$")));
	ck_assert(is_simple(&arena, SMITHYD_STR("^(id-\\d+)$")));
	ck_assert(!is_simple(&arena, SMITHYD_STR("^\\d+-?\\d$")));
	arena_free(&arena);
}
END_TEST

/* Returns the pattern if every answer was right. */
static void *match_often(void *pattern)
{
	for (int i = 0; i < 100; i++)
		if (pattern_match(pattern, SMITHYD_STR("abc")) != PATTERN_MATCH ||
		    pattern_match(pattern, SMITHYD_STR("ab")) != PATTERN_MISMATCH)
			return NULL;
	return pattern;
}

TEST(pattern_serves_threads_from_first_use_and_leaves_them_nothing)
{
	struct arena arena = {0};
	void *pattern = (void *)compile(&arena, SMITHYD_STR("(ab|b)+c"), PATTERN_BY_JIT);
	pthread_t threads[8];
	void *result;

	allocation_watch(0);
	for (size_t i = 0; i < COUNT_OF(threads); i++)
		ck_assert_int_eq(pthread_create(&threads[i], NULL, match_often, pattern), 0);
	for (size_t i = 0; i < COUNT_OF(threads); i++) {
		pthread_join(threads[i], &result);
		ck_assert_ptr_eq(result, pattern);
	}
	ck_assert_uint_eq(allocation_count(), COUNT_OF(threads));
	ck_assert_uint_eq(allocation_live(), 0);
	allocation_stop();
	arena_free(&arena);
}
END_TEST

TEST(pattern_reports_each_failed_allocation)
{
	struct buffer source = {0};

	append_copies(&source, "(?i)(a|[^b-d\\p{L}]x)+\\1[\\w&&[^a]]\\uD83D[\\uDE00]\\P{Lu}", 40);
	for (size_t nth = 1;; nth++) {
		struct arena arena = {0};
		struct problem problem;
		bool compiled;

		allocation_watch(nth);
		compiled = pattern_compile(&arena, buffer_str(&source), &problem);
		arena_free(&arena);
		ck_assert_uint_eq(allocation_live(), 0);
		ck_assert_int_ne(allocation_stop(), compiled);
		if (compiled)
			break;
		ck_assert_str_eq(problem.text, "out of memory");
	}
	buffer_free(&source);
}
END_TEST

TEST(steps_are_counted_unless_the_pattern_is_simple)
{
	struct arena arena = {0};
	const struct pattern *simple = compile(&arena, SMITHYD_STR("^a+$"), PATTERN_BY_TABLE);
	const struct pattern *nested = compile(&arena, SMITHYD_STR("^(a+)+$"), PATTERN_BY_TABLE);
	size_t few, many;

	ck_assert_int_eq(pattern_match_counting(simple, SMITHYD_STR("aa!"), NULL, &few),
			 PATTERN_MISMATCH);
	ck_assert_uint_eq(few, 0);
	ck_assert_int_eq(pattern_match_counting(nested, SMITHYD_STR("aaaaaaaa"), NULL, &few),
			 PATTERN_MATCH);
	ck_assert_int_eq(pattern_match_counting(nested, SMITHYD_STR("aaaaaaaa!"), NULL, &many),
			 PATTERN_MISMATCH);
	ck_assert(few > 0 && few < 10 && many >= 256);
	arena_free(&arena);
}
