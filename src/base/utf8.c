/* Checking, counting, reading and writing UTF-8. libc's functions depend on the locale. */
#include "base/utf8.h"

#define HIGH_BITS UINT64_C(0x8080808080808080)

size_t utf8_valid_length(smithyd_str text)
{
	size_t at = 0;

	while (at < text.length) {
		size_t left = text.length - at;
		uint64_t word = HIGH_BITS;
		size_t step;

		if (left >= sizeof(word))
			memcpy(&word, text.data + at, sizeof(word));
		if (!(word & HIGH_BITS))
			step = sizeof(word);
		else if ((uint8_t)text.data[at] < 0x80)
			step = 1;
		else
			step = utf8_multibyte_length(text.data + at, left);
		if (!step)
			break;
		at += step;
	}
	return at;
}

size_t utf8_count(smithyd_str text)
{
	size_t count = 0;

	for (size_t i = 0; i < text.length; i++)
		count += ((uint8_t)text.data[i] & 0xc0) != 0x80;
	return count;
}

uint32_t utf8_read(const char **at)
{
	uint32_t scalar = (uint8_t)(*at)[0];
	int more = (scalar >= 0xc0) + (scalar >= 0xe0) + (scalar >= 0xf0);

	if (more)
		scalar &= 0x3fU >> more;
	for (int i = 1; i <= more; i++)
		scalar = scalar << 6 | ((uint8_t)(*at)[i] & 0x3f);
	*at += 1 + more;
	return scalar;
}

char *utf8_write(char *out, uint32_t scalar)
{
	static const uint8_t lead[] = {0x00, 0xc0, 0xe0, 0xf0};
	int more = (scalar >= 0x80) + (scalar >= 0x800) + (scalar >= 0x10000);

	*out++ = (char)(lead[more] | scalar >> 6 * more);
	while (more--)
		*out++ = (char)(0x80 | (scalar >> 6 * more & 0x3f));
	return out;
}
