/* Equality of values, as Smithy defines it for @uniqueItems. */
#ifndef SCHEMA_COMPARE_H
#define SCHEMA_COMPARE_H

#include "base/hash.h"
#include "schema/schema.h"

/*
 * Whether two values of a shape are equal. Big numbers compare by value, timestamps by instant,
 * maps in any order and documents by their text; NaN equals NaN. Maps whose orders differ take
 * quadratic time, so use the hash on clients' values.
 */
bool value_equal(const struct shape *shape, const void *a, const void *b);

/* Likewise for two slots of a member; absent and null each equal only themselves. */
bool slot_equal(const struct member *member, const void *a, const void *b);

static inline bool member_is_simple(const struct member *member)
{
	return !kind_is_collection(member->kind) && !kind_is_record(member->kind);
}

/* Whether comparing each pair of so many slots is quicker than hashing them. */
static inline bool are_few_and_simple(const struct member *member, size_t count)
{
	return count <= 8 && member_is_simple(member);
}

/*
 * Whether a valid list that a decoder has read is followed by the 8 bytes of its hash. A list whose
 * items were hashed for @uniqueItems is, so that the lists around it need not hash them again.
 */
static inline bool list_keeps_hash(const struct member *member, size_t count)
{
	return member->kind == SMITHYD_KIND_LIST && member->constraints.unique && count > 1 &&
	       !are_few_and_simple(member->shape->members, count);
}

/* A hash that equal items or keys share, if they are valid and were decoded with this key. */
uint64_t slot_hash(const struct hash_key *key, const struct member *member, const void *slot);

/* The hash of a list whose items have these hashes. */
uint64_t list_hash_of_items(const struct hash_key *key, const uint64_t *hashes, size_t count);

#endif
