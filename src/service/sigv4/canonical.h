/* The canonical request: the form of a request that its client has signed. */
#ifndef SERVICE_SIGV4_CANONICAL_H
#define SERVICE_SIGV4_CANONICAL_H

#include "service/sigv4/claim.h"

/* What a claim leaves open. */
struct canonical_choices {
	bool plain_path;    /* it is encoded once and not normalised, as for S3 */
	bool without_token; /* some clients add it to a presigned query after signing */
	smithyd_str hash;   /* of the body, or the word that stands for that */
};

/* In the arena. Absent when memory runs out. */
smithyd_str canonical_request(struct arena *arena, const struct request *request,
			      const struct sigv4_claim *claim, struct canonical_choices choices);

#endif
