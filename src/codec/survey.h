/*
 * Which parts of a body a repeated key replaces.
 *
 * Only the last value of a key has to meet its constraints, so a body that was skimmed (decoder.h)
 * can turn out to have no violation left. It is then read again. Before that, its codec surveys it
 * without the schema, so that the next pass need not overspend on values that do not count, and
 * knows that a mismatch in any other value is final.
 *
 * Positions are addresses in the codec's mirror of the body, where its strings are.
 */
#ifndef CODEC_SURVEY_H
#define CODEC_SURVEY_H

#include "codec/decoder.h"

struct survey {
	const char *mirror;
	size_t length;
	uint8_t *replaced; /* a bit for each byte */
};

/* False for text that is not in the mirror. */
static inline bool survey_is_replaced(const struct survey *survey, const char *text)
{
	size_t offset = (uintptr_t)text - (uintptr_t)survey->mirror;

	return offset < survey->length && survey->replaced[offset / 8] >> offset % 8 & 1;
}

/* The keys of one object or map. All zero is empty. */
struct survey_keys {
	struct survey_entry *entries;
	size_t capacity;
	size_t count;
};

/* Notes an entry whose value ends at offset `end` of the body. False when memory runs out. */
bool survey_note(const struct decoder *decoder, struct survey_keys *keys, smithyd_str key,
		 size_t end);

/* Whether a codec's copy of `caller` has skimmed a body, and has nothing to show for it. */
static inline bool survey_is_needed(const struct decoder *copy, const struct decoder *caller)
{
	return unlikely(decoder_skims(copy)) && !copy->fault && !decoder_skims(caller);
}

/* What a codec does to read a body again. Each function gets `reader`. */
struct rereading {
	void *reader;
	smithyd_str mirror;
	struct arena_mark start;      /* from when the mirror had just been made */
	bool (*survey)(void *reader); /* calls survey_note for each entry at any depth */
	void (*read)(void *reader, const struct member *member, void *slot);
};

/* Reads a body until the outcome is known. `copy` is the reader's decoder. */
COLD void survey_and_reread(struct decoder *copy, const struct decoder *caller,
			    const struct rereading *rereading, const struct member *member,
			    void *slot);

#endif
