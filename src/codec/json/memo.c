/* A hash table of what has been read already. */
#include "codec/json/memo.h"

static struct memo_entry *place_of(const struct memo *memo, const struct decoder *decoder,
				   const char *start, const struct member *member, bool skimmed)
{
	const void *key[] = {start, member};

	for (size_t i = hash_keyed(&decoder->rules->hash_key, 0, (const void *)key, sizeof(key));;
	     i++) {
		struct memo_entry *entry = &memo->entries[i & (memo->capacity - 1)];

		if (!entry->start ||
		    (entry->start == start && entry->member == member && entry->skimmed == skimmed))
			return entry;
	}
}

const struct memo_entry *memo_find(const struct memo *memo, const struct decoder *decoder,
				   const char *start, const struct member *member)
{
	const struct memo_entry *entry = memo->count ? place_of(memo, decoder, start, member,
								member && decoder_skims(decoder))
						     : NULL;

	return entry && entry->start ? entry : NULL;
}

bool memo_add(struct memo *memo, struct decoder *decoder, struct memo_entry entry)
{
	if (memo->count >= memo->capacity / 4 * 3) {
		struct memo larger = {NULL, memo->capacity ? memo->capacity * 2 : 16, memo->count,
				      memo->readings};

		larger.entries = ARENA_ARRAY(decoder->arena, struct memo_entry, larger.capacity);
		if (!larger.entries)
			return decoder_fail_for_memory(decoder);
		for (size_t i = 0; i < memo->capacity; i++) {
			const struct memo_entry *old = &memo->entries[i];

			if (old->start)
				*place_of(&larger, decoder, old->start, old->member, old->skimmed) =
					*old;
		}
		*memo = larger;
	}
	*place_of(memo, decoder, entry.start, entry.member, entry.skimmed) = entry;
	decoder->pins++;
	memo->count++;
	return true;
}
