/*
 * Bodies to structs and back.
 *
 * A codec knows one syntax. What is true in every syntax (defaults, constraints, unions, limits)
 * is in decoder.h and encoder.h, and what differs between protocols is in `struct codec_rules`.
 */
#ifndef CODEC_CODEC_H
#define CODEC_CODEC_H

#include "base/buffer.h"
#include "base/hash.h"
#include "schema/schema.h"

/* The largest max_depth that the stack of a thread is sure to hold. */
#define CODEC_MAX_DEPTH 1000

struct codec_rules {
	enum naming naming;
	bool alloy; /* @discriminated, @untagged and @jsonUnknown apply */

	enum timestamp_format timestamp_format; /* in a body, where the model names none */
	bool fixed_timestamp_format;            /* and even where it does */
	bool lenient_timestamps; /* where it names none, read a date-time or an epoch number */
	bool refuse_offsets;     /* a date-time ends in Z, unless its member keeps offsets */

	bool quoted_big_numbers;
	bool ignore_type_in_unions; /* "__type" beside a union's member is skipped */

	bool reject_nul;             /* in any string or key */
	bool reject_unknown_members; /* which are otherwise skipped */
	bool stored; /* the text is from stored.h, and maybe from an earlier model */

	bool omit_defaults;          /* leave out an optional member that equals its default */
	bool omit_internal_defaults; /* likewise an @internal one */
	bool explicit_nulls;         /* write null for a member that is not set */

	unsigned max_depth;
	size_t max_arity; /* SIZE_MAX for none */
	struct hash_key hash_key;
};

/* The format of a timestamp in a body. */
static inline enum timestamp_format codec_timestamp_format(const struct codec_rules *rules,
							   const struct member *member)
{
	return member->timestamp_format && !rules->fixed_timestamp_format ? member->timestamp_format
									  : rules->timestamp_format;
}

struct decoder;
struct encoder;

struct codec {
	/*
	 * Reads all of `body`, which is padded as a request's is, into a member's zeroed slot. What
	 * is wrong with it is left in the decoder's `fault`.
	 */
	void (*decode)(struct decoder *decoder, const struct member *member, smithyd_str body,
		       void *slot);

	/*
	 * Appends a value. A structure gets a first member "__type" unless `type` is absent. False
	 * if the encoder has a `fault`.
	 */
	bool (*encode)(struct encoder *encoder, const struct member *member, const void *value,
		       smithyd_str type);

	smithyd_str empty_structure; /* padded as a body is */
};

extern const struct codec json_codec;
extern const struct codec cbor_codec;

#endif
