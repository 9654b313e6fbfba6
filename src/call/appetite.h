/* Guesses how much memory a call will need, so that it can wait for that before its handler runs.
 */
#ifndef CALL_APPETITE_H
#define CALL_APPETITE_H

#include "call/call.h"

/* The bytes to set aside before decoding; 0 for a call that is likely to be small. */
size_t appetite_of(const smithyd_call *call);

/* How much of that to keep until the answer. A handler may take long, and others want the rest. */
size_t appetite_after_decoding(const smithyd_call *call);

/* Whether the request itself is large. If not, its appetite is only that of the call before it. */
bool appetite_is_certain(const smithyd_call *call);

/* Learns from a call whose response has just been written. Under its lock. */
void appetite_learn(const smithyd_call *call);

#endif
