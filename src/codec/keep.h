/* Deep copies of values, each in one block that smithyd_release frees. */
#ifndef CODEC_KEEP_H
#define CODEC_KEEP_H

#include "codec/encoder.h"

/*
 * Returns a block that has `before` bytes for the caller, a multiple of ARENA_ALIGNMENT, and then
 * the copy of the slot. The value need not be valid or complete, but the encoder, whose `out` is
 * not used, checks its pointers. NULL with its `fault`.
 */
void *keep_copy(struct encoder *encoder, const struct member *member, const void *slot,
		size_t before);

#endif
