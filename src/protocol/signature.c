/* Signing keys, and the strings that are signed with them. */
#include "protocol/signature.h"

#include <openssl/crypto.h>

#include "base/timestamp.h"

#define PAYLOAD_ALGORITHM "AWS4-HMAC-SHA256-PAYLOAD"

static smithyd_str day_of(const char *time)
{
	return str_make(time, SIGNATURE_DAY_LENGTH);
}

void signature_derive_key(struct signature *signature)
{
	const smithyd_str scope[] = {day_of(signature->time), signature->region, signature->service,
				     SMITHYD_STR("aws4_request")};
	smithyd_str key = signature->secret;

	for (size_t i = 0; i < COUNT_OF(scope); i++) {
		sha256_hmac(key, &scope[i], 1, signature->key);
		key = str_make((char *)signature->key, sizeof(signature->key));
	}
}

bool signature_write_time(char out[SIGNATURE_TIME_LENGTH], int64_t seconds)
{
	smithyd_timestamp time = {.seconds = seconds};
	char text[TIMESTAMP_ROOM];
	const char *end;

	if (!timestamp_is_valid(time))
		return false;
	end = timestamp_write(text, time, TIMESTAMP_DATE_TIME);
	for (const char *at = text; at < end; at++)
		if (*at != '-' && *at != ':')
			*out++ = *at;
	return true;
}

/* What is signed is lines: the algorithm, the time, the scope, and up to three hashes. */
static bool fits(struct signature *signature, const char *algorithm, const char *time,
		 const struct sha256_hex *hashes, size_t hash_count, smithyd_str given)
{
	const smithyd_str line = SMITHYD_STR("\n"), slash = SMITHYD_STR("/");
	smithyd_str parts[16] = {smithyd_str_from(algorithm),
				 line,
				 str_make(time, SIGNATURE_TIME_LENGTH),
				 line,
				 day_of(signature->time),
				 slash,
				 signature->region,
				 slash,
				 signature->service,
				 SMITHYD_STR("/aws4_request")};
	size_t count = 10;
	uint8_t bytes[SHA256_SIZE];
	struct sha256_hex right;

	for (size_t i = 0; i < hash_count; i++) {
		parts[count++] = line;
		parts[count++] = sha256_str(&hashes[i]);
	}
	sha256_hmac(str_make((char *)signature->key, sizeof(signature->key)), parts, count, bytes);
	right = sha256_in_hex(bytes);
	if (given.length != sizeof(right.text) ||
	    CRYPTO_memcmp(given.data, right.text, sizeof(right.text)) != 0)
		return false;
	signature->last = right;
	return true;
}

bool signature_fits_request(struct signature *signature, struct sha256_hex hash, smithyd_str given)
{
	return fits(signature, "AWS4-HMAC-SHA256", signature->time, &hash, 1, given);
}

bool signature_fits_chunk(struct signature *signature, struct sha256_hex hash, smithyd_str given)
{
	const struct sha256_hex hashes[] = {signature->last, sha256_of(SMITHYD_STR("")), hash};

	return fits(signature, PAYLOAD_ALGORITHM, signature->time, hashes, COUNT_OF(hashes), given);
}

bool signature_fits_trailers(struct signature *signature, struct sha256_hex hash, smithyd_str given)
{
	const struct sha256_hex hashes[] = {signature->last, hash};

	return fits(signature, "AWS4-HMAC-SHA256-TRAILER", signature->time, hashes,
		    COUNT_OF(hashes), given);
}

/* Of the header :date as a frame has it: the name's length, the name, the type and the value. */
static struct sha256_hex hash_date(int64_t milliseconds)
{
	char header[15] = "\5:date\10";

	for (size_t i = 0; i < 8; i++)
		header[sizeof(header) - 1 - i] = (char)((uint64_t)milliseconds >> 8 * i);
	return sha256_of(str_make(header, sizeof(header)));
}

bool signature_fits_event(struct signature *signature, smithyd_str payload, int64_t milliseconds,
			  smithyd_str given)
{
	const struct sha256_hex hashes[] = {signature->last, hash_date(milliseconds),
					    sha256_of(payload)};
	char time[SIGNATURE_TIME_LENGTH];
	struct sha256_hex hex;

	if (given.length != SHA256_SIZE || !signature_write_time(time, milliseconds / 1000))
		return false;
	hex = sha256_in_hex((const uint8_t *)given.data);
	if (fits(signature, PAYLOAD_ALGORITHM, time, hashes, COUNT_OF(hashes), sha256_str(&hex)))
		return true;
	/* After midnight, a client may go on with its key or take the new day's. */
	memcpy(signature->time, time, sizeof(time));
	signature_derive_key(signature);
	return fits(signature, PAYLOAD_ALGORITHM, time, hashes, COUNT_OF(hashes), sha256_str(&hex));
}
