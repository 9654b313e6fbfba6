/* Base64. None of our libraries has it. */
#include "base/base64.h"

#define FOREIGN 0xff

static const char alphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/* The value of each character from '+' to 'z'. */
/* clang-format off */
static const uint8_t values[] = {
	62, FOREIGN, FOREIGN, FOREIGN, 63,
	52, 53, 54, 55, 56, 57, 58, 59, 60, 61,
	FOREIGN, FOREIGN, FOREIGN, FOREIGN, FOREIGN, FOREIGN, FOREIGN,
	0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12,
	13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25,
	FOREIGN, FOREIGN, FOREIGN, FOREIGN, FOREIGN, FOREIGN,
	26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38,
	39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49, 50, 51,
};
/* clang-format on */

static inline char *encode_group(char *out, const uint8_t bytes[3])
{
	uint32_t bits = (uint32_t)bytes[0] << 16 | (uint32_t)bytes[1] << 8 | bytes[2];

	out[0] = alphabet[bits >> 18];
	out[1] = alphabet[bits >> 12 & 63];
	out[2] = alphabet[bits >> 6 & 63];
	out[3] = alphabet[bits & 63];
	return out + 4;
}

char *base64_encode(char *out, smithyd_blob bytes)
{
	size_t left = bytes.length % 3;
	size_t whole = bytes.length - left;

	for (size_t i = 0; i < whole; i += 3)
		out = encode_group(out, bytes.data + i);
	if (left) {
		uint8_t last[3] = {0};

		out = encode_group(out, memcpy(last, bytes.data + whole, left));
		memset(out - (3 - left), '=', 3 - left);
	}
	return out;
}

static inline uint32_t value_of(char c)
{
	size_t index = (size_t)(uint8_t)c - '+';

	return index < sizeof(values) ? values[index] : FOREIGN;
}

static inline bool decode_group(const char text[4], uint8_t out[3])
{
	uint32_t a = value_of(text[0]), b = value_of(text[1]);
	uint32_t c = value_of(text[2]), d = value_of(text[3]);
	uint32_t bits = a << 18 | b << 12 | c << 6 | d;

	out[0] = (uint8_t)(bits >> 16);
	out[1] = (uint8_t)(bits >> 8);
	out[2] = (uint8_t)bits;
	return (a | b | c | d) != FOREIGN;
}

bool base64_decode(smithyd_str text, uint8_t *out, size_t *length)
{
	size_t padding = 0;
	char last[4];

	*length = 0;
	if (!text.length || text.length % 4)
		return !text.length;
	for (size_t i = 0; i < text.length - 4; i += 4, out += 3)
		if (!decode_group(text.data + i, out))
			return false;
	memcpy(last, text.data + text.length - 4, 4);
	for (; padding < 2 && last[3 - padding] == '='; padding++)
		last[3 - padding] = alphabet[0];
	*length = base64_decoded_room(text.length) - padding;
	return decode_group(last, out);
}
