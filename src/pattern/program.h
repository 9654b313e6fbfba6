/*
 * A pattern as instructions for a backtracking matcher that follows ECMA 262 to the letter.
 *
 * It is for the few patterns whose back references PCRE2 would get wrong. pattern.h states the
 * rules for lifetime and threads.
 */
#ifndef PATTERN_PROGRAM_H
#define PATTERN_PROGRAM_H

#include "pattern/engine.h"
#include "pattern/references.h"

/*
 * A match has a position, and variables that each hold two numbers. A group's variable has the
 * group's number, and holds the ends of its text; a group that took no part holds the empty text.
 */
enum opcode {
	OP_CHARACTERS, /* from `least` to `most` of the set, as many as can be */
	OP_START,
	OP_END,
	OP_ASSERTION, /* `test` must hold at the position */
	OP_REFERENCE, /* the text in `variable`; with a `test`, in any case */
	OP_OPEN,      /* the group `variable` starts here */
	OP_CLOSE,
	OP_BRANCH, /* go on, and after a failure go to `target` */
	OP_JUMP,
	OP_FAIL,
	OP_ACCEPT,

	/* A repeat's variable holds its count, and where a turn that must not be empty began. */
	OP_ENTER_REPEAT,
	OP_REPEAT, /* take a turn, or leave for `target` */
	OP_BEGIN_TURN,
	OP_END_TURN, /* and go back to `target` */

	/* A mark's variable holds the height of the stack, and the position. */
	OP_MARK,
	OP_COMMIT, /* forget the ways to backtrack that have been added since the mark */
	OP_RETURN, /* go back to the position of the mark */
};

struct instruction {
	enum opcode opcode;
	bool backward; /* it is in a look-behind */
	bool lazy;
	bool may_be_empty; /* of a turn */
	uint32_t variable;
	uint32_t target;
	uint32_t least, most;
	uint32_t first_group, group_count; /* those that a turn clears */

	/* A set has ranges, or a test if it names Unicode properties. */
	const struct code_range *ranges;
	size_t range_count;
	struct pattern_engine
		*test; /* a reference's is whether two characters differ only in case */
};

struct pattern_program {
	struct instruction *instructions;
	uint32_t length;
	uint32_t variable_count;
};

/* Keeps nothing of the tree or the references, nor of `scratch`. */
const struct pattern_program *pattern_program_compile(struct arena *arena, struct arena *scratch,
						      const struct term *tree,
						      const struct references *references,
						      bool allow_jit, struct problem *problem);

/* Adds the steps that it takes to `*taken`. */
enum pattern_result pattern_program_run(const struct pattern_program *program, smithyd_str text,
					struct account *account, size_t *taken);

#endif
