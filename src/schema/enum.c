/* The values of enums, intEnums and strings with the 1.0 @enum trait. */
#include "schema/compiler.h"

/* Up to this many values, comparing with each is quicker than hashing. */
#define FEW_VALUES 8
#define FEW_NUMBERS 32

static bool has_tag(const json_t *tags, const char *tag)
{
	for (size_t i = 0; i < json_array_size(tags); i++)
		if (smithyd_str_is(node_string(json_array_get(tags, i)), tag))
			return true;
	return false;
}

static struct enum_value from_definition(const json_t *definition, size_t index)
{
	return (struct enum_value){
		.name = node_string(json_object_get(definition, "name")).data,
		.text = node_string(json_object_get(definition, "value")),
		.number = (int32_t)index + 1,
		.hidden = has_tag(json_object_get(definition, "tags"), "internal"),
		.documentation = node_string(json_object_get(definition, "documentation")),
	};
}

static struct enum_value from_member(struct arena *arena, const struct model_member *member,
				     size_t index)
{
	const json_t *value = model_member_trait(member, "smithy.api#enumValue");
	bool is_number = member->container->type == MODEL_INT_ENUM;

	return (struct enum_value){
		.name = member->name,
		.text = is_number ? node_number(value, arena) : node_string(value),
		.number = is_number ? (int32_t)json_integer_value(value) : (int32_t)index + 1,
		.hidden = model_member_trait(member, "smithy.api#internal"),
		.documentation =
			node_string(model_member_trait(member, "smithy.api#documentation")),
	};
}

static smithyd_str number_as_key(const int32_t *number)
{
	return str_make((const char *)number, sizeof(*number));
}

bool enum_compile(struct arena *arena, struct shape *shape)
{
	const struct model_shape *source = shape->source;
	const json_t *definitions = model_trait(source, "smithy.api#enum");
	size_t count = source->member_count ? source->member_count : json_array_size(definitions);
	struct enum_value *values;

	if (!count)
		return true;
	values = ARENA_ARRAY(arena, struct enum_value, count);
	if (!values)
		return false;
	for (size_t i = 0; i < count; i++) {
		values[i] = source->member_count
				    ? from_member(arena, &source->members[i], i)
				    : from_definition(json_array_get(definitions, i), i);
		if (!values[i].text.data ||
		    !table_put(&shape->values_by_text, arena, values[i].text, &values[i]))
			return false;
		if (source->type == MODEL_INT_ENUM && count > FEW_NUMBERS &&
		    !table_put(&shape->values_by_number, arena, number_as_key(&values[i].number),
			       &values[i]))
			return false;
	}
	shape->values = values;
	shape->value_count = count;
	shape->open = model_trait(source, "alloy#openEnum");
	return true;
}

const struct enum_value *shape_value_by_text(const struct shape *shape, smithyd_str text)
{
	if (shape->value_count > FEW_VALUES || !text.length)
		return table_get(&shape->values_by_text, text);
	for (size_t i = 0; i < shape->value_count; i++)
		if (*shape->values[i].text.data == *text.data &&
		    smithyd_str_equal(shape->values[i].text, text))
			return &shape->values[i];
	return NULL;
}

const struct enum_value *shape_value_by_number(const struct shape *shape, int64_t number)
{
	int32_t narrow = (int32_t)number;

	if (shape->values_by_number.count)
		return narrow == number
			       ? table_get(&shape->values_by_number, number_as_key(&narrow))
			       : NULL;
	for (size_t i = 0; i < shape->value_count; i++)
		if (shape->values[i].number == number)
			return &shape->values[i];
	return NULL;
}
