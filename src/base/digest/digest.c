/*
 * Digests from zlib, OpenSSL and xxHash. OpenSSL's are called by their old, direct functions, and
 * HMAC is put together here: its EVP interface would load providers and a configuration file, and
 * allocate and take locks for every request.
 */
#include "base/digest/digest.h"

#define OPENSSL_API_COMPAT 10101
#include <openssl/md5.h>
#include <openssl/sha.h>
#include <xxhash.h>
#include <zlib.h>

#include "base/digest/crc.h"

struct digest {
	enum digest_kind kind;
	union {
		uint64_t crc;
		MD5_CTX md5;
		SHA_CTX sha1;
		SHA256_CTX sha256;
		SHA512_CTX sha512;
		XXH64_state_t *xxh64; /* their sizes are no part of the library's ABI */
		XXH3_state_t *xxh3;
	};
};

static const struct {
	const char *name;
	size_t size;
} kinds[DIGEST_COUNT] = {
	[DIGEST_CRC32] = {"crc32", 4},         [DIGEST_SHA256] = {"sha256", 32},
	[DIGEST_SHA1] = {"sha1", 20},          [DIGEST_CRC32C] = {"crc32c", 4},
	[DIGEST_CRC64NVME] = {"crc64nvme", 8}, [DIGEST_MD5] = {"md5", 16},
	[DIGEST_SHA512] = {"sha512", 64},      [DIGEST_XXHASH64] = {"xxhash64", 8},
	[DIGEST_XXHASH3] = {"xxhash3", 8},     [DIGEST_XXHASH128] = {"xxhash128", 16},
};

const char *digest_name(enum digest_kind kind)
{
	return kinds[kind].name;
}

enum digest_kind digest_named(smithyd_str name)
{
	enum digest_kind kind = 0;

	while (kind < DIGEST_COUNT &&
	       !str_equal_ignoring_case(name, smithyd_str_from(kinds[kind].name)))
		kind++;
	return kind;
}

static void start(struct digest *digest)
{
	switch (digest->kind) {
	case DIGEST_MD5:
		MD5_Init(&digest->md5);
		break;
	case DIGEST_SHA1:
		SHA1_Init(&digest->sha1);
		break;
	case DIGEST_SHA256:
		SHA256_Init(&digest->sha256);
		break;
	case DIGEST_SHA512:
		SHA512_Init(&digest->sha512);
		break;
	case DIGEST_XXHASH64:
		XXH64_reset(digest->xxh64, 0);
		break;
	case DIGEST_XXHASH3:
		XXH3_64bits_reset(digest->xxh3);
		break;
	case DIGEST_XXHASH128:
		XXH3_128bits_reset(digest->xxh3);
		break;
	default:
		digest->crc = 0;
	}
}

static void free_xxh64(void *state)
{
	XXH64_freeState(state);
}

static void free_xxh3(void *state)
{
	XXH3_freeState(state);
}

static bool make_state(struct digest *digest, struct arena *arena)
{
	if (digest->kind == DIGEST_XXHASH64)
		return (digest->xxh64 = XXH64_createState()) &&
		       arena_on_release(arena, free_xxh64, digest->xxh64);
	if (digest->kind == DIGEST_XXHASH3 || digest->kind == DIGEST_XXHASH128)
		return (digest->xxh3 = XXH3_createState()) &&
		       arena_on_release(arena, free_xxh3, digest->xxh3);
	return true;
}

struct digest *digest_new(struct arena *arena, enum digest_kind kind)
{
	struct digest *digest = arena_alloc(arena, sizeof(*digest));

	if (!digest)
		return NULL;
	digest->kind = kind;
	if (!make_state(digest, arena))
		return NULL;
	start(digest);
	return digest;
}

void digest_add(struct digest *digest, smithyd_str bytes)
{
	if (!bytes.length) /* zlib would take a null pointer for a new start */
		return;
	switch (digest->kind) {
	case DIGEST_CRC32:
		digest->crc = crc32_z(digest->crc, (const Bytef *)bytes.data, bytes.length);
		break;
	case DIGEST_CRC32C:
		digest->crc = crc32c_add((uint32_t)digest->crc, bytes);
		break;
	case DIGEST_CRC64NVME:
		digest->crc = crc64nvme_add(digest->crc, bytes);
		break;
	case DIGEST_MD5:
		MD5_Update(&digest->md5, bytes.data, bytes.length);
		break;
	case DIGEST_SHA1:
		SHA1_Update(&digest->sha1, bytes.data, bytes.length);
		break;
	case DIGEST_SHA256:
		SHA256_Update(&digest->sha256, bytes.data, bytes.length);
		break;
	case DIGEST_SHA512:
		SHA512_Update(&digest->sha512, bytes.data, bytes.length);
		break;
	case DIGEST_XXHASH64:
		XXH64_update(digest->xxh64, bytes.data, bytes.length);
		break;
	case DIGEST_XXHASH3:
		XXH3_64bits_update(digest->xxh3, bytes.data, bytes.length);
		break;
	default:
		XXH3_128bits_update(digest->xxh3, bytes.data, bytes.length);
	}
}

static void write_number(uint8_t *out, size_t size, uint64_t number)
{
	for (; size; number >>= 8)
		out[--size] = (uint8_t)number;
}

size_t digest_finish(struct digest *digest, uint8_t out[DIGEST_ROOM])
{
	size_t size = kinds[digest->kind].size;
	XXH128_hash_t halves;

	switch (digest->kind) {
	case DIGEST_MD5:
		MD5_Final(out, &digest->md5);
		break;
	case DIGEST_SHA1:
		SHA1_Final(out, &digest->sha1);
		break;
	case DIGEST_SHA256:
		SHA256_Final(out, &digest->sha256);
		break;
	case DIGEST_SHA512:
		SHA512_Final(out, &digest->sha512);
		break;
	case DIGEST_XXHASH64:
		write_number(out, size, XXH64_digest(digest->xxh64));
		break;
	case DIGEST_XXHASH3:
		write_number(out, size, XXH3_64bits_digest(digest->xxh3));
		break;
	case DIGEST_XXHASH128:
		halves = XXH3_128bits_digest(digest->xxh3);
		write_number(out, 8, halves.high64);
		write_number(out + 8, 8, halves.low64);
		break;
	default:
		write_number(out, size, digest->crc);
	}
	start(digest);
	return size;
}

/* SHA-256 for signatures */

struct sha256_hex sha256_in_hex(const uint8_t bytes[SHA256_SIZE])
{
	static const char digits[] = "0123456789abcdef";
	struct sha256_hex hex;

	for (size_t i = 0; i < SHA256_SIZE; i++) {
		hex.text[2 * i] = digits[bytes[i] >> 4];
		hex.text[2 * i + 1] = digits[bytes[i] & 0xf];
	}
	return hex;
}

struct sha256_hex sha256_finish(struct digest *digest)
{
	uint8_t bytes[DIGEST_ROOM] = {0};

	digest_finish(digest, bytes);
	return sha256_in_hex(bytes);
}

static void hash_parts(smithyd_str first, const smithyd_str *parts, size_t count, uint8_t *out)
{
	SHA256_CTX sha256;

	SHA256_Init(&sha256);
	SHA256_Update(&sha256, first.data, first.length);
	for (size_t i = 0; i < count; i++)
		SHA256_Update(&sha256, parts[i].data, parts[i].length);
	SHA256_Final(out, &sha256);
}

struct sha256_hex sha256_of(smithyd_str bytes)
{
	uint8_t hash[SHA256_SIZE];

	hash_parts(bytes, NULL, 0, hash);
	return sha256_in_hex(hash);
}

/* RFC 2104. */
void sha256_hmac(smithyd_str key, const smithyd_str *parts, size_t count, uint8_t out[SHA256_SIZE])
{
	enum {
		INNER_PAD = 0x36,
		OUTER_PAD = 0x5c
	};
	uint8_t block[SHA256_CBLOCK] = {0}, inner[SHA256_SIZE];
	smithyd_str padded = str_make((char *)block, sizeof(block));

	if (key.length > sizeof(block))
		hash_parts(key, NULL, 0, block);
	else
		memcpy(block, key.data, key.length);
	for (size_t i = 0; i < sizeof(block); i++)
		block[i] ^= INNER_PAD;
	hash_parts(padded, parts, count, inner);
	for (size_t i = 0; i < sizeof(block); i++)
		block[i] ^= INNER_PAD ^ OUTER_PAD;
	hash_parts(padded, &(smithyd_str){(char *)inner, sizeof(inner)}, 1, out);
}
