/* The readers of short numbers, against the general ones. */
#include "base/number/short.h"

#include "base/number/number.h"
#include "support/test.h"

TEST(what_a_short_reader_takes_it_reads_as_the_general_one_does)
{
	static const char alphabet[] = "00112345678999999999999..eE-+, ";
	size_t wrong = 0, integers = 0, decimals = 0;
	uint64_t seed = 11;

	for (int trial = 0; trial < 500000; trial++) {
		char text[32] = {0};
		size_t length = test_random(&seed) % 24;
		int64_t integer, wanted_integer;
		double real, wanted_real;
		struct number_result wanted;
		const char *end;

		for (size_t i = 0; i < length; i++)
			text[i] = alphabet[test_random(&seed) % (sizeof(alphabet) - 1)];
		if ((end = number_read_short_integer(text, &integer))) {
			wanted = number_read_int64(text, text + length, &wanted_integer);
			wrong += wanted.status != NUMBER_OK || wanted.end != end ||
				 integer != wanted_integer;
			integers++;
		}
		if ((end = number_read_short_decimal(text, &real))) {
			wanted = number_read_double(text, text + length, &wanted_real);
			wrong += wanted.status != NUMBER_OK || wanted.end != end ||
				 real != wanted_real;
			decimals++;
		}
	}
	ck_assert_uint_eq(wrong, 0);
	ck_assert(integers > 50000 && decimals > integers);
}
END_TEST
