/* Structs into JSON. */
#ifndef CODEC_JSON_ENCODE_H
#define CODEC_JSON_ENCODE_H

#include "codec/encoder.h"

/* The `encode` of json_codec. */
bool json_encode(struct encoder *encoder, const struct member *member, const void *value,
		 smithyd_str type);

/* Appends text as a JSON string. A byte that is not part of UTF-8 becomes U+FFFD. */
void json_append_string(struct buffer *out, smithyd_str text);

/* Appends bytes as a JSON string, in base64. */
void json_append_blob(struct buffer *out, smithyd_str bytes);

#endif
