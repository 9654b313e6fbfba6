/* Makes every id in the drafts absolute, finds what it names, and files each draft by its shape. */
#include "model/assemble/assembly.h"
#include "model/place.h"
#include "model/shape_id.h"

struct resolver {
	struct assembly *assembly;
	const struct draft_file *file;
	struct table unknown_traits; /* those already weighed, in this file */
};

static bool is_prelude(smithyd_str id)
{
	return str_has_prefix(id, SMITHYD_STR("smithy.api#"));
}

static smithyd_str qualify(struct resolver *resolver, smithyd_str space, smithyd_str name)
{
	return arena_format(&resolver->assembly->drafts->arena, "%.*s#%.*s", STR_ARG(space),
			    STR_ARG(name));
}

/*
 * Makes an id absolute: a name is first an import, then a shape of the file's namespace, then one
 * of the prelude. `*is_guess` says that it was none of them. False when memory runs out.
 */
static bool make_absolute(struct resolver *resolver, smithyd_str *id, bool *is_guess)
{
	const struct draft_file *file = resolver->file;
	smithyd_str name = *id;
	smithyd_str in_prelude;

	*is_guess = false;
	if (memchr(name.data, '#', name.length))
		return true;
	*id = smithyd_str_from(table_get(&file->uses, name));
	if (id->data)
		return true;
	*id = qualify(resolver, file->space.data ? file->space : SMITHYD_STR("smithy.api"), name);
	if (id->data && assembly_trait(resolver->assembly, *id))
		return true;
	in_prelude = qualify(resolver, SMITHYD_STR("smithy.api"), name);
	if (!id->data || !in_prelude.data)
		return problem_out_of_memory(resolver->assembly->problem);
	*is_guess = !assembly_trait(resolver->assembly, in_prelude);
	if (!*is_guess)
		*id = in_prelude;
	return true;
}

/* Whether a file can call a shape by its name alone. */
static bool is_in_scope(const struct draft_file *file, smithyd_str id)
{
	struct shape_id parts = shape_id_split(id);

	return file->is_idl &&
	       (is_prelude(id) || smithyd_str_equal(parts.space, file->space) ||
		smithyd_str_equal(smithyd_str_from(table_get(&file->uses, parts.name)), id));
}

static void weigh_id(const struct draft_file *file, const char *id, struct spelling *name)
{
	struct shape_id parts = shape_id_split(smithyd_str_from(id));

	spelling_consider_as(name, parts.name,
			     is_in_scope(file, parts.root) ? parts.name.data : id);
}

static void weigh_shapes(const struct resolver *resolver, struct spelling *name)
{
	struct model_shapes shapes = model_all_shapes(resolver->assembly->model);

	for (size_t i = 0; i < shapes.count; i++)
		weigh_id(resolver->file, shapes.items[i]->id, name);
}

static void weigh_traits(const struct resolver *resolver, struct spelling *name)
{
	struct model_shapes known = model_all_shapes(resolver->assembly->known_traits);

	for (size_t i = 0; i < known.count; i++)
		if (ascii_is_lower(known.items[i]->name[0]))
			weigh_id(resolver->file, known.items[i]->id, name);
	for (size_t i = 0; i < resolver->file->used_ids.count; i++)
		weigh_id(resolver->file, resolver->file->used_ids.items[i], name);
	weigh_shapes(resolver, name);
}

static bool report_unknown(struct resolver *resolver, const struct model_place *place,
			   const char *what, smithyd_str written, struct spelling *name,
			   const char *otherwise)
{
	struct problem *problem = resolver->assembly->problem;

	if (name->nearest && !memchr(written.data, '#', written.length) &&
	    strchr(name->nearest, '#') &&
	    smithyd_str_equal(shape_id_split(smithyd_str_from(name->nearest)).name, written))
		return place_problem(place, problem,
				     "unknown %s %.*s; add \"use %s\" after the namespace", what,
				     STR_ARG(written), name->nearest);
	return place_problem(place, problem, "unknown %s %.*s; %s", what, STR_ARG(written),
			     spelling_advice(name, otherwise));
}

/* Weighs what other languages call the prelude's shapes. */
static void weigh_foreign_types(struct spelling *name)
{
	static const struct {
		const char *foreign;
		const char *ours;
	} types[] = {
		{"Any", "Document"},   {"Bool", "Boolean"},       {"Bytes", "Blob"},
		{"Date", "Timestamp"}, {"DateTime", "Timestamp"}, {"Decimal", "BigDecimal"},
		{"Int", "Integer"},    {"Int32", "Integer"},      {"Int64", "Long"},
		{"Number", "Double"},  {"Str", "String"},         {"Void", "Unit"},
	};

	for (size_t i = 0; i < COUNT_OF(types); i++)
		if (str_equal_ignoring_case(name->written, smithyd_str_from(types[i].foreign)))
			spelling_consider_as(name, name->written, types[i].ours);
}

/* Whether one of the user's files defines a shape in the namespace. */
static bool is_loaded(const struct model *model, smithyd_str space)
{
	for (size_t i = 0; i < model->shapes.count; i++) {
		const struct model_shape *shape = model->shapes.items[i];

		if (!definition_of(shape)->draft->file->is_built_in &&
		    smithyd_str_equal(space, str_between(shape->id, shape->name - 1)))
			return true;
	}
	return false;
}

/* Whether an id that names nothing more likely lacks its file than is misspelt. */
static bool is_from_elsewhere(const struct resolver *resolver, smithyd_str id)
{
	const struct draft_file *file = resolver->file;
	struct shape_id parts = shape_id_split(id);

	if (is_prelude(id) || smithyd_str_equal(parts.space, file->space))
		return false;
	return smithyd_str_is(id, table_get(&file->uses, parts.name)) ||
	       !is_loaded(resolver->assembly->model, parts.space);
}

static bool report_not_loaded(struct resolver *resolver, const struct reference *to)
{
	smithyd_str space = shape_id_split(to->id).space;

	return place_problem(&to->place, resolver->assembly->problem,
			     "unknown shape %.*s; the file or dependency that defines it is not "
			     "loaded%s; give that file or folder to --model, or list it in the "
			     "\"imports\" of smithy-build.json",
			     STR_ARG(to->id),
			     is_loaded(resolver->assembly->model, space)
				     ? ", though others of its namespace are"
				     : "");
}

static bool resolve_reference(struct resolver *resolver, struct reference *to)
{
	smithyd_str written = to->id;
	struct spelling name;
	bool is_guess;

	if (!make_absolute(resolver, &to->id, &is_guess))
		return false;
	to->target = table_get(&resolver->assembly->model->by_id, to->id);
	if (!to->target)
		to->target = table_get(&resolver->assembly->model->by_id, old_names_shape(to->id));
	if (to->target)
		return true;
	if (shape_id_split(written).member.data)
		return place_problem(&to->place, resolver->assembly->problem,
				     "%.*s is a member, and a shape is needed; name its target",
				     STR_ARG(written));
	if (!is_guess && is_from_elsewhere(resolver, to->id))
		return report_not_loaded(resolver, to);
	name = (struct spelling){.written = shape_id_split(written).name};
	weigh_shapes(resolver, &name);
	if (is_guess && !name.nearest)
		weigh_foreign_types(&name);
	return report_unknown(resolver, &to->place, "shape", is_guess ? written : to->id, &name,
			      "define it, or load the file that does");
}

/* Weighs the names in one namespace that start in lower case, as those of traits do. */
static void weigh_namespace(const struct model *model, smithyd_str space, struct spelling *name)
{
	for (size_t i = 0; i < model->shapes.count; i++) {
		const struct model_shape *shape = model->shapes.items[i];

		if (smithyd_str_equal(space, str_between(shape->id, shape->name - 1)) &&
		    ascii_is_lower(shape->name[0]))
			spelling_consider_as(name, smithyd_str_from(shape->name), shape->id);
	}
}

/* Models use traits that they do not define, but one that is nearly a known one is a slip. */
static bool weigh_unknown_trait(struct resolver *resolver, const struct draft_trait *trait)
{
	struct assembly *assembly = resolver->assembly;
	struct shape_id id = shape_id_split(trait->id);
	struct spelling name = {.written = id.name};

	if (table_get(&resolver->unknown_traits, trait->id))
		return true;
	if (!table_put(&resolver->unknown_traits, &assembly->scratch, trait->id, trait))
		return problem_out_of_memory(assembly->problem);
	weigh_namespace(assembly->known_traits, id.space, &name);
	if (resolver->file->is_idl)
		weigh_namespace(assembly->model, id.space, &name);
	if (!name.nearest)
		return true;
	report_unknown(resolver, &trait->place, "trait", trait->id, &name, "");
	return draft_tolerate(resolver->file, &name, assembly->problem);
}

/* Gives a trait that was written with no value the empty one of its type. */
static bool supply_value(struct assembly *assembly, struct draft_trait *trait,
			 const struct model_shape *shape)
{
	if (shape && shape->type == MODEL_LIST)
		trait->value = json_array();
	else if (!shape || shape->type == MODEL_STRUCTURE || shape->type == MODEL_MAP)
		trait->value = json_object();
	else
		trait->value = json_null();
	return assembly_has(assembly,
			    json_array_append_new(assembly->drafts->nodes, trait->value) == 0);
}

static bool check_trait_version(struct resolver *resolver, const struct draft_trait *trait)
{
	struct problem *problem = resolver->assembly->problem;

	if (smithyd_str_is(trait->id, "smithy.api#mixin"))
		return draft_needs_version_2(resolver->file, &trait->place, "mixins", problem);
	if (smithyd_str_is(trait->id, "smithy.api#default"))
		return draft_needs_version_2(resolver->file, &trait->place, "default values",
					     problem);
	return resolver->file->is_version_1 || !smithyd_str_is(trait->id, "smithy.api#box") ||
	       place_problem(&trait->place, problem,
			     "Smithy 2 has no @box; remove it, since a member with no default is "
			     "optional");
}

static bool resolve_trait(struct resolver *resolver, struct draft_trait *trait)
{
	smithyd_str written = trait->id;
	const struct model_shape *shape;
	bool is_guess;

	if (!make_absolute(resolver, &trait->id, &is_guess))
		return false;
	if (is_guess || memchr(written.data, '$', written.length)) {
		struct spelling name = {.written = written};

		weigh_traits(resolver, &name);
		return report_unknown(resolver, &trait->place, "trait", written, &name,
				      "define it, or import it with a use statement");
	}
	shape = assembly_trait(resolver->assembly, trait->id);
	return (shape || weigh_unknown_trait(resolver, trait)) &&
	       (trait->value || supply_value(resolver->assembly, trait, shape)) &&
	       check_trait_version(resolver, trait);
}

/* The shape that an `apply` names, or NULL. The draft's id becomes the member's name, if any. */
static struct definition *resolve_apply(struct resolver *resolver, struct draft *draft)
{
	struct shape_id id = shape_id_split(draft->id);
	struct reference to = {id.root, draft->place, NULL};

	if (!resolve_reference(resolver, &to))
		return NULL;
	if (to.target->is_built_in && is_prelude(to.id)) {
		place_problem(&draft->place, resolver->assembly->problem,
			      "the prelude's %s cannot be changed; define a shape of your own",
			      to.target->shape.name);
		return NULL;
	}
	to.target->is_built_in = false;
	draft->id = id.member;
	for (size_t i = 0; i < draft->traits.count; i++)
		draft->traits.items[i].member = id.member;
	return to.target;
}

static bool resolve_draft(struct resolver *resolver, struct draft *draft)
{
	struct definition *definition =
		draft->is_apply ? resolve_apply(resolver, draft)
				: table_get(&resolver->assembly->model->by_id, draft->id);

	if (!definition)
		return false;
	if (draft->file->is_built_in && definition->draft != draft)
		return true;
	*(definition->last_draft ? &definition->last_draft->next : &definition->drafts) = draft;
	definition->last_draft = draft;
	for (size_t i = 0; i < draft->traits.count; i++)
		if (!resolve_trait(resolver, &draft->traits.items[i]))
			return false;
	for (size_t i = 0; i < draft->links.count; i++)
		if (!resolve_reference(resolver, &draft->links.items[i].to))
			return false;
	for (size_t i = 0; i < draft->members.count; i++)
		if (draft->members.items[i].to.id.data &&
		    !resolve_reference(resolver, &draft->members.items[i].to))
			return false;
	return true;
}

/* Whether the metadata lets unquoted strings name no shape, as Smithy's own loader allows. */
static bool allows_stray_ids(const struct drafts *drafts)
{
	for (size_t i = 0; i < drafts->metadata.count; i++) {
		const struct draft_value *entry = &drafts->metadata.items[i];

		if (!smithyd_str_is(entry->key, "suppressions"))
			continue;
		for (size_t j = 0; j < json_array_size(entry->value); j++) {
			json_t *id = json_object_get(json_array_get(entry->value, j), "id");

			if (smithyd_str_is(node_string(id), "SyntacticShapeIdTarget"))
				return true;
		}
	}
	return false;
}

static bool resolve_unquoted_id(struct resolver *resolver, const struct draft_value *unquoted,
				bool may_be_stray)
{
	struct shape_id id = shape_id_split(node_string(unquoted->value));
	smithyd_str absolute = id.root;
	bool is_guess;

	if (!make_absolute(resolver, &absolute, &is_guess))
		return false;
	if (is_guess && !may_be_stray) {
		struct spelling name = {.written = id.name};

		weigh_traits(resolver, &name);
		return report_unknown(resolver, &unquoted->place, "shape", id.root, &name,
				      "if it is meant as a string, put it in double quotes");
	}
	absolute = arena_format(&resolver->assembly->scratch, "%.*s%s%.*s", STR_ARG(absolute),
				id.member.data ? "$" : "", STR_ARG(id.member));
	return assembly_has(
		resolver->assembly,
		json_string_setn_nocheck(unquoted->value, absolute.data, absolute.length) == 0);
}

bool resolve_drafts(struct assembly *assembly)
{
	struct drafts *drafts = assembly->drafts;
	struct resolver resolver = {.assembly = assembly};
	bool may_be_stray = allows_stray_ids(drafts);

	for (size_t i = 0; i < drafts->shapes.count; i++) {
		struct draft *draft = drafts->shapes.items[i];

		if (!i || draft->file != drafts->shapes.items[i - 1]->file)
			resolver = (struct resolver){.assembly = assembly, .file = draft->file};
		if (!resolve_draft(&resolver, draft))
			return false;
	}
	for (size_t i = 0; i < drafts->unquoted_ids.count; i++) {
		resolver.file = drafts->unquoted_ids.items[i].file;
		if (!resolve_unquoted_id(&resolver, &drafts->unquoted_ids.items[i], may_be_stray))
			return false;
	}
	return true;
}
