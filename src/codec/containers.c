/* The rules of structures, unions, lists and maps on input. */
#include "codec/containers.h"

#include "codec/repeats.h"

/* A collection starts with room for about this many bytes, and doubles. */
#define FIRST_ROOM 512

/* Wraps the decoder's fault in a step, and moves it to `list` unless decoding has stopped. */
static bool gather(struct decoder *decoder, struct fault_list *list, struct fault step)
{
	decoder->fault = fault_wrap(decoder->arena, decoder->fault, step);
	if (decoder_has_stopped(decoder))
		return false;
	fault_list_add(list, decoder->fault);
	decoder->fault = NULL;
	return true;
}

bool structure_begin_large(struct decoder *decoder, struct structure_reader *reader)
{
	reader->seen_more = ARENA_ARRAY(decoder->arena, uint64_t, reader->shape->member_count / 64);
	return reader->seen_more || decoder_fail_for_memory(decoder);
}

static bool is_in_member(const struct fault *fault, const void *member)
{
	return fault->member == member;
}

static uint64_t *seen_word(struct structure_reader *reader, size_t index)
{
	return likely(index < 64) ? &reader->seen : &reader->seen_more[index / 64 - 1];
}

static NEVER_INLINE bool structure_settle(struct decoder *decoder, struct structure_reader *reader,
					  const struct member *member)
{
	fault_list_drop(&reader->faults, is_in_member, member);
	return !decoder->fault || gather(decoder, &reader->faults,
					 (struct fault){.form = FAULT_IN_MEMBER, .member = member});
}

bool structure_took(struct decoder *decoder, struct structure_reader *reader,
		    const struct member *member)
{
	size_t index = (size_t)(member - reader->shape->members);

	*seen_word(reader, index) |= UINT64_C(1) << index % 64;
	return likely(!decoder->fault && !reader->faults.first) ||
	       structure_settle(decoder, reader, member);
}

void structure_took_null(struct decoder *decoder, struct structure_reader *reader,
			 const struct member *member)
{
	size_t index = (size_t)(member - reader->shape->members);

	slot_set_null(member, slot_in(reader->value, member));
	structure_took(decoder, reader, member);
	if (member->presence != PRESENCE_NULLABLE)
		*seen_word(reader, index) &= ~(UINT64_C(1) << index % 64);
}

bool structure_complete(struct decoder *decoder, struct structure_reader *reader)
{
	const struct shape *shape = reader->shape;

	for (size_t first = 0; first < shape->member_count; first += 64) {
		uint64_t missing = shape->needed[first / 64] & ~*seen_word(reader, first);

		for (; missing; missing &= missing - 1) {
			const struct member *member =
				&shape->members[first + (size_t)__builtin_ctzll(missing)];

			if (member->default_slot) {
				memcpy(slot_in(reader->value, member), member->default_slot,
				       member->size);
			} else if (reader->faults.count < FAULT_MAX_REPORTED) {
				decoder_violate(decoder, member, FAULT_MISSING, 0);
				if (!structure_settle(decoder, reader, member))
					return false;
			}
		}
	}
	decoder->fault = reader->faults.first;
	return true;
}

void *union_meet(struct decoder *decoder, struct union_reader *reader, const struct member *member)
{
	if (unlikely(reader->chosen && reader->chosen != member))
		return decoder_fail(decoder, FAULT_MISMATCH,
				    "a union has more than one member set");
	if (unlikely(!member))
		return decoder_fail(decoder, FAULT_MISMATCH,
				    "the union has no member of that name");
	reader->chosen = member;
	return union_choose(reader->shape, reader->value, member);
}

bool union_took(struct decoder *decoder, struct union_reader *reader)
{
	struct fault_list faults = {0};

	if (unlikely(decoder->fault) &&
	    !gather(decoder, &faults,
		    (struct fault){.form = FAULT_IN_MEMBER, .member = reader->chosen}))
		return false;
	reader->fault = faults.first;
	return true;
}

void union_took_null(struct union_reader *reader, const struct member *member)
{
	if (member == reader->chosen)
		union_begin(reader, reader->shape, reader->value);
}

bool union_end(struct decoder *decoder, struct union_reader *reader)
{
	if (unlikely(!reader->chosen))
		return decoder_fail(decoder, FAULT_MISMATCH, "a union has no member set");
	decoder->fault = reader->fault;
	return true;
}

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

bool collection_grow(struct decoder *decoder, struct collection_reader *reader)
{
	size_t limit = arity_limit(decoder, reader->member);
	size_t size = reader->element_size;
	size_t capacity = reader->capacity * 2;

	if (unlikely(reader->count == limit))
		return decoder_fail_for_arity(decoder, limit);
	if (!capacity)
		capacity = size <= FIRST_ROOM / 8 ? 8 : FIRST_ROOM / (unsigned)size + 1;
	if (capacity > limit)
		capacity = limit;
	reader->elements = arena_resize(decoder->arena, reader->elements, reader->capacity * size,
					capacity * size);
	reader->capacity = capacity;
	return reader->elements || decoder_fail_for_memory(decoder);
}

bool collection_settle(struct decoder *decoder, struct collection_reader *reader,
		       enum fault_form form, smithyd_str key)
{
	/* No item replaces another, so a list need keep no more faults than can be reported. */
	if (form == FAULT_IN_ITEM && reader->faults.count >= FAULT_MAX_REPORTED &&
	    !decoder_has_stopped(decoder)) {
		decoder->fault = NULL;
		return true;
	}
	return gather(decoder, &reader->faults,
		      (struct fault){.form = form,
				     .member = reader->member->shape->members,
				     .number = reader->count - 1,
				     .text = key});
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

/* A list with faulty items is not checked: what stands in for those would look repeated. */
static bool needs_repeats(const struct collection_reader *reader)
{
	return reader->count > 1 && (reader->member->kind == SMITHYD_KIND_MAP ||
				     (reader->member->constraints.unique && !reader->faults.first));
}

bool collection_end(struct decoder *decoder, struct collection_reader *reader, void *value)
{
	static const max_align_t no_elements;
	const struct member *member = reader->member;
	size_t size = reader->element_size;
	const size_t *first = NULL;

	if (reader->count < reader->capacity)
		reader->elements = arena_resize(decoder->arena, reader->elements,
						reader->capacity * size, reader->count * size);
	if (needs_repeats(reader) && !repeats_find(decoder, member->shape->members,
						   reader->elements, reader->count, size, &first))
		return false;
	if (unlikely(first) && member->kind == SMITHYD_KIND_MAP &&
	    !merge_repeats(decoder, reader, first))
		return false;
	value_set_collection(value, reader->count ? (const void *)reader->elements : &no_elements,
			     reader->count);

	if (decoder_check_length(decoder, member, reader->count) && unlikely(first) &&
	    member->kind == SMITHYD_KIND_LIST)
		decoder_violate(decoder, member, FAULT_UNIQUE, 0);
	if (likely(!decoder->fault))
		decoder->fault = reader->faults.first;
	else if (!decoder_has_stopped(decoder))
		decoder->fault->next = reader->faults.first;
	return !decoder_has_stopped(decoder);
}
