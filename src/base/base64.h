/* Base64 with the standard alphabet and padding (RFC 4648, section 4). */
#ifndef BASE_BASE64_H
#define BASE_BASE64_H

#include "base/str.h"

/* SIZE_MAX for a length that no bytes can have. */
static inline size_t base64_encoded_length(size_t length)
{
	return length < SIZE_MAX / 2 ? (length + 2) / 3 * 4 : SIZE_MAX;
}

/* The most bytes that text of this length decodes to. */
static inline size_t base64_decoded_room(size_t length)
{
	return length / 4 * 3;
}

/* Writes base64_encoded_length bytes, and returns their end. */
char *base64_encode(char *out, smithyd_blob bytes);

/* False for a foreign character, white space, or missing or misplaced padding. */
bool base64_decode(smithyd_str text, uint8_t *out, size_t *length);

#endif
