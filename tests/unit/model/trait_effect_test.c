/* The table of traits, and how it decides whether a misspelt member stops the load. */
#include "model/trait_effect.h"

#include "model/built_in.h"
#include "unit/model/loading.h"

static enum trait_effect effect_of(const char *id)
{
	return trait_effect_of(smithyd_str_from(id));
}

TEST(a_name_beats_its_namespace)
{
	ck_assert_int_eq(effect_of("aws.api#awsChunked"), EFFECT_HONOURED);
	ck_assert_int_eq(effect_of("aws.api#service"), EFFECT_NONE);
	ck_assert_int_eq(effect_of("smithy.api#title"), EFFECT_NONE);
	ck_assert_int_eq(effect_of("smithy.api#httpQuer"), EFFECT_UNKNOWN);
	ck_assert_int_eq(effect_of("aws#service"), EFFECT_UNLISTED);
	ck_assert_int_eq(effect_of("aws.api.more#service"), EFFECT_UNLISTED);
}
END_TEST

/* The definitions of the built-in traits, loaded as if they were a user's files. */
static struct model *load_built_in_traits(void)
{
	struct model_source sources[32];
	struct problem problem;
	struct model *model;
	size_t count = 0;

	for (; built_in_traits[count]; count++) {
		ck_assert_uint_lt(count, COUNT_OF(sources));
		sources[count] = (struct model_source){"traits.smithy",
						       smithyd_str_from(built_in_traits[count])};
	}
	model = model_from_sources(sources, count, &problem);
	ck_assert_msg(model, "%s", problem.text);
	return model;
}

TEST(every_built_in_trait_is_in_the_table)
{
	struct model *model = load_built_in_traits();
	struct model_shapes shapes = model_all_shapes(model);
	size_t count = 0;

	for (size_t i = 0; i < shapes.count; i++) {
		const char *id = shapes.items[i]->id;

		if (!ascii_is_lower(shapes.items[i]->name[0]))
			continue;
		ck_assert_msg(effect_of(id) != EFFECT_UNLISTED && effect_of(id) != EFFECT_UNKNOWN,
			      "trait_effect.c lacks %s", id);
		count++;
	}
	ck_assert_uint_gt(count, 140);
	model_free(model);
}
END_TEST

/* Otherwise a model could not use it without its definition, and its form would go unchecked. */
TEST(every_trait_that_smithyd_follows_is_built_in)
{
	struct model *model = load_built_in_traits();
	struct arena arena = {0};

	for (const struct trait_group *group = trait_groups; group->space; group++) {
		if (group->effect != EFFECT_HONOURED && group->effect != EFFECT_FOR_TOOLS)
			continue;
		for (smithyd_str names = smithyd_str_from(group->names); names.data;) {
			smithyd_str name = str_split(&names, ' ');
			smithyd_str id =
				arena_format(&arena, "%s#%.*s", group->space, STR_ARG(name));

			ck_assert_msg(model_find(model, id.data), "built_in.c lacks %s", id.data);
		}
	}
	arena_free(&arena);
	model_free(model);
}
END_TEST

static const struct refusal harmless_slips[] = {
	{IDL "@deprecated(mesage: 'old') string A",
	 "a.smithy:3:1: t#A: @deprecated has no member \"mesage\"; did you mean message?"},
	{IDL "@error('server') @retryable(throtling: true) structure A {}", "mean throttling?"},
	{IDL "@trait structure owner { team: String }\n@owner(taem: 'a') string A", "mean team?"},
	{IDL "@trait list owners { member: Owner }\nstructure Owner { team: String }\n"
	     "structure A { @owners([{taem: 'a'}]) b: String }",
	 "t#A$b: @owners[0] has no member \"taem\"; did you mean team?"},
	{IDL "@trait structure length { min: Long }\n@length(mni: 1) string A", "mean min?"},
};

TEST_EACH(a_slip_in_a_trait_that_smithyd_ignores_is_a_warning, harmless_slips)
{
	assert_contains(warnings_of(harmless_slips[_i].file), harmless_slips[_i].message);
}
END_TEST

static const struct refusal harmful_slips[] = {
	{IDL "@range(mxa: 1) integer A", "did you mean max?"},
	{IDL "@http(method: 'GET', uri: '/', coed: 201) operation A {}", "did you mean code?"},
	{IDL "@cors(orign: 'https://a.example') service A {}", "did you mean origin?"},
	{IDL "@examples([{title: 'a', outptu: {}}]) operation A {}", "did you mean output?"},
	{IDL "@smithy.test#httpResponseTests([{haeders: {}}]) operation A {}", "mean headers?"},
};

TEST_EACH(a_slip_in_a_trait_that_smithyd_follows_is_refused, harmful_slips)
{
	assert_refused(harmful_slips[_i].file, NULL, harmful_slips[_i].message);
}
END_TEST
