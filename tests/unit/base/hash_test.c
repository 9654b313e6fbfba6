/* The two hashes, against other implementations' values. */
#include "base/hash.h"

#include "support/test.h"

TEST(hash_stable_is_fnv_1a)
{
	uint64_t hash = hash_stable(hash_stable(HASH_STABLE_START, "foo", 3), "bar", 3);

	ck_assert_uint_eq(hash, UINT64_C(0x85944171f73967e8));
}
END_TEST

/* OpenSSL's SipHash-1-3 of the bytes 0, 1, 2 and so on, with the first 16 of them as the key. */
static const struct {
	size_t length;
	uint64_t hash;
} vectors[] = {
	{8, UINT64_C(0x369095118d299a8e)},
	{15, UINT64_C(0xd320d86d2a519956)},
	{16, UINT64_C(0xcc4fdd1a7d908b66)},
	{31, UINT64_C(0x2370dd1f8c21d1bc)},
};

TEST_EACH(hash_keyed_is_siphash_of_the_chain_and_the_bytes, vectors)
{
	struct hash_key key = {{UINT64_C(0x0706050403020100), UINT64_C(0x0f0e0d0c0b0a0908)}};
	uint8_t bytes[32];

	for (size_t i = 0; i < sizeof(bytes); i++)
		bytes[i] = (uint8_t)i;
	ck_assert_uint_eq(hash_keyed(&key, key.words[0], bytes + 8, vectors[_i].length - 8),
			  vectors[_i].hash);
}
END_TEST

TEST(hash_keys_differ)
{
	struct hash_key first = hash_key_new();
	struct hash_key second = hash_key_new();

	ck_assert_uint_ne(hash_keyed(&first, 0, "a", 1), hash_keyed(&second, 0, "a", 1));
}
END_TEST
