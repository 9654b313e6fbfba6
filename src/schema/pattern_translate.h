/*
 * A pattern's tree as PCRE2's syntax, to be compiled with PCRE2_UTF and PCRE2_DOTALL.
 *
 * PCRE2's own match limit cannot bound the time: it starts afresh at each position of the text,
 * and counts a scan of any length as one. So the translation has a callout, a checkpoint, wherever
 * matching resumes after backtracking or after a scan. The work between two checkpoints is at most
 * the distance covered, plus a part of the pattern whose length is fixed.
 */
#ifndef SCHEMA_PATTERN_TRANSLATE_H
#define SCHEMA_PATTERN_TRANSLATE_H

#include "base/buffer.h"
#include "schema/pattern_tree.h"

/* The number of the callout that comes before a back reference. The others are 0. */
#define CHECKPOINT_BEFORE_REFERENCE 1

/* Appends the translation, and returns how many checkpoints it has. */
size_t pattern_translate(const struct term *tree, struct buffer *out);

#endif
