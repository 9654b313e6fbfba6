/* The rules of alloy's traits. */
#include "model/check/trait_rule.h"

static bool is_catch_all(const struct model_member *member)
{
	return model_member_trait(member, "alloy#jsonUnknown");
}

static bool check_variant(const struct trait_use *use, const struct model_member *variant)
{
	const struct model_shape *target = variant->target;

	if (target->type != MODEL_STRUCTURE)
		return trait_problem(use,
				     "needs every member to target a structure, and %s targets "
				     "%s; wrap that in a structure",
				     variant->name, type_with_article(target->type));
	for (size_t i = 0; i < target->member_count; i++)
		if (!is_catch_all(&target->members[i]) &&
		    smithyd_str_equal(trait_json_name(&target->members[i]),
				      node_string(use->value)))
			return trait_problem(
				use, "uses the key \"%s\", as %s$%s does; change one of them",
				json_string_value(use->value), target->id, target->members[i].name);
	return true;
}

static bool check_discriminated(const struct trait_use *use)
{
	for (size_t i = 0; i < use->shape->member_count; i++)
		if (!is_catch_all(&use->shape->members[i]) &&
		    !check_variant(use, &use->shape->members[i]))
			return false;
	return true;
}

static bool check_json_unknown(const struct trait_use *use)
{
	const struct model_shape *target = use->subject;
	bool fits = use->shape->type == MODEL_UNION
			    ? target->type == MODEL_DOCUMENT
			    : target->type == MODEL_MAP &&
				      target->members[1].target->type == MODEL_DOCUMENT;

	return fits || trait_is_misplaced(use);
}

static bool check_open_enum(const struct trait_use *use)
{
	return use->shape->type != MODEL_STRING || trait_needs(use, "smithy.api#enum");
}

static bool check_offset_format(const struct trait_use *use)
{
	const char *id = "smithy.api#timestampFormat";
	const json_t *format =
		use->member ? model_effective_trait(use->member, id) : model_trait(use->shape, id);

	return smithyd_str_is(node_string(format), "date-time") ||
	       trait_problem(use,
			     "needs a format with an offset; add @timestampFormat(\"date-time\")");
}

static bool check_placeholder(const struct trait_use *use, const struct model_shape *target,
			      struct spelling *name)
{
	if (target->type == MODEL_UNION)
		return smithyd_str_is(name->written, "label") ||
		       smithyd_str_is(name->written, "value") ||
		       trait_problem(use,
				     "has {%.*s}; a union's placeholders are {label} and {value}",
				     STR_ARG(name->written));
	return shape_spell_member(target, name) ||
	       trait_problem(use, "has the unknown placeholder {%.*s}; %s", STR_ARG(name->written),
			     spelling_advice(name, "name a member of the target"));
}

/* Enters a pattern's placeholders in a table, each of which must name a part of the target. */
static bool read_placeholders(const struct trait_use *use, const struct model_shape *target,
			      struct table *placeholders)
{
	smithyd_str rest = node_string(json_object_get(use->value, "pattern"));

	for (str_split(&rest, '{'); rest.data; str_split(&rest, '{')) {
		struct spelling name = {.written = str_split(&rest, '}')};

		if (!rest.data)
			return trait_problem(use, "has a '{' with no '}' in its pattern; close it");
		if (!check_placeholder(use, target, &name))
			return false;
		if (table_get(placeholders, name.written))
			return trait_problem(use, "has {%.*s} twice; keep one",
					     STR_ARG(name.written));
		if (str_has_prefix(rest, SMITHYD_STR("{")))
			return trait_problem(
				use, "cannot tell where {%.*s} ends; put a character after it",
				STR_ARG(name.written));
		if (!table_put(placeholders, &use->assembly->scratch, name.written, use))
			return problem_out_of_memory(use->assembly->problem);
	}
	return true;
}

static bool check_pattern_parts(const struct trait_use *use, const struct model_shape *target)
{
	struct table placeholders = {0};

	if (!read_placeholders(use, target, &placeholders))
		return false;
	if (target->type == MODEL_UNION && placeholders.count != 2)
		return trait_problem(use,
				     "targets a union; give its pattern a {label} and a {value}");
	for (size_t i = 0; i < target->member_count; i++) {
		const struct model_member *member = &target->members[i];

		if (!type_is_in(member->target->type, TEXT_TYPES | TYPE_BIT(BLOB)))
			return trait_problem(
				use, "cannot write %s$%s, which is %s; use a simple type",
				target->id, member->name, type_with_article(member->target->type));
		if (target->type == MODEL_STRUCTURE &&
		    !table_get(&placeholders, smithyd_str_from(member->name)))
			return trait_problem(use,
					     "leaves out a member of %s; add {%s} to its pattern",
					     target->id, member->name);
	}
	return true;
}

static bool check_structure_pattern(const struct trait_use *use)
{
	smithyd_str id = node_string(json_object_get(use->value, "target"));
	const struct model_shape *target = table_get(&use->assembly->model->by_id, id);

	if (!target || (target->type != MODEL_STRUCTURE && target->type != MODEL_UNION) ||
	    shape_is_mixin(target))
		return trait_problem(use,
				     "targets \"%s\"; give the absolute id of a structure or union",
				     id.data);
	definition_of(use->shape)->pattern_target = target;
	return check_pattern_parts(use, target);
}

static const struct trait_placement on_union = {TYPE_BIT(UNION), .words = "a union shape"};
static const struct trait_placement on_catch_all = {
	0, TYPE_BIT(STRUCTURE) | TYPE_BIT(UNION), ANY_TYPE,
	"a structure's member that targets a map of documents, or a union's that targets a "
	"document"};
static const struct trait_placement on_enum = {STRING_TYPES | TYPE_BIT(INT_ENUM),
					       .words = "an enum or intEnum shape"};
static const struct trait_placement on_integers = {TYPE_BIT(INTEGER), ANY_TYPE, TYPE_BIT(INTEGER),
						   "an integer, or a member that targets one"};
static const struct trait_placement on_big_decimals = {
	TYPE_BIT(BIG_DECIMAL), ANY_TYPE, TYPE_BIT(BIG_DECIMAL),
	"a bigDecimal, or a member that targets one"};

const struct trait_rule alloy_trait_rules[] = {
	{"alloy#dateFormat", .placement = &on_strings},
	{"alloy#discriminated", &on_union, check_discriminated, .conflict = "alloy#untagged"},
	{"alloy#durationFormat", .placement = &on_big_decimals},
	{"alloy#durationSecondsFormat", .placement = &on_big_decimals},
	{"alloy#jsonUnknown", &on_catch_all, check_json_unknown, .is_exclusive = true},
	{"alloy#localDateTimeFormat", .placement = &on_strings},
	{"alloy#localTimeFormat", .placement = &on_strings},
	{"alloy#monthDayFormat", .placement = &on_strings},
	{"alloy#offsetDateTimeFormat", &on_timestamps, .check = check_offset_format},
	{"alloy#offsetTimeFormat", .placement = &on_strings},
	{"alloy#openEnum", &on_enum, .check = check_open_enum},
	{"alloy#simpleRestJson", .placement = &on_service},
	{"alloy#structurePattern", &on_string_shape, .check = check_structure_pattern},
	{"alloy#untagged", .placement = &on_union},
	{"alloy#uuidFormat", .placement = &on_strings},
	{"alloy#yearFormat", .placement = &on_integers},
	{"alloy#yearMonthFormat", .placement = &on_strings},
	{"alloy#zoneIdFormat", .placement = &on_strings},
	{"alloy#zoneOffsetFormat", .placement = &on_strings},
	{"alloy#zonedDateTimeFormat", .placement = &on_strings},
	{0},
};
