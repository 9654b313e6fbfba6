/* Checks how shapes are put together: their members, their links, and cycles among them. */
#include "model/assemble/assembly.h"

static bool check_member_target(struct assembly *assembly, const struct model_member *member)
{
	const struct model_shape *target = member->target;
	enum model_type container = member->container->type;
	bool is_enum = container == MODEL_ENUM || container == MODEL_INT_ENUM;
	struct problem *problem = assembly->problem;

	if (!type_is_in(target->type, VALUE_TYPES))
		return model_member_problem(
			member, problem, "targets %s, which is %s; target a shape that holds data",
			target->id, type_with_article(target->type));
	if (shape_is_mixin(target))
		return model_member_problem(member, problem,
					    "targets the mixin %s; target a shape that uses it",
					    target->id);
	if (model_trait(target, "smithy.api#trait"))
		return model_member_problem(member, problem,
					    "targets the trait %s; target a shape that is no trait",
					    target->id);
	if (is_enum && !model_is_unit(target))
		return model_member_problem(member, problem,
					    "the member of an enum must target smithy.api#Unit");
	return is_enum || container == MODEL_UNION || !model_is_unit(target) ||
	       model_member_problem(member, problem,
				    "only a union's member may target smithy.api#Unit; target an "
				    "empty structure of your own");
}

static bool check_collection(struct assembly *assembly, const struct model_shape *shape)
{
	static const char *const names[] = {"member", "key", "value"};
	bool is_map = shape->type == MODEL_MAP;
	const char *const *wanted = is_map ? names + 1 : names;
	size_t count = is_map ? 2 : 1;

	for (size_t i = 0; i < shape->member_count; i++)
		if (strcmp(shape->members[i].name, wanted[0]) != 0 &&
		    strcmp(shape->members[i].name, wanted[count - 1]) != 0)
			return model_member_problem(
				&shape->members[i], assembly->problem, "%s",
				is_map ? "a map's members are named key and value"
				       : "a list's one member is named member");
	for (size_t i = 0; i < count; i++)
		if (!shape_member(shape, smithyd_str_from(wanted[i])))
			return model_shape_problem(shape, assembly->problem,
						   "%s needs a member named %s; add it",
						   type_with_article(shape->type), wanted[i]);
	return !is_map || type_is_in(shape->members[0].target->type, STRING_TYPES) ||
	       model_member_problem(&shape->members[0], assembly->problem,
				    "targets %s; a map's key must target a string or an enum",
				    type_with_article(shape->members[0].target->type));
}

/* An enum member's value as text, or absent after a problem. */
static smithyd_str enum_value(struct assembly *assembly, const struct model_member *member)
{
	const json_t *value = model_member_trait(member, "smithy.api#enumValue");
	json_int_t number = json_integer_value(value);
	smithyd_str text = {0};

	if (member->container->type == MODEL_ENUM) {
		if (node_string(value).length)
			return node_string(value);
		model_member_problem(member, assembly->problem,
				     "an enum's value must be a string that is not empty; for "
				     "numbers, use an intEnum");
	} else if (json_is_integer(value) && number >= INT32_MIN && number <= INT32_MAX) {
		text = node_number(value, &assembly->scratch);
		assembly_has(assembly, text.data);
	} else {
		model_member_problem(
			member, assembly->problem,
			"an intEnum's member needs a 32-bit integer value, as in %s = 1",
			member->name);
	}
	return text;
}

static bool check_enum_values(struct assembly *assembly, const struct model_shape *shape)
{
	struct table values = {0};

	for (size_t i = 0; i < shape->member_count; i++) {
		const struct model_member *member = &shape->members[i];
		smithyd_str value = enum_value(assembly, member);
		const struct model_member *earlier = value.data ? table_get(&values, value) : NULL;

		if (earlier)
			return model_member_problem(member, assembly->problem,
						    "has the same value as %s; give each its own",
						    earlier->name);
		if (!value.data ||
		    !assembly_has(assembly, table_put(&values, &assembly->scratch, value, member)))
			return false;
	}
	return true;
}

static bool check_members(struct assembly *assembly, const struct model_shape *shape)
{
	bool is_enum = shape->type == MODEL_ENUM || shape->type == MODEL_INT_ENUM;

	for (size_t i = 0; i < shape->member_count; i++)
		if (!check_member_target(assembly, &shape->members[i]))
			return false;
	if (shape->type == MODEL_LIST || shape->type == MODEL_MAP)
		return check_collection(assembly, shape);
	if (!shape->member_count &&
	    (is_enum || (shape->type == MODEL_UNION && !shape_is_mixin(shape))))
		return model_shape_problem(shape, assembly->problem,
					   "%s needs at least one member; add one",
					   type_with_article(shape->type));
	return !is_enum || check_enum_values(assembly, shape);
}

/* What is wrong with a link's target beyond its type, or NULL. */
static const char *link_fault(const struct model_shape *shape, const struct link *link)
{
	const struct model_shape *target = &link->target->shape;
	bool is_error = model_trait(target, "smithy.api#error");
	bool is_input_or_output = link->kind == LINK_INPUT || link->kind == LINK_OUTPUT;

	if (link->kind == LINK_MIXIN)
		return NULL;
	if (shape_is_mixin(target))
		return "is a mixin; name a shape that uses it";
	if (link->kind == LINK_ERROR && !is_error)
		return "is not an error; give it @error(\"client\") or @error(\"server\")";
	if (is_input_or_output && is_error)
		return "is an error; list it under errors instead";
	if (link->kind == LINK_INPUT && model_trait(target, "smithy.api#output"))
		return "is marked @output; use another structure";
	if (link->kind == LINK_OUTPUT && model_trait(target, "smithy.api#input"))
		return "is marked @input; use another structure";
	if (shape_is_mixin(shape) &&
	    (shape->type == MODEL_RESOURCE || (is_input_or_output && !model_is_unit(target))))
		return "cannot be named by a mixin; move it to the shapes that use the mixin";
	return NULL;
}

static bool check_link(struct assembly *assembly, const struct model_shape *shape,
		       const struct link *link)
{
	const struct link_rule *rule = &link_rules[link->kind];
	const struct model_shape *target = &link->target->shape;
	const char *fault = link_fault(shape, link);

	if (!type_is_in(target->type, rule->targets))
		return assembly_problem(assembly, link->place, shape, NULL,
					"%s: %s is %s, where %s is needed", rule->key, target->id,
					type_with_article(target->type), rule->expected);
	return !fault || assembly_problem(assembly, link->place, shape, NULL, "%s: %s %s",
					  rule->key, target->id, fault);
}

static bool check_shape(struct assembly *assembly, struct definition *definition)
{
	const struct model_shape *shape = &definition->shape;

	if (model_is_unit(shape) && (shape->type != MODEL_STRUCTURE || shape->member_count))
		return model_shape_problem(shape, assembly->problem,
					   "must be an empty structure; remove this definition");
	for (size_t i = 0; i < definition->links.count; i++)
		if (!check_link(assembly, shape, &definition->links.items[i]))
			return false;
	return check_members(assembly, shape);
}

static struct definition *next_resource(const struct definition *from, size_t *cursor)
{
	while (*cursor < from->links.count) {
		const struct link *link = &from->links.items[(*cursor)++];

		if (link->kind == LINK_RESOURCE)
			return link->target;
	}
	return NULL;
}

static struct definition *next_in_collection(const struct definition *from, size_t *cursor)
{
	const struct model_shape *shape = &from->shape;

	if ((shape->type != MODEL_LIST && shape->type != MODEL_MAP) ||
	    *cursor == shape->member_count)
		return NULL;
	return definition_of(shape->members[(*cursor)++].target);
}

static struct definition *next_required_structure(const struct definition *from, size_t *cursor)
{
	while (from->shape.type == MODEL_STRUCTURE && *cursor < from->shape.member_count) {
		const struct model_member *member = &from->shape.members[(*cursor)++];

		if (member->target->type == MODEL_STRUCTURE &&
		    model_member_trait(member, "smithy.api#required"))
			return definition_of(member->target);
	}
	return NULL;
}

bool check_shapes(struct assembly *assembly)
{
	static const struct relation relations[] = {
		{next_resource, "resources contain each other",
		 "take one of them out of its parent's resources"},
		{next_in_collection, "a list or map contains itself",
		 "put a structure or union in between"},
		{next_required_structure,
		 "no value can be written, as required members form a cycle",
		 "make one of them optional"},
	};

	if (!assembly_each(assembly, check_shape))
		return false;
	for (size_t i = 0; i < COUNT_OF(relations); i++)
		if (!assembly_each_in_order(assembly, &relations[i], NULL))
			return false;
	return true;
}
