/* Runs the steps that make a model of drafts, and holds what those steps share. */
#include "model/assemble/assembly.h"

#include "model/place.h"
#include "model/shape_id.h"

#define SCRATCH_KEPT 65536

bool assembly_problem(struct assembly *assembly, const struct model_place *place,
		      const struct model_shape *shape, const char *member, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	place_vproblem(place, shape->id, member, assembly->problem, format, arguments);
	va_end(arguments);
	return false;
}

bool assembly_count(struct assembly *assembly, const struct definition *definition, size_t parts)
{
	assembly->parts += parts;
	return assembly->parts <= ASSEMBLY_MAX_PARTS ||
	       model_shape_problem(&definition->shape, assembly->problem,
				   "with its mixins flattened, the model passes the limit of %d "
				   "members, traits and references",
				   ASSEMBLY_MAX_PARTS);
}

const char *assembly_copy(struct assembly *assembly, smithyd_str text)
{
	const char *copy = arena_copy(&assembly->model->arena, text).data;

	return assembly_has(assembly, copy) ? copy : NULL;
}

bool assembly_put(struct assembly *assembly, json_t **object, smithyd_str key, json_t *value)
{
	if (!*object) {
		json_t *made = json_object();

		if (json_array_append_new(assembly->model->nodes, made) != 0)
			return problem_out_of_memory(assembly->problem);
		*object = made;
	}
	return assembly_has(assembly,
			    json_object_setn_nocheck(*object, key.data, key.length, value) == 0);
}

smithyd_str assembly_fold(struct assembly *assembly, smithyd_str name)
{
	char *folded = arena_alloc(&assembly->scratch, name.length);

	for (size_t i = 0; folded && i < name.length; i++)
		folded[i] = ascii_to_lower(name.data[i]);
	return str_make(folded, name.length);
}

bool assembly_claim_name(struct assembly *assembly, struct table *names, smithyd_str name,
			 const void *value, const void **earlier)
{
	smithyd_str folded = assembly_fold(assembly, name);

	*earlier = folded.data ? table_get(names, folded) : NULL;
	return *earlier ||
	       assembly_has(assembly,
			    folded.data && table_put(names, &assembly->scratch, folded, value));
}

struct model_place assembly_lasting_place(const struct draft *draft, struct model_place place)
{
	if (!draft->file->is_idl)
		place.line_text = NULL;
	return place;
}

const struct model_shape *assembly_trait(const struct assembly *assembly, smithyd_str id)
{
	const struct model_shape *known = table_get(&assembly->known_traits->by_id, id);

	if (known && ascii_is_lower(known->name[0]))
		return known;
	return table_get(&assembly->model->by_id, id);
}

bool assembly_each(struct assembly *assembly,
		   bool (*step)(struct assembly *assembly, struct definition *definition))
{
	for (size_t i = 0; i < assembly->model->shapes.count; i++) {
		if (!step(assembly, definition_of(assembly->model->shapes.items[i])))
			return false;
		arena_reset(&assembly->scratch, SCRATCH_KEPT);
	}
	return true;
}

/* A shape's part in a depth-first search, whose stack is the chain of `caller`. */
struct visit {
	struct definition *definition; /* NULL until the search has come here */
	struct visit *caller;
	struct visit *callee;
	size_t cursor;
	bool is_finished;
};

static bool report_cycle(struct assembly *assembly, const struct relation *relation,
			 const struct visit *first)
{
	const struct model_shape *shape = &first->definition->shape;
	const struct visit *visit = first;
	struct buffer path = {0};

	do {
		buffer_format(&path, "%s -> ", visit->definition->shape.name);
		visit = visit->callee;
	} while (visit != first && path.length < sizeof(assembly->problem->text) / 4);
	model_shape_problem(shape, assembly->problem, "%s: %s%s; %s", relation->cycle,
			    buffer_str(&path).data, visit == first ? shape->name : "...",
			    relation->mend);
	buffer_free(&path);
	return false;
}

static bool search(struct assembly *assembly, const struct relation *relation, struct visit *visits,
		   struct visit *visit,
		   bool (*step)(struct assembly *assembly, struct definition *definition))
{
	while (visit) {
		struct definition *next = relation->next(visit->definition, &visit->cursor);

		if (!next) {
			if (step && !step(assembly, visit->definition))
				return false;
			arena_reset(&assembly->scratch, SCRATCH_KEPT);
			visit->is_finished = true;
			visit = visit->caller;
			continue;
		}
		visit->callee = &visits[next->shape.index];
		if (!visit->callee->definition) {
			*visit->callee = (struct visit){.definition = next, .caller = visit};
			visit = visit->callee;
		} else if (!visit->callee->is_finished) {
			return report_cycle(assembly, relation, visit->callee);
		}
	}
	return true;
}

bool assembly_each_in_order(struct assembly *assembly, const struct relation *relation,
			    bool (*step)(struct assembly *assembly, struct definition *definition))
{
	struct model_shapes shapes = model_all_shapes(assembly->model);
	struct arena arena = {0};
	struct visit *visits = ARENA_ARRAY(&arena, struct visit, shapes.count);
	bool ok = assembly_has(assembly, visits);

	for (size_t i = 0; ok && i < shapes.count; i++) {
		if (visits[i].definition)
			continue;
		visits[i].definition = definition_of(shapes.items[i]);
		ok = search(assembly, relation, visits, &visits[i], step);
	}
	arena_free(&arena);
	return ok;
}

static bool declare(struct assembly *assembly, const struct draft *draft, struct table *folded_ids)
{
	struct model *model = assembly->model;
	struct definition *definition = ARENA_NEW(&model->arena, struct definition);
	const char *id = assembly_copy(assembly, draft->id);
	const void *found = NULL;
	const struct model_shape *clash;

	if (!definition || !id)
		return problem_out_of_memory(assembly->problem);
	definition->draft = draft;
	definition->is_built_in = draft->file->is_built_in;
	definition->shape = (struct model_shape){
		.type = draft->type,
		.id = id,
		.name = shape_id_split(str_make(id, draft->id.length)).name.data,
		.index = model->shapes.count,
		.place = assembly_lasting_place(draft, draft->place),
		.version = "",
	};
	if (!definition->is_built_in &&
	    !assembly_claim_name(assembly, folded_ids, draft->id, definition, &found))
		return false;
	clash = found;
	if (clash)
		return model_shape_problem(
			&definition->shape, assembly->problem,
			"differs only in case from %s (%s:%u); rename one of them", clash->id,
			clash->place.file, clash->place.line);
	return assembly_has(assembly,
			    table_put(&model->by_id, &model->arena, str_make(id, draft->id.length),
				      definition) &&
				    ARRAY_ADD(&model->arena, model->shapes, &definition->shape));
}

/* The built-in shapes are read last, so they yield to a file's own. */
static bool declare_shapes(struct assembly *assembly)
{
	struct table folded_ids = {0};

	for (size_t i = 0; i < assembly->drafts->shapes.count; i++) {
		const struct draft *draft = assembly->drafts->shapes.items[i];

		if (!draft->is_apply && !table_get(&assembly->model->by_id, draft->id) &&
		    !declare(assembly, draft, &folded_ids))
			return false;
	}
	return true;
}

static bool merge_metadata(struct assembly *assembly)
{
	for (size_t i = 0; i < assembly->drafts->metadata.count; i++) {
		const struct draft_value *entry = &assembly->drafts->metadata.items[i];
		json_t *earlier = node_get(assembly->model->metadata, entry->key);
		bool ok;

		if (!earlier)
			ok = assembly_put(assembly, &assembly->model->metadata, entry->key,
					  entry->value);
		else if (json_is_array(earlier) && json_is_array(entry->value))
			ok = assembly_has(assembly, json_array_extend(earlier, entry->value) == 0);
		else
			ok = node_equal(earlier, entry->value) ||
			     place_problem(
				     &entry->place, assembly->problem,
				     "the metadata \"%.*s\" already has another value, and only "
				     "arrays merge; keep one of the two",
				     STR_ARG(entry->key));
		if (!ok)
			return false;
	}
	return true;
}

bool assemble(struct model *model, struct drafts *drafts, const struct model *known_traits,
	      struct problem *problem)
{
	struct assembly assembly = {.model = model,
				    .drafts = drafts,
				    .known_traits = known_traits ? known_traits : model,
				    .problem = problem};
	bool ok = declare_shapes(&assembly) && resolve_drafts(&assembly) &&
		  rename_old_traits(&assembly) && merge_metadata(&assembly) &&
		  flatten_shapes(&assembly);

	if (ok && known_traits)
		ok = upgrade_shapes(&assembly) && check_shapes(&assembly) &&
		     check_trait_values(&assembly) && check_services(&assembly) &&
		     check_traits(&assembly);
	arena_free(&assembly.scratch);
	return ok;
}
