/* Finds repeated values, with a hash table whose key the client does not know. */
#include "codec/repeats.h"

#include "schema/compare.h"

struct slots {
	const struct member *member;
	const char *base;
	size_t stride;
};

static bool equal_at(struct slots slots, size_t a, size_t b)
{
	return slot_equal(slots.member, slots.base + a * slots.stride,
			  slots.base + b * slots.stride);
}

/* Keys and most items are plain strings, which need no look at the schema for each pair. */
static bool few_strings_differ(struct slots slots, size_t count)
{
	for (size_t i = 1; i < count; i++) {
		smithyd_str text = value_str(slots.base + i * slots.stride);

		for (size_t j = 0; j < i; j++)
			if (smithyd_str_equal(text, value_str(slots.base + j * slots.stride)))
				return false;
	}
	return true;
}

static ALWAYS_INLINE bool few_all_differ(struct slots slots, size_t count)
{
	if (slots.member->kind == SMITHYD_KIND_STRING && slots.member->presence == PRESENCE_IMPLIED)
		return few_strings_differ(slots, count);
	for (size_t i = 1; i < count; i++)
		for (size_t j = 0; j < i; j++)
			if (equal_at(slots, i, j))
				return false;
	return true;
}

/* With `list_hash`, the slots are a list's items, and it gets that list's hash. */
static NEVER_INLINE bool find_by_hash(struct decoder *decoder, struct slots all, size_t count,
				      const size_t **first, uint64_t *list_hash)
{
	const struct hash_key *key = &decoder->rules->hash_key;
	const struct member *member = all.member;
	struct arena_mark mark = arena_mark(decoder->arena);
	size_t capacity = 4;
	uint32_t *table; /* an index plus 1, or 0 for a free place */
	uint64_t *hashes;
	size_t *found = NULL;

	while (capacity < count + count / 2)
		capacity *= 2;
	table = count < UINT32_MAX ? ARENA_ARRAY(decoder->arena, uint32_t, capacity) : NULL;
	hashes = ARENA_ARRAY(decoder->arena, uint64_t, count);
	if (!table || !hashes)
		return decoder_fail_for_memory(decoder);

	for (size_t i = 0; i < count; i++) {
		size_t place = hashes[i] = slot_hash(key, member, all.base + i * all.stride);
		size_t match = i;

		/*
		 * Comparing nested maps could take quadratic time, so for containers a secret
		 * 64-bit hash stands for the value.
		 */
		for (; table[place &= capacity - 1] && match == i; place++) {
			size_t other = table[place] - 1;

			if (hashes[other] == hashes[i] &&
			    (!member_is_simple(member) || equal_at(all, other, i)))
				match = other;
		}
		if (match == i) {
			table[place] = (uint32_t)i + 1;
			continue;
		}
		if (!found) {
			if (!(found = ARENA_ARRAY(decoder->arena, size_t, count)))
				return decoder_fail_for_memory(decoder);
			for (size_t j = 0; j < count; j++)
				found[j] = j;
		}
		found[i] = match;
	}
	if (list_hash)
		*list_hash = list_hash_of_items(key, hashes, count);
	if (!found)
		arena_rewind(decoder->arena, mark);
	*first = found;
	return true;
}

static ALWAYS_INLINE bool find(struct decoder *decoder, struct slots all, size_t count,
			       const size_t **first, uint64_t *list_hash)
{
	*first = NULL;
	return (are_few_and_simple(all.member, count) && few_all_differ(all, count)) ||
	       find_by_hash(decoder, all, count, first, list_hash);
}

bool repeats_find(struct decoder *decoder, const struct member *member, const void *slots,
		  size_t count, size_t stride, const size_t **first)
{
	return find(decoder, (struct slots){member, slots, stride}, count, first, NULL);
}

bool repeats_in_list(struct decoder *decoder, const struct member *member, struct collection list,
		     bool *repeats, uint64_t *hash)
{
	struct slots items = {member->shape->members, list.elements, member->shape->element_size};
	const size_t *first;

	if (!find(decoder, items, list.count, &first, hash))
		return false;
	*repeats = first;
	return true;
}
