/* A mock's side of a call that has event streams. The worker's thread. */
#ifndef TOOLS_MOCK_PLAY_H
#define TOOLS_MOCK_PLAY_H

#include "tools/mock/events.h"

/*
 * Answers with an output or an error, and returns what the handler should. An output that has an
 * event stream comes with a playlist, and any other answer with NULL. Neither is changed, and both
 * must last as the call does.
 */
smithyd_status play_answer(smithyd_call *call, const void *input, smithyd_value answer,
			   const struct playlist *playlist);

#endif
