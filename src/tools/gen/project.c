/* The services of one header: the prefix of each, and the types that they share. */
#include "tools/gen/plan.h"

#include <stdlib.h>

#include "tools/gen/names.h"

/* Prefixes */

static size_t count_with_word(const struct gen_project *project, const char *word)
{
	size_t count = 0;

	for (size_t i = 0; i < project->count; i++)
		count += project->plans[i].word && strcmp(project->plans[i].word, word) == 0;
	return count;
}

static bool has_namesake(const struct gen_project *project, const struct gen_plan *plan)
{
	for (size_t i = 0; i < project->count; i++)
		if (&project->plans[i] != plan && strcmp(project->plans[i].name, plan->name) == 0)
			return true;
	return false;
}

/* Namesakes choose last, so that they take no word from a service whose name is its own. */
static void choose_words(struct gen_project *project)
{
	struct gen_plan *end = project->plans + project->count;

	for (struct gen_plan *plan = project->plans; plan < end; plan++)
		plan->name = gen_snake_case(plan, smithyd_str_from(plan->schema->service->name));
	for (struct gen_plan *plan = project->plans; plan < end; plan++)
		if (!has_namesake(project, plan))
			plan->word = plan->name;
	for (struct gen_plan *plan = project->plans; plan < end; plan++) {
		const char *whole, *word;

		if (plan->word)
			continue;
		word = whole = gen_snake_case(plan, smithyd_str_from(plan->schema->service->id));
		for (size_t number = 2; !plan->failed && count_with_word(project, word); number++)
			word = gen_format(plan, "%s_%zu", whole, number);
		plan->word = word;
	}
}

static bool check_prefix(const char *prefix, struct problem *problem)
{
	if (!names_is_plain(prefix))
		return problem_set(
			problem,
			"the prefix \"%s\" cannot start a C name; give --prefix letters "
			"and digits, a letter first, with single underscores between words",
			prefix);
	if (str_equal_ignoring_case(str_make(prefix, strcspn(prefix, "_")), SMITHYD_STR("smithyd")))
		return problem_set(problem,
				   "the prefix \"%s\" would mix the model's names with smithyd's "
				   "own; choose another with --prefix",
				   prefix);
	return true;
}

static bool choose_prefixes(struct gen_project *project, const char *given, struct problem *problem)
{
	if (given && !check_prefix(given, problem))
		return false;
	choose_words(project);
	for (size_t i = 0; i < project->count; i++) {
		struct gen_plan *plan = &project->plans[i];

		if (given && project->count > 1)
			plan->prefix = gen_format(plan, "%s_%s", given, plan->word);
		else
			plan->prefix = given ? given : plan->word;
		if (gen_project_failed(project))
			return problem_out_of_memory(problem);
		if (!check_prefix(plan->prefix, problem))
			return false;
	}
	return true;
}

/* The guard has every prefix, so that headers for other services can be included beside this. */
static void name_header(struct gen_project *project, const char *given)
{
	struct gen_plan *first = project->plans;
	struct buffer prefixes = {0};

	for (size_t i = 0; i < project->count; i++)
		buffer_format(&prefixes, "%s%s", i ? "_and_" : "", project->plans[i].prefix);
	project->guard = gen_format(first, "SMITHYD_GEN_%s_H",
				    gen_upper_case(first, gen_keep(first, &prefixes).data));
	project->name = given ? given : project->count > 1 ? "services" : first->prefix;
}

/* Shared types */

/* The type that was entered for the shape before this one; or NULL, and this one is entered. */
static const struct gen_type *find_or_enter(struct gen_plan *plan, struct table *firsts,
					    const struct gen_type *type)
{
	smithyd_str id = smithyd_str_from(type->shape->source->id);
	const struct gen_type *first = table_get(firsts, id);

	plan->failed |= !first && !table_put(firsts, &plan->arena, id, type);
	return first;
}

/*
 * A shape has one layout in every service, since only its name depends on the service. Its wrapper
 * is looked for separately, because the first service to use a shape may have no null of it.
 */
static void share_types(struct gen_project *project)
{
	struct table types = {0}, wrappers = {0};

	for (size_t i = 0; i < project->count; i++) {
		struct gen_plan *plan = &project->plans[i];

		for (size_t j = 0; j < plan->schema->shape_count; j++) {
			struct gen_type *type = &plan->types[j];

			if (!type->shape)
				continue;
			type->original = find_or_enter(plan, &types, type);
			if (type->nullable)
				type->original_wrapper = find_or_enter(plan, &wrappers, type);
			if (type->original) {
				type->members = type->original->members;
				type->member_names = type->original->member_names;
			}
		}
	}
}

/* The project */

static int compare_plans(const void *left, const void *right)
{
	const struct model_shape *a = ((const struct gen_plan *)left)->schema->service;
	const struct model_shape *b = ((const struct gen_plan *)right)->schema->service;
	int order = strcmp(a->name, b->name);

	return order ? order : strcmp(a->id, b->id);
}

bool gen_project_make(struct gen_project *project, struct schema *const *schemas, size_t count,
		      const char *prefix, struct problem *problem)
{
	if (!(project->plans = calloc(count, sizeof(*project->plans))))
		return problem_out_of_memory(problem);
	project->count = count;
	for (size_t i = 0; i < count; i++)
		project->plans[i].schema = schemas[i];
	qsort(project->plans, count, sizeof(*project->plans), compare_plans);
	if (!choose_prefixes(project, prefix, problem))
		return false;
	name_header(project, prefix);
	gen_fill_plans(project);
	if (!gen_project_failed(project))
		share_types(project);
	return !gen_project_failed(project) || problem_out_of_memory(problem);
}

bool gen_project_failed(const struct gen_project *project)
{
	for (size_t i = 0; i < project->count; i++)
		if (project->plans[i].failed)
			return true;
	return project->yielded.failed;
}

void gen_project_free(struct gen_project *project)
{
	for (size_t i = 0; i < project->count; i++)
		arena_free(&project->plans[i].arena);
	free(project->plans);
	buffer_free(&project->yielded);
}
