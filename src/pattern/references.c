/*
 * Resolving back references, and finding those that PCRE2 would get wrong.
 *
 * The two dialects capture different text in these ways. ECMA 262 clears the groups inside a repeat
 * on each turn. It rejects an optional turn that matches nothing, which also changes what a
 * look-ahead settles on. It matches a look-behind from right to left. None of that can reach a
 * group that is outside all repeats and look-arounds, and has closed before it is referred to.
 */
#include "pattern/references.h"

#include "base/table.h"

struct survey {
	struct references *references;
	struct arena *arena;
	struct problem *problem;
	struct table groups_by_name;
	bool *is_settled; /* by a group's number: it has closed, and both dialects agree on it */
	bool has_reference;
	bool has_look_behind;
};

static bool name_group(struct survey *survey, const struct term *group)
{
	smithyd_str name = smithyd_str_from(group->name);

	if (table_get(&survey->groups_by_name, name))
		return problem_set(survey->problem, "two groups have the name \"%s\"; rename one",
				   group->name);
	return table_put(&survey->groups_by_name, survey->arena, name, group) ||
	       problem_out_of_memory(survey->problem);
}

static bool find_groups(struct survey *survey, const struct term *term)
{
	survey->has_reference |= term->kind == TERM_BACK_REFERENCE;
	survey->has_look_behind |= term_looks_behind(term);
	if (term->kind == TERM_GROUP && term->number) {
		survey->references->group_count++;
		if (term->name && !name_group(survey, term))
			return false;
	}
	for (const struct term *child = term->children; child; child = child->next)
		if (!find_groups(survey, child))
			return false;
	return true;
}

static bool resolve(struct survey *survey, struct term *reference)
{
	struct references *references = survey->references;

	if (reference->name) {
		const struct term *group =
			table_get(&survey->groups_by_name, smithyd_str_from(reference->name));

		if (!group)
			return problem_set(survey->problem,
					   "\\k<%s> refers to a non-existent group",
					   reference->name);
		reference->number = group->number;
	}
	if (reference->number > references->group_count)
		return problem_set(survey->problem, "\\%u refers to a non-existent group",
				   reference->number);
	references->is_referred_to[reference->number] = true;
	references->need_program |= !survey->is_settled[reference->number];
	return true;
}

static bool resolve_all(struct survey *survey, struct term *term, bool is_enclosed)
{
	if (term->kind == TERM_BACK_REFERENCE)
		return resolve(survey, term);
	is_enclosed |= term->kind == TERM_REPEAT || term->kind == TERM_LOOK;
	for (struct term *child = term->children; child; child = child->next)
		if (!resolve_all(survey, child, is_enclosed))
			return false;
	if (term->kind == TERM_GROUP)
		survey->is_settled[term->number] = !is_enclosed;
	return true;
}

bool pattern_resolve_references(struct references *references, struct arena *arena,
				struct term *tree, struct problem *problem)
{
	struct survey survey = {.references = references, .arena = arena, .problem = problem};

	*references = (struct references){0};
	if (!find_groups(&survey, tree))
		return false;
	if (!survey.has_reference)
		return true;
	/* PCRE2 takes no reference in a look-behind, since its length is not fixed. */
	references->need_program = survey.has_look_behind;
	references->is_referred_to = arena_calloc(arena, references->group_count + 1, sizeof(bool));
	survey.is_settled = arena_calloc(arena, references->group_count + 1, sizeof(bool));
	if (!references->is_referred_to || !survey.is_settled)
		return problem_out_of_memory(problem);
	return resolve_all(&survey, tree, false);
}
