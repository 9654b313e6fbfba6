/* Whether a request is the one that an example describes. Any thread. */
#ifndef TOOLS_MOCK_MATCH_H
#define TOOLS_MOCK_MATCH_H

#include "protocol/rest/bindings.h"

/*
 * Compares two of an operation's input structures, both with their defaults, and overlooks what the
 * way there may change. `bindings` is the input's, or NULL.
 */
bool input_matches(const struct operation *operation, const struct bindings *bindings,
		   const void *example, const void *given);

#endif
