/*
 * Stored JSON, format 1: what to_json writes and from_json reads. smithyd_json(3) specifies it.
 * People keep this text in their databases, so all that has been written must be read for ever.
 */
#ifndef CODEC_STORED_H
#define CODEC_STORED_H

#include "codec/decoder.h"
#include "codec/encoder.h"

/* The rules for the encoder and the decoder below, with a fresh hash key. */
struct codec_rules stored_rules(void);

/* Writes a slot to the encoder's empty buffer. False if the encoder has a `fault`. */
bool stored_write(struct encoder *encoder, const struct member *member, const void *slot);

/* Reads any text into a zeroed slot. False if the decoder has a `fault`. */
bool stored_read(struct decoder *decoder, const struct member *member, smithyd_str text,
		 void *slot);

#endif
