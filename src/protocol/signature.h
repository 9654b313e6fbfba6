/*
 * The arithmetic of AWS Signature Version 4. A request's signature may begin a chain, in which each
 * chunk or event is signed together with the signature before it.
 *
 * service/sigv4/ verifies a head, and leaves one of these for whoever reads the body.
 */
#ifndef PROTOCOL_SIGNATURE_H
#define PROTOCOL_SIGNATURE_H

#include "base/digest/digest.h"

/* Of a time, as in 20150830T123600Z, and of the day that it starts with. */
#define SIGNATURE_TIME_LENGTH 16
#define SIGNATURE_DAY_LENGTH 8

/* The type of the 403 for a signature that does not match. */
#define SIGNATURE_WRONG "InvalidSignatureException"

/* What of a body is still to be verified once its head has been. */
enum signed_part {
	SIGNED_NOTHING,
	SIGNED_HASH,
	SIGNED_CHUNKS,
	SIGNED_CHUNKS_AND_TRAILERS,
	SIGNED_EVENTS
};

struct signature {
	smithyd_str secret; /* "AWS4" and the secret access key */
	smithyd_str region;
	smithyd_str service;
	char time[SIGNATURE_TIME_LENGTH];
	enum signed_part part;
	smithyd_str hash; /* of the body, for SIGNED_HASH */

	uint8_t key[SHA256_SIZE]; /* for the day of `time` */
	struct sha256_hex last;   /* the last signature that was right */
};

/* Sets `key`, from the members before it. */
void signature_derive_key(struct signature *signature);

/* For seconds since 1970. False if that is outside the years 0 to 9999. */
bool signature_write_time(char out[SIGNATURE_TIME_LENGTH], int64_t seconds);

/*
 * Each says in constant time whether `given` is the signature, in hexadecimal digits, of what has
 * that hash. If so, the chain goes on from it.
 */
bool signature_fits_request(struct signature *signature, struct sha256_hex hash, smithyd_str given);
bool signature_fits_chunk(struct signature *signature, struct sha256_hex hash, smithyd_str given);
bool signature_fits_trailers(struct signature *signature, struct sha256_hex hash,
			     smithyd_str given);

/* Likewise for a frame's payload, its :date and the bytes of its :chunk-signature. */
bool signature_fits_event(struct signature *signature, smithyd_str payload, int64_t milliseconds,
			  smithyd_str given);

#endif
