/* Simple values as plain text: in labels, queries, headers and @structurePattern strings. */
#ifndef CODEC_TEXT_H
#define CODEC_TEXT_H

#include "codec/decoder.h"
#include "codec/encoder.h"

/* The room that text_encode needs for a number or a timestamp. */
#define TEXT_ROOM 64

/*
 * Reads all of `text` into a member's slot. The text ends in NUL and lasts as long as the arena.
 * `format` is for a timestamp whose member names none.
 */
void text_decode(struct decoder *decoder, const struct member *member, smithyd_str text,
		 enum timestamp_format format, void *slot);

/* A value's text, which is UTF-8 and may lie in `scratch`; or the absent string and a fault. */
smithyd_str text_encode(struct encoder *encoder, const struct member *member, const void *value,
			enum timestamp_format format, char scratch[static TEXT_ROOM]);

/* Bytes as base64 in the arena; or the absent string and a fault. */
smithyd_str text_encode_base64(struct encoder *encoder, smithyd_str bytes);

/* The structure or union of a member that has a template. */
void text_decode_template(struct decoder *decoder, const struct member *member, smithyd_str text,
			  void *value);
smithyd_str text_encode_template(struct encoder *encoder, const struct member *member,
				 const void *value);

/* Writes a float or double, which need not be finite, in NUMBER_ROOM. Returns the end. */
char *text_write_real(char *out, smithyd_kind kind, const void *value);

#endif
