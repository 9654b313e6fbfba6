/* The rules of lists and maps on input. */
#include "codec/containers.h"
#include "codec/repeats.h"
#include "schema/compare.h"

/* A collection starts with room for about this many bytes. */
#define FIRST_ROOM 512

static const max_align_t no_elements;

/*
 * While the decoder skims, each element takes the place and the memory of the one before. Only a
 * map that has faults keeps its keys, to see which of those faults are replaced. The keys then lie
 * side by side, and the newest entry's value borrows the room of the keys that are still to come.
 */
struct skim {
	size_t size;    /* of the reader's `elements`, in bytes */
	size_t dropped; /* elements that are not in the reader's `count` */
	bool has_mark;
	struct decoder_mark mark; /* from before the newest element was read */
};

/* The arity limit, or the model's own maximum if that is larger. */
static size_t arity_limit(const struct decoder *decoder, const struct member *member)
{
	const struct constraints *constraints = &member->constraints;
	size_t limit = decoder->rules->max_arity;

	if (constraints->max_text.data && constraints->max > 0 &&
	    (uint64_t)constraints->max > limit)
		return (size_t)constraints->max;
	return limit;
}

/* How many elements have been read. */
static size_t total_count(const struct collection_reader *reader)
{
	return reader->count + (unlikely(reader->skim) ? reader->skim->dropped : 0);
}

/* Leaves the reader full, so that collection_grow sees every further element. */
static bool start_skimming(struct decoder *decoder, struct collection_reader *reader)
{
	if (reader->skim)
		return true;
	if (!(reader->skim = ARENA_NEW(decoder->arena, struct skim)))
		return decoder_fail_for_memory(decoder);
	reader->skim->size = reader->capacity * reader->element_size;
	reader->capacity = reader->count;
	return true;
}

static void keep_only_keys(struct collection_reader *reader)
{
	size_t size = (reader->member->shape->members[0].size + ARENA_ALIGNMENT - 1) &
		      ~(size_t)(ARENA_ALIGNMENT - 1);

	if (size >= reader->element_size)
		return;
	for (size_t i = 0; i < reader->count; i++)
		memmove(reader->elements + i * size, reader->elements + i * reader->element_size,
			size);
	reader->element_size = size;
}

static COLD bool make_room_to_skim(struct decoder *decoder, struct collection_reader *reader)
{
	const struct shape *shape = reader->member->shape;
	bool keeps_keys = shape->kind == SMITHYD_KIND_MAP && reader->faults.first;
	struct skim *skim;
	size_t size;

	if (!start_skimming(decoder, reader))
		return false;
	skim = reader->skim;
	/* A @structurePattern key points to pieces that were allocated after the mark. */
	if (skim->has_mark && !(keeps_keys && shape->members[0].template))
		decoder_rewind(decoder, &skim->mark);
	if (keeps_keys) {
		keep_only_keys(reader);
	} else {
		skim->dropped += reader->count;
		reader->count = 0;
	}
	size = reader->count * reader->element_size + shape->element_size;
	if (size > skim->size) {
		size += arena_growth(decoder->arena, skim->size);
		reader->elements = arena_resize(decoder->arena, reader->elements, skim->size, size);
		skim->size = size;
	}
	reader->capacity = reader->count + 1;
	skim->mark = decoder_mark(decoder);
	skim->has_mark = true;
	return reader->elements || decoder_fail_for_memory(decoder);
}

static size_t first_capacity(size_t element_size)
{
	return element_size <= FIRST_ROOM / 8 ? 8 : FIRST_ROOM / (unsigned)element_size + 1;
}

static NEVER_INLINE bool grow_further(struct decoder *decoder, struct collection_reader *reader)
{
	size_t limit = arity_limit(decoder, reader->member);
	size_t size = reader->element_size;
	size_t capacity = reader->capacity;

	if (unlikely(total_count(reader) == limit))
		return decoder_fail_for_arity(decoder, limit);
	if (unlikely(decoder_skims(decoder)))
		return make_room_to_skim(decoder, reader);
	capacity += capacity ? (arena_growth(decoder->arena, capacity * size) + size - 1) / size
			     : first_capacity(size);
	if (capacity > limit)
		capacity = limit;
	reader->elements = arena_extend(decoder->arena, reader->elements, reader->capacity * size,
					capacity * size);
	reader->capacity = capacity;
	return reader->elements || decoder_fail_for_memory(decoder);
}

bool collection_grow(struct decoder *decoder, struct collection_reader *reader)
{
	size_t capacity = first_capacity(reader->element_size);

	/* Most collections get room once, and are far from any limit. */
	if (unlikely(reader->elements || capacity > decoder->rules->max_arity ||
		     decoder_skims(decoder)))
		return grow_further(decoder, reader);
	reader->elements = arena_extend(decoder->arena, NULL, 0, capacity * reader->element_size);
	reader->capacity = capacity;
	return reader->elements || decoder_fail_for_memory(decoder);
}

bool collection_settle(struct decoder *decoder, struct collection_reader *reader,
		       enum fault_form form, smithyd_str key)
{
	/* No item replaces another, so a list need keep no more faults than can be reported. */
	if (form == FAULT_IN_ITEM && reader->faults.count >= FAULT_MAX_REPORTED &&
	    !decoder_has_stopped(decoder))
		decoder->fault = NULL;
	else if (!container_gather(decoder, &reader->faults,
				   (struct fault){.form = form,
						  .member = reader->member->shape->members,
						  .number = total_count(reader) - 1,
						  .text = key}))
		return false;
	return !decoder_skims(decoder) || start_skimming(decoder, reader);
}

void *collection_add_key(struct decoder *decoder, struct collection_reader *reader, smithyd_str key)
{
	const struct member *members = reader->member->shape->members;
	void *entry = collection_add(decoder, reader);

	if (unlikely(!entry))
		return NULL;
	decoder_accept_text(decoder, &members[0], key, entry);
	if (unlikely(decoder->fault) && !collection_settle(decoder, reader, FAULT_IN_KEY, key))
		return NULL;
	return slot_in(entry, &members[1]);
}

void collection_accept_null(struct decoder *decoder, const struct member *member, void *slot)
{
	if (member->presence == PRESENCE_NULLABLE)
		slot_set_null(member, slot);
	else if (member->kind == SMITHYD_KIND_DOCUMENT)
		value_set_str(slot, SMITHYD_STR("null"));
	else
		decoder_fail(decoder, FAULT_MISMATCH,
			     "null is allowed only in a @sparse list or map");
}

static bool is_replaced(const struct fault *fault, const void *replaced)
{
	return ((const bool *)replaced)[fault->number];
}

/* Gives each key its last value at its first position. `first` maps an entry to that position. */
static COLD bool merge_repeats(struct decoder *decoder, struct collection_reader *reader,
			       const size_t *first)
{
	size_t *latest = ARENA_ARRAY(decoder->arena, size_t, reader->count);
	bool *replaced = ARENA_ARRAY(decoder->arena, bool, reader->count);
	size_t size = reader->element_size;
	size_t kept = 0;

	if (!latest || !replaced)
		return decoder_fail_for_memory(decoder);
	for (size_t i = 0; i < reader->count; i++) {
		if (first[i] != i)
			replaced[latest[first[i]]] = true;
		latest[first[i]] = i;
	}
	for (size_t i = 0; i < reader->count; i++)
		if (first[i] == i)
			memmove(reader->elements + kept++ * size,
				reader->elements + latest[i] * size, size);
	reader->count = kept;
	fault_list_drop(&reader->faults, is_replaced, replaced);
	return true;
}

/* Merges a map's repeated keys. False when memory runs out. */
static ALWAYS_INLINE bool end_map(struct decoder *decoder, struct collection_reader *reader)
{
	struct arena_mark mark = arena_mark(decoder->arena);
	const size_t *first;

	if (!repeats_find(decoder, reader->member->shape->members, reader->elements, reader->count,
			  reader->element_size, &first) ||
	    (unlikely(first) && !merge_repeats(decoder, reader, first)))
		return false;
	if (unlikely(first))
		arena_rewind(decoder->arena, mark);
	return true;
}

/* A collection's own fault comes before those of its elements. */
static ALWAYS_INLINE bool pass_on_faults(struct decoder *decoder,
					 const struct collection_reader *reader)
{
	if (likely(!decoder->fault))
		decoder->fault = reader->faults.first;
	else if (!decoder_has_stopped(decoder))
		decoder->fault->next = reader->faults.first;
	return !decoder_has_stopped(decoder);
}

/* If it holds violations that will be listed, a wrong length is listed before them. */
static COLD bool end_skimmed(struct decoder *decoder, struct collection_reader *reader, void *value)
{
	const struct member *member = reader->member;

	value_set_collection(value, &no_elements, 0);
	if (reader->faults.first && member->kind == SMITHYD_KIND_MAP && !end_map(decoder, reader))
		return false;
	if (reader->faults.first &&
	    !constraints_allow_integer(&member->constraints, (int64_t)total_count(reader)))
		decoder->fault =
			fault_new(decoder->arena, (struct fault){.form = FAULT_LENGTH,
								 .member = member,
								 .number = total_count(reader)});
	return pass_on_faults(decoder, reader);
}

/* Checks @uniqueItems, and gives the list its final size. False when memory runs out. */
static NEVER_INLINE bool end_unique_list(struct decoder *decoder, struct collection_reader *reader,
					 bool *repeats)
{
	const struct member *member = reader->member;
	size_t size = reader->count * reader->element_size;
	bool keeps_hash = list_keeps_hash(member, reader->count);
	uint64_t hash = 0;

	reader->elements = arena_trim(decoder->arena, reader->elements,
				      reader->capacity * reader->element_size,
				      size + (keeps_hash ? sizeof(hash) : 0));
	if (!reader->elements)
		return decoder_fail_for_memory(decoder);
	if (!repeats_in_list(decoder, member, (struct collection){reader->elements, reader->count},
			     repeats, &hash))
		return false;
	if (keeps_hash)
		memcpy(reader->elements + size, &hash, sizeof(hash));
	return true;
}

bool collection_end(struct decoder *decoder, struct collection_reader *reader, void *value)
{
	const struct member *member = reader->member;
	size_t size = reader->element_size;
	bool repeats = false;

	if (unlikely(decoder_skims(decoder)))
		return end_skimmed(decoder, reader, value);
	/* A list with faulty items is not checked: what stands in for those would look repeated. */
	if (member->constraints.unique && reader->count > 1 && !reader->faults.first &&
	    member->kind == SMITHYD_KIND_LIST) {
		if (!end_unique_list(decoder, reader, &repeats))
			return false;
	} else if (reader->count < reader->capacity) {
		reader->elements = arena_trim(decoder->arena, reader->elements,
					      reader->capacity * size, reader->count * size);
	}
	if (member->kind == SMITHYD_KIND_MAP && reader->count > 1 && !end_map(decoder, reader))
		return false;
	value_set_collection(value, reader->count ? (const void *)reader->elements : &no_elements,
			     reader->count);
	/* Stored items may have differed only in members that have since been removed. */
	if (decoder_check_length(decoder, member, reader->count) && unlikely(repeats) &&
	    !decoder->lost_members)
		decoder_violate(decoder, member, FAULT_UNIQUE, 0);
	return pass_on_faults(decoder, reader);
}
