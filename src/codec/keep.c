/* One walk measures a value, and a second copies it. */
#include "codec/keep.h"

#include "base/memory/kept.h"

struct copier {
	struct encoder *encoder;
	char *block; /* NULL while it measures */
	size_t size;
};

static bool copy_slot(struct copier *copier, const struct member *member, void *slot);

/*
 * Gives a slot its own copy of the bytes that it points at, with a NUL after them. Returns those,
 * or while measuring the bytes as they are; NULL with a fault.
 */
static void *copy_pointed(struct copier *copier, void *slot, size_t count, size_t each)
{
	char *bytes = value_pointer(slot), *copy;
	size_t start = copier->size, size;

	if (__builtin_mul_overflow(count, each, &size) || size > SIZE_MAX / 2 - start)
		return encoder_fail_for_room(copier->encoder, SIZE_MAX);
	copier->size += (size / ARENA_ALIGNMENT + 1) * ARENA_ALIGNMENT;
	if (!copier->block)
		return bytes;
	copy = memcpy(copier->block + start, bytes, size);
	copy[size] = '\0';
	memcpy(slot, (const void *)&copy, sizeof(copy));
	return copy;
}

static bool copy_member(struct copier *copier, const struct member *member, void *container)
{
	return copy_slot(copier, member, slot_in(container, member)) ||
	       encoder_fail_in_member(copier->encoder, member);
}

static bool copy_record(struct copier *copier, const struct shape *shape, void *value)
{
	if (shape->kind == SMITHYD_KIND_UNION) {
		const struct member *chosen = union_chosen(shape, value);

		return !chosen || copy_member(copier, chosen, value);
	}
	for (size_t i = 0; i < shape->member_count; i++)
		if (!copy_member(copier, &shape->members[i], value))
			return false;
	return true;
}

static bool copy_elements(struct copier *copier, const struct shape *shape, void *value)
{
	struct collection collection = value_collection(value);

	if (!(collection.elements =
		      copy_pointed(copier, value, collection.count, shape->element_size)))
		return false;
	for (size_t i = 0; i < collection.count; i++) {
		void *element = collection_at(shape, collection, i);

		for (size_t j = 0; j < shape->member_count; j++)
			if (!copy_slot(copier, &shape->members[j],
				       slot_in(element, &shape->members[j])))
				return encoder_fail_in_element(copier->encoder, shape, element, i);
	}
	return true;
}

/* The slot's own bytes have been copied. While measuring it is the original, and is only read. */
static bool copy_slot(struct copier *copier, const struct member *member, void *slot)
{
	void *value = (void *)slot_value(member, slot);
	bool copied;

	if (!encoder_check_pointer(copier->encoder, member, slot, value))
		return false;
	if (copier->block && member->points && !value)
		memset(slot, 0, member->flag_offset);
	if (!value || member->shape->is_unit)
		return true;
	if (copier->block && member->kind == SMITHYD_KIND_BLOB && member->shape->streaming)
		((smithyd_body *)value)->stream = NULL;
	if (kind_is_bytes(member->kind))
		return copy_pointed(copier, slot, value_str(value).length, 1);
	if (!kind_is_record(member->kind) && !kind_is_collection(member->kind))
		return true;
	if ((member->indirect && !(value = copy_pointed(copier, slot, 1, member->shape->size))) ||
	    !encoder_enter(copier->encoder))
		return false;
	copied = (kind_is_record(member->kind) ? copy_record : copy_elements)(copier, member->shape,
									      value);
	encoder_leave(copier->encoder);
	return copied;
}

void *keep_copy(struct encoder *encoder, const struct member *member, const void *slot,
		size_t before)
{
	size_t start = before + (member->size / ARENA_ALIGNMENT + 1) * ARENA_ALIGNMENT;
	struct copier copier = {encoder, NULL, start};

	if (!copy_slot(&copier, member, (void *)slot))
		return NULL;
	if (!(copier.block = kept_new(copier.size)))
		return encoder_fail_for_room(encoder, copier.size);
	copier.size = start;
	copy_slot(&copier, member, memcpy(copier.block + before, slot, member->size));
	return copier.block;
}
