/*
 * What has been read already, by position.
 *
 * Untagged and discriminated unions read parts of a body more than once. When they nest, that
 * would take exponential or quadratic time; remembering results keeps it linear.
 */
#ifndef CODEC_JSON_MEMO_H
#define CODEC_JSON_MEMO_H

#include "codec/decoder.h"

/* Reading fewer bytes than this again is cheaper than remembering them. */
#define MEMO_WORTHWHILE 128

struct memo_entry {
	const char *start;
	const struct member *member; /* that it was read as; NULL if it was skipped */
	const char *end;             /* NULL if decoding stopped */
	const void *value;
	struct fault *fault;
};

/* All zero is empty. It lives in the decoder's arena. */
struct memo {
	struct memo_entry *entries;
	size_t capacity;
	size_t count;
};

const struct memo_entry *memo_find(const struct memo *memo, const struct decoder *decoder,
				   const char *start, const struct member *member);

/* False, with the decoder's fault, when memory runs out. */
bool memo_add(struct memo *memo, struct decoder *decoder, struct memo_entry entry);

#endif
