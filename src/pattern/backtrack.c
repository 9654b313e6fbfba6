/*
 * Running a pattern's program, within the same limits as PCRE2.
 *
 * One stack holds the ways to backtrack, and the old value of each variable that has changed since.
 * The variables themselves lie at its bottom.
 */
#include "pattern/program.h"

#include <stdlib.h>

#include "base/memory/budget.h"
#include "base/utf8.h"
#include "pattern/limits.h"

#define FIRST_FRAMES 1024
#define NOWHERE UINT32_MAX

/* Work is counted in bytes scanned. */
#define INSTRUCTION_COST 1
#define BACKTRACK_COST BYTES_IN_A_STEP
#define TEST_COST BYTES_IN_A_STEP

enum frame_kind {
	FRAME_BRANCH,     /* go on at the instruction `index`, from the position `first` */
	FRAME_CHARACTERS, /* the instruction `index` got to `first`; it may yield to `second` */
	FRAME_UNDO,       /* the variable `index` held these two */
};

struct frame {
	unsigned kind : 2;
	unsigned index : 30;
	uint32_t first, second;
};

struct machine {
	const struct instruction *instructions;
	smithyd_str text;
	uint32_t next; /* instruction */
	uint32_t position;
	struct frame *frames;
	uint32_t bottom, height, capacity;
	size_t borrowed; /* the size of `frames`, once they are on the heap */
	struct account *account;
	int64_t budget;
	bool gave_up;
};

static bool give_up(struct machine *machine)
{
	machine->gave_up = true;
	return false;
}

/* The stack */

static void release_frames(struct machine *machine)
{
	if (!machine->borrowed)
		return;
	free(machine->frames);
	account_note(machine->account, machine->borrowed, 0);
}

static COLD bool grow(struct machine *machine, size_t capacity)
{
	const size_t most = MOST_MATCH_MEMORY / sizeof(struct frame);
	size_t size = (capacity < most ? capacity : most) * sizeof(struct frame);
	struct frame *frames;

	if (machine->capacity == most ||
	    (machine->account && !account_take(machine->account, size)))
		return give_up(machine);
	frames = malloc(size);
	if (!frames) {
		account_note(machine->account, size, 0);
		return give_up(machine);
	}
	memcpy(frames, machine->frames, machine->height * sizeof(*frames));
	release_frames(machine);
	machine->frames = frames;
	machine->capacity = (uint32_t)(size / sizeof(*frames));
	machine->borrowed = size;
	return true;
}

static bool push(struct machine *machine, enum frame_kind kind, uint32_t index, uint32_t first,
		 uint32_t second)
{
	if (machine->height == machine->capacity && !grow(machine, 4 * (size_t)machine->capacity))
		return false;
	machine->frames[machine->height++] = (struct frame){kind, index, first, second};
	return true;
}

static bool assign(struct machine *machine, uint32_t variable, uint32_t first, uint32_t second)
{
	struct frame old = machine->frames[variable];

	if (old.first == first && old.second == second)
		return true;
	machine->frames[variable] = (struct frame){.first = first, .second = second};
	return push(machine, FRAME_UNDO, variable, old.first, old.second);
}

/* What has been captured above the height stays, so the means to undo that must stay too. */
static void commit(struct machine *machine, uint32_t height)
{
	uint32_t kept = height;

	machine->budget -= machine->height - height;
	for (uint32_t i = height; i < machine->height; i++)
		if (machine->frames[i].kind == FRAME_UNDO)
			machine->frames[kept++] = machine->frames[i];
	machine->height = kept;
}

/* The text */

static bool is_continuation(char byte)
{
	return ((uint8_t)byte & 0xc0) == 0x80;
}

/* The far side of the character that comes next in a direction; NOWHERE at the text's end. */
static uint32_t past_character(smithyd_str text, uint32_t position, bool backward)
{
	if (position == (backward ? 0 : text.length))
		return NOWHERE;
	do
		position = backward ? position - 1 : position + 1;
	while (position && position < text.length && is_continuation(text.data[position]));
	return position;
}

static smithyd_str text_between(const struct machine *machine, uint32_t a, uint32_t b)
{
	return str_between(machine->text.data + (a < b ? a : b),
			   machine->text.data + (a < b ? b : a));
}

static bool passes(struct machine *machine, struct pattern_engine *test, smithyd_str text,
		   size_t position)
{
	enum pattern_result result = pattern_engine_test(test, text, position);

	machine->budget -= TEST_COST;
	machine->gave_up |= result == PATTERN_GAVE_UP;
	return result == PATTERN_MATCH;
}

static bool set_has(struct machine *machine, const struct instruction *set, smithyd_str character)
{
	size_t low = 0, high = set->range_count;
	uint32_t code;

	if (set->test)
		return passes(machine, set->test, character, 0);
	code = utf8_read(&character.data);
	while (low < high) {
		size_t middle = (low + high) / 2;

		if (code < set->ranges[middle].first)
			high = middle;
		else if (code > set->ranges[middle].last)
			low = middle + 1;
		else
			return true;
	}
	return false;
}

static bool take_characters(struct machine *machine, const struct instruction *set)
{
	uint32_t count = 0, shortest = machine->position;

	while (count < set->most) {
		uint32_t past = past_character(machine->text, machine->position, set->backward);

		if (past == NOWHERE ||
		    !set_has(machine, set, text_between(machine, machine->position, past)))
			break;
		machine->position = past;
		if (++count == set->least)
			shortest = past;
	}
	machine->budget -= count;
	if (count <= set->least)
		return count == set->least;
	return push(machine, FRAME_CHARACTERS, machine->next - 1, machine->position, shortest);
}

static bool is_same_letter(struct machine *machine, struct pattern_engine *test, smithyd_str a,
			   smithyd_str b)
{
	char both[2 * UTF8_MAX_LENGTH];

	if (a.length == 1 && b.length == 1)
		return str_equal_ignoring_case(a, b);
	memcpy(both, a.data, a.length);
	memcpy(both + a.length, b.data, b.length);
	return passes(machine, test, str_make(both, a.length + b.length), 0);
}

/* It goes by characters, since the two cases of a letter may differ in length. */
static bool take_reference(struct machine *machine, const struct instruction *reference)
{
	struct frame group = machine->frames[reference->variable];
	bool backward = reference->backward;
	uint32_t at = backward ? group.second : group.first;

	while (at != (backward ? group.first : group.second)) {
		uint32_t past_wanted = past_character(machine->text, at, backward);
		uint32_t past_found = past_character(machine->text, machine->position, backward);
		smithyd_str wanted = text_between(machine, at, past_wanted), found;

		machine->budget--;
		if (past_found == NOWHERE)
			return false;
		found = text_between(machine, machine->position, past_found);
		if (!smithyd_str_equal(wanted, found) &&
		    !(reference->test && is_same_letter(machine, reference->test, wanted, found)))
			return false;
		at = past_wanted;
		machine->position = past_found;
	}
	return true;
}

/* Repeats */

static bool choose_turn(struct machine *machine, const struct instruction *repeat)
{
	uint32_t count = machine->frames[repeat->variable].first;
	uint32_t turn = machine->next;

	if (count < repeat->least)
		return true;
	if (count == repeat->most || repeat->lazy)
		machine->next = repeat->target;
	return count == repeat->most ||
	       push(machine, FRAME_BRANCH, repeat->lazy ? turn : repeat->target, machine->position,
		    0);
}

/* A count or a position that cannot matter is not kept, which saves a frame on each turn. */
static bool begin_turn(struct machine *machine, const struct instruction *turn)
{
	uint32_t count = machine->frames[turn->variable].first;
	bool is_optional = count >= turn->least;

	machine->budget -= turn->group_count;
	for (uint32_t i = 0; i < turn->group_count; i++)
		if (!assign(machine, turn->first_group + i, 0, 0))
			return false;
	return assign(machine, turn->variable,
		      is_optional && turn->most == TERM_UNBOUNDED ? count : count + 1,
		      is_optional && turn->may_be_empty ? machine->position : NOWHERE);
}

/* Running */

/* False if the text does not fit the instruction. */
static bool execute(struct machine *machine, const struct instruction *instruction)
{
	uint32_t variable = instruction->variable, position = machine->position;
	struct frame value = machine->frames[variable];

	switch (instruction->opcode) {
	case OP_CHARACTERS:
		return take_characters(machine, instruction);
	case OP_START:
		return position == 0;
	case OP_END:
		return position == machine->text.length;
	case OP_ASSERTION:
		return passes(machine, instruction->test, machine->text, position);
	case OP_REFERENCE:
		return take_reference(machine, instruction);
	case OP_OPEN:
		return assign(machine, variable, position, position);
	case OP_CLOSE:
		return position < value.first ? assign(machine, variable, position, value.first)
					      : assign(machine, variable, value.first, position);
	case OP_BRANCH:
		return push(machine, FRAME_BRANCH, instruction->target, position, 0);
	case OP_JUMP:
		machine->next = instruction->target;
		return true;
	case OP_ENTER_REPEAT:
		return assign(machine, variable, 0, NOWHERE);
	case OP_REPEAT:
		return choose_turn(machine, instruction);
	case OP_BEGIN_TURN:
		return begin_turn(machine, instruction);
	case OP_END_TURN:
		machine->next = instruction->target;
		return position != value.second;
	case OP_MARK:
		return assign(machine, variable, machine->height, position);
	case OP_COMMIT:
		commit(machine, value.first);
		return true;
	case OP_RETURN:
		machine->position = value.second;
		return true;
	default:
		return false;
	}
}

/* Takes the last way that is left. With none, all the variables are as they were at first. */
static bool backtrack(struct machine *machine)
{
	while (machine->height > machine->bottom) {
		struct frame *frame = &machine->frames[--machine->height];

		if (frame->kind == FRAME_UNDO) {
			machine->frames[frame->index] = *frame;
			continue;
		}
		machine->next = frame->index;
		if (frame->kind == FRAME_CHARACTERS) {
			frame->first =
				past_character(machine->text, frame->first,
					       !machine->instructions[machine->next++].backward);
			machine->height += frame->first != frame->second;
		}
		machine->position = frame->first;
		machine->budget -= BACKTRACK_COST;
		return true;
	}
	return false;
}

static enum pattern_result match_from(struct machine *machine, uint32_t start)
{
	machine->next = 0;
	machine->position = start;
	for (;;) {
		const struct instruction *instruction = &machine->instructions[machine->next++];
		bool fits;

		if (instruction->opcode == OP_ACCEPT)
			return PATTERN_MATCH;
		fits = execute(machine, instruction);
		machine->budget -= INSTRUCTION_COST;
		if (machine->gave_up || machine->budget < 0)
			return PATTERN_GAVE_UP;
		if (!fits && !backtrack(machine))
			return PATTERN_MISMATCH;
	}
}

static enum pattern_result search(struct machine *machine)
{
	bool is_anchored = machine->instructions[0].opcode == OP_START;
	enum pattern_result result;
	uint32_t start = 0;

	do
		result = match_from(machine, start);
	while (result == PATTERN_MISMATCH && !is_anchored &&
	       (start = past_character(machine->text, start, false)) != NOWHERE);
	return result;
}

NEVER_INLINE enum pattern_result pattern_program_run(const struct pattern_program *program,
						     smithyd_str text, struct account *account,
						     size_t *taken)
{
	size_t steps =
		pattern_steps_for_text(text.length, pattern_steps_for_a_byte(program->length));
	struct frame first_frames[FIRST_FRAMES];
	struct machine machine = {.instructions = program->instructions,
				  .text = text.data ? text : SMITHYD_STR(""),
				  .frames = first_frames,
				  .capacity = FIRST_FRAMES,
				  .account = account,
				  .budget = (int64_t)(steps * BYTES_IN_A_STEP)};
	enum pattern_result result;

	if (text.length >= NOWHERE || (program->variable_count > FIRST_FRAMES &&
				       !grow(&machine, 2 * (size_t)program->variable_count)))
		return PATTERN_GAVE_UP;
	machine.bottom = machine.height = program->variable_count;
	memset(machine.frames, 0, machine.bottom * sizeof(*machine.frames));
	result = search(&machine);
	release_frames(&machine);
	*taken += (size_t)((int64_t)steps - machine.budget / BYTES_IN_A_STEP);
	return result;
}
