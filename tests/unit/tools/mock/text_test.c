/* Making up text for patterns. */
#include "tools/mock/text.h"

#include "base/utf8.h"
#include "support/test.h"

#define ANY SIZE_MAX

struct row {
	const char *pattern;
	size_t shortest, longest;
	const char *plainest; /* NULL where any match will do */
};

static const struct row satisfiable[] = {
	{"^[a-z]+$", 0, ANY, "abcdef"},
	{"^[a-z]*$", 0, 2, "ab"},
	{"^[a-z]*$", 0, 0, ""},
	{"^\\d+$", 9, 9, "012345678"},
	{"^arn:(aws|aws-cn):s3:::\\w{3,}$", 0, ANY, "arn:aws:s3:::nopqrs"},
	{"^(a|bbb|ccccc)$", 2, 4, "bbb"},
	{"^$|^x$", 0, ANY, "x"},
	{"^$", 0, ANY, ""},
	{"^(ab)+$", 5, 7, "ababab"},
	{"^[a-z]{1,3}-[0-9]{1,300}$", 200, 200, NULL},
	{"^\\p{Lu}\\P{L}$", 0, ANY, NULL},
	{"^[\\u4e00-\\u9fff]{2}$", 2, 2, "\xe4\xb8\x80\xe4\xb8\x81"},
	{"^[\\uD83D\\uDE00]$", 1, 1, "\xf0\x9f\x98\x80"},
	{"^\\s$", 0, ANY, " "},
	{"^\\n$", 0, ANY, "\n"},
	{"^([a-z]{2})-\\1$", 0, ANY, "ab-ab"},
	{"^(?!abc)[a-z]+(?<!f)$", 0, ANY, NULL},
	{"^(?=.*[A-Z])(?=.*\\d)(?=.*[!#%])\\S+$", 8, 16, NULL},
	{"^id", 10, ANY, NULL},
	{"id$", 10, ANY, NULL},
	{"^((a*)*)*b$", 50, 50, NULL},
	{"^(){1000}[]?x$", 0, ANY, "x"},
};

static const struct row unsatisfiable[] = {
	{"^a{5}$", 0, 4, NULL},    {"^(ab)+$", 3, 3, NULL},
	{"^[]$", 0, ANY, NULL},    {"^(?!a)a$", 0, ANY, NULL},
	{"a", 3 << 20, ANY, NULL}, {"^([a-z]{60000}){60}$", 0, ANY, NULL},
};

static struct text_order order_for(struct arena *arena, const struct row *row)
{
	smithyd_str source = smithyd_str_from(row->pattern);
	struct problem problem;
	struct text_order order = {recipe_from_pattern(arena, source),
				   pattern_compile(arena, source, &problem), row->shortest,
				   row->longest, 0};

	ck_assert_msg(order.pattern, "%s: %s", row->pattern, problem.text);
	ck_assert_ptr_nonnull(order.recipe);
	return order;
}

TEST_EACH(invented_text_matches_within_its_length, satisfiable)
{
	const struct row *row = &satisfiable[_i];
	struct arena arena = {0};
	struct text_order order = order_for(&arena, row);
	struct buffer text = {0};

	for (; order.variant < 5; order.variant++) {
		ck_assert_msg(text_invent(&order, &text), "none for %s", row->pattern);
		ck_assert_int_eq(pattern_match(order.pattern, buffer_str(&text)), PATTERN_MATCH);
		ck_assert_uint_ge(utf8_count(buffer_str(&text)), row->shortest);
		ck_assert_uint_le(utf8_count(buffer_str(&text)), row->longest);
		if (row->plainest && !order.variant)
			assert_str_is(buffer_str(&text), row->plainest);
	}
	buffer_free(&text);
	arena_free(&arena);
}

TEST_EACH(invention_gives_up_where_there_is_no_modest_text, unsatisfiable)
{
	struct arena arena = {0};
	struct text_order order = order_for(&arena, &unsatisfiable[_i]);
	struct buffer text = {0};

	ck_assert(!text_invent(&order, &text));
	buffer_free(&text);
	arena_free(&arena);
}

TEST(variants_of_a_text_differ_and_each_is_always_the_same)
{
	struct arena arena = {0};
	struct text_order order = order_for(&arena, &(struct row){"^[a-z]{8}$", 0, ANY, NULL});
	struct buffer text = {0};
	smithyd_str seen[20];

	for (; order.variant < COUNT_OF(seen); order.variant++) {
		ck_assert(text_invent(&order, &text));
		seen[order.variant] = arena_copy(&arena, buffer_str(&text));
		for (size_t i = 0; i < order.variant; i++)
			ck_assert_str_ne(seen[i].data, seen[order.variant].data);
		ck_assert(text_invent(&order, &text));
		assert_str_is(buffer_str(&text), seen[order.variant].data);
	}
	buffer_free(&text);
	arena_free(&arena);
}
