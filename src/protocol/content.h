/* What a request says of its body and of the answer that it wants: media types and compression. */
#ifndef PROTOCOL_CONTENT_H
#define PROTOCOL_CONTENT_H

#include "protocol/transaction.h"

/* Checks Content-Type and Accept against the routed operation, or refuses with 415 or 406. */
bool content_check_types(struct transaction *transaction);

/* Whether a body with this Content-Encoding has gzip as its last coding. */
bool content_is_gzipped(const struct request *request);

/*
 * The request as if it had not been compressed, which is the transaction's own if it was not; or
 * NULL and a refusal.
 */
const struct request *content_decode(struct transaction *transaction);

#endif
