/* The rules of structures and unions on input. */
#include "codec/containers.h"

#include "base/spelling.h"

bool container_gather(struct decoder *decoder, struct fault_list *list, struct fault step)
{
	decoder->fault = fault_wrap(decoder->arena, decoder->fault, step);
	if (decoder_has_stopped(decoder))
		return false;
	fault_list_add(list, decoder->fault);
	decoder->fault = NULL;
	return true;
}

static COLD bool reject_unknown(struct decoder *decoder, const struct shape *shape,
				smithyd_str name)
{
	struct spelling spelling = {.written = name};
	const char *advice;

	for (size_t i = 0; !decoder->guessing && i < shape->member_count; i++)
		if (!shape->members[i].internal)
			spelling_consider(&spelling,
					  shape->members[i].names[decoder->rules->naming].data);
	advice = spelling_advice(&spelling, "");
	decoder_fail(decoder, FAULT_MISMATCH,
		     arena_format(decoder->arena,
				  "there is no member of that name (reject-unknown-members)%s%s",
				  *advice ? "; " : "", advice)
			     .data);
	decoder->fault = fault_wrap(decoder->arena, decoder->fault,
				    (struct fault){.form = FAULT_IN_STRANGER, .text = name});
	return false;
}

bool container_may_skip(struct decoder *decoder, const struct shape *shape, smithyd_str name)
{
	decoder->lost_members = decoder->rules->stored;
	return likely(!decoder->rules->reject_unknown_members) || union_ignores(decoder, name) ||
	       reject_unknown(decoder, shape, name);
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
	return !decoder->fault ||
	       container_gather(decoder, &reader->faults,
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
			} else if (reader->faults.count < FAULT_MAX_REPORTED &&
				   !decoder_skims(decoder)) {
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
	    !container_gather(decoder, &faults,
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
