/* Back references, where ECMA 262 and PCRE2 differ: their meaning, their errors, their bounds. */
#include "pattern/pattern.h"

#include "base/buffer.h"
#include "base/memory/budget.h"
#include "support/allocation.h"
#include "support/test.h"

#define MIB ((size_t)1 << 20)

static const struct pattern *compile(struct arena *arena, const char *source,
				     enum pattern_method method)
{
	struct problem problem;
	const struct pattern *pattern =
		pattern_compile_for(arena, smithyd_str_from(source), method, &problem);

	if (!pattern)
		ck_abort_msg("%s: %s", source, problem.text);
	return pattern;
}

static void check(const char *source, smithyd_str text, enum pattern_result expected)
{
	struct arena arena = {0};

	for (enum pattern_method method = PATTERN_BY_JIT; method <= PATTERN_BY_INTERPRETER;
	     method++) {
		enum pattern_result result = pattern_match(compile(&arena, source, method), text);

		ck_assert_msg(result == expected, "%s gave %d by method %d for \"%.60s\"", source,
			      result, method, text.data);
	}
	arena_free(&arena);
}

static const struct {
	const char *source;
	const char *matching;
	const char *other;
} meanings[] = {
	/* Each turn clears the groups in it, and backtracking brings them back. */
	{"^(?:(a)|b)*\\1$", "ab", "aba"},
	{"^(?:(a)|b)*\\1$", "baa", "ba"},
	{"^(?:(a)|b){2}\\1$", "ab", "aba"},
	{"^(?:(a)|b)+?\\1$", "ab", "aba"},
	{"^(?:(a)?b)+\\1$", "abb", "abba"},
	{"^(?:(a)|b\\1)+$", "ab", "abc"},
	{"^(?:(?:(a)|b)+c)+\\1$", "acbc", "acbca"},
	{"^(?:(a)|b)*b\\1$", "aba", "abba"},
	{"^(a)(?:(b)|c)*\\1\\2$", "abca", "abcab"},
	{"^(?:(?<x>a)|b)*\\k<x>$", "ab", "aba"},
	/* A group that has not closed holds nothing. */
	{"^\\1(a)$", "a", "aa"},
	{"^(?:\\1(a))+b$", "aab", "b"},
	{"^(?:\\1b(a))+$", "baba", "baaba"},
	{"^(?:\\k<x>b(?<x>a))+$", "baba", "baaba"},
	{"^(a\\1){2}$", "aa", "aaa"},
	{"^(a|ab\\1)c$", "abc", "abac"},
	{"^(a){0}\\1b$", "b", "ab"},
	/* An optional turn must not be empty, and one that is required may be. */
	{"^(a*)*b\\1$", "aba", "ab"},
	{"^(a*)+b\\1$", "b", "ab"},
	{"^(a?){2}b\\1$", "ab", "aab"},
	{"^(a?){0,2}b\\1$", "aba", "ab"},
	{"^(?:(?=(a)))?\\1b$", "b", "ab"},
	{"^(?=((?:|a)*))\\1$", "aa", "ab"},
	/* A negative look-around keeps nothing, and a positive one its first match. */
	{"^(?!(a)b)a\\1c$", "ac", "aac"},
	{"^(?!(?!(a)))\\1a$", "a", "aa"},
	{"^(?!(.)\\1)..$", "ab", "aa"},
	{"^(?=(a+))a*b\\1$", "aabaa", "aaba"},
	{"^(?:(?=(a))ab|a)\\1c$", "ac", "aac"},
	/* A look-behind goes from right to left. */
	{"^..(?<=(.){2})\\1$", "aba", "abb"},
	{"^..(?<=\\1(.))$", "éé", "aé"},
	{"^..(?<=(.)\\1)c$", "abc", "abd"},
	{"^(.).(?<!\\1)$", "ab", "aa"},
	{"^a+(?<=^(a+)(a+))-\\2$", "aaa-aa", "aaa-a"},
	/* The rest of the syntax has its usual meaning beside such references. */
	{"^(?:(\\p{Lu})|[^\\p{Lu}a]😀*)+\\1$", "É😀😀", "É😀É😀a"},
	{"(?:\\b(\\w+) )+\\1\\b", "is it it", "this is island"},
	{"(?m)^(?:(a)|b)+\\1$", "c\nab\nc", "c\naba\nc"},
	{"(?i)^(.)\\1$", "éÉ", "éE"},
	{"(?i)^(?:(.)-)+\\1$", "a-é-É", "a-é-A"},
	{"(?i)^(?:(.)-)+\\1$", "b-a-A", "b-[-{"},
	{"(?i)^(?:(.)-)+\\1$", "k-\u212a", "k-é"},
	{"^(?:(a)|b)*+\\1[ac]$", "abc", "aba"},
	{"^(?>(a)|ab)+\\1?c$", "aac", "abc"},
	{"^(?:(a)[]|b{2,3}?)+\\1$", "bbb", "b"},
};

TEST_EACH(references_have_the_meaning_of_ecma_262, meanings)
{
	check(meanings[_i].source, smithyd_str_from(meanings[_i].matching), PATTERN_MATCH);
	check(meanings[_i].source, smithyd_str_from(meanings[_i].other), PATTERN_MISMATCH);
}
END_TEST

static const struct {
	const char *source;
	const char *cause;
} faults[] = {
	{"(a)*\\1\\2", "\\2 refers to a non-existent group"},
	{"(?<x>a)*\\k<y>", "\\k<y> refers to a non-existent group"},
	{"(?<x>a)*(?<x>b)\\1", "two groups have the name \"x\""},
};

TEST_EACH(a_reference_needs_exactly_one_group, faults)
{
	struct arena arena = {0};
	struct problem problem;

	ck_assert_ptr_null(pattern_compile(&arena, smithyd_str_from(faults[_i].source), &problem));
	assert_contains(problem.text, faults[_i].cause);
	arena_free(&arena);
}
END_TEST

static smithyd_str copies(struct buffer *text, const char *piece, size_t count, const char *ending)
{
	while (count--)
		buffer_append_text(text, piece);
	buffer_append_text(text, ending);
	return buffer_str(text);
}

static const struct {
	const char *source;
	const char *piece;
	size_t count;
	const char *ending;
	enum pattern_result result;
} long_texts[] = {
	{"^(?:(a)|b)*\\1$", "ab", MIB / 8, "", PATTERN_MATCH},
	{"^(?:(a)|b)*\\1$", "ab", MIB / 8, "a", PATTERN_MISMATCH},
	{"^(a)?.*\\1$", "a", MIB, "", PATTERN_MATCH},
	{"^(a)?.*?\\1$", "a", MIB / 4, "", PATTERN_MATCH},
	{"(?:(a)b)+\\1", "c", MIB / 4, "aba", PATTERN_MATCH},
	/* Exponential, quadratic by comparing and by scanning, and turns that take no text. */
	{"^(a+)+\\1$", "a", 80, "!", PATTERN_GAVE_UP},
	{"^(a*)?\\1[bc]", "a", MIB / 8, "!", PATTERN_GAVE_UP},
	{"(?=([a-z]*)$)\\1", "a", MIB / 8, "!", PATTERN_GAVE_UP},
	{"(){2000000000}\\1", "a", 1, "", PATTERN_GAVE_UP},
};

TEST_EACH(references_give_up_only_on_work_that_is_not_linear, long_texts)
{
	struct buffer text = {0};

	check(long_texts[_i].source,
	      copies(&text, long_texts[_i].piece, long_texts[_i].count, long_texts[_i].ending),
	      long_texts[_i].result);
	buffer_free(&text);
}
END_TEST

TEST(a_pattern_may_have_thousands_of_groups)
{
	struct buffer source = {0}, text = {0};

	check(copies(&source, "(a)", 2000, "(?:(b)|c)+\\2001\\2000$").data,
	      copies(&text, "a", 2000, "bca"), PATTERN_MATCH);
	buffer_free(&source);
	buffer_free(&text);
}
END_TEST

TEST(backtracking_borrows_from_the_account_and_counts_its_steps)
{
	struct arena arena = {0};
	const struct pattern *pattern = compile(&arena, "^(?:(a)|b)*\\1$", PATTERN_BY_TABLE);
	struct budget budget = {.limit = 4 * MIB};
	struct account account = {.budget = &budget};
	struct buffer text = {0};
	size_t steps;

	ck_assert(!pattern_is_simple(pattern));
	ck_assert_int_eq(
		pattern_match_counting(pattern, copies(&text, "ab", 1000, ""), &account, &steps),
		PATTERN_MATCH);
	ck_assert(steps >= 2000 && !account.size);
	ck_assert_int_eq(
		pattern_match_counting(pattern, copies(&text, "ab", MIB / 8, ""), &account, &steps),
		PATTERN_GAVE_UP);
	ck_assert(account.denied && !account.size);
	buffer_free(&text);
	arena_free(&arena);
}
END_TEST

TEST(a_match_gives_up_when_an_allocation_fails)
{
	struct arena arena = {0};
	const struct pattern *pattern = compile(&arena, "^(?:(a)|b)*\\1$", PATTERN_BY_TABLE);
	struct buffer text = {0};

	copies(&text, "ab", 1000, "");
	allocation_watch(1);
	ck_assert_int_eq(pattern_match(pattern, SMITHYD_STR("abab")), PATTERN_MATCH);
	ck_assert_int_eq(pattern_match(pattern, buffer_str(&text)), PATTERN_GAVE_UP);
	ck_assert_int_eq(pattern_match(pattern, buffer_str(&text)), PATTERN_MATCH);
	ck_assert_uint_eq(allocation_live(), 0);
	allocation_stop();
	buffer_free(&text);
	arena_free(&arena);
}
END_TEST
