/* The header Vary: which of a request's headers have chosen its answer. */
#ifndef PROTOCOL_VARY_H
#define PROTOCOL_VARY_H

#include "protocol/transaction.h"

/* The part of vary_write that has work to do. */
void vary_write_names(const struct transaction *transaction, bool by_origin);

/* Adds one line to a response that is otherwise written, unless no header has chosen anything. */
static inline void vary_write(const struct transaction *transaction, bool by_origin)
{
	if (by_origin || transaction->endpoint->dialect_count > 1 || transaction->error_type ||
	    unlikely(transaction->endpoint->event_sets))
		vary_write_names(transaction, by_origin);
}

#endif
