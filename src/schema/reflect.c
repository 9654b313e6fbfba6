/* The public functions that read and build values by name. They need no call, but for memory. */
#include "schema/reflect.h"

#include "schema/slot.h"

static const smithyd_value nothing;

smithyd_kind smithyd_value_kind(smithyd_value value)
{
	const struct member *member = value.type_;

	return member ? member->kind : SMITHYD_KIND_NONE;
}

static const struct shape *shape_of(smithyd_value value)
{
	return ((const struct member *)value.type_)->shape;
}

/* What the handle's slot holds, or NULL. */
static const void *held(smithyd_value value)
{
	return value.type_ ? slot_value(value.type_, value.place_) : NULL;
}

static smithyd_value handle_in(const void *container, const struct member *member)
{
	return member ? slot_handle(member, slot_in(container, member)) : nothing;
}

static bool holds_integer(smithyd_kind kind)
{
	return kind == SMITHYD_KIND_BOOLEAN || kind_is_integer(kind);
}

static bool holds_real(smithyd_kind kind)
{
	return kind == SMITHYD_KIND_FLOAT || kind == SMITHYD_KIND_DOUBLE;
}

bool smithyd_value_is_set(smithyd_value value)
{
	return held(value);
}

bool smithyd_value_is_null(smithyd_value value)
{
	return value.type_ && slot_is_null(value.type_, value.place_);
}

int64_t smithyd_value_int(smithyd_value value)
{
	smithyd_kind kind = smithyd_value_kind(value);

	return holds_integer(kind) && held(value) ? value_integer(kind, value.place_) : 0;
}

double smithyd_value_double(smithyd_value value)
{
	smithyd_kind kind = smithyd_value_kind(value);

	return holds_real(kind) && held(value) ? value_real(kind, value.place_) : 0;
}

smithyd_timestamp smithyd_value_timestamp(smithyd_value value)
{
	if (smithyd_value_kind(value) != SMITHYD_KIND_TIMESTAMP || !held(value))
		return (smithyd_timestamp){0};
	return *(const smithyd_timestamp *)value.place_;
}

smithyd_str smithyd_value_str(smithyd_value value)
{
	smithyd_kind kind = smithyd_value_kind(value);
	const struct enum_value *named;

	if (kind_is_bytes(kind) && held(value))
		return value_str(value.place_);
	if (kind == SMITHYD_KIND_ENUM && held(value) &&
	    (named = value_enum(shape_of(value), value.place_)))
		return named->text;
	return (smithyd_str){0};
}

size_t smithyd_value_count(smithyd_value value)
{
	const void *whole = held(value);

	switch (whole ? smithyd_value_kind(value) : SMITHYD_KIND_NONE) {
	case SMITHYD_KIND_LIST:
	case SMITHYD_KIND_MAP:
		return value_collection(whole).count;
	case SMITHYD_KIND_STRUCTURE:
		return shape_of(value)->member_count;
	case SMITHYD_KIND_UNION:
		return union_chosen(shape_of(value), whole) != NULL;
	default:
		return 0;
	}
}

smithyd_value smithyd_value_at(smithyd_value value, size_t index)
{
	const void *whole = held(value);
	const struct shape *shape;

	if (!whole || index >= smithyd_value_count(value))
		return nothing;
	shape = shape_of(value);
	if (shape->kind == SMITHYD_KIND_STRUCTURE)
		return handle_in(whole, &shape->members[index]);
	if (shape->kind == SMITHYD_KIND_UNION)
		return handle_in(whole, union_chosen(shape, whole));
	return handle_in(collection_at(shape, value_collection(whole), index),
			 &shape->members[shape->member_count - 1]);
}

smithyd_value smithyd_value_key_at(smithyd_value map, size_t index)
{
	if (smithyd_value_kind(map) != SMITHYD_KIND_MAP || index >= smithyd_value_count(map))
		return nothing;
	return handle_in(collection_at(shape_of(map), value_collection(map.place_), index),
			 shape_of(map)->members);
}

smithyd_value smithyd_value_member(smithyd_value value, const char *name)
{
	smithyd_kind kind = smithyd_value_kind(value);
	const void *whole = held(value);
	const struct member *member;

	if (kind == SMITHYD_KIND_MAP)
		for (size_t i = 0; i < smithyd_value_count(value); i++)
			if (smithyd_str_is(smithyd_value_str(smithyd_value_key_at(value, i)), name))
				return smithyd_value_at(value, i);
	if (!whole || !kind_is_record(kind))
		return nothing;
	member = shape_member(shape_of(value), NAMING_MEMBER, smithyd_str_from(name));
	if (kind == SMITHYD_KIND_UNION && member != union_chosen(shape_of(value), whole))
		return nothing;
	return handle_in(whole, member);
}

const char *smithyd_value_name(smithyd_value value)
{
	return value.type_ ? member_name(value.type_) : NULL;
}

/* Stores a value that has been found to fit. */
static bool store(smithyd_value value, const void *bytes)
{
	memcpy(value.place_, bytes, shape_of(value)->size);
	slot_mark_present(value.type_, value.place_);
	return true;
}

bool smithyd_value_set_int(smithyd_value value, int64_t number)
{
	smithyd_kind kind = smithyd_value_kind(value);
	int64_t narrowed;

	if (kind == SMITHYD_KIND_INT_ENUM && !shape_of(value)->open &&
	    !shape_value_by_number(shape_of(value), number))
		return false;
	return holds_integer(kind) && value_set_integer(kind, &narrowed, number) &&
	       store(value, &narrowed);
}

bool smithyd_value_set_double(smithyd_value value, double number)
{
	smithyd_kind kind = smithyd_value_kind(value);

	if (!holds_real(kind) || !real_fits(kind, number))
		return false;
	value_set_real(kind, value.place_, number);
	slot_mark_present(value.type_, value.place_);
	return true;
}

bool smithyd_value_set_timestamp(smithyd_value value, smithyd_timestamp timestamp)
{
	return smithyd_value_kind(value) == SMITHYD_KIND_TIMESTAMP &&
	       timestamp_is_valid(timestamp) && store(value, &timestamp);
}

bool smithyd_value_set_str(smithyd_value value, smithyd_str text)
{
	smithyd_kind kind = smithyd_value_kind(value);
	smithyd_body widest = {(const uint8_t *)text.data, text.length, NULL};
	const struct enum_value *named;

	if (!text.data)
		return false;
	if (kind == SMITHYD_KIND_ENUM && (named = shape_value_by_text(shape_of(value), text)))
		return store(value, &named->number);
	return kind_is_bytes(kind) && store(value, &widest);
}

bool smithyd_value_set_null(smithyd_value value)
{
	const struct member *member = value.type_;

	if (!member || member->presence != PRESENCE_NULLABLE)
		return false;
	slot_set_null(member, value.place_);
	return true;
}

/* Simple shapes of one kind are stored alike; the others each have a layout of their own. */
static bool stored_alike(const struct shape *a, const struct shape *b)
{
	return a == b ||
	       (a->kind == b->kind && a->size == b->size && !a->fingerprint && !b->fingerprint);
}

bool smithyd_value_set(smithyd_value value, smithyd_value from)
{
	const struct member *member = value.type_;
	const void *source = held(from);

	if (!member || !from.type_ || !stored_alike(member->shape, shape_of(from)))
		return false;
	if (smithyd_value_is_null(from)) {
		slot_set_null(member, value.place_);
	} else if (!source) {
		memset(value.place_, 0, member->size);
	} else {
		memmove(value.place_, member->indirect ? (const void *)&source : source,
			member->flag_offset);
		slot_mark_present(member, value.place_);
	}
	return true;
}

bool reflect_make(struct arena *arena, smithyd_value value, size_t count)
{
	smithyd_kind kind = smithyd_value_kind(value);
	void *made;

	if (kind_is_collection(kind)) {
		made = arena_calloc(arena, count, shape_of(value)->element_size);
		return made && store(value, &(struct collection){made, count});
	}
	made = kind_is_record(kind) ? slot_open(value.type_, value.place_, arena) : NULL;
	return made && memset(made, 0, shape_of(value)->size);
}

smithyd_value smithyd_value_choose(smithyd_value value, const char *name)
{
	void *whole = (void *)held(value);
	const struct member *member;

	if (!whole || smithyd_value_kind(value) != SMITHYD_KIND_UNION)
		return nothing;
	member = shape_member(shape_of(value), NAMING_MEMBER, smithyd_str_from(name));
	return member ? slot_handle(member, union_choose(shape_of(value), whole, member)) : nothing;
}
