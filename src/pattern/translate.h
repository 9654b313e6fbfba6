/*
 * A pattern's tree as PCRE2's syntax, to be compiled with PCRE2_UTF and PCRE2_DOTALL.
 *
 * PCRE2's own match limit cannot bound the time: it starts afresh at each position of the text,
 * and counts a scan of any length as one. So the translation has a callout, a checkpoint, wherever
 * matching resumes after backtracking or after a scan. The work between two checkpoints is at most
 * the distance covered, plus a part of the pattern whose length is fixed.
 */
#ifndef PATTERN_TRANSLATE_H
#define PATTERN_TRANSLATE_H

#include "base/buffer.h"
#include "pattern/tree.h"

/* The number of the callout that comes before a back reference. The others are 0. */
#define CHECKPOINT_BEFORE_REFERENCE 1

/* All zero but for `compact` at first. The caller frees `text`. */
struct translation {
	/*
	 * PCRE2 copies a group for each time that it may repeat, and has room for 64 KiB. This has
	 * it call one copy, which is slower. It adds captures, so it does not suit back references.
	 */
	bool compact;
	struct buffer text;
	size_t checkpoints;
	unsigned subroutines;
	bool has_back_reference;
};

void pattern_translate(struct translation *translation, const struct term *tree);

#endif
