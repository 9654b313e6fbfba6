/* Stages that change no byte, but only where it lies or when it comes. */
#include "protocol/body/relay.h"

#define PIECE_SIZE (16 * 1024)

struct first {
	struct stage stage;
	char piece[PIECE_SIZE];
};

struct last {
	struct stage stage;
	uint64_t left;
	char byte;
};

static void copy(struct stage *stage, smithyd_str *input)
{
	char *piece = CONTAINER_OF(stage, struct first, stage)->piece;

	stage_pass(stage, input, PIECE_SIZE);
	if (stage->output.length)
		stage->output.data = memcpy(piece, stage->output.data, stage->output.length);
}

struct stage *relay_first_stage(struct arena *arena)
{
	struct first *first = arena_alloc(arena, sizeof(*first));

	if (!first)
		return NULL;
	first->stage = (struct stage){.run = copy};
	return &first->stage;
}

static void fail_for_length(struct stage *stage)
{
	stage_fail(stage, 400, NULL, "the body does not have the length that its head gives");
}

static void hold_back(struct stage *stage, smithyd_str *input)
{
	struct last *last = CONTAINER_OF(stage, struct last, stage);

	if (input->length > last->left) {
		fail_for_length(stage);
		return;
	}
	stage_pass(stage, input, UINT64_MAX);
	last->left -= stage->output.length;
	if (!last->left && stage->output.length)
		last->byte = stage->output.data[--stage->output.length];
}

static void let_go(struct stage *stage)
{
	struct last *last = CONTAINER_OF(stage, struct last, stage);

	if (last->left)
		fail_for_length(stage);
	else
		stage->output = str_make(&last->byte, 1);
}

struct stage *relay_last_stage(struct arena *arena, struct stage *earlier, uint64_t length)
{
	struct last *last = ARENA_NEW(arena, struct last);

	if (!last)
		return NULL;
	last->stage =
		(struct stage){.run = hold_back, .end = length ? let_go : NULL, .earlier = earlier};
	last->left = length;
	return &last->stage;
}
