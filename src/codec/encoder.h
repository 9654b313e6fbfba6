/*
 * The rules that a value meets on its way out of a struct, whatever syntax it is written in: which
 * members are written, and what a handler may not get wrong.
 *
 * A writer takes the position in the output and returns the next, or NULL with `fault` set.
 */
#ifndef CODEC_ENCODER_H
#define CODEC_ENCODER_H

#include "base/memory/stack.h"
#include "codec/codec.h"
#include "codec/fault.h"
#include "schema/slot.h"

/* The room that encoder_room leaves beyond what is asked: for a scalar, and whole-word copies. */
#define ENCODER_SLACK 160

/* Deeper than any input can be, so an output that gets there points back into itself. */
#define ENCODER_MAX_DEPTH (3 * CODEC_MAX_DEPTH)

/* The caller sets the first four members and zeroes the rest. */
struct encoder {
	struct buffer *out;
	struct arena *arena; /* holds the fault */
	const struct codec_rules *rules;
	struct stack_gap dead; /* nothing that is written may point here */
	struct fault *fault;
	char *limit; /* ENCODER_SLACK before the end of the buffer's memory */
	unsigned depth;
};

/* These set `fault` and return NULL. */
COLD void *encoder_fail(struct encoder *encoder, const char *reason);
COLD void *encoder_fail_for_memory(struct encoder *encoder);
COLD void *encoder_fail_for_room(struct encoder *encoder, size_t size);
COLD void *encoder_fail_for_dead_variable(struct encoder *encoder);
COLD void *encoder_fail_for_depth(struct encoder *encoder);
COLD void *encoder_fail_for_utf8(struct encoder *encoder);
COLD void *encoder_fail_for_document(struct encoder *encoder);

/* These add a step to the path of `fault`, and return NULL. */
COLD void *encoder_fail_in_member(struct encoder *encoder, const struct member *member);
COLD void *encoder_fail_in_element(struct encoder *encoder, const struct shape *shape,
				   const void *element, size_t index);

/* The position at the buffer's end, or NULL. */
char *encoder_start(struct encoder *encoder);

/* Takes in what was written up to `at`. Returns false if `at` is NULL. */
bool encoder_finish(struct encoder *encoder, const char *at);

char *encoder_grow(struct encoder *encoder, const char *at, size_t size);

static ALWAYS_INLINE bool encoder_has_room(const struct encoder *encoder, const char *at,
					   size_t size)
{
	uintptr_t end;

	return likely(!__builtin_add_overflow((uintptr_t)at, size, &end) &&
		      end <= (uintptr_t)encoder->limit);
}

/* Makes room for `size` bytes and ENCODER_SLACK more. Returns the position, which may move. */
static ALWAYS_INLINE char *encoder_room(struct encoder *encoder, char *at, size_t size)
{
	return encoder_has_room(encoder, at, size) ? at : encoder_grow(encoder, at, size);
}

static inline bool encoder_enter(struct encoder *encoder)
{
	return likely(++encoder->depth <= ENCODER_MAX_DEPTH) || encoder_fail_for_depth(encoder);
}

static inline void encoder_leave(struct encoder *encoder)
{
	encoder->depth--;
}

enum emit {
	EMIT_VALUE,
	EMIT_NULL,
	EMIT_NOTHING,
	EMIT_FAULT
};

struct decision {
	enum emit emit;
	const void *value; /* for EMIT_VALUE */
};

/* Whether a slot points at a variable of a function that has returned. */
static ALWAYS_INLINE bool encoder_points_at_dead(const struct encoder *encoder,
						 const struct member *member, const void *slot)
{
	return member->points && stack_gap_holds(encoder->dead, value_pointer(slot));
}

/* Fails for a slot whose pointer must not be followed. `value` is that of slot_value. */
bool encoder_check_pointer(struct encoder *encoder, const struct member *member, const void *slot,
			   const void *value);

/* The parts of encoder_member and encoder_part for what is not an ordinary value. */
struct decision encoder_decide(struct encoder *encoder, const struct member *member,
			       const void *slot, const void *value);
COLD struct decision encoder_decide_part(struct encoder *encoder, const struct member *member,
					 const void *slot, const void *value);

/* What to write for a structure's member: `*value` (which may be its default), null or nothing. */
static ALWAYS_INLINE enum emit encoder_member(struct encoder *encoder, const struct member *member,
					      const void *slot, const void **value)
{
	struct decision decision = {EMIT_VALUE, slot_value(member, slot)};

	if (unlikely(!decision.value || member->default_slot ||
		     encoder_points_at_dead(encoder, member, slot)))
		decision = encoder_decide(encoder, member, slot, decision.value);
	*value = decision.value;
	return decision.emit;
}

/* What to write for a list's item, a map's key or value, or a union's member: never nothing. */
static ALWAYS_INLINE enum emit encoder_part(struct encoder *encoder, const struct member *member,
					    const void *slot, const void **value)
{
	struct decision decision = {EMIT_VALUE, slot_value(member, slot)};

	if (unlikely(!decision.value || encoder_points_at_dead(encoder, member, slot)))
		decision = encoder_decide_part(encoder, member, slot, decision.value);
	*value = decision.value;
	return decision.emit;
}

/* Whether a structure's member has a shortcut, an ordinary value to write, and room for that. */
static ALWAYS_INLINE bool encoder_fits_shortcut(const struct encoder *encoder, const char *at,
						const struct member *member, const void *slot)
{
	if (member->shortcut == SHORTCUT_STRING)
		return !member->default_slot && value_pointer(slot) &&
		       !stack_gap_holds(encoder->dead, value_pointer(slot)) &&
		       encoder_has_room(encoder, at, value_str(slot).length);
	return member->shortcut != SHORTCUT_NONE && !member->default_slot &&
	       encoder_has_room(encoder, at, 0) &&
	       (member->presence == PRESENCE_IMPLIED ||
		((const uint8_t *)slot)[member->flag_offset]) &&
	       (member->shortcut != SHORTCUT_DOUBLE || __builtin_isfinite(*(const double *)slot));
}

/* A union's member and its value, or NULL. */
const struct member *encoder_union(struct encoder *encoder, const struct shape *shape,
				   const void *whole, const void **value);

/* Each of these checks a value. They give false or the absent string if it cannot be written. */

/* The text of an enum or a @structurePattern value, or a string's own, which is not checked. */
smithyd_str encoder_text(struct encoder *encoder, const struct member *member, const void *value);

smithyd_str encoder_big_number(struct encoder *encoder, const struct member *member,
			       const void *value);
bool encoder_check_int_enum(struct encoder *encoder, const struct member *member,
			    const void *value);

/* Gives the timestamp with the offset that it is to be written at. */
bool encoder_timestamp(struct encoder *encoder, const struct member *member, const void *value,
		       smithyd_timestamp *timestamp);

#endif
