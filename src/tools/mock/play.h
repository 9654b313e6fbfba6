/* A mock's side of a call that has event streams. The worker's thread. */
#ifndef TOOLS_MOCK_PLAY_H
#define TOOLS_MOCK_PLAY_H

#include "tools/mock/events.h"

/* What it points to is not changed, and must last as the call does. */
struct performance {
	smithyd_value answer;            /* an output or an error */
	const struct playlist *playlist; /* NULL unless it is an output with an event stream */
	smithyd_str applied;             /* the value of Preference-Applied, or absent */
};

/* Answers, and returns what the handler should. */
smithyd_status play_answer(smithyd_call *call, const void *input,
			   const struct performance *performance);

#endif
