/* Checksums, hashes and HMAC. */
#include "base/digest/digest.h"

#include <stdio.h>

#include "base/digest/crc.h"
#include "support/test.h"

static const char *in_hex(const uint8_t *bytes, size_t size)
{
	static char text[2 * DIGEST_ROOM + 1];

	for (size_t i = 0; i < size; i++)
		snprintf(&text[2 * i], 3, "%02x", bytes[i]);
	return text;
}

static const char *finish(struct digest *digest)
{
	uint8_t bytes[DIGEST_ROOM];
	size_t size = digest_finish(digest, bytes);

	return in_hex(bytes, size);
}

/* Each algorithm's published value for the text. */
static const struct {
	const char *name, *text, *value;
} known[DIGEST_COUNT] = {
	{"CRC32", "123456789", "cbf43926"},
	{"crc32c", "123456789", "e3069283"},
	{"CRC64NVME", "123456789", "ae8b14860a799888"},
	{"MD5", "abc", "900150983cd24fb0d6963f7d28e17f72"},
	{"SHA1", "abc", "a9993e364706816aba3e25717850c26c9cd0d89d"},
	{"SHA256", "abc", "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"},
	{"SHA512", "abc",
	 "ddaf35a193617abacc417349ae20413112e6fa4e89a97ea20a9eeee64b55d39a"
	 "2192992a274fc1a836ba3c23a3feebbd454d4423643ce80e2a9ac94fa54ca49f"},
	{"XXHASH64", "", "ef46db3751d8e999"},
	{"XXHASH3", "", "2d06800538d394c2"},
	{"XXHASH128", "", "99aa06d3014798d86001c324468d497f"},
};

TEST_EACH(each_kind_gives_its_published_value_and_starts_again, known)
{
	struct arena arena = {0};
	struct digest *digest = digest_new(&arena, digest_named(smithyd_str_from(known[_i].name)));

	for (int round = 0; round < 2; round++) {
		digest_add(digest, smithyd_str_from(known[_i].text));
		ck_assert_str_eq(finish(digest), known[_i].value);
	}
	arena_free(&arena);
}
END_TEST

static smithyd_str random_bytes(uint64_t *seed)
{
	static char bytes[5000];

	for (size_t i = 0; i < sizeof(bytes); i++)
		bytes[i] = (char)test_random(seed);
	return str_make(bytes, sizeof(bytes));
}

TEST_REPEATED(pieces_give_what_the_whole_does, DIGEST_COUNT)
{
	uint64_t seed = (uint64_t)_i;
	smithyd_str rest = random_bytes(&seed);
	struct arena arena = {0};
	struct digest *digest = digest_new(&arena, (enum digest_kind)_i);
	smithyd_str whole;

	digest_add(digest, rest);
	whole = arena_copy(&arena, smithyd_str_from(finish(digest)));
	while (rest.length) {
		size_t count = test_random(&seed) % 40 % (rest.length + 1);

		digest_add(digest, count ? str_make(rest.data, count) : (smithyd_str){0});
		rest = str_skip(rest, count);
	}
	assert_str_is(whole, finish(digest));
	arena_free(&arena);
}
END_TEST

TEST(crc32c_is_the_same_with_and_without_the_instruction)
{
	uint64_t seed = 1;
	smithyd_str bytes = random_bytes(&seed);

	for (size_t start = 0; start < 70; start++) {
		smithyd_str part = str_make(bytes.data + start, test_random(&seed) % 4000);

		ck_assert_uint_eq(crc32c_add(7, part), crc32c_add_portably(7, part));
	}
}
END_TEST

/* Cases 2 and 6 of RFC 4231. The second's key is longer than a block. */
TEST(hmac_gives_the_published_values)
{
	const smithyd_str parts[] = {SMITHYD_STR("what do ya want "), SMITHYD_STR("for nothing?")};
	uint8_t out[SHA256_SIZE];
	char key[131];

	sha256_hmac(SMITHYD_STR("Jefe"), parts, COUNT_OF(parts), out);
	ck_assert_str_eq(in_hex(out, sizeof(out)),
			 "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843");
	memset(key, 0xaa, sizeof(key));
	sha256_hmac(str_make(key, sizeof(key)),
		    &SMITHYD_STR("Test Using Larger Than Block-Size Key - Hash Key First"), 1, out);
	ck_assert_str_eq(in_hex(out, sizeof(out)),
			 "60e431591ee0b67f0d8a26aacbf5b77f8e0bc6213728c5140546040f0ee37f54");
}
END_TEST
