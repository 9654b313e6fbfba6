/* Builds values from the nodes that a model writes them as. */
#include "schema/literal.h"

#include "base/base64.h"
#include "base/number/decimal.h"
#include "base/number/number.h"
#include "schema/slot.h"
#include "schema/template.h"

struct builder {
	struct arena *arena;
	const struct literal_options *options;
	struct problem *problem;
};

/* A node's scalar content, or a piece of a @structurePattern string, which may be any scalar. */
struct scalar {
	smithyd_str text;
	bool is_string;
	bool is_number;
	bool is_boolean;
};

static bool build(struct builder *builder, const struct member *member, const json_t *node,
		  void *slot);

static bool expected(struct builder *builder, const struct member *member)
{
	return problem_set(builder->problem, ": not a valid %s",
			   member->template ? member->template->source.data
					    : model_type_name(member->shape->source->type));
}

static bool out_of_memory(struct builder *builder)
{
	return problem_set(builder->problem, ": out of memory");
}

static bool build_integer(const struct member *member, smithyd_str text, void *value)
{
	int64_t below;
	int64_t above;

	if (!number_is_whole_text(text, false) || !decimal_floor(text, &below) ||
	    !decimal_ceiling(text, &above) || below != above)
		return false;
	return value_set_integer(member->kind, value, below);
}

static bool build_real(const struct member *member, struct scalar scalar, void *value)
{
	const char *end = scalar.text.data + scalar.text.length;
	double special;

	if (number_read_special(scalar.text, &special)) {
		value_set_real(member->kind, value, special);
		return true;
	}
	if (!scalar.is_number || !number_is_whole_text(scalar.text, false))
		return false;
	if (member->kind == SMITHYD_KIND_FLOAT)
		return number_read_float(scalar.text.data, end, value).status == NUMBER_OK;
	return number_read_double(scalar.text.data, end, value).status == NUMBER_OK;
}

static bool build_timestamp(const struct member *member, smithyd_str text, smithyd_timestamp *value)
{
	if (!timestamp_read(text, TIMESTAMP_EPOCH_SECONDS, value) &&
	    !timestamp_read(text, TIMESTAMP_DATE_TIME, value) &&
	    !timestamp_read(text, TIMESTAMP_HTTP_DATE, value))
		return false;
	if (!member->keeps_offset)
		value->offset = 0;
	return true;
}

static bool build_blob(struct builder *builder, smithyd_str text, void *value)
{
	size_t length;
	uint8_t *bytes;

	value_set_str(value, text);
	if (builder->options->plain_blobs)
		return true;
	bytes = arena_calloc(builder->arena, base64_decoded_room(text.length) + 1, 1);
	if (bytes && base64_decode(text, bytes, &length))
		value_set_str(value, str_make((const char *)bytes, length));
	return bytes;
}

static bool build_enum(const struct member *member, smithyd_str text, void *value)
{
	const struct enum_value *found = shape_value_by_text(member->shape, text);

	if (found)
		value_set_tag(value, found->number);
	return found;
}

static bool build_scalar(struct builder *builder, const struct member *member, struct scalar scalar,
			 void *value)
{
	smithyd_str text = scalar.text;

	switch (member->kind) {
	case SMITHYD_KIND_BOOLEAN:
		*(bool *)value = smithyd_str_is(text, "true");
		return scalar.is_boolean && (*(bool *)value || smithyd_str_is(text, "false"));
	case SMITHYD_KIND_FLOAT:
	case SMITHYD_KIND_DOUBLE:
		return build_real(member, scalar, value);
	case SMITHYD_KIND_TIMESTAMP:
		return build_timestamp(member, text, value);
	case SMITHYD_KIND_ENUM:
		return scalar.is_string && build_enum(member, text, value);
	case SMITHYD_KIND_STRING:
		value_set_str(value, text);
		return scalar.is_string;
	case SMITHYD_KIND_BLOB:
		return scalar.is_string && build_blob(builder, text, value);
	case SMITHYD_KIND_BIG_INTEGER:
	case SMITHYD_KIND_BIG_DECIMAL:
		value_set_str(value, text);
		return number_is_whole_text(text, member->kind == SMITHYD_KIND_BIG_INTEGER);
	default:
		return kind_is_integer(member->kind) && scalar.is_number &&
		       build_integer(member, text, value);
	}
}

static bool build_templated(struct builder *builder, const struct member *member, smithyd_str text,
			    void *value)
{
	const struct shape *shape = member->shape;
	struct template_piece *pieces =
		ARENA_ARRAY(builder->arena, struct template_piece, member->template->part_count);
	ptrdiff_t count = pieces ? template_split(member->template, shape, text, pieces) : -1;

	for (ptrdiff_t i = 0; i < count; i++) {
		const struct member *part = pieces[i].member;
		struct scalar scalar = {arena_copy(builder->arena, pieces[i].text), true, true,
					true};
		void *slot = shape->kind == SMITHYD_KIND_UNION ? union_choose(shape, value, part)
							       : slot_in(value, part);

		slot_mark_present(part, slot);
		if (!scalar.text.data || !build_scalar(builder, part, scalar, slot))
			return false;
	}
	return count >= 0;
}

static bool build_document(struct builder *builder, const json_t *node, void *value)
{
	struct buffer text = {0};

	node_write(&text, node, 0);
	if (!text.failed)
		value_set_str(value, arena_copy(builder->arena, buffer_str(&text)));
	buffer_free(&text);
	return value_pointer(value) || out_of_memory(builder);
}

/* An item or a map's value. Only there can a document be null and still be a value. */
static bool build_element(struct builder *builder, const struct member *member, const json_t *node,
			  void *element)
{
	if (!json_is_null(node) || member->presence == PRESENCE_NULLABLE)
		return build(builder, member, node, slot_in(element, member));
	if (member->kind == SMITHYD_KIND_DOCUMENT)
		return build_document(builder, node, slot_in(element, member));
	return problem_set(builder->problem, ": null needs @sparse");
}

static bool build_list(struct builder *builder, const struct shape *shape, const json_t *node,
		       void *value)
{
	struct collection list = {.count = json_array_size(node)};

	list.elements = arena_calloc(builder->arena, list.count, shape->element_size);
	if (!list.elements)
		return out_of_memory(builder);
	for (size_t i = 0; i < list.count; i++)
		if (!build_element(builder, shape->members, json_array_get(node, i),
				   collection_at(shape, list, i)))
			return problem_prepend(builder->problem, "/%zu", i);
	value_set_collection(value, list.elements, list.count);
	return true;
}

static bool build_text(struct builder *builder, const struct member *member, struct scalar scalar,
		       void *value)
{
	if (member->template
		    ? scalar.is_string && build_templated(builder, member, scalar.text, value)
		    : build_scalar(builder, member, scalar, value))
		return true;
	return expected(builder, member);
}

static bool build_map(struct builder *builder, const struct shape *shape, const json_t *node,
		      void *value)
{
	struct collection map = {
		arena_calloc(builder->arena, json_object_size(node), shape->element_size), 0};
	const char *key;
	size_t key_length;
	json_t *part;

	if (!map.elements)
		return out_of_memory(builder);
	json_object_keylen_foreach((json_t *)node, key, key_length, part)
	{
		struct scalar name = {.text = str_make(key, key_length), .is_string = true};
		void *entry = collection_at(shape, map, map.count++);

		if (!build_text(builder, shape->members, name, entry) ||
		    !build_element(builder, &shape->members[1], part, entry))
			return problem_prepend(builder->problem, "/%s", key);
	}
	value_set_collection(value, map.elements, map.count);
	return true;
}

static void fill_defaults(const struct shape *shape, void *value)
{
	for (size_t i = 0; i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];
		void *slot = slot_in(value, member);

		if (member->default_slot && !slot_value(member, slot) &&
		    !slot_is_null(member, slot))
			memcpy(slot, member->default_slot, member->size);
	}
}

static bool build_record(struct builder *builder, const struct shape *shape, const json_t *node,
			 void *value)
{
	bool is_union = shape->kind == SMITHYD_KIND_UNION;
	size_t set = 0;
	const char *key;
	json_t *part;

	json_object_foreach((json_t *)node, key, part)
	{
		const struct member *member =
			shape_member(shape, NAMING_MEMBER, smithyd_str_from(key));

		if (!member)
			return problem_set(builder->problem, "/%s: %s has no such member", key,
					   shape->name);
		if (is_union && json_is_null(part))
			continue;
		set++;
		if (!build(builder, member, part,
			   is_union ? union_choose(shape, value, member) : slot_in(value, member)))
			return problem_prepend(builder->problem, "/%s", key);
	}
	if (is_union && set != 1)
		return problem_set(builder->problem, ": a union needs exactly one member");
	if (!is_union && builder->options->fill_defaults)
		fill_defaults(shape, value);
	return true;
}

static bool build_from_scalar_node(struct builder *builder, const struct member *member,
				   const json_t *node, void *value)
{
	struct scalar scalar = {.is_number = node_is_number(node),
				.is_boolean = json_is_boolean(node)};

	scalar.text = scalar.is_number ? node_number(node, builder->arena) : node_string(node);
	scalar.is_string = !scalar.is_number && scalar.text.data;
	if (scalar.is_boolean)
		scalar.text = smithyd_str_from(json_is_true(node) ? "true" : "false");
	return scalar.text.data ? build_text(builder, member, scalar, value)
				: expected(builder, member);
}

static bool build(struct builder *builder, const struct member *member, const json_t *node,
		  void *slot)
{
	void *value;

	if (json_is_null(node)) {
		slot_set_null(member, slot);
		return true;
	}
	/* Its events are built one by one, by whoever sends them. */
	if (member->kind == SMITHYD_KIND_EVENT_STREAM)
		return true;
	value = slot_open(member, slot, builder->arena);
	if (!value)
		return out_of_memory(builder);
	memset(value, 0, member->shape->size);
	if (member->kind == SMITHYD_KIND_DOCUMENT)
		return build_document(builder, node, value);
	if (member->kind == SMITHYD_KIND_LIST && json_is_array(node))
		return build_list(builder, member->shape, node, value);
	if (member->kind == SMITHYD_KIND_MAP && json_is_object(node))
		return build_map(builder, member->shape, node, value);
	if (kind_is_record(member->kind) && json_is_object(node))
		return build_record(builder, member->shape, node, value);
	return build_from_scalar_node(builder, member, node, value);
}

bool literal_build(struct arena *arena, const struct member *member, const json_t *node, void *slot,
		   const struct literal_options *options, struct problem *problem)
{
	struct builder builder = {arena, options, problem};

	if (build(&builder, member, node, slot))
		return true;
	/* The text is "/path: cause", and the value itself has no path. */
	if (problem->text[0] == ':')
		memmove(problem->text, problem->text + 2, strlen(problem->text + 2) + 1);
	return false;
}
