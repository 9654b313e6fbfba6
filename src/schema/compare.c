/* Equality and hashes of values. */
#include "schema/compare.h"

#include <math.h>

#include "base/number/decimal.h"
#include "base/number/number.h"
#include "schema/slot.h"

/* A number that stands for a scalar or an enum. Every NaN has the same; 0.0 and -0.0 differ. */
static uint64_t scalar_bits(smithyd_kind kind, const void *value)
{
	uint64_t bits;
	double real;

	if (kind != SMITHYD_KIND_FLOAT && kind != SMITHYD_KIND_DOUBLE)
		return (uint64_t)value_integer(kind, value);
	real = value_real(kind, value);
	memcpy(&bits, &real, sizeof(bits));
	return isnan(real) ? UINT64_MAX : bits;
}

static bool members_equal(const struct shape *shape, const void *a, const void *b)
{
	for (size_t i = 0; i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];

		if (!slot_equal(member, slot_in(a, member), slot_in(b, member)))
			return false;
	}
	return true;
}

static bool collections_equal(const struct shape *shape, struct collection a, struct collection b)
{
	if (a.count != b.count)
		return false;
	for (size_t i = 0; i < a.count; i++) {
		/* A map's entry is looked for at its own index first, then at the others. */
		size_t tries = shape->kind == SMITHYD_KIND_MAP ? b.count : 1;
		bool found = false;

		for (size_t j = 0; j < tries && !found; j++)
			found = members_equal(shape, collection_at(shape, a, i),
					      collection_at(shape, b, (i + j) % b.count));
		if (!found)
			return false;
	}
	return true;
}

static bool unions_equal(const struct shape *shape, const void *a, const void *b)
{
	const struct member *chosen = union_chosen(shape, a);

	return chosen == union_chosen(shape, b) &&
	       (!chosen || slot_equal(chosen, slot_in(a, chosen), slot_in(b, chosen)));
}

static bool timestamps_equal(const smithyd_timestamp *a, const smithyd_timestamp *b)
{
	return a->seconds == b->seconds && a->nanoseconds == b->nanoseconds;
}

/* A handler's text is compared with a default before it is checked. */
static bool numbers_equal(smithyd_str a, smithyd_str b)
{
	return number_is_whole_text(a, false) && number_is_whole_text(b, false) &&
	       decimal_compare(a, b) == 0;
}

bool value_equal(const struct shape *shape, const void *a, const void *b)
{
	switch (shape->kind) {
	case SMITHYD_KIND_TIMESTAMP:
		return timestamps_equal(a, b);
	case SMITHYD_KIND_STRING:
	case SMITHYD_KIND_BLOB:
	case SMITHYD_KIND_DOCUMENT:
		return smithyd_str_equal(value_str(a), value_str(b));
	case SMITHYD_KIND_BIG_INTEGER:
	case SMITHYD_KIND_BIG_DECIMAL:
		return numbers_equal(value_str(a), value_str(b));
	case SMITHYD_KIND_LIST:
	case SMITHYD_KIND_MAP:
		return collections_equal(shape, value_collection(a), value_collection(b));
	case SMITHYD_KIND_STRUCTURE:
		return members_equal(shape, a, b);
	case SMITHYD_KIND_UNION:
		return unions_equal(shape, a, b);
	default:
		return scalar_bits(shape->kind, a) == scalar_bits(shape->kind, b);
	}
}

bool slot_equal(const struct member *member, const void *a, const void *b)
{
	const void *first = slot_value(member, a);
	const void *second = slot_value(member, b);

	if (first && second)
		return value_equal(member->shape, first, second);
	return !first && !second && slot_is_null(member, a) == slot_is_null(member, b);
}

static uint64_t hash_number(const struct hash_key *key, uint64_t chain, uint64_t number)
{
	return hash_keyed(key, chain, &number, sizeof(number));
}

struct hashing {
	const struct hash_key *key;
	bool in_default; /* which no decoder has read, so its lists keep no hashes */
};

static uint64_t hash_slot(struct hashing hashing, const struct member *member, const void *slot);

/*
 * A part's share in a sum that stands for a sequence. The part's hash is secret already, so it only
 * needs to be scrambled together with its position.
 */
static uint64_t share_of(uint64_t hash, size_t position)
{
	hash += position * UINT64_C(0x9e3779b97f4a7c15);
	hash = (hash ^ hash >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
	hash = (hash ^ hash >> 27) * UINT64_C(0x94d049bb133111eb);
	return hash ^ hash >> 31;
}

uint64_t list_hash_of_items(const struct hash_key *key, const uint64_t *hashes, size_t count)
{
	uint64_t sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += share_of(hashes[i], i);
	return hash_number(key, sum, count);
}

static uint64_t hash_members(struct hashing hashing, const struct shape *shape,
			     const void *container)
{
	uint64_t hash = 0;

	for (size_t i = 0; i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];
		const void *slot = slot_in(container, member);
		struct hashing inner = hashing;

		if (member->default_slot && memcmp(slot, member->default_slot, member->size) == 0)
			inner.in_default = true;
		hash = hash_number(hashing.key, hash, hash_slot(inner, member, slot));
	}
	return hash;
}

/* Even a null item needs a secret hash, or a client could work out which lists have equal sums. */
static uint64_t hash_item(struct hashing hashing, const struct member *member, const void *slot)
{
	return slot_value(member, slot) ? hash_slot(hashing, member, slot)
					: hash_keyed(hashing.key, 1, "", 0);
}

static uint64_t hash_collection(struct hashing hashing, const struct member *member,
				struct collection collection)
{
	const struct shape *shape = member->shape;
	uint64_t sum = 0;

	if (!hashing.in_default && list_keeps_hash(member, collection.count)) {
		memcpy(&sum, collection_at(shape, collection, collection.count), sizeof(sum));
		return sum;
	}
	for (size_t i = 0; i < collection.count; i++) {
		const void *element = collection_at(shape, collection, i);

		/* A map's hash does not depend on the order. */
		sum += shape->kind == SMITHYD_KIND_MAP
			       ? hash_members(hashing, shape, element)
			       : share_of(hash_item(hashing, shape->members, element), i);
	}
	return hash_number(hashing.key, sum, collection.count);
}

static uint64_t hash_union(struct hashing hashing, const struct shape *shape, const void *value)
{
	const struct member *chosen = union_chosen(shape, value);

	return hash_number(hashing.key,
			   chosen ? hash_slot(hashing, chosen, slot_in(value, chosen)) : 0,
			   (uint64_t)value_tag(value));
}

static uint64_t hash_slot(struct hashing hashing, const struct member *member, const void *slot)
{
	const struct hash_key *key = hashing.key;
	const void *value = slot_value(member, slot);
	const smithyd_timestamp *timestamp = value;

	if (!value)
		return 1 + slot_is_null(member, slot);
	switch (member->kind) {
	case SMITHYD_KIND_TIMESTAMP:
		return hash_number(key, (uint64_t)timestamp->seconds,
				   (uint64_t)timestamp->nanoseconds);
	case SMITHYD_KIND_STRING:
	case SMITHYD_KIND_BLOB:
	case SMITHYD_KIND_DOCUMENT:
		return hash_keyed(key, 0, value_str(value).data, value_str(value).length);
	case SMITHYD_KIND_BIG_INTEGER:
	case SMITHYD_KIND_BIG_DECIMAL:
		return decimal_hash(key, 0, value_str(value));
	case SMITHYD_KIND_LIST:
	case SMITHYD_KIND_MAP:
		return hash_collection(hashing, member, value_collection(value));
	case SMITHYD_KIND_STRUCTURE:
		return hash_members(hashing, member->shape, value);
	case SMITHYD_KIND_UNION:
		return hash_union(hashing, member->shape, value);
	default:
		return hash_number(key, 0, scalar_bits(member->kind, value));
	}
}

uint64_t slot_hash(const struct hash_key *key, const struct member *member, const void *slot)
{
	return hash_item((struct hashing){key, false}, member, slot);
}
