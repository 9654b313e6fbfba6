/*
 * The parts of rest_read. For src/protocol only.
 *
 * Each function that reads a member into its slot returns whether the request had anything for it.
 * Faults are left in the decoder.
 */
#ifndef PROTOCOL_REST_READING_H
#define PROTOCOL_REST_READING_H

#include "codec/containers.h"
#include "protocol/rest/rest.h"

struct reading {
	const struct transaction *transaction;
	const struct request *request;
	struct decoder *decoder;
};

void rest_read_label(struct reading *reading, const struct binding *binding, void *slot);
bool rest_read_query(struct reading *reading, const struct binding *binding, void *slot);
bool rest_read_query_map(struct reading *reading, const struct member *member, void *slot);
bool rest_read_header(struct reading *reading, const struct binding *binding, void *slot);
bool rest_read_header_map(struct reading *reading, const struct binding *binding, void *slot);

/* A query parameter or a prefixed header, on its way into a map. */
struct pair {
	smithyd_str key; /* decoded */
	smithyd_str value;
	struct pair *next; /* the next with this key */
	bool repeats;      /* an earlier one has this key */
};

/* Reads the value of a map's entry from all the pairs that have its key. */
typedef void pair_reader(struct reading *reading, const struct member *member,
			 const struct pair *pair, void *slot);

/* Reads a map from pairs that have their keys and values, and are otherwise zero. */
bool rest_read_pairs(struct reading *reading, const struct member *member, struct pair *pairs,
		     size_t count, pair_reader *read_value, void *slot);

/* True, so that the fault is taken as the member's. */
static inline bool reading_fail_for_memory(struct reading *reading)
{
	decoder_fail_for_memory(reading->decoder);
	return true;
}

static inline void reading_end_collection(struct decoder *decoder,
					  struct collection_reader *collection, void *slot)
{
	slot_mark_present(collection->member, slot);
	collection_end(decoder, collection, slot);
}

#endif
