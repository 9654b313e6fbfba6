/* Finds what repeated keys replace, and reads a body again with that knowledge. */
#include "codec/survey.h"

/* The latest entry under a key, as offsets. It starts with the key's text, so never at 0. */
struct survey_entry {
	uint32_t start;
	uint32_t key_length;
	uint32_t end;
};

static smithyd_str key_of(const struct survey *survey, const struct survey_entry *entry)
{
	return str_make(survey->mirror + entry->start, entry->key_length);
}

static struct survey_entry *place_of(const struct decoder *decoder, const struct survey_keys *keys,
				     smithyd_str key)
{
	for (size_t i = hash_keyed(&decoder->rules->hash_key, 0, key.data, key.length);; i++) {
		struct survey_entry *entry = &keys->entries[i & (keys->capacity - 1)];

		if (!entry->start || smithyd_str_equal(key_of(decoder->survey, entry), key))
			return entry;
	}
}

static bool grow(const struct decoder *decoder, struct survey_keys *keys)
{
	struct survey_keys larger = {NULL, keys->capacity ? keys->capacity * 2 : 8, keys->count};

	larger.entries = ARENA_ARRAY(decoder->arena, struct survey_entry, larger.capacity);
	if (!larger.entries)
		return false;
	for (size_t i = 0; i < keys->capacity; i++) {
		const struct survey_entry *old = &keys->entries[i];

		if (old->start)
			*place_of(decoder, &larger, key_of(decoder->survey, old)) = *old;
	}
	*keys = larger;
	return true;
}

static void set_bits(uint8_t *bits, size_t start, size_t end)
{
	for (; start < end && start % 8; start++)
		bits[start / 8] |= (uint8_t)(1U << start % 8);
	for (; start < end && end % 8; end--)
		bits[(end - 1) / 8] |= (uint8_t)(1U << (end - 1) % 8);
	memset(bits + start / 8, 0xff, (end - start) / 8);
}

bool survey_note(const struct decoder *decoder, struct survey_keys *keys, smithyd_str key,
		 size_t end)
{
	const struct survey *survey = decoder->survey;
	struct survey_entry *entry;

	if (keys->count >= keys->capacity / 4 * 3 && !grow(decoder, keys))
		return false;
	entry = place_of(decoder, keys, key);
	if (entry->start)
		set_bits(survey->replaced, entry->start, entry->end);
	else
		keys->count++;
	*entry = (struct survey_entry){(uint32_t)(key.data - survey->mirror), (uint32_t)key.length,
				       (uint32_t)end};
	return true;
}

static void start_pass(struct decoder *copy, const struct decoder *caller, enum decoder_pass pass,
		       const struct survey *survey)
{
	size_t wasted_steps = copy->wasted_steps;

	*copy = *caller;
	copy->violations = 0;
	copy->pass = (uint8_t)pass;
	copy->wasted_steps = wasted_steps;
	copy->survey = survey;
}

void survey_and_reread(struct decoder *copy, const struct decoder *caller,
		       const struct rereading *rereading, const struct member *member, void *slot)
{
	struct arena *arena = caller->arena;
	struct survey survey = {rereading->mirror.data, rereading->mirror.length, NULL};
	struct arena_mark start;
	bool surveyed;

	arena_rewind(arena, rereading->start);
	if (survey.length <= UINT32_MAX)
		survey.replaced = ARENA_ARRAY(arena, uint8_t, survey.length / 8 + 1);
	start = arena_mark(arena);
	start_pass(copy, caller, PASS_SURVEYED, &survey);
	surveyed = survey.replaced && rereading->survey(rereading->reader);
	if (surveyed) {
		arena_rewind(arena, start);
		rereading->read(rereading->reader, member, slot);
	}
	/*
	 * A survey only saves time, so a body is not refused for want of memory for one. Nor does
	 * it see keys that are equal only once they are decoded, as those of a @structurePattern
	 * can be.
	 */
	if (!surveyed || survey_is_needed(copy, caller)) {
		arena_rewind(arena, surveyed ? start : rereading->start);
		arena->over_limit = false;
		start_pass(copy, caller, PASS_THOROUGH, surveyed ? &survey : NULL);
		rereading->read(rereading->reader, member, slot);
	}
	copy->survey = NULL;
}
