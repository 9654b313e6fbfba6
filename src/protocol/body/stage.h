/*
 * Body stages: each takes bytes and gives bytes, and a chain of them turns a body as it was sent
 * into the body that was meant. They are fed piece by piece, so the same chain serves a body that
 * is read whole and one that is streamed.
 *
 * A chain is named by its last stage, and lives in an arena. One thread uses it at a time.
 */
#ifndef PROTOCOL_BODY_STAGE_H
#define PROTOCOL_BODY_STAGE_H

#include "base/str.h"

/* Why a body is refused. The message lasts as the stage does. */
struct stage_fault {
	int status; /* 500 if the arena has failed */
	const char *message;
};

/* The start of each kind of stage's own struct. */
struct stage {
	/*
	 * Takes bytes off the front of `input`, which may be empty, and sets `output` or `fault`.
	 * It gives no output only if it has taken all the input. The output is in its own memory.
	 */
	void (*run)(struct stage *stage, smithyd_str *input);

	/* Sets `fault` if the input should not have ended here. */
	void (*end)(struct stage *stage);

	struct stage *earlier;    /* whose output is its input; NULL for the first */
	smithyd_str output;       /* its reader takes bytes off the front */
	struct stage_fault fault; /* all zero until there is one, which is final */
};

/*
 * Gives the chain some `output`, unless it has some, by taking bytes off the front of `sent`. If it
 * still has none, it has taken all of them and needs more. False if the chain has a fault.
 */
bool stage_pull(struct stage *stage, smithyd_str *sent);

/* Says that no more will be sent, once the chain has no output left. False if it has a fault. */
bool stage_end(struct stage *stage);

#endif
