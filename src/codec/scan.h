/*
 * Looks at text many bytes at a time: with SSE2 where there is that, and otherwise a word at a
 * time. Most strings in a body are shorter than one block, so wider vectors would gain nothing.
 *
 * A special byte is one that a JSON string cannot hold as it is, or that needs a closer look: a
 * quote, a backslash, a control character, or anything past ASCII.
 */
#ifndef CODEC_SCAN_H
#define CODEC_SCAN_H

#include "base/compiler.h"
#include "base/utf8.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#define SCAN_WIDTH 16

/* Eight bytes, with the first in the lowest bits. */
static ALWAYS_INLINE uint64_t scan_load(const char *at)
{
	uint64_t word;

	memcpy(&word, at, sizeof(word));
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
	word = __builtin_bswap64(word);
#endif
	return word;
}

/* Sets the top bit of the first special byte of a word, and of none before it. */
static ALWAYS_INLINE uint64_t scan_word(uint64_t word)
{
	const uint64_t ones = UINT64_C(0x0101010101010101);

	return (word | (word - ones * ' ') | ((word ^ ones * '"') - ones) |
		((word ^ ones * '\\') - ones)) &
	       ones * 0x80;
}

/* The position of the first byte that is not 0 in two words, or SCAN_WIDTH. */
static ALWAYS_INLINE size_t scan_first_marked(uint64_t first, uint64_t second)
{
	if (first)
		return (size_t)__builtin_ctzll(first) / 8;
	return second ? 8 + (size_t)__builtin_ctzll(second) / 8 : SCAN_WIDTH;
}

/* How many of the SCAN_WIDTH bytes at `at` come before a special one, on any processor. */
static ALWAYS_INLINE size_t scan_block_portably(const char *at)
{
	return scan_first_marked(scan_word(scan_load(at)), scan_word(scan_load(at + 8)));
}

#ifdef __SSE2__
static ALWAYS_INLINE unsigned scan_mask(__m128i flags)
{
	return (unsigned)_mm_movemask_epi8(flags);
}

/*
 * A bit for each byte that is special, and for all 16 places after the block. Flipping the second
 * bit swaps the quote with the space, so that one signed comparison finds all but the backslash.
 */
static ALWAYS_INLINE unsigned scan_special(__m128i bytes)
{
	__m128i printable =
		_mm_cmpgt_epi8(_mm_xor_si128(bytes, _mm_set1_epi8(2)), _mm_set1_epi8(' '));

	return ~scan_mask(_mm_andnot_si128(_mm_cmpeq_epi8(bytes, _mm_set1_epi8('\\')), printable));
}
#endif

/* The same, as quickly as this processor can. */
static ALWAYS_INLINE size_t scan_block(const char *at)
{
#ifdef __SSE2__
	return (unsigned)__builtin_ctz(scan_special(_mm_loadu_si128((const __m128i *)at)));
#else
	return scan_block_portably(at);
#endif
}

/* Whether none of the bytes of two words is special. */
static ALWAYS_INLINE bool scan_words_are_plain(uint64_t first, uint64_t second)
{
#ifdef __SSE2__
	return scan_special(_mm_set_epi64x((long long)second, (long long)first)) ==
	       ~0U << SCAN_WIDTH;
#else
	return !(scan_word(first) | scan_word(second));
#endif
}

static ALWAYS_INLINE bool scan_block_is_plain(const char *at)
{
#ifdef __SSE2__
	return scan_special(_mm_loadu_si128((const __m128i *)at)) == ~0U << SCAN_WIDTH;
#else
	return scan_block_portably(at) == SCAN_WIDTH;
#endif
}

/*
 * Like scan_block, but it may also pass over whole, well-formed sequences of two and three bytes.
 * It leaves to the caller those whose first byte does not settle that: E0, ED, and four bytes.
 */
static ALWAYS_INLINE size_t scan_text(const char *at)
{
#ifdef __SSE2__
	__m128i bytes = _mm_loadu_si128((const __m128i *)at);
	unsigned wide = scan_mask(bytes);
	unsigned tails = wide & ~scan_mask(_mm_add_epi8(bytes, bytes));
	unsigned leads = wide & scan_mask(_mm_cmpgt_epi8(bytes, _mm_set1_epi8((char)0xc1)));
	unsigned long_leads = wide & scan_mask(_mm_cmpgt_epi8(bytes, _mm_set1_epi8((char)0xdf)));
	unsigned doubtful =
		wide & scan_mask(_mm_or_si128(
			       _mm_cmpgt_epi8(bytes, _mm_set1_epi8((char)0xef)),
			       _mm_or_si128(_mm_cmpeq_epi8(bytes, _mm_set1_epi8((char)0xe0)),
					    _mm_cmpeq_epi8(bytes, _mm_set1_epi8((char)0xed)))));
	unsigned wanted_tails = leads << 1 | long_leads << 2;
	unsigned stops =
		(scan_special(bytes) & ~(leads | tails)) | doubtful | (tails ^ wanted_tails);
	unsigned count = (unsigned)__builtin_ctz(stops);

	/* A stop within a sequence is a stop at its start. */
	if (wanted_tails >> count & 1)
		return 31 - (unsigned)__builtin_clz(leads & ((1U << count) - 1));
	return count;
#else
	return scan_block_portably(at);
#endif
}

/* The first special byte in padded text, where the NUL at the end is one. */
static ALWAYS_INLINE const char *scan_plain(const char *at)
{
	size_t count;

	while ((count = scan_block(at)) == SCAN_WIDTH)
		at += SCAN_WIDTH;
	return at + count;
}

/* How many of SCAN_WIDTH bytes are the same at both places before one differs. */
static ALWAYS_INLINE size_t scan_common_portably(const char *a, const char *b)
{
	return scan_first_marked(scan_load(a) ^ scan_load(b), scan_load(a + 8) ^ scan_load(b + 8));
}

static ALWAYS_INLINE size_t scan_common(const char *a, const char *b)
{
#ifdef __SSE2__
	__m128i same = _mm_cmpeq_epi8(_mm_loadu_si128((const __m128i *)a),
				      _mm_loadu_si128((const __m128i *)b));

	return (unsigned)__builtin_ctz(~(unsigned)_mm_movemask_epi8(same));
#else
	return scan_common_portably(a, b);
#endif
}

/* Whether the text at `at` starts with `length` bytes of `word`. Both are padded. */
static ALWAYS_INLINE bool scan_matches(const char *at, const char *word, size_t length)
{
	size_t common;

	while (unlikely((common = scan_common(at, word)) < length)) {
		if (common < SCAN_WIDTH)
			return false;
		at += SCAN_WIDTH;
		word += SCAN_WIDTH;
		length -= SCAN_WIDTH;
	}
	return true;
}

/* How many of the SCAN_WIDTH bytes at `at` come before one past ASCII. */
static ALWAYS_INLINE size_t scan_ascii_portably(const char *at)
{
	const uint64_t tops = UINT64_C(0x8080808080808080);

	return scan_first_marked(scan_load(at) & tops, scan_load(at + 8) & tops);
}

static ALWAYS_INLINE size_t scan_ascii(const char *at)
{
#ifdef __SSE2__
	return (unsigned)__builtin_ctz(
		(unsigned)_mm_movemask_epi8(_mm_loadu_si128((const __m128i *)at)) |
		1U << SCAN_WIDTH);
#else
	return scan_ascii_portably(at);
#endif
}

/* utf8_is_valid, for text that has padding after it. */
static ALWAYS_INLINE bool scan_is_utf8(const char *at, size_t length)
{
	const char *end = at + length;

#ifdef __SSE2__
	/* Most text is ASCII that fits in two blocks, which needs no loop. */
	uint64_t wide = scan_mask(_mm_loadu_si128((const __m128i *)at)) |
			scan_mask(_mm_loadu_si128((const __m128i *)(at + SCAN_WIDTH)))
				<< SCAN_WIDTH;

	if (likely(length <= (unsigned)__builtin_ctzll(wide | UINT64_C(1) << 2 * SCAN_WIDTH)))
		return true;
#endif
	for (;;) {
		size_t count = scan_ascii(at);

		if ((at += count) >= end)
			return true;
		if (count == SCAN_WIDTH)
			continue;
		do {
			if (!(count = utf8_multibyte_length(at, (size_t)(end - at))))
				return false;
		} while ((at += count) < end && (uint8_t)*at >= 0x80);
	}
}

/* Copies padded text to where there is slack, in whole blocks. Returns the copy's end. */
static ALWAYS_INLINE char *scan_copy(char *out, const char *text, size_t length)
{
	size_t done = 0;

	do
		memcpy(out + done, text + done, SCAN_WIDTH);
	while ((done += SCAN_WIDTH) < length);
	return out + length;
}

/*
 * Copies text that has no padding, and tells whether it was all plain. Loads overlap rather than
 * pass the end, which may be the end of a page.
 */
static ALWAYS_INLINE bool scan_copy_if_plain(char *out, smithyd_str text)
{
	const char *from = text.data;
	size_t length = text.length;

	if (length >= SCAN_WIDTH) {
		size_t last = length - SCAN_WIDTH;
		size_t done = 0;

		do {
			if (unlikely(!scan_block_is_plain(from + done)))
				return false;
			memcpy(out + done, from + done, SCAN_WIDTH);
		} while (unlikely((done += SCAN_WIDTH) < last));
		memcpy(out + last, from + last, SCAN_WIDTH);
		return scan_block_is_plain(from + last);
	}
	if (length >= 8) {
		uint64_t head, tail;

		memcpy(&head, from, 8);
		memcpy(&tail, from + length - 8, 8);
		memcpy(out, &head, 8);
		memcpy(out + length - 8, &tail, 8);
		return scan_words_are_plain(head, tail);
	}
	if (length >= 4) {
		uint32_t head, tail;

		memcpy(&head, from, 4);
		memcpy(&tail, from + length - 4, 4);
		memcpy(out, &head, 4);
		memcpy(out + length - 4, &tail, 4);
		return scan_words_are_plain((uint64_t)head << 32 | tail,
					    (uint64_t)head << 32 | tail);
	}
	if (length) {
		uint64_t first = (uint8_t)(out[0] = from[0]);
		uint64_t middle = (uint8_t)(out[length / 2] = from[length / 2]);
		uint64_t last = (uint8_t)(out[length - 1] = from[length - 1]);

		return !(scan_word(first | middle << 8 | last << 16) & 0xffffff);
	}
	return true;
}

#endif
