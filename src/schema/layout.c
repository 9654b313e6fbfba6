/*
 * The C layout of a schema's types. The server and `smithyd gen` both take it from here, and the
 * generated header asserts that the C compiler agrees. It is part of the plugin ABI.
 */
#include <stdalign.h>

#include "schema/compiler.h"

struct extent {
	uint32_t size;
	uint32_t alignment;
};

/* clang-format off */
#define EXTENT_OF(type) {sizeof(type), alignof(type)}
/* clang-format on */

static uint32_t round_up(uint32_t size, uint32_t alignment)
{
	return (size + alignment - 1) / alignment * alignment;
}

/* Of a type whose extent does not depend on its members. */
static struct extent fixed_extent(const struct shape *shape)
{
	static const struct extent scalars[] = {
		[SMITHYD_KIND_BOOLEAN] = EXTENT_OF(bool),
		[SMITHYD_KIND_BYTE] = EXTENT_OF(int8_t),
		[SMITHYD_KIND_SHORT] = EXTENT_OF(int16_t),
		[SMITHYD_KIND_INTEGER] = EXTENT_OF(int32_t),
		[SMITHYD_KIND_LONG] = EXTENT_OF(int64_t),
		[SMITHYD_KIND_INT_ENUM] = EXTENT_OF(int32_t),
		[SMITHYD_KIND_FLOAT] = EXTENT_OF(float),
		[SMITHYD_KIND_DOUBLE] = EXTENT_OF(double),
		[SMITHYD_KIND_TIMESTAMP] = EXTENT_OF(smithyd_timestamp),
		[SMITHYD_KIND_ENUM] = EXTENT_OF(int32_t),
	};

	if (shape->is_unit)
		return (struct extent){0, 1};
	if (shape->kind == SMITHYD_KIND_BLOB && shape->streaming)
		return (struct extent)EXTENT_OF(smithyd_body);
	if (kind_is_bytes(shape->kind))
		return (struct extent)EXTENT_OF(smithyd_str);
	if (kind_is_collection(shape->kind))
		return (struct extent)EXTENT_OF(struct collection);
	return scalars[shape->kind];
}

/* Sizes a slot: the value or a pointer to it, and then its flags. */
static void size_slot(struct member *member)
{
	static const uint32_t flag_count[] = {[PRESENCE_OPTIONAL] = 1, [PRESENCE_NULLABLE] = 2};
	struct extent value = {member->shape->size, member->shape->alignment};

	if (member->indirect || member->kind == SMITHYD_KIND_EVENT_STREAM)
		value = (struct extent)EXTENT_OF(void *);
	member->flag_offset = value.size;
	member->alignment = value.alignment;
	member->size = round_up(value.size + flag_count[member->presence], value.alignment);
}

/* Places the members one after another, as a C struct does. */
static struct extent place_in_sequence(struct shape *shape)
{
	struct extent whole = {0, 1};

	for (size_t i = 0; i < shape->member_count; i++) {
		struct member *member = (struct member *)&shape->members[i];

		size_slot(member);
		member->offset = round_up(whole.size, member->alignment);
		whole.size = member->offset + member->size;
		if (member->alignment > whole.alignment)
			whole.alignment = member->alignment;
	}
	whole.size = whole.size ? round_up(whole.size, whole.alignment) : 1;
	return whole;
}

/* Places the members over each other, after the tag. */
static struct extent place_after_tag(struct shape *shape)
{
	struct member *members = (struct member *)shape->members;
	struct extent whole = EXTENT_OF(int32_t);
	uint32_t largest = 0;

	for (size_t i = 0; i < shape->member_count; i++) {
		size_slot(&members[i]);
		if (members[i].size > largest)
			largest = members[i].size;
		if (members[i].alignment > whole.alignment)
			whole.alignment = members[i].alignment;
	}
	for (size_t i = 0; i < shape->member_count; i++)
		members[i].offset = whole.alignment;
	whole.size = round_up(whole.alignment + largest, whole.alignment);
	return whole;
}

static void set_extent(struct shape *shape, struct extent extent)
{
	shape->size = extent.size;
	shape->alignment = extent.alignment;
}

static bool has_placed_members(const struct shape *shape)
{
	return kind_is_record(shape->kind) && !shape->is_unit;
}

/* Records hold records by pointer, and only elements hold them by value: so three passes do. */
void layout_compute(struct schema *schema)
{
	struct shape **shapes = (struct shape **)schema->shapes;

	for (size_t i = 0; i < schema->shape_count; i++)
		if (!has_placed_members(shapes[i]))
			set_extent(shapes[i], fixed_extent(shapes[i]));
	for (size_t i = 0; i < schema->shape_count; i++)
		if (has_placed_members(shapes[i]))
			set_extent(shapes[i], shapes[i]->kind == SMITHYD_KIND_UNION
						      ? place_after_tag(shapes[i])
						      : place_in_sequence(shapes[i]));
	for (size_t i = 0; i < schema->shape_count; i++)
		if (kind_is_collection(shapes[i]->kind))
			shapes[i]->element_size = place_in_sequence(shapes[i]).size;
}
