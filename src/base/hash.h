/* Hashes: a quick stable one for names that the model chose, a keyed one for clients' values. */
#ifndef BASE_HASH_H
#define BASE_HASH_H

#include <stddef.h>
#include <stdint.h>

#define HASH_STABLE_START UINT64_C(0xcbf29ce484222325)

/* Adds bytes to a 64-bit FNV-1a hash. Plugins hold such hashes, so it must never change. */
static inline uint64_t hash_stable(uint64_t hash, const void *bytes, size_t length)
{
	for (size_t i = 0; i < length; i++)
		hash = (hash ^ ((const uint8_t *)bytes)[i]) * UINT64_C(0x100000001b3);
	return hash;
}

/* A secret that keeps clients from choosing values that collide. */
struct hash_key {
	uint64_t words[2];
};

/* A fresh key from the kernel's randomness. */
struct hash_key hash_key_new(void);

/* SipHash-1-3 of the bytes. `chain` is an earlier result to build on, or 0. */
uint64_t hash_keyed(const struct hash_key *key, uint64_t chain, const void *bytes, size_t length);

#endif
