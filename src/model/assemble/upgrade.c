/*
 * Gives Smithy 1.0 shapes their 2.0 meaning. There a number or boolean with no @box was never
 * absent, which is now said with a default of zero.
 */
#include "model/assemble/assembly.h"

#define HAD_ZERO_VALUE \
	(TYPE_BIT(BOOLEAN) | TYPE_BIT(BYTE) | TYPE_BIT(SHORT) | TYPE_BIT(INTEGER) | \
	 TYPE_BIT(LONG) | TYPE_BIT(FLOAT) | TYPE_BIT(DOUBLE) | TYPE_BIT(INT_ENUM))

static json_t *new_zero(enum model_type type)
{
	return type == MODEL_BOOLEAN ? json_false() : json_integer(0);
}

/* Removes @box, and tells whether it was there. */
static bool take_box(json_t *traits)
{
	return json_object_del(traits, "smithy.api#box") == 0;
}

/* Sets the default unless there is one, and takes the new value. 1.0 shapes inherit no traits. */
static bool supply_default(struct assembly *assembly, json_t **traits, json_t **own_traits,
			   json_t *value)
{
	smithyd_str id = SMITHYD_STR("smithy.api#default");
	bool ok = node_get(*traits, id) || assembly_put(assembly, traits, id, value);

	*own_traits = *traits;
	json_decref(value);
	return ok;
}

static bool upgrade_root(struct assembly *assembly, struct definition *definition)
{
	struct model_shape *shape = &definition->shape;

	if (!definition->draft->file->is_version_1 || take_box(shape->traits) ||
	    !type_is_in(shape->type, HAD_ZERO_VALUE))
		return true;
	return supply_default(assembly, &shape->traits, &definition->own_traits,
			      new_zero(shape->type));
}

static bool defaults_to_zero(const struct model_shape *shape)
{
	json_t *value = model_trait(shape, "smithy.api#default");

	return type_is_in(shape->type, HAD_ZERO_VALUE) &&
	       (json_is_false(value) || (json_is_integer(value) && json_integer_value(value) == 0));
}

static bool upgrade_member(struct assembly *assembly, struct model_member *member,
			   json_t **own_traits)
{
	const struct model_shape *target = member->target;
	bool was_boxed = take_box(member->traits);

	if (member->container->type != MODEL_STRUCTURE)
		return true;
	if (was_boxed)
		return supply_default(assembly, &member->traits, own_traits, json_null());
	if (defaults_to_zero(target))
		return supply_default(assembly, &member->traits, own_traits,
				      new_zero(target->type));
	if (target->type == MODEL_BLOB && model_trait(target, "smithy.api#streaming") &&
	    !model_member_trait(member, "smithy.api#required"))
		return supply_default(assembly, &member->traits, own_traits, json_string(""));
	return true;
}

static bool upgrade_members(struct assembly *assembly, struct definition *definition)
{
	struct model_member *members = (struct model_member *)definition->shape.members;

	if (!definition->draft->file->is_version_1)
		return true;
	for (size_t i = 0; i < definition->shape.member_count; i++)
		if (!upgrade_member(assembly, &members[i], &definition->origins[i].own_traits))
			return false;
	return true;
}

bool upgrade_shapes(struct assembly *assembly)
{
	return assembly_each(assembly, upgrade_root) && assembly_each(assembly, upgrade_members);
}
