/* Questions that a finished model answers. */
#include <stdlib.h>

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

bool model_shapes_include(struct model_shapes shapes, const struct model_shape *shape)
{
	for (size_t i = 0; i < shapes.count; i++)
		if (shapes.items[i] == shape)
			return true;
	return false;
}

bool model_is_concrete(const struct model_shape *shape, enum model_type type)
{
	return shape->type == type && !shape_is_mixin(shape);
}
