/*
 * The rules that a simple value meets on its way into a struct, whatever syntax it came in.
 * containers.h has those of structures, unions, lists and maps.
 *
 * A syntax reads a value and hands it to a decoder_accept function, which checks and stores it.
 * What is wrong is left in `fault`, for the enclosing container to pick up.
 *
 * Finding violations must not cost more than they are worth. Once a decoder has as many as an
 * answer lists, or has one and has spent the request's budget for matching, it skims: it checks
 * syntax, types and limits, whose faults take precedence, but no constraints, and keeps no values.
 * Skimming never decides an outcome. If repeated keys go on to replace all that was wrong, the body
 * is read again (survey.h). Each member that an untagged union tries has a count of its own.
 */
#ifndef CODEC_DECODER_H
#define CODEC_DECODER_H

#include "codec/codec.h"
#include "codec/fault.h"
#include "schema/slot.h"

/* The steps of pattern_match_counting that one request may spend in vain: about 15 ms. */
#define DECODER_MATCH_BUDGET 2000000

/* Which violations lead to skimming. */
enum decoder_pass {
	PASS_FIRST,    /* all */
	PASS_SURVEYED, /* mismatches of patterns, in text that no repeated key replaces */
	PASS_THOROUGH, /* none */
};

/* All but `arena` and `rules` start as zero. */
struct decoder {
	struct fault *fault; /* of the value that was read last, or NULL */
	struct arena *arena; /* holds what is decoded, and the faults */
	const struct codec_rules *rules;
	unsigned depth;
	bool guessing;       /* at a member of an untagged union, so no mismatch will be reported */
	bool lost_members;   /* stored text has had members that the model no longer has */
	uint8_t violations;  /* FAULT_MAX_REPORTED when it skims */
	uint8_t pass;        /* an enum decoder_pass */
	size_t wasted_steps; /* on matches that failed, or that came after a violation */
	size_t pins;         /* counts what must outlast any rewinding of the arena */
	const struct survey *survey; /* or NULL */

	/* What a shortcut last failed to match, so that the general path need not try again. */
	const struct pattern *failed_pattern;
	const char *failed_text;
};

static inline bool decoder_skims(const struct decoder *decoder)
{
	return decoder->violations == FAULT_MAX_REPORTED;
}

/* Adds to the violations that have been found, which may start the skimming. */
void decoder_count_violations(struct decoder *decoder, unsigned count);

/* A codec reads with a copy of its caller's decoder. This hands back what the caller needs. */
static inline void decoder_take_result(struct decoder *decoder, const struct decoder *copy)
{
	decoder->fault = copy->fault;
	decoder->wasted_steps = copy->wasted_steps;
}

/* A moment after which all that is decoded may turn out not to be needed. */
struct decoder_mark {
	struct arena_mark arena;
	size_t pins;
};

static inline struct decoder_mark decoder_mark(const struct decoder *decoder)
{
	return (struct decoder_mark){arena_mark(decoder->arena), decoder->pins};
}

/* Takes back the values and faults made since the mark, unless something has been pinned. */
static inline void decoder_rewind(struct decoder *decoder, const struct decoder_mark *mark)
{
	if (decoder->pins == mark->pins)
		arena_rewind(decoder->arena, mark->arena);
}

/* Whether decoding cannot go on. */
static inline bool decoder_has_stopped(const struct decoder *decoder)
{
	return decoder->fault && decoder->fault->kind != FAULT_CONSTRAINT;
}

/* These set `fault`, and return NULL so that a reader can pass that on as its position. */
COLD void *decoder_fail(struct decoder *decoder, enum fault_kind kind, const char *reason);
COLD void *decoder_fail_at(struct decoder *decoder, size_t offset, const char *reason);
COLD void *decoder_fail_for_memory(struct decoder *decoder);
COLD void *decoder_fail_for_depth(struct decoder *decoder);
COLD void *decoder_fail_for_arity(struct decoder *decoder, size_t limit);

COLD void *decoder_fail_for_nul(struct decoder *decoder);

/* Says what the member's type is, as in "expected an integer". */
COLD void *decoder_fail_for_type(struct decoder *decoder, const struct member *member);
COLD void *decoder_fail_for_size(struct decoder *decoder, const struct member *member);

/* Records a broken constraint, unless the decoder skims. */
COLD void decoder_violate(struct decoder *decoder, const struct member *member,
			  enum fault_form form, size_t number);

/* Fails for text that holds a NUL, if the rules reject that. */
static inline bool decoder_check_nul(struct decoder *decoder, smithyd_str text)
{
	return likely(!decoder->rules->reject_nul) || !memchr(text.data, 0, text.length) ||
	       decoder_fail_for_nul(decoder);
}

/* Enters a container, unless that passes the depth limit. Leave it with decoder_leave. */
static inline bool decoder_enter(struct decoder *decoder)
{
	if (likely(++decoder->depth <= decoder->rules->max_depth))
		return true;
	return decoder_fail_for_depth(decoder);
}

static inline void decoder_leave(struct decoder *decoder)
{
	decoder->depth--;
}

/* Where the value of a slot goes, or NULL. */
static inline void *decoder_open(struct decoder *decoder, const struct member *member, void *slot)
{
	void *value = slot_open(member, slot, decoder->arena);

	return likely(value) ? value : decoder_fail_for_memory(decoder);
}

static ALWAYS_INLINE bool constraints_allow_integer(const struct constraints *constraints,
						    int64_t number)
{
	return number >= constraints->min && number <= constraints->max;
}

/* NaN is in no range. */
static ALWAYS_INLINE bool member_allows_real(const struct member *member, double number)
{
	return likely(!member->constrained) ||
	       (number >= member->constraints.real_min && number <= member->constraints.real_max);
}

/* The part of decoder_accept_integer that most values never need. */
void decoder_check_integer(struct decoder *decoder, const struct member *member, int64_t number);

static ALWAYS_INLINE void decoder_accept_integer(struct decoder *decoder,
						 const struct member *member, int64_t number,
						 void *value)
{
	if (unlikely(!value_set_integer(member->kind, value, number)))
		decoder_fail_for_size(decoder, member);
	else if (unlikely(!constraints_allow_integer(&member->constraints, number) ||
			  member->kind == SMITHYD_KIND_INT_ENUM))
		decoder_check_integer(decoder, member, number);
}

/* For a float, `number` has been rounded to one already. */
static ALWAYS_INLINE void decoder_accept_real(struct decoder *decoder, const struct member *member,
					      double number, void *value)
{
	value_set_real(member->kind, value, number);
	if (unlikely(!member_allows_real(member, number)))
		decoder_violate(decoder, member, FAULT_RANGE, 0);
}

/*
 * For a string, an enum or a @structurePattern. The text is well-formed UTF-8 that ends in NUL and
 * lasts as long as the arena.
 */
void decoder_accept_text(struct decoder *decoder, const struct member *member, smithyd_str text,
			 void *value);

/* The bytes last as long as the arena. */
void decoder_accept_blob(struct decoder *decoder, const struct member *member, smithyd_str bytes,
			 void *value);
void decoder_accept_base64(struct decoder *decoder, const struct member *member, smithyd_str text,
			   void *value);

/* Decodes base64 into the arena, ending it with NUL. False with a fault. */
bool decoder_read_base64(struct decoder *decoder, smithyd_str text, smithyd_str *bytes);

/* The text is checked for its form, and copied. */
void decoder_accept_big_number(struct decoder *decoder, const struct member *member,
			       smithyd_str text, void *value);

void decoder_accept_timestamp(struct decoder *decoder, const struct member *member,
			      smithyd_str text, enum timestamp_format format, void *value);

/* Reads a float or double from JSON number text. Returns its end, or NULL. */
const char *decoder_read_real(struct decoder *decoder, const struct member *member,
			      const char *text, const char *end, void *value);

/*
 * Shortcuts store a value in a slot only if it is valid, and say whether it was. They record no
 * fault: that is left to the functions above, to which a codec then takes the same value.
 */

bool decoder_string_is_valid(const struct member *member, smithyd_str text,
			     struct decoder *decoder);

static ALWAYS_INLINE bool shortcut_string(struct decoder *decoder, const struct member *member,
					  smithyd_str text, void *slot)
{
	value_set_str(slot, text);
	return !member->constrained || decoder_string_is_valid(member, text, decoder);
}

/* `size` is that of the member's type. */
static ALWAYS_INLINE bool shortcut_store(const struct member *member, const void *value,
					 size_t size, void *slot)
{
	memcpy(slot, value, size);
	if (member->presence == PRESENCE_OPTIONAL)
		((bool *)slot)[size] = true;
	return true;
}

static ALWAYS_INLINE bool shortcut_boolean(const struct member *member, bool value, void *slot)
{
	return shortcut_store(member, &value, sizeof(value), slot);
}

static ALWAYS_INLINE bool shortcut_integer(const struct member *member, int64_t number, void *slot)
{
	int32_t narrow = (int32_t)number;

	if (unlikely(!constraints_allow_integer(&member->constraints, number)))
		return false;
	if (member->shortcut == SHORTCUT_INT64)
		return shortcut_store(member, &number, sizeof(number), slot);
	return likely(narrow == number) && shortcut_store(member, &narrow, sizeof(narrow), slot);
}

static ALWAYS_INLINE bool shortcut_double(const struct member *member, double number, void *slot)
{
	return likely(member_allows_real(member, number)) &&
	       shortcut_store(member, &number, sizeof(number), slot);
}

/* Checks the @length of a blob, list or map. */
static inline bool decoder_check_length(struct decoder *decoder, const struct member *member,
					size_t length)
{
	if (likely(constraints_allow_integer(&member->constraints, (int64_t)length)))
		return true;
	decoder_violate(decoder, member, FAULT_LENGTH, length);
	return false;
}

#endif
