/* What a request says of its own signature, in Authorization or in its query. Nothing is verified.
 */
#ifndef SERVICE_SIGV4_CLAIM_H
#define SERVICE_SIGV4_CLAIM_H

#include "base/arena.h"
#include "base/message.h"

#define SIGV4_ALGORITHM "AWS4-HMAC-SHA256"
#define SIGV4_SIGNATURE "X-Amz-Signature"
#define SIGV4_TOKEN "X-Amz-Security-Token"

#define SIGV4_MOST_HEADERS 256

/* The strings lie in the request or the arena. The key's id and the token end in NUL. */
struct sigv4_claim {
	bool is_presigned;
	smithyd_str key_id;
	smithyd_str region;
	smithyd_str service;
	smithyd_str headers; /* their names, each once, with ";" between */
	smithyd_str signature;
	smithyd_str token; /* or absent */
	smithyd_str hash;  /* X-Amz-Content-Sha256, or absent */
	int64_t time;      /* in seconds since 1970 */
	int64_t lifetime;  /* in seconds, if it is presigned */
};

enum claim_status {
	CLAIM_ABSENT,
	CLAIM_FOUND,
	CLAIM_MALFORMED,
	CLAIM_OUT_OF_MEMORY
};

/* If the claim is malformed, `complaint` is set to a constant that says how. */
enum claim_status claim_read(struct sigv4_claim *claim, const struct request *request,
			     struct arena *arena, const char **complaint);

/* Whether a header's name is in such a list as `headers`. */
bool claim_lists(smithyd_str names, smithyd_str name);

#endif
