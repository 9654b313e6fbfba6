/*
 * Reading and writing the structs that a schema describes.
 *
 * A slot is a member's bytes in its container. A value is what a slot holds once the flags and the
 * pointer are seen through: an int32_t, a smithyd_str, a structure. Handlers declare these as many
 * different C types, so they are moved with memcpy, which compiles to plain loads and stores.
 */
#ifndef SCHEMA_SLOT_H
#define SCHEMA_SLOT_H

#include <math.h>

#include "schema/schema.h"

static inline void *slot_in(const void *container, const struct member *member)
{
	return (char *)container + member->offset;
}

static inline void *value_pointer(const void *value)
{
	void *pointer;

	memcpy((void *)&pointer, value, sizeof(pointer));
	return pointer;
}

/* Of any kind for which kind_is_bytes holds. */
static inline smithyd_str value_str(const void *value)
{
	smithyd_str text;

	memcpy(&text, value, sizeof(text));
	return text;
}

static inline void value_set_str(void *value, smithyd_str text)
{
	memcpy(value, &text, sizeof(text));
}

static inline struct collection value_collection(const void *value)
{
	struct collection collection;

	memcpy(&collection, value, sizeof(collection));
	return collection;
}

static inline void value_set_collection(void *value, const void *elements, size_t count)
{
	struct collection collection = {elements, count};

	memcpy(value, &collection, sizeof(collection));
}

/* A list's item or a map's entry: the container of the shape's members. */
static inline void *collection_at(const struct shape *shape, struct collection collection,
				  size_t index)
{
	return (char *)collection.elements + index * shape->element_size;
}

/* An enum's number or a union's tag. */
static inline int32_t value_tag(const void *value)
{
	int32_t tag;

	memcpy(&tag, value, sizeof(tag));
	return tag;
}

static inline void value_set_tag(void *value, int32_t tag)
{
	memcpy(value, &tag, sizeof(tag));
}

/* Of a boolean, an integer of any width, an intEnum or an enum. */
static inline int64_t value_integer(smithyd_kind kind, const void *value)
{
	switch (kind) {
	case SMITHYD_KIND_BOOLEAN:
		return *(const uint8_t *)value != 0;
	case SMITHYD_KIND_BYTE:
		return *(const int8_t *)value;
	case SMITHYD_KIND_SHORT:
		return *(const int16_t *)value;
	case SMITHYD_KIND_LONG:
		return *(const int64_t *)value;
	default:
		return value_tag(value);
	}
}

/* Returns false if the number does not fit the kind. */
static inline bool value_set_integer(smithyd_kind kind, void *value, int64_t number)
{
	switch (kind) {
	case SMITHYD_KIND_BOOLEAN:
		*(uint8_t *)value = number != 0;
		return number == 0 || number == 1;
	case SMITHYD_KIND_BYTE:
		*(int8_t *)value = (int8_t)number;
		return number == (int8_t)number;
	case SMITHYD_KIND_SHORT:
		memcpy(value, &(int16_t){(int16_t)number}, sizeof(int16_t));
		return number == (int16_t)number;
	case SMITHYD_KIND_LONG:
		*(int64_t *)value = number;
		return true;
	default:
		value_set_tag(value, (int32_t)number);
		return number == (int32_t)number;
	}
}

/* Of a float or a double. */
static inline double value_real(smithyd_kind kind, const void *value)
{
	return kind == SMITHYD_KIND_FLOAT ? *(const float *)value : *(const double *)value;
}

/* Whether a number stays finite, if it is, in a float or a double. */
static inline bool real_fits(smithyd_kind kind, double number)
{
	/* Up to half a step past FLT_MAX still rounds to it. */
	return kind != SMITHYD_KIND_FLOAT || !isfinite(number) || fabs(number) < 0x1.ffffffp127;
}

static inline void value_set_real(smithyd_kind kind, void *value, double number)
{
	if (kind == SMITHYD_KIND_FLOAT)
		*(float *)value = (float)number;
	else
		*(double *)value = number;
}

/* The enum's value that is stored, or NULL if there is none such. */
static inline const struct enum_value *value_enum(const struct shape *shape, const void *value)
{
	size_t index = (size_t)value_tag(value) - 1;

	return index < shape->value_count ? &shape->values[index] : NULL;
}

/* The member that a union has chosen, or NULL if its tag names none. */
static inline const struct member *union_chosen(const struct shape *shape, const void *value)
{
	size_t index = (size_t)value_tag(value) - 1;

	return index < shape->member_count ? &shape->members[index] : NULL;
}

/* Chooses a member, and returns its slot, emptied. */
static inline void *union_choose(const struct shape *shape, void *value,
				 const struct member *member)
{
	memset(value, 0, shape->size);
	value_set_tag(value, (int32_t)(member - shape->members) + 1);
	return slot_in(value, member);
}

/* The value in a slot; NULL if it is absent or null. */
static inline const void *slot_value(const struct member *member, const void *slot)
{
	if (member->presence != PRESENCE_IMPLIED && !((const uint8_t *)slot)[member->flag_offset])
		return NULL;
	if (member->indirect)
		return value_pointer(slot);
	if (member->kind == SMITHYD_KIND_ENUM)
		return value_tag(slot) ? slot : NULL;
	if (kind_is_bytes(member->kind) || kind_is_collection(member->kind))
		return value_pointer(slot) ? slot : NULL;
	return likely(member->kind != SMITHYD_KIND_EVENT_STREAM) ? slot : NULL;
}

static inline bool slot_is_null(const struct member *member, const void *slot)
{
	return member->presence == PRESENCE_NULLABLE &&
	       !((const uint8_t *)slot)[member->flag_offset] &&
	       ((const uint8_t *)slot)[member->flag_offset + 1];
}

/* Zeroes a structure. Most are so small that a few overlapping stores beat a call to memset. */
static inline void *value_clear(const struct shape *shape, void *value)
{
	size_t size = shape->size;

	if (size < 24 || size > 64)
		return memset(value, 0, size);
	memset(value, 0, 24);
	memset((char *)value + size / 2 - 8, 0, 16);
	memset((char *)value + size - 24, 0, 24);
	return value;
}

/* Marks a slot as holding a value. */
static inline void slot_mark_present(const struct member *member, void *slot)
{
	if (member->presence != PRESENCE_IMPLIED) {
		((bool *)slot)[member->flag_offset] = true;
		if (member->presence == PRESENCE_NULLABLE)
			((bool *)slot)[member->flag_offset + 1] = false;
	}
}

/*
 * Marks a slot as holding a value, and returns where that goes: for an indirect member, in new and
 * uninitialised memory. NULL when memory runs out.
 */
static inline void *slot_open(const struct member *member, void *slot, struct arena *arena)
{
	void *value = slot;

	slot_mark_present(member, slot);
	if (member->indirect) {
		value = arena_alloc(arena, member->shape->size);
		memcpy(slot, (const void *)&value, sizeof(value));
	}
	return value;
}

/* Empties a slot: a nullable one becomes null, any other absent. */
static inline void slot_set_null(const struct member *member, void *slot)
{
	memset(slot, 0, member->size);
	if (member->presence == PRESENCE_NULLABLE)
		((bool *)slot)[member->flag_offset + 1] = true;
}

/* A public handle on a slot. */
static inline smithyd_value slot_handle(const struct member *member, const void *slot)
{
	return (smithyd_value){member, (void *)slot};
}

#endif
