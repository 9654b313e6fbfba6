/* Holds every trait of the flattened model against its rule. */
#include "model/check/trait_rule.h"
#include "model/shape_id.h"

const struct trait_placement on_service = {TYPE_BIT(SERVICE), .words = "a service"};
const struct trait_placement on_operation = {TYPE_BIT(OPERATION), .words = "an operation"};
const struct trait_placement on_structure = {TYPE_BIT(STRUCTURE), .words = "a structure"};
const struct trait_placement on_structure_member = {0, TYPE_BIT(STRUCTURE), ANY_TYPE,
						    "a structure's member"};
const struct trait_placement on_strings = {STRING_TYPES, ANY_TYPE, STRING_TYPES,
					   "a string, or a member that targets one"};
const struct trait_placement on_string_shape = {TYPE_BIT(STRING), .words = "a string shape"};
const struct trait_placement on_timestamps = {TYPE_BIT(TIMESTAMP), ANY_TYPE, TYPE_BIT(TIMESTAMP),
					      "a timestamp, or a member that targets one"};

static const char *name_of(const char *id)
{
	return shape_id_split(smithyd_str_from(id)).name.data;
}

/* Where the trait is written; for one from a mixin, where its shape or member is. */
static const struct model_place *place_of(const struct trait_use *use)
{
	const char *member = use->member ? use->member->name : NULL;

	for (const struct draft *draft = definition_of(use->shape)->drafts; draft;
	     draft = draft->next)
		for (size_t i = 0; i < draft->traits.count; i++)
			if (smithyd_str_is(draft->traits.items[i].id, use->id) &&
			    smithyd_str_is(draft->traits.items[i].member, member))
				return &draft->traits.items[i].place;
	return use->member ? &use->member->place : &use->shape->place;
}

bool trait_problem(const struct trait_use *use, const char *format, ...)
{
	smithyd_str message;
	va_list arguments;

	va_start(arguments, format);
	message = arena_vformat(&use->assembly->scratch, format, arguments);
	va_end(arguments);
	return assembly_problem(use->assembly, place_of(use), use->shape,
				use->member ? use->member->name : NULL, "@%s %.*s",
				name_of(use->id), STR_ARG(message));
}

bool trait_is_misplaced(const struct trait_use *use)
{
	const char *words = use->rule->placement->words;
	const char *type = type_with_article(use->shape->type);

	if (!use->member)
		return trait_problem(use, "is on %s; it belongs on %s", type, words);
	return trait_problem(use, "is on %s's member that targets %s (%s); it belongs on %s", type,
			     use->subject->name, type_with_article(use->subject->type), words);
}

bool trait_needs(const struct trait_use *use, const char *id)
{
	return json_object_get(use->traits, id) ||
	       trait_problem(use, "needs @%s beside it; add that", name_of(id));
}

bool trait_excludes(const struct trait_use *use, const char *id)
{
	return !json_object_get(use->traits, id) ||
	       trait_problem(use, "conflicts with @%s; remove one of the two", name_of(id));
}

smithyd_str trait_json_name(const struct model_member *member)
{
	const json_t *name = model_member_trait(member, "smithy.api#jsonName");

	return name ? node_string(name) : smithyd_str_from(member->name);
}

static bool is_well_placed(const struct trait_use *use)
{
	const struct trait_placement *placement = use->rule->placement;

	if (!use->member)
		return type_is_in(use->shape->type, placement->shapes);
	return type_is_in(use->shape->type, placement->containers) &&
	       type_is_in(use->subject->type, placement->targets);
}

static bool check_exclusive(const struct trait_use *use)
{
	for (const struct model_member *other = use->shape->members; other < use->member; other++)
		if (model_member_trait(other, use->id))
			return trait_problem(use, "is on the member %s too; keep it on one",
					     other->name);
	return true;
}

static bool check_use(const struct trait_use *use)
{
	const struct trait_rule *rule = use->rule;

	if (!is_well_placed(use))
		return trait_is_misplaced(use);
	return (!rule->conflict || trait_excludes(use, rule->conflict)) &&
	       (!rule->is_exclusive || check_exclusive(use)) && (!rule->check || rule->check(use));
}

static bool check_holder(struct assembly *assembly, const struct model_shape *shape,
			 const struct model_member *member)
{
	struct trait_use use = {.assembly = assembly,
				.shape = shape,
				.member = member,
				.subject = member ? member->target : shape,
				.traits = member ? member->traits : shape->traits};

	for (struct node_entry trait = {0}; node_next_entry(use.traits, &trait);) {
		use.id = trait.key.data;
		use.value = trait.value;
		use.rule = table_get(&assembly->trait_rules, trait.key);
		if (use.rule && !check_use(&use))
			return false;
	}
	return true;
}

/* A mixin is only part of a shape, so its traits are judged in the shapes that use it. */
static bool check_shape(struct assembly *assembly, struct definition *definition)
{
	const struct model_shape *shape = &definition->shape;

	if (shape_is_mixin(shape))
		return true;
	for (size_t i = 0; i < shape->member_count; i++)
		if (!check_holder(assembly, shape, &shape->members[i]))
			return false;
	return check_holder(assembly, shape, NULL) && check_json_names(assembly, shape) &&
	       check_streams(assembly, shape) && check_auth(assembly, shape) &&
	       check_http_names(assembly, shape);
}

static bool find_stream(struct assembly *assembly, struct definition *definition)
{
	const struct model_shape *shape = &definition->shape;

	(void)assembly;
	for (size_t i = 0; !definition->stream && i < shape->member_count; i++)
		if (model_trait(shape->members[i].target, "smithy.api#streaming"))
			definition->stream = &shape->members[i];
	return true;
}

static struct definition *next_pattern_part(const struct definition *from, size_t *cursor)
{
	const struct model_shape *target = from->pattern_target;

	if (!target || *cursor == target->member_count)
		return NULL;
	return definition_of(target->members[(*cursor)++].target);
}

bool check_traits(struct assembly *assembly)
{
	static const struct trait_rule *const lists[] = {prelude_trait_rules, http_trait_rules,
							 alloy_trait_rules};
	static const struct relation patterns = {next_pattern_part,
						 "a @structurePattern string is part of itself",
						 "have the member target a plain string"};

	for (size_t i = 0; i < COUNT_OF(lists); i++)
		for (const struct trait_rule *rule = lists[i]; rule->id; rule++)
			if (!table_put(&assembly->trait_rules, &assembly->drafts->arena,
				       smithyd_str_from(rule->id), rule))
				return problem_out_of_memory(assembly->problem);
	return assembly_each(assembly, find_stream) && assembly_each(assembly, check_shape) &&
	       assembly_each_in_order(assembly, &patterns, NULL);
}
