/*
 * Verifies AWS Signature Version 4 on a request's head:
 *
 *     sigv4_begin -> (find the key of claim.key_id) -> sigv4_verify
 *
 * The first judges all that needs no key, so that a stale request costs no look-up. What is left to
 * verify of the body is then in `signature`, for protocol/body/ and protocol/events/.
 */
#ifndef SERVICE_SIGV4_SIGV4_H
#define SERVICE_SIGV4_SIGV4_H

#include <smithyd/smithyd.h>

#include "protocol/signature.h"
#include "schema/schema.h"
#include "service/sigv4/claim.h"
#include "service/sigv4/keys.h"

#define SIGV4_TRAIT "aws.auth#sigv4"

/* What the model says of an operation's signatures. */
struct sigv4_rules {
	smithyd_str name; /* the signing name */
	bool plain_path;
	bool may_be_unsigned; /* its body */
	bool has_events;      /* in its input */
};

/* The name is absent if the service's trait lacks one. */
struct sigv4_rules sigv4_rules_of(const struct operation *operation);

/* One request's verification. It points into the request and the arena. */
struct sigv4_check {
	const struct sigv4_rules *rules;
	const struct request *request;
	struct arena *arena;

	struct sigv4_claim claim;
	struct signature signature;
	smithyd_refusal refusal; /* after SIGV4_REFUSED */
	smithyd_str canonical;   /* after a signature that does not match; otherwise absent */
};

enum sigv4_status {
	SIGV4_ABSENT,
	SIGV4_PASSED,
	SIGV4_REFUSED,
	SIGV4_NEEDS_BODY, /* its hash is signed but was not sent; verify again once it has come */
	SIGV4_OUT_OF_MEMORY
};

/* The first three members are set. `now` is in seconds since 1970. It never needs the body. */
enum sigv4_status sigv4_begin(struct sigv4_check *check, int64_t now);

/* `key` is NULL if nobody knows its id, and otherwise outlasts the check. */
enum sigv4_status sigv4_verify(struct sigv4_check *check, const struct sigv4_key *key);

/* Ends a check that needs a body which is too large to be read whole. */
enum sigv4_status sigv4_refuse_large_body(struct sigv4_check *check);

#endif
