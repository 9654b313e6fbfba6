/* From a body as it was sent to the body that was meant: which stages a request needs. */
#ifndef PROTOCOL_BODY_BODY_H
#define PROTOCOL_BODY_BODY_H

#include "protocol/transaction.h"

/* Whether a request's Content-Encoding has gzip as its last coding. */
bool body_is_gzipped(const struct request *request);

/* Whether the routed request's body has any stage to pass. */
static inline bool body_has_stages(const struct transaction *transaction)
{
	return unlikely(transaction->endpoint->inflates[transaction->operation->index]) &&
	       body_is_gzipped(transaction->request);
}

/*
 * For a body that has stages: the request as if it had been sent plainly, or NULL and a refusal. A
 * whole body passes them now. One that may be streamed is absent if it has not come whole or does
 * not fit max-body-size, and then the stages are left in the transaction.
 */
const struct request *body_decode(struct transaction *transaction) COLD;

#endif
