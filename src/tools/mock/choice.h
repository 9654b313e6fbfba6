/* Which of its answers a mock gives to a call: by the input, and by the request's preferences. */
#ifndef TOOLS_MOCK_CHOICE_H
#define TOOLS_MOCK_CHOICE_H

#include "call/call.h"
#include "tools/mock/prefer.h"
#include "tools/mock/script.h"

/* All that the choice depends on. */
struct cue {
	smithyd_call *call;
	const struct mock *mock;
	const struct script *script;
	const void *input;
	struct preferences wanted;
};

static inline bool cue_is_rest(const struct cue *cue)
{
	return cue->call->transaction.dialect->protocol->http_bindings;
}

/* All zero is the output that no example gives. */
struct choice {
	const struct scene *scene;       /* or NULL */
	const struct error *error;       /* NULL for an output */
	const struct playlist *playlist; /* in place of the script's, or NULL */
	int status;                      /* to put in that output's @httpResponseCode, or 0 */
};

/* False if the operation has no answer that meets the preferences. */
bool choice_make(const struct cue *cue, struct choice *choice);

/* Then answers with an error that lists what it has, and returns what the handler should. */
smithyd_status choice_refuse(const struct cue *cue);

#endif
