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

/* Unless that takes this many readings of containers, as unions within unions can make it. */
#define MEMO_WORTHWHILE_READINGS 16

struct memo_entry {
	const char *start;
	const struct member *member; /* that it was read as; NULL if it was skipped */
	const char *end;             /* NULL if decoding stopped */
	const void *value;
	struct fault *fault;
	bool skimmed;       /* from its start; only a decoder that skims finds it */
	uint8_t violations; /* that it added to the decoder's */
};

/* All zero is empty. It lives in the decoder's arena. */
struct memo {
	struct memo_entry *entries;
	size_t capacity;
	size_t count;
	size_t readings; /* of containers; one that has an entry counts as one with all it holds */
};

const struct memo_entry *memo_find(const struct memo *memo, const struct decoder *decoder,
				   const char *start, const struct member *member);

/* Pins what the entry points to. False, with the decoder's fault, when memory runs out. */
bool memo_add(struct memo *memo, struct decoder *decoder, struct memo_entry entry);

#endif
