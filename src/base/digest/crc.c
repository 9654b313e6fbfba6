/* Reflected CRCs, eight bytes at a step. They are too short to be worth another library. */
#include "base/digest/crc.h"

#include <endian.h>
#include <pthread.h>

/* Row n has the remainder of each byte when n zero bytes follow it. */
struct tables {
	uint64_t rows[8][256];
};

static struct tables castagnoli, nvme;
static pthread_once_t filled = PTHREAD_ONCE_INIT;

static void fill(struct tables *tables, uint64_t polynomial)
{
	for (unsigned byte = 0; byte < 256; byte++) {
		uint64_t remainder = byte;

		for (int row = 0; row < 8; row++) {
			for (int bit = 0; bit < 8; bit++)
				remainder = remainder >> 1 ^ (remainder & 1 ? polynomial : 0);
			tables->rows[row][byte] = remainder;
		}
	}
}

static void fill_both(void)
{
	fill(&castagnoli, 0x82f63b78);
	fill(&nvme, 0x9a6c9329ac4bc9b5);
}

static uint64_t first_word(smithyd_str bytes)
{
	uint64_t word;

	memcpy(&word, bytes.data, sizeof(word));
	return le64toh(word);
}

static uint64_t divide(const struct tables *tables, uint64_t remainder, smithyd_str bytes)
{
	pthread_once(&filled, fill_both);
	for (; bytes.length >= 8; bytes = str_skip(bytes, 8)) {
		uint64_t word = remainder ^ first_word(bytes);

		remainder = 0;
#pragma GCC unroll 8
		for (int i = 0; i < 8; i++)
			remainder ^= tables->rows[7 - i][word >> 8 * i & 0xff];
	}
	for (size_t i = 0; i < bytes.length; i++)
		remainder = remainder >> 8 ^ tables->rows[0][(uint8_t)(remainder ^ bytes.data[i])];
	return remainder;
}

uint64_t crc64nvme_add(uint64_t crc, smithyd_str bytes)
{
	return ~divide(&nvme, ~crc, bytes);
}

uint32_t crc32c_add_portably(uint32_t crc, smithyd_str bytes)
{
	return ~(uint32_t)divide(&castagnoli, ~crc, bytes);
}

#ifdef __x86_64__
__attribute__((target("sse4.2"))) static uint32_t add_by_instruction(uint32_t crc,
								     smithyd_str bytes)
{
	uint64_t remainder = ~crc;

	for (; bytes.length >= 8; bytes = str_skip(bytes, 8))
		remainder = __builtin_ia32_crc32di(remainder, first_word(bytes));
	for (size_t i = 0; i < bytes.length; i++)
		remainder = __builtin_ia32_crc32qi((uint32_t)remainder, (uint8_t)bytes.data[i]);
	return ~(uint32_t)remainder;
}
#endif

uint32_t crc32c_add(uint32_t crc, smithyd_str bytes)
{
#ifdef __x86_64__
	if (__builtin_cpu_supports("sse4.2"))
		return add_by_instruction(crc, bytes);
#endif
	return crc32c_add_portably(crc, bytes);
}
