/*
 * The rules that a simple value meets on its way into a struct, whatever syntax it came in.
 * containers.h has those of structures, unions, lists and maps.
 *
 * A syntax reads a value and hands it to a decoder_accept function, which checks and stores it.
 * What is wrong is left in `fault`, for the enclosing container to pick up.
 */
#ifndef CODEC_DECODER_H
#define CODEC_DECODER_H

#include "codec/codec.h"
#include "codec/fault.h"
#include "schema/slot.h"

struct decoder {
	struct fault *fault; /* of the value that was read last, or NULL */
	struct arena *arena; /* holds what is decoded, and the faults */
	const struct codec_rules *rules;
	unsigned depth;
	bool guessing; /* at a member of an untagged union, so no mismatch will be reported */
};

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

/* Says what the member's type is, as in "expected an integer". */
COLD void *decoder_fail_for_type(struct decoder *decoder, const struct member *member);
COLD void *decoder_fail_for_size(struct decoder *decoder, const struct member *member);

/* Records a broken constraint. */
COLD void decoder_violate(struct decoder *decoder, const struct member *member,
			  enum fault_form form, size_t number);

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

/* The parts of the functions below that most values never need. */
void decoder_check_integer(struct decoder *decoder, const struct member *member, int64_t number);
void decoder_check_string(struct decoder *decoder, const struct member *member, smithyd_str text);

static ALWAYS_INLINE void decoder_accept_integer(struct decoder *decoder,
						 const struct member *member, int64_t number,
						 void *value)
{
	if (unlikely(!value_set_integer(member->kind, value, number)))
		decoder_fail_for_size(decoder, member);
	else if (unlikely(number < member->constraints.min || number > member->constraints.max ||
			  member->kind == SMITHYD_KIND_INT_ENUM))
		decoder_check_integer(decoder, member, number);
}

/* For a float, `number` has been rounded to one already. NaN is in no range. */
static ALWAYS_INLINE void decoder_accept_real(struct decoder *decoder, const struct member *member,
					      double number, void *value)
{
	value_set_real(member->kind, value, number);
	if (unlikely(member->constrained) &&
	    !(number >= member->constraints.real_min && number <= member->constraints.real_max))
		decoder_violate(decoder, member, FAULT_RANGE, 0);
}

/* The text is well-formed UTF-8 that ends in NUL and lasts as long as the arena. */
static ALWAYS_INLINE void decoder_accept_string(struct decoder *decoder,
						const struct member *member, smithyd_str text,
						void *value)
{
	value_set_str(value, text);
	if (member->constrained)
		decoder_check_string(decoder, member, text);
}

/* Likewise for anything that is a string in the model: an enum or a @structurePattern too. */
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

/* Checks the @length of a blob, list or map. */
static inline bool decoder_check_length(struct decoder *decoder, const struct member *member,
					size_t length)
{
	if (likely((int64_t)length >= member->constraints.min &&
		   (int64_t)length <= member->constraints.max))
		return true;
	decoder_violate(decoder, member, FAULT_LENGTH, length);
	return false;
}

#endif
