/* Writing a pattern's tree as instructions for backtrack.c. */
#include "pattern/program.h"

#include "pattern/parser.h"

/* The tree is written twice: first with no room for instructions, which counts them. */
struct assembly {
	struct arena *arena;
	struct arena *scratch;
	const struct references *references;
	bool allow_jit;
	struct problem *problem;
	struct pattern_program program;
	struct pattern_engine *same_letter;
	bool failed;
};

static void write_term(struct assembly *assembly, const struct term *term, bool backward);

static bool is_counting(const struct assembly *assembly)
{
	return !assembly->program.instructions;
}

/* Returns the instruction's place. */
static uint32_t emit(struct assembly *assembly, struct instruction instruction)
{
	if (!is_counting(assembly))
		assembly->program.instructions[assembly->program.length] = instruction;
	return assembly->program.length++;
}

static uint32_t emit_plain(struct assembly *assembly, enum opcode opcode, uint32_t variable)
{
	return emit(assembly, (struct instruction){.opcode = opcode, .variable = variable});
}

/* Has an earlier instruction lead to the next that is emitted. */
static void aim_here(struct assembly *assembly, uint32_t place)
{
	if (!is_counting(assembly))
		assembly->program.instructions[place].target = assembly->program.length;
}

static struct pattern_engine *compile_test(struct assembly *assembly, const struct term *tree)
{
	struct pattern_engine *test = NULL;

	if (tree && !assembly->failed)
		test = pattern_engine_compile(assembly->arena, tree, assembly->allow_jit,
					      assembly->problem);
	assembly->failed |= !test;
	return test;
}

/* PCRE2 knows Unicode's properties and the assertions, so it is asked about one place at a time. */
static struct pattern_engine *test_of(struct assembly *assembly, const struct term *term)
{
	struct term alone = *term;
	struct term anchor = {.kind = TERM_ASSERTION, .text = "\\G", .next = &alone};

	if (is_counting(assembly))
		return NULL;
	alone.next = NULL;
	return compile_test(assembly, &(struct term){.kind = TERM_SEQUENCE, .children = &anchor});
}

static void write_characters(struct assembly *assembly, const struct term *set, uint32_t least,
			     uint32_t most, bool backward)
{
	struct instruction characters = {
		.opcode = OP_CHARACTERS, .backward = backward, .least = least, .most = most};

	if (!term_is_ranges(set)) {
		characters.test = test_of(assembly, set);
	} else if (set->range_count && !is_counting(assembly)) {
		struct code_range *ranges =
			ARENA_ARRAY(assembly->arena, struct code_range, set->range_count);

		if (ranges)
			memcpy(ranges, set->ranges, set->range_count * sizeof(*ranges));
		else
			assembly->failed = !problem_out_of_memory(assembly->problem);
		characters.ranges = ranges;
		characters.range_count = set->range_count;
	}
	emit(assembly, characters);
}

static void write_reference(struct assembly *assembly, const struct term *reference, bool backward)
{
	if (reference->ignores_case && !assembly->same_letter && !assembly->failed)
		assembly->same_letter = compile_test(
			assembly, pattern_parse(assembly->scratch, SMITHYD_STR("(?is)^(.)\\1"),
						assembly->problem));
	emit(assembly,
	     (struct instruction){.opcode = OP_REFERENCE,
				  .backward = backward,
				  .variable = reference->number,
				  .test = reference->ignores_case ? assembly->same_letter : NULL});
}

static void write_sequence(struct assembly *assembly, const struct term *sequence, bool backward)
{
	const struct term **parts;
	size_t count = 0;

	for (const struct term *child = sequence->children; child; child = child->next, count++)
		if (!backward)
			write_term(assembly, child, false);
	if (!backward || !count)
		return;
	parts = ARENA_ARRAY(assembly->scratch, const struct term *, count);
	if (!parts) {
		assembly->failed = !problem_out_of_memory(assembly->problem);
		return;
	}
	count = 0;
	for (const struct term *child = sequence->children; child; child = child->next)
		parts[count++] = child;
	while (count--)
		write_term(assembly, parts[count], true);
}

/* The way out comes first, so that each alternative knows where to jump when it is written. */
static void write_choice(struct assembly *assembly, const struct term *choice, bool backward)
{
	uint32_t way_in = emit_plain(assembly, OP_JUMP, 0);
	uint32_t way_out = emit_plain(assembly, OP_JUMP, 0);
	const struct term *child = choice->children;

	aim_here(assembly, way_in);
	for (; child->next; child = child->next) {
		uint32_t branch = emit_plain(assembly, OP_BRANCH, 0);

		write_term(assembly, child, backward);
		emit(assembly, (struct instruction){.opcode = OP_JUMP, .target = way_out});
		aim_here(assembly, branch);
	}
	write_term(assembly, child, backward);
	aim_here(assembly, way_out);
}

static bool may_be_empty(const struct term *term)
{
	bool any = false, all = true;

	if (term->kind == TERM_SET)
		return false;
	if (term->kind == TERM_LOOK || (term->kind == TERM_REPEAT && !term->least))
		return true;
	for (const struct term *child = term->children; child; child = child->next) {
		bool empty = may_be_empty(child);

		any |= empty;
		all &= empty;
	}
	return term->kind == TERM_CHOICE ? any : all;
}

static bool captures(const struct assembly *assembly, const struct term *term)
{
	return term->kind == TERM_GROUP && assembly->references->is_referred_to[term->number];
}

/* Widens the groups that a turn clears to those in a term. Their numbers come in order. */
static void note_groups(const struct assembly *assembly, struct instruction *turn,
			const struct term *term)
{
	if (captures(assembly, term)) {
		if (!turn->group_count)
			turn->first_group = term->number;
		turn->group_count = term->number - turn->first_group + 1;
	}
	for (const struct term *child = term->children; child; child = child->next)
		note_groups(assembly, turn, child);
}

static void write_turns(struct assembly *assembly, const struct term *repeat, bool backward)
{
	struct instruction step = {.lazy = repeat->greed == TERM_LAZY,
				   .may_be_empty = may_be_empty(repeat->children),
				   .variable = assembly->program.variable_count++,
				   .least = repeat->least,
				   .most = repeat->most};

	note_groups(assembly, &step, repeat->children);
	emit_plain(assembly, OP_ENTER_REPEAT, step.variable);
	step.opcode = OP_REPEAT;
	step.target = emit(assembly, step);
	step.opcode = OP_BEGIN_TURN;
	emit(assembly, step);
	write_term(assembly, repeat->children, backward);
	step.opcode = OP_END_TURN;
	emit(assembly, step);
	aim_here(assembly, step.target);
}

/* Returns the mark's variable. */
static uint32_t write_mark(struct assembly *assembly)
{
	emit_plain(assembly, OP_MARK, assembly->program.variable_count);
	return assembly->program.variable_count++;
}

static void write_repeat(struct assembly *assembly, const struct term *repeat, bool backward)
{
	uint32_t mark = repeat->greed == TERM_POSSESSIVE ? write_mark(assembly) : 0;

	if (repeat->children->kind == TERM_SET && repeat->greed != TERM_LAZY)
		write_characters(assembly, repeat->children, repeat->least, repeat->most, backward);
	else
		write_turns(assembly, repeat, backward);
	if (repeat->greed == TERM_POSSESSIVE)
		emit_plain(assembly, OP_COMMIT, mark);
}

static void write_group(struct assembly *assembly, const struct term *group, bool backward)
{
	bool is_atomic = !group->number;
	uint32_t mark = is_atomic ? write_mark(assembly) : 0;

	if (captures(assembly, group))
		emit_plain(assembly, OP_OPEN, group->number);
	write_term(assembly, group->children, backward);
	if (captures(assembly, group))
		emit_plain(assembly, OP_CLOSE, group->number);
	if (is_atomic)
		emit_plain(assembly, OP_COMMIT, mark);
}

/* A negative look-around goes on only by backtracking, which takes back what it has captured. */
static void write_look(struct assembly *assembly, const struct term *look)
{
	bool is_negative = strchr(look->text, '!');
	uint32_t mark = write_mark(assembly);
	uint32_t branch = is_negative ? emit_plain(assembly, OP_BRANCH, 0) : 0;

	write_term(assembly, look->children, term_looks_behind(look));
	emit_plain(assembly, OP_COMMIT, mark);
	emit_plain(assembly, is_negative ? OP_FAIL : OP_RETURN, mark);
	if (is_negative)
		aim_here(assembly, branch);
}

static void write_term(struct assembly *assembly, const struct term *term, bool backward)
{
	switch (term->kind) {
	case TERM_SET:
		write_characters(assembly, term, 1, 1, backward);
		break;
	case TERM_SEQUENCE:
		write_sequence(assembly, term, backward);
		break;
	case TERM_CHOICE:
		write_choice(assembly, term, backward);
		break;
	case TERM_REPEAT:
		write_repeat(assembly, term, backward);
		break;
	case TERM_GROUP:
		write_group(assembly, term, backward);
		break;
	case TERM_LOOK:
		write_look(assembly, term);
		break;
	case TERM_START:
		emit_plain(assembly, OP_START, 0);
		break;
	case TERM_END:
		emit_plain(assembly, OP_END, 0);
		break;
	case TERM_ASSERTION:
		emit(assembly,
		     (struct instruction){.opcode = OP_ASSERTION, .test = test_of(assembly, term)});
		break;
	case TERM_BACK_REFERENCE:
		write_reference(assembly, term, backward);
		break;
	}
}

static bool write_program(struct assembly *assembly, const struct term *tree,
			  struct instruction *room)
{
	assembly->program = (struct pattern_program){
		.instructions = room, .variable_count = assembly->references->group_count + 1};
	write_term(assembly, tree, false);
	emit_plain(assembly, OP_ACCEPT, 0);
	return !assembly->failed;
}

const struct pattern_program *pattern_program_compile(struct arena *arena, struct arena *scratch,
						      const struct term *tree,
						      const struct references *references,
						      bool allow_jit, struct problem *problem)
{
	struct assembly assembly = {.arena = arena,
				    .scratch = scratch,
				    .references = references,
				    .allow_jit = allow_jit,
				    .problem = problem};
	struct pattern_program *program;
	struct instruction *room;

	if (!write_program(&assembly, tree, NULL))
		return NULL;
	program = ARENA_NEW(arena, struct pattern_program);
	room = ARENA_ARRAY(arena, struct instruction, assembly.program.length);
	if (!program || !room) {
		problem_out_of_memory(problem);
		return NULL;
	}
	if (!write_program(&assembly, tree, room))
		return NULL;
	*program = assembly.program;
	return program;
}
