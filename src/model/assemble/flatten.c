/* Gives each shape its members and traits: those of its mixins, then those of all its drafts. */
#include "model/assemble/flatten.h"

/* Up to this many members are searched one by one. */
#define FEW_MEMBERS 64

/* One shape being flattened. */
struct flattening {
	struct assembly *assembly;
	struct definition *definition;
	struct model_shape *shape;
	struct model_member *members;
	struct table members_by_name; /* whatever its case */
	struct table resource_fields; /* the targets that the resource after `for` offers */
};

static struct member_origin *origin_of(const struct flattening *flat,
				       const struct model_member *member)
{
	return &flat->definition->origins[member - flat->members];
}

static bool is_local(const json_t *local_traits, smithyd_str id)
{
	for (size_t i = 0; i < json_array_size(local_traits); i++)
		if (smithyd_str_equal(node_string(json_array_get(local_traits, i)), id))
			return true;
	return smithyd_str_is(id, "smithy.api#mixin");
}

/* Sets the traits of `source` in `*traits`, less those that the @mixin `mixin` keeps local. */
static bool copy_traits(struct flattening *flat, json_t **traits, const json_t *source,
			const json_t *mixin)
{
	const json_t *local_traits = json_object_get(mixin, "localTraits");

	if (!assembly_count(flat->assembly, flat->definition, json_object_size(source)))
		return false;
	for (struct node_entry trait = {0}; node_next_entry(source, &trait);)
		if (!(mixin && is_local(local_traits, trait.key)) &&
		    !assembly_put(flat->assembly, traits, trait.key, trait.value))
			return false;
	return true;
}

/* Lays `above` over `*traits`. Both may be shared with other shapes, so neither is changed. */
static bool overlay(struct flattening *flat, json_t **traits, json_t *above)
{
	json_t *below = *traits;

	*traits = below ? below : above;
	if (!below || !above || below == above)
		return true;
	*traits = NULL;
	return copy_traits(flat, traits, below, NULL) && copy_traits(flat, traits, above, NULL);
}

/*
 * The member of that name, which is added with no name or target if it is new; or NULL. `place`
 * is to blame for a clash.
 */
static struct model_member *claim_member(struct flattening *flat, smithyd_str name,
					 const struct model_place *place)
{
	struct model_member *member = &flat->members[flat->shape->member_count];
	const void *earlier;

	if (!assembly_claim_name(flat->assembly, &flat->members_by_name, name, member, &earlier))
		return NULL;
	if (!earlier) {
		member->container = flat->shape;
		flat->shape->member_count++;
		return member;
	}
	member = (struct model_member *)earlier;
	if (smithyd_str_is(name, member->name))
		return member;
	assembly_problem(flat->assembly, place, flat->shape, NULL,
			 "the members %s and %.*s differ only in case; rename one of them",
			 member->name, STR_ARG(name));
	return NULL;
}

static bool set_target(struct flattening *flat, struct model_member *member,
		       const struct model_shape *target, const struct model_place *place)
{
	if (member->target && member->target != target)
		return assembly_problem(flat->assembly, place, flat->shape, member->name,
					"targets %s, but a mixin's member of that name targets %s; "
					"make them agree, or rename one",
					target->id, member->target->id);
	member->target = target;
	return true;
}

static bool inherit(struct flattening *flat, const struct model_shape *mixin)
{
	for (size_t i = 0; i < mixin->member_count; i++) {
		const struct model_member *source = &mixin->members[i];
		struct model_member *member =
			claim_member(flat, smithyd_str_from(source->name), &flat->shape->place);

		if (!member)
			return false;
		member->name = source->name;
		member->place = source->place;
		origin_of(flat, member)->is_inherited = true;
		if (!set_target(flat, member, source->target, &flat->shape->place) ||
		    !overlay(flat, &member->traits, source->traits))
			return false;
	}
	return copy_traits(flat, &flat->shape->traits, mixin->traits,
			   model_trait(mixin, "smithy.api#mixin"));
}

/* Indexes the identifiers and properties of the resource that a draft is `for`, if any. */
static bool index_resource(struct flattening *flat, const struct draft *draft)
{
	const struct draft *resource;

	flat->resource_fields = (struct table){0};
	if (!draft->links.count || draft->links.items[0].kind != LINK_FOR)
		return true;
	resource = draft->links.items[0].to.target->draft;
	for (size_t i = 0; i < resource->links.count; i++) {
		const struct draft_link *link = &resource->links.items[i];

		if ((link->kind == LINK_IDENTIFIER ||
		     (link->kind == LINK_PROPERTY &&
		      !table_get(&flat->resource_fields, link->name))) &&
		    !table_put(&flat->resource_fields, &flat->assembly->scratch, link->name,
			       link->to.target))
			return problem_out_of_memory(flat->assembly->problem);
	}
	return true;
}

/* What a draft's member targets; NULL if that is elided and left to a mixin. */
static const struct model_shape *written_target(const struct flattening *flat,
						const struct draft_member *written)
{
	if (written->to.target)
		return &written->to.target->shape;
	return table_get(&flat->resource_fields, written->name);
}

static bool declare_member(struct flattening *flat, const struct draft_member *written)
{
	struct model_member *member = claim_member(flat, written->name, &written->place);
	const struct model_shape *target = written_target(flat, written);

	if (!member)
		return false;
	if (origin_of(flat, member)->is_declared)
		return assembly_problem(flat->assembly, &written->place, flat->shape, member->name,
					"defined twice; remove or rename one of the two");
	origin_of(flat, member)->is_declared = true;
	member->place = assembly_lasting_place(flat->definition->draft, written->place);
	member->name = assembly_copy(flat->assembly, written->name);
	if (!member->name)
		return false;
	if (target)
		return set_target(flat, member, target, &written->place);
	return member->target ||
	       model_member_problem(member, flat->assembly->problem,
				    "no mixin or resource of the shape has this name; check its "
				    "spelling, or write \"%s: Target\"",
				    member->name);
}

static bool gather_members(struct flattening *flat)
{
	struct definition *definition = flat->definition;
	struct arena *arena = &flat->assembly->model->arena;
	const struct draft *draft = definition->draft;
	const struct definition *mixin;
	size_t room = draft->members.count;

	for (size_t cursor = 0; (mixin = flatten_next_mixin(definition, &cursor));)
		room += mixin->shape.member_count;
	if (!assembly_count(flat->assembly, definition, room))
		return false;
	flat->shape->members = flat->members = ARENA_ARRAY(arena, struct model_member, room);
	definition->origins = ARENA_ARRAY(arena, struct member_origin, room);
	if (!flat->members || !definition->origins)
		return problem_out_of_memory(flat->assembly->problem);
	for (size_t cursor = 0; (mixin = flatten_next_mixin(definition, &cursor));)
		if (!inherit(flat, &mixin->shape))
			return false;
	if (!index_resource(flat, draft))
		return false;
	for (size_t i = 0; i < draft->members.count; i++)
		if (!declare_member(flat, &draft->members.items[i]))
			return false;
	return true;
}

/* The member of exactly that name, or NULL. */
static const struct model_member *find_member(struct flattening *flat, smithyd_str name)
{
	smithyd_str folded = assembly_fold(flat->assembly, name);
	const struct model_member *member;

	if (!folded.data)
		return shape_member(flat->shape, name);
	member = table_get(&flat->members_by_name, folded);
	return member && smithyd_str_is(name, member->name) ? member : NULL;
}

static bool check_redefined_members(struct flattening *flat, const struct draft *again)
{
	size_t missing = 0;

	if (!index_resource(flat, again))
		return false;
	for (size_t i = 0; i < flat->shape->member_count; i++)
		missing += !flat->definition->origins[i].is_inherited;
	for (size_t i = 0; i < again->members.count; i++) {
		const struct model_member *member = find_member(flat, again->members.items[i].name);
		const struct model_shape *target = written_target(flat, &again->members.items[i]);

		if (!member || (target && target != member->target))
			return flatten_conflict(flat->assembly, flat->definition, again, "members");
		missing -= !origin_of(flat, member)->is_inherited;
	}
	return !missing || flatten_conflict(flat->assembly, flat->definition, again, "members");
}

static bool add_trait(struct flattening *flat, const struct draft *draft,
		      const struct draft_trait *trait, const struct model_member *member)
{
	json_t **traits =
		member ? &origin_of(flat, member)->own_traits : &flat->definition->own_traits;
	json_t *earlier = node_get(*traits, trait->id);
	bool is_redefinition = !draft->is_apply && draft != flat->definition->draft;

	if (!earlier)
		return assembly_put(flat->assembly, traits, trait->id, trait->value);
	if (json_is_array(earlier) && json_is_array(trait->value) &&
	    !(is_redefinition && node_equal(earlier, trait->value)))
		return assembly_has(flat->assembly, json_array_extend(earlier, trait->value) == 0);
	return node_equal(earlier, trait->value) ||
	       assembly_problem(
		       flat->assembly, &trait->place, flat->shape, member ? member->name : NULL,
		       "already has the trait %.*s, with another value; keep one of the two",
		       STR_ARG(trait->id));
}

static bool check_applied_member(struct flattening *flat, const struct draft *apply)
{
	struct spelling name = {.written = apply->id};

	return !apply->id.data || find_member(flat, apply->id) ||
	       shape_spell_member(flat->shape, &name) ||
	       assembly_problem(flat->assembly, &apply->place, flat->shape, NULL,
				"has no member %.*s; %s", STR_ARG(apply->id),
				spelling_advice(&name, "add it, or remove this apply"));
}

static bool merge_draft(struct flattening *flat, const struct draft *draft)
{
	if (draft->is_apply
		    ? !check_applied_member(flat, draft)
		    : draft != flat->definition->draft && !check_redefined_members(flat, draft))
		return false;
	for (size_t i = 0; i < draft->traits.count; i++) {
		const struct draft_trait *trait = &draft->traits.items[i];

		if (!add_trait(flat, draft, trait,
			       trait->member.data ? find_member(flat, trait->member) : NULL))
			return false;
	}
	return assembly_count(flat->assembly, flat->definition, draft->traits.count);
}

/* An enum's member stands for its own name unless something says otherwise. */
static bool supply_enum_value(struct flattening *flat, struct model_member *member)
{
	smithyd_str id = SMITHYD_STR("smithy.api#enumValue");
	json_t **own_traits = &origin_of(flat, member)->own_traits;
	json_t *value;
	bool ok;

	if (node_get(member->traits, id) || node_get(*own_traits, id))
		return true;
	value = json_string_nocheck(member->name);
	ok = assembly_put(flat->assembly, own_traits, id, value);
	json_decref(value);
	return ok;
}

static void put_key_first(struct flattening *flat)
{
	struct member_origin *origins = flat->definition->origins;
	struct member_origin origin = origins[0];
	struct model_member member = flat->members[0];

	if (strcmp(member.name, "key") == 0)
		return;
	flat->members[0] = flat->members[1];
	flat->members[1] = member;
	origins[0] = origins[1];
	origins[1] = origin;
}

static bool index_members(struct flattening *flat)
{
	size_t count = flat->shape->member_count;

	for (size_t i = 0; count > FEW_MEMBERS && i < count; i++)
		if (!table_put(&flat->definition->members_by_name, &flat->assembly->model->arena,
			       smithyd_str_from(flat->members[i].name), &flat->members[i]))
			return problem_out_of_memory(flat->assembly->problem);
	return true;
}

static bool flatten(struct assembly *assembly, struct definition *definition)
{
	struct model_shape *shape = &definition->shape;
	struct flattening flat = {.assembly = assembly, .definition = definition, .shape = shape};

	if (!flatten_links(assembly, definition) || !gather_members(&flat))
		return false;
	for (const struct draft *draft = definition->drafts; draft; draft = draft->next)
		if (!merge_draft(&flat, draft))
			return false;
	for (size_t i = 0; i < shape->member_count; i++)
		if ((shape->type == MODEL_ENUM && !supply_enum_value(&flat, &flat.members[i])) ||
		    !overlay(&flat, &flat.members[i].traits, definition->origins[i].own_traits))
			return false;
	if (shape->type == MODEL_MAP && shape->member_count == 2)
		put_key_first(&flat);
	return index_members(&flat) && overlay(&flat, &shape->traits, definition->own_traits);
}

bool flatten_shapes(struct assembly *assembly)
{
	static const struct relation mixins = {flatten_next_mixin, "mixins form a cycle",
					       "take one of them out of its `with` list"};

	return assembly_each_in_order(assembly, &mixins, flatten);
}
