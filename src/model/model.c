/* Questions that a finished model answers. */
#include <stdlib.h>

#include "base/log/log.h"
#include "model/definition.h"

static const char *const types_with_articles[] = {
	[MODEL_BLOB] = "a blob",
	[MODEL_BOOLEAN] = "a boolean",
	[MODEL_STRING] = "a string",
	[MODEL_BYTE] = "a byte",
	[MODEL_SHORT] = "a short",
	[MODEL_INTEGER] = "an integer",
	[MODEL_LONG] = "a long",
	[MODEL_FLOAT] = "a float",
	[MODEL_DOUBLE] = "a double",
	[MODEL_BIG_INTEGER] = "a bigInteger",
	[MODEL_BIG_DECIMAL] = "a bigDecimal",
	[MODEL_TIMESTAMP] = "a timestamp",
	[MODEL_DOCUMENT] = "a document",
	[MODEL_ENUM] = "an enum",
	[MODEL_INT_ENUM] = "an intEnum",
	[MODEL_LIST] = "a list",
	[MODEL_MAP] = "a map",
	[MODEL_STRUCTURE] = "a structure",
	[MODEL_UNION] = "a union",
	[MODEL_OPERATION] = "an operation",
	[MODEL_RESOURCE] = "a resource",
	[MODEL_SERVICE] = "a service",
};

const char *type_with_article(enum model_type type)
{
	return types_with_articles[type];
}

const char *model_type_name(enum model_type type)
{
	const char *text = types_with_articles[type];

	return text + (text[1] == 'n' ? strlen("an ") : strlen("a "));
}

void model_free(struct model *model)
{
	if (!model)
		return;
	json_decref(model->nodes);
	arena_free(&model->arena);
	free(model);
}

struct model_shapes model_all_shapes(const struct model *model)
{
	return (struct model_shapes){model->shapes.items, model->shapes.count};
}

const struct model_shape *model_find(const struct model *model, const char *id)
{
	return table_get(&model->by_id, smithyd_str_from(id));
}

const struct model_member *shape_member(const struct model_shape *shape, smithyd_str name)
{
	const struct table *index = &definition_of(shape)->members_by_name;

	if (index->count)
		return table_get(index, name);
	for (size_t i = 0; i < shape->member_count; i++)
		if (smithyd_str_is(name, shape->members[i].name))
			return &shape->members[i];
	return NULL;
}

const struct model_member *shape_spell_member(const struct model_shape *shape,
					      struct spelling *name)
{
	const struct model_member *member = shape_member(shape, name->written);

	for (size_t i = 0; !member && i < shape->member_count; i++)
		spelling_consider(name, shape->members[i].name);
	return member;
}

const char *model_name_in_service(const struct model_shape *service,
				  const struct model_shape *shape)
{
	const char *name = json_string_value(json_object_get(service->rename, shape->id));

	return name ? name : shape->name;
}

static bool is_service(const struct model_shape *shape)
{
	return shape->type == MODEL_SERVICE && !shape_is_mixin(shape);
}

static void explain_choice(const struct model *model, const char *wanted, size_t matches,
			   struct problem *problem)
{
	size_t services = 0;

	if (!wanted)
		problem_set(problem, "the model has %zu services", matches);
	else if (matches)
		problem_set(problem, "%zu services are named %s", matches, wanted);
	else
		problem_set(problem, "the model has no service %s", wanted);
	problem_append(problem, "; choose one of these with --service:");
	for (size_t i = 0; i < model->shapes.count; i++) {
		if (is_service(model->shapes.items[i])) {
			problem_append(problem, "\n  %s", model->shapes.items[i]->id);
			services++;
		}
	}
	if (!services)
		problem_set(problem, "the model has no service; add a service shape that lists its "
				     "operations and has a protocol trait");
}

static bool warn_of_stray_operations(const struct model *model, const struct model_shape *service)
{
	bool *is_served = calloc(model->shapes.count, sizeof(*is_served));

	if (!is_served)
		return false;
	for (size_t i = 0; i < service->operations.count; i++)
		is_served[service->operations.items[i]->index] = true;
	for (size_t i = 0; i < model->shapes.count; i++) {
		const struct model_shape *shape = model->shapes.items[i];

		if (shape->type == MODEL_OPERATION && !shape_is_mixin(shape) &&
		    !is_served[shape->index])
			log_warning("%s is not served; add it to the operations of %s", shape->id,
				    service->name);
	}
	free(is_served);
	return true;
}

const struct model_shape *model_choose_service(const struct model *model, const char *wanted,
					       struct problem *problem)
{
	const struct model_shape *match = NULL;
	size_t matches = 0;

	for (size_t i = 0; i < model->shapes.count; i++) {
		const struct model_shape *shape = model->shapes.items[i];

		if (is_service(shape) && (!wanted || strcmp(wanted, shape->id) == 0 ||
					  strcmp(wanted, shape->name) == 0)) {
			match = shape;
			matches++;
		}
	}
	if (matches != 1) {
		explain_choice(model, wanted, matches, problem);
		return NULL;
	}
	if (!wanted && !warn_of_stray_operations(model, match)) {
		problem_out_of_memory(problem);
		return NULL;
	}
	return match;
}
