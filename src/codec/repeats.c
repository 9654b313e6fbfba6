/* Finds repeated values, with a hash table whose key the client does not know. */
#include "codec/repeats.h"

#include "schema/compare.h"

/* Up to this many simple values, comparing each pair is quicker than hashing. */
#define FEW 8

struct slots {
	const struct member *member;
	const char *base;
	size_t stride;
};

static bool is_simple(const struct member *member)
{
	return !kind_is_collection(member->kind) && !kind_is_record(member->kind);
}

static bool equal_at(struct slots slots, size_t a, size_t b)
{
	return slot_equal(slots.member, slots.base + a * slots.stride,
			  slots.base + b * slots.stride);
}

static bool few_all_differ(struct slots slots, size_t count)
{
	for (size_t i = 1; i < count; i++)
		for (size_t j = 0; j < i; j++)
			if (equal_at(slots, i, j))
				return false;
	return true;
}

bool repeats_find(struct decoder *decoder, const struct member *member, const void *slots,
		  size_t count, size_t stride, const size_t **first)
{
	struct slots all = {member, slots, stride};
	size_t capacity = 4;
	uint32_t *table; /* an index plus 1, or 0 for a free place */
	uint64_t *hashes;
	size_t *found = NULL;

	*first = NULL;
	if (count <= FEW && is_simple(member) && few_all_differ(all, count))
		return true;
	while (capacity < count + count / 2)
		capacity *= 2;
	table = count < UINT32_MAX ? ARENA_ARRAY(decoder->arena, uint32_t, capacity) : NULL;
	hashes = ARENA_ARRAY(decoder->arena, uint64_t, count);
	if (!table || !hashes)
		return decoder_fail_for_memory(decoder);

	for (size_t i = 0; i < count; i++) {
		size_t place = hashes[i] =
			slot_hash(&decoder->rules->hash_key, member, all.base + i * stride);
		size_t match = i;

		/*
		 * Comparing nested maps could take quadratic time, so for containers a secret
		 * 64-bit hash stands for the value.
		 */
		for (; table[place &= capacity - 1] && match == i; place++) {
			size_t other = table[place] - 1;

			if (hashes[other] == hashes[i] &&
			    (!is_simple(member) || equal_at(all, other, i)))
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
	*first = found;
	return true;
}
