/* The last step of every response: the headers that all carry, the metrics and the access log. */
#ifndef CALL_FINISH_H
#define CALL_FINISH_H

#include "call/call.h"

/* The time in nanoseconds, for a call's `began`; or 0 if nothing would use it. */
uint64_t finish_clock(const struct crew *crew);

/*
 * Call one of these once for a response, on the call's worker. The transaction is the call's own,
 * or that of a refusal. A preflight has its own CORS and Vary.
 */
void finish_response(const smithyd_call *call, const struct transaction *transaction);
void finish_without_cors(const smithyd_call *call, const struct transaction *transaction);

/* For a refusal that is sent before any request is read, and so is not recorded. */
void finish_unread(const smithyd_call *call);

#endif
