/*
 * Gives the traits that alloy took over from smithy4s.api their ids in alloy.
 *
 * A service with a protocol under its present name may already be deployed, with these traits
 * having no effect. Its wire must not change, so there they stay as they are, with a warning.
 */
#include "model/assemble/assembly.h"
#include "model/place.h"

#define OLD_SPACE "smithy4s.api#"
#define NEW_SPACE "alloy#"
#define OLD_PROTOCOL OLD_SPACE "simpleRestJson"
#define NEW_PROTOCOL NEW_SPACE "simpleRestJson"

static const struct renaming {
	const char *old_id;
	const char *new_id;
	bool changes_wire;
} renamings[] = {
	{OLD_PROTOCOL, NEW_PROTOCOL, true},
	{OLD_SPACE "discriminated", NEW_SPACE "discriminated", true},
	{OLD_SPACE "untagged", NEW_SPACE "untagged", true},
	{OLD_SPACE "uuidFormat", NEW_SPACE "uuidFormat", true},
	{OLD_SPACE "uncheckedExamples", NEW_SPACE "uncheckedExamples", false},
};

smithyd_str old_names_shape(smithyd_str id)
{
	return smithyd_str_is(id, OLD_SPACE "UUID") ? SMITHYD_STR(NEW_SPACE "UUID") : id;
}

static bool has_trait(const struct draft *draft, const char *id)
{
	for (size_t i = 0; i < draft->traits.count; i++)
		if (smithyd_str_is(draft->traits.items[i].id, id))
			return true;
	return false;
}

/* These are the protocols that were served while the old names had no effect: the list is closed.
 */
static bool has_present_protocol(const struct definition *definition)
{
	static const char *const ids[] = {
		NEW_PROTOCOL,
		"aws.protocols#restJson1",
		"aws.protocols#awsJson1_0",
		"aws.protocols#awsJson1_1",
		"smithy.protocols#rpcv2Cbor",
		"smithy.protocols#rpcv2Json",
	};

	if (definition->shape.type != MODEL_SERVICE)
		return false;
	for (const struct draft *draft = definition->drafts; draft; draft = draft->next)
		for (size_t i = 0; i < COUNT_OF(ids); i++)
			if (has_trait(draft, ids[i]))
				return true;
	return false;
}

/* Whether a shape may get traits from another, or give them to one. */
static bool shares_traits(const struct definition *definition)
{
	for (const struct draft *draft = definition->drafts; draft; draft = draft->next) {
		if (has_trait(draft, "smithy.api#mixin"))
			return true;
		for (size_t i = 0; i < draft->links.count; i++)
			if (draft->links.items[i].kind == LINK_MIXIN)
				return true;
	}
	return false;
}

static bool rename_in_tests(struct assembly *assembly, const json_t *cases)
{
	for (size_t i = 0; i < json_array_size(cases); i++) {
		json_t *protocol = json_object_get(json_array_get(cases, i), "protocol");

		if (smithyd_str_is(node_string(protocol), OLD_PROTOCOL) &&
		    json_string_set_nocheck(protocol, NEW_PROTOCOL) != 0)
			return problem_out_of_memory(assembly->problem);
	}
	return true;
}

static void rename_trait(struct assembly *assembly, struct draft_trait *trait,
			 const struct renaming *renaming, const struct model_shape *keeper)
{
	json_t *key = json_object_get(trait->value, "propertyName");

	if (!keeper) {
		trait->id = smithyd_str_from(renaming->new_id);
		/* The first @discriminated was a structure. */
		if (key && smithyd_str_is(trait->id, NEW_SPACE "discriminated"))
			trait->value = key;
	} else if (renaming->changes_wire) {
		place_problem(
			&trait->place, assembly->problem,
			"%s is an old name, and has no effect because %s has a protocol under "
			"its present name; write %s",
			renaming->old_id, keeper->id, renaming->new_id);
		draft_warn(assembly->problem);
	}
}

/* `present` is a service of the model that has a protocol under its present name, or NULL. */
static bool rename_in_shape(struct assembly *assembly, const struct definition *definition,
			    const struct model_shape *present)
{
	/* The old protocol is safe to rename on a service that is sure to have no other. */
	const struct model_shape *protocol_keeper =
		definition->shape.type != MODEL_SERVICE || shares_traits(definition) ? present
										     : NULL;

	if (has_present_protocol(definition))
		protocol_keeper = &definition->shape;
	for (struct draft *draft = definition->drafts; draft; draft = draft->next) {
		for (size_t i = 0; i < draft->traits.count; i++) {
			struct draft_trait *trait = &draft->traits.items[i];

			if (str_has_prefix(trait->id, SMITHYD_STR("smithy.test#")) &&
			    !rename_in_tests(assembly, trait->value))
				return false;
			if (!str_has_prefix(trait->id, SMITHYD_STR(OLD_SPACE)))
				continue;
			for (size_t j = 0; j < COUNT_OF(renamings); j++)
				if (smithyd_str_is(trait->id, renamings[j].old_id))
					rename_trait(assembly, trait, &renamings[j],
						     smithyd_str_is(trait->id, OLD_PROTOCOL)
							     ? protocol_keeper
							     : present);
		}
	}
	return true;
}

bool rename_old_traits(struct assembly *assembly)
{
	struct model_shapes shapes = model_all_shapes(assembly->model);
	const struct model_shape *present = NULL;

	for (size_t i = 0; !present && i < shapes.count; i++)
		if (has_present_protocol(definition_of(shapes.items[i])))
			present = shapes.items[i];
	for (size_t i = 0; i < shapes.count; i++)
		if (!rename_in_shape(assembly, definition_of(shapes.items[i]), present))
			return false;
	return true;
}
