/* Finds repeated values in linear time: for @uniqueItems, and for the keys of maps and queries. */
#ifndef CODEC_REPEATS_H
#define CODEC_REPEATS_H

#include "codec/decoder.h"

/*
 * Looks at `count` slots of a member that lie `stride` bytes apart. `*first` is NULL if they all
 * differ; otherwise it gives, for each, the index of the first that equals it. False, with the
 * decoder's fault, when memory runs out.
 */
bool repeats_find(struct decoder *decoder, const struct member *member, const void *slots,
		  size_t count, size_t stride, const size_t **first);

/* Likewise says whether a list has equal items. It gives the list's hash too if list_keeps_hash. */
bool repeats_in_list(struct decoder *decoder, const struct member *member, struct collection list,
		     bool *repeats, uint64_t *hash);

#endif
