/* Reads a map from query parameters or headers, whose keys may repeat. */
#include "base/utf8.h"
#include "codec/repeats.h"
#include "protocol/rest/reading.h"

/* Links the pairs that have the same key. */
static bool link_pairs(struct decoder *decoder, struct pair *pairs, size_t count)
{
	static const struct shape string = {.kind = SMITHYD_KIND_STRING};
	static const struct member key = {.kind = SMITHYD_KIND_STRING, .shape = &string};
	const size_t *first;

	if (!repeats_find(decoder, &key, &pairs->key, count, sizeof(*pairs), &first))
		return false;
	for (size_t i = count; first && i-- > 0;) {
		pairs[i].repeats = first[i] != i;
		if (pairs[i].repeats) {
			pairs[i].next = pairs[first[i]].next;
			pairs[first[i]].next = &pairs[i];
		}
	}
	return true;
}

bool rest_read_pairs(struct reading *reading, const struct member *member, struct pair *pairs,
		     size_t count, pair_reader *read_value, void *slot)
{
	struct decoder *decoder = reading->decoder;
	struct collection_reader map;

	if (!count && (!member->required || member->default_slot))
		return false;
	if (!link_pairs(decoder, pairs, count))
		return true;
	collection_begin(&map, member);
	for (size_t i = 0; i < count; i++) {
		void *value;

		if (pairs[i].repeats)
			continue;
		if (!utf8_is_valid(pairs[i].key)) {
			decoder_fail(decoder, FAULT_MISMATCH, "a key is not UTF-8");
			return true;
		}
		if (!decoder_check_nul(decoder, pairs[i].key) ||
		    !(value = collection_add_key(decoder, &map, pairs[i].key)))
			return true;
		read_value(reading, &member->shape->members[1], &pairs[i], value);
		if (!collection_took_entry(decoder, &map, pairs[i].key))
			return true;
	}
	reading_end_collection(decoder, &map, slot);
	return true;
}
