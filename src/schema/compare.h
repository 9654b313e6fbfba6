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

/* A hash that equal slots share, in time linear in their size. */
uint64_t slot_hash(const struct hash_key *key, const struct member *member, const void *slot);

#endif
