/* From a body as it was sent to the body that was meant: which stages a request needs. */
#ifndef PROTOCOL_BODY_BODY_H
#define PROTOCOL_BODY_BODY_H

#include "protocol/transaction.h"

static inline bool body_has_stages(const struct transaction *transaction)
{
	return unlikely(transaction->form.has_stages) ||
	       (unlikely(transaction->signature) && transaction->signature->part != SIGNED_NOTHING);
}

/*
 * For a body that has stages: the request as if it had been sent plainly, or NULL
 * and a refusal. A whole body passes them now. One that may be streamed is absent if it has not
 * come whole or inflates past max-body-size, and then the stages are left in the transaction.
 */
const struct request *body_decode(struct transaction *transaction) COLD;

/* Acts on the members of a decoded input that @httpChecksum names. False after a refusal. */
bool body_follow_input(struct transaction *transaction, const void *input) COLD;

/* A stage's fault as a refusal, which lasts as the stage does. */
smithyd_refusal body_refusal(const struct stage *stages);

#endif
