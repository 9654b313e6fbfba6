/*
 * Body stages: each takes bytes and gives bytes, and a chain of them turns a body as it was sent
 * into the body that was meant. They are fed piece by piece, so the same chain serves a body that
 * is read whole and one that is streamed.
 *
 * A chain is named by its last stage, and lives in an arena. One thread uses it at a time. A
 * function that makes a stage takes the one before it, or NULL, and gives NULL when memory runs
 * out.
 */
#ifndef PROTOCOL_BODY_STAGE_H
#define PROTOCOL_BODY_STAGE_H

#include "base/arena.h"

/* Why a body is refused. */
struct stage_fault {
	int status;       /* 500 if the arena has failed */
	const char *type; /* NULL for the status's usual one */
	char message[128];
};

/* The start of each kind of stage's own struct. */
struct stage {
	/*
	 * Takes bytes off the front of `input`, which may be empty, and may set `output` or fail.
	 * It takes some or gives some, if it can. The output may be a part of the input.
	 */
	void (*run)(struct stage *stage, smithyd_str *input);

	/* Fails if the input should not have ended here, and may set a last `output`. Or NULL. */
	void (*end)(struct stage *stage);

	struct stage *earlier;    /* whose output is its input; NULL for the first */
	smithyd_str output;       /* its reader takes bytes off the front */
	struct stage_fault fault; /* all zero until there is one, which is final */
	bool ended;
};

/*
 * Gives the chain some `output`, unless it has some, by taking bytes off the front of `sent`. If it
 * still has none, it has taken all of them, and needs more unless they were the last. False if the
 * chain has a fault. It may point into `sent` until it has no output.
 */
bool stage_pull(struct stage *stage, smithyd_str *sent, bool is_last);

void stage_fail(struct stage *stage, int status, const char *type, const char *format, ...)
	PRINTF_LIKE(4, 5);

/* Gives up to `most` bytes from the front of `input` as the output. */
static inline void stage_pass(struct stage *stage, smithyd_str *input, uint64_t most)
{
	stage->output = str_make(input->data, input->length < most ? input->length : (size_t)most);
	if (stage->output.length)
		*input = str_skip(*input, stage->output.length);
}

#endif
