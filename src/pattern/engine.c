/* Matching by PCRE2: compiling, machine code at first use, each thread's memory, and the budget. */
#include "pattern/engine.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/memory/budget.h"
#include "pattern/limits.h"
#include "pattern/translate.h"

/* The memory for backtracking that a thread keeps. */
#define KIB ((size_t)1024)
#define FIRST_MEMORY (32 * KIB)
#define KEPT_MEMORY (256 * KIB)

struct pattern_engine {
	pcre2_code *code;
	/* What matches run: NULL until the first, then a copy with machine code, or `code`. */
	_Atomic(pcre2_code *) ready;
	size_t steps_for_a_byte;
};

/* All that one match changes. */
struct matcher {
	pcre2_match_data *data;
	pcre2_match_context *context;
	pcre2_jit_stack *stack; /* NULL where there is no JIT */
	int64_t budget;         /* in bytes scanned */
	size_t start;           /* of the attempt that passed the last checkpoint */
	size_t position;        /* at that checkpoint */
};

/*
 * Each thread's matcher. This is a global because patterns are matched on threads that plugins
 * own too, and only a key's destructor can free memory when such a thread ends.
 */
static struct {
	pthread_once_t once;
	pthread_key_t key;
	bool has_key;
} matchers = {.once = PTHREAD_ONCE_INIT};

static pcre2_code *compile(smithyd_str translation, int *error)
{
	/* In ECMA 262, a reference to a group that took no part matches the empty text. */
	const uint32_t options = PCRE2_UTF | PCRE2_DOTALL | PCRE2_MATCH_UNSET_BACKREF;
	PCRE2_SIZE offset;

	return pcre2_compile((PCRE2_SPTR)translation.data, translation.length, options, error,
			     &offset, NULL);
}

static pcre2_code *compile_tree(const struct term *tree, struct translation *translation,
				int *error)
{
	pcre2_code *code = NULL;

	pattern_translate(translation, tree);
	if (translation->text.failed)
		*error = PCRE2_ERROR_HEAP_FAILED;
	else
		code = compile(buffer_str(&translation->text), error);
	buffer_free(&translation->text);
	return code;
}

bool pattern_engine_refuses(smithyd_str translation)
{
	int error;
	pcre2_code *code = compile(translation, &error);

	pcre2_code_free(code);
	return !code && error != PCRE2_ERROR_HEAP_FAILED;
}

static void explain(int error, struct problem *problem)
{
	PCRE2_UCHAR message[256];

	pcre2_get_error_message(error, message, sizeof(message));
	if (error == PCRE2_ERROR_HEAP_FAILED)
		problem_out_of_memory(problem);
	else if (error == PCRE2_ERROR_PATTERN_TOO_LARGE || error == PCRE2_ERROR_QUANTIFIER_TOO_BIG)
		problem_set(problem,
			    "it is too large for PCRE2; use @length in place of a large count");
	else
		problem_set(problem, "PCRE2 cannot match it: %s", (const char *)message);
}

static void release_engine(void *data)
{
	struct pattern_engine *engine = data;
	pcre2_code *ready = engine->ready;

	if (ready != engine->code)
		pcre2_code_free(ready);
	pcre2_code_free(engine->code);
}

struct pattern_engine *pattern_engine_compile(struct arena *arena, const struct term *tree,
					      bool allow_jit, struct problem *problem)
{
	struct pattern_engine *engine = ARENA_NEW(arena, struct pattern_engine);
	struct translation translation = {0};
	int error = PCRE2_ERROR_HEAP_FAILED;

	if (engine)
		engine->code = compile_tree(tree, &translation, &error);
	if (engine && error == PCRE2_ERROR_PATTERN_TOO_LARGE && !translation.has_back_reference) {
		translation = (struct translation){.compact = true};
		engine->code = compile_tree(tree, &translation, &error);
	}
	if (!engine || !engine->code) {
		explain(error, problem);
		return NULL;
	}
	engine->steps_for_a_byte = pattern_steps_for_a_byte(translation.checkpoints);
	atomic_init(&engine->ready, allow_jit ? NULL : engine->code);
	if (arena_on_release(arena, release_engine, engine))
		return engine;
	problem_out_of_memory(problem);
	return NULL;
}

/*
 * Making machine code takes many times as long as compiling, and most of a large model's patterns
 * are never used. It changes the code, so it is done to a copy; if threads race, one copy wins.
 */
static COLD pcre2_code *make_ready(struct pattern_engine *engine)
{
	pcre2_code *code = pcre2_code_copy(engine->code);
	pcre2_code *winner = NULL;

	if (!code)
		return engine->code;
	if (pcre2_jit_compile(code, PCRE2_JIT_COMPLETE) != 0) {
		pcre2_code_free(code);
		code = engine->code;
	}
	if (atomic_compare_exchange_strong(&engine->ready, &winner, code))
		return code;
	if (code != engine->code)
		pcre2_code_free(code);
	return winner;
}

/* The most that a back reference can compare. */
static size_t longest_capture(const pcre2_callout_block *block)
{
	size_t longest = 0;

	for (size_t i = 1; i < block->capture_top; i++) {
		size_t length = block->offset_vector[2 * i + 1] - block->offset_vector[2 * i];

		if (length > longest && length <= block->subject_length)
			longest = length;
	}
	return longest;
}

static int pass_checkpoint(pcre2_callout_block *block, void *data)
{
	struct matcher *matcher = data;
	size_t from = block->start_match == matcher->start ? matcher->position : block->start_match;
	size_t cost = BYTES_IN_A_STEP;

	if (block->current_position > from)
		cost += block->current_position - from;
	if (unlikely(block->callout_number == CHECKPOINT_BEFORE_REFERENCE))
		cost += longest_capture(block);
	matcher->start = block->start_match;
	matcher->position = block->current_position;
	matcher->budget -= (int64_t)cost;
	return matcher->budget < 0 ? PCRE2_ERROR_CALLOUT : 0;
}

static void free_matcher(void *data)
{
	struct matcher *matcher = data;

	pcre2_match_data_free(matcher->data);
	pcre2_match_context_free(matcher->context);
	pcre2_jit_stack_free(matcher->stack);
	free(matcher);
}

static struct matcher *new_matcher(size_t memory)
{
	struct matcher *matcher = calloc(1, sizeof(*matcher));

	if (!matcher)
		return NULL;
	matcher->data = pcre2_match_data_create(1, NULL);
	matcher->context = pcre2_match_context_create(NULL);
	if (!matcher->data || !matcher->context) {
		free_matcher(matcher);
		return NULL;
	}
	matcher->stack = pcre2_jit_stack_create(FIRST_MEMORY, memory, NULL);
	pcre2_jit_stack_assign(matcher->context, NULL, matcher->stack);
	pcre2_set_heap_limit(matcher->context, (uint32_t)(memory / KIB));
	pcre2_set_match_limit(matcher->context, INT32_MAX);
	pcre2_set_callout(matcher->context, pass_checkpoint, matcher);
	return matcher;
}

static void create_key(void)
{
	matchers.has_key = pthread_key_create(&matchers.key, free_matcher) == 0;
}

/* The calling thread's matcher, or NULL if it cannot have one. */
static struct matcher *own_matcher(void)
{
	struct matcher *matcher;

	pthread_once(&matchers.once, create_key);
	if (!matchers.has_key)
		return NULL;
	matcher = pthread_getspecific(matchers.key);
	if (likely(matcher))
		return matcher;
	matcher = new_matcher(KEPT_MEMORY);
	if (matcher && pthread_setspecific(matchers.key, matcher) != 0) {
		free_matcher(matcher);
		return NULL;
	}
	return matcher;
}

/* Returns PCRE2's result. */
static int run(struct pattern_engine *engine, struct matcher *matcher, smithyd_str text,
	       size_t from, size_t *taken)
{
	PCRE2_SPTR subject = (PCRE2_SPTR)(text.data ? text.data : "");
	size_t steps = pattern_steps_for_text(text.length, engine->steps_for_a_byte);
	pcre2_code *code = engine->ready;
	int result;

	if (unlikely(!code))
		code = make_ready(engine);
	matcher->budget = (int64_t)(steps * BYTES_IN_A_STEP);
	matcher->start = matcher->position = 0;
	if (likely(code != engine->code))
		result = pcre2_jit_match(code, subject, text.length, from, 0, matcher->data,
					 matcher->context);
	else
		result = pcre2_match(code, subject, text.length, from, PCRE2_NO_UTF_CHECK,
				     matcher->data, matcher->context);
	*taken += (size_t)((int64_t)steps - matcher->budget / BYTES_IN_A_STEP);
	return result;
}

static bool needs_memory(int result)
{
	return result == PCRE2_ERROR_JIT_STACKLIMIT || result == PCRE2_ERROR_HEAPLIMIT;
}

/*
 * Uses a matcher of its own, so that one long text does not leave a thread large for good. It grows
 * by steps, since the account must pay for all that a matcher may use.
 */
static COLD int run_with_more_memory(struct pattern_engine *engine, smithyd_str text,
				     struct account *account, size_t *taken)
{
	int result = PCRE2_ERROR_HEAPLIMIT;

	for (size_t memory = 4 * KEPT_MEMORY; needs_memory(result) && memory <= MOST_MATCH_MEMORY;
	     memory *= 4) {
		struct matcher *matcher;

		if (account && !account_take(account, memory))
			return PCRE2_ERROR_NOMEMORY;
		result = PCRE2_ERROR_NOMEMORY;
		if ((matcher = new_matcher(memory))) {
			result = run(engine, matcher, text, 0, taken);
			free_matcher(matcher);
		}
		account_note(account, memory, 0);
	}
	return result;
}

static enum pattern_result verdict(int result)
{
	if (result >= 0)
		return PATTERN_MATCH;
	return result == PCRE2_ERROR_NOMATCH ? PATTERN_MISMATCH : PATTERN_GAVE_UP;
}

NEVER_INLINE enum pattern_result pattern_engine_run(struct pattern_engine *engine, smithyd_str text,
						    struct account *account, size_t *taken)
{
	struct matcher *matcher = own_matcher();
	int result = matcher ? run(engine, matcher, text, 0, taken) : PCRE2_ERROR_HEAPLIMIT;

	if (unlikely(needs_memory(result)))
		result = run_with_more_memory(engine, text, account, taken);
	return verdict(result);
}

enum pattern_result pattern_engine_test(struct pattern_engine *engine, smithyd_str text,
					size_t position)
{
	struct matcher *matcher = own_matcher();
	size_t taken = 0;

	return matcher ? verdict(run(engine, matcher, text, position, &taken)) : PATTERN_GAVE_UP;
}

NEVER_INLINE enum pattern_result pattern_engine_match(struct pattern_engine *engine,
						      smithyd_str text)
{
	size_t taken = 0;

	return pattern_engine_run(engine, text, NULL, &taken);
}
