/* The checksums and hashes that clients send with a body, behind one interface. */
#ifndef BASE_DIGEST_DIGEST_H
#define BASE_DIGEST_DIGEST_H

#include "base/arena.h"

/* The first three are those that every AWS SDK has. */
enum digest_kind {
	DIGEST_CRC32,
	DIGEST_SHA256,
	DIGEST_SHA1,
	DIGEST_CRC32C,
	DIGEST_CRC64NVME,
	DIGEST_MD5,
	DIGEST_SHA512,
	DIGEST_XXHASH64,
	DIGEST_XXHASH3,
	DIGEST_XXHASH128,
	DIGEST_COUNT
};

/* The size of the largest result. */
#define DIGEST_ROOM 64

/* In lower case: "crc32". */
const char *digest_name(enum digest_kind kind);

/* By its name in any case; DIGEST_COUNT if there is none. */
enum digest_kind digest_named(smithyd_str name);

struct digest;

/* It lasts as the arena's memory does. NULL when that runs out. */
struct digest *digest_new(struct arena *arena, enum digest_kind kind);

void digest_add(struct digest *digest, smithyd_str bytes);

/* Writes the result, most significant byte first, returns its size, and starts again. */
size_t digest_finish(struct digest *digest, uint8_t out[DIGEST_ROOM]);

/* SHA-256 for signatures, which write it in lower-case hexadecimal digits. */

#define SHA256_SIZE 32

struct sha256_hex {
	char text[2 * SHA256_SIZE];
};

struct sha256_hex sha256_in_hex(const uint8_t bytes[SHA256_SIZE]);
struct sha256_hex sha256_of(smithyd_str bytes);

/* As digest_finish, for a DIGEST_SHA256. */
struct sha256_hex sha256_finish(struct digest *digest);

static inline smithyd_str sha256_str(const struct sha256_hex *hex)
{
	return str_make(hex->text, sizeof(hex->text));
}

/* The HMAC of the parts, one after another. `out` may be the key's own bytes. */
void sha256_hmac(smithyd_str key, const smithyd_str *parts, size_t count, uint8_t out[SHA256_SIZE]);

#endif
