/* Decides what is written, and checks what handlers give. */
#include "codec/encoder.h"

#include "base/number/number.h"
#include "codec/text.h"
#include "schema/compare.h"

/* Of the thousands of steps down to a value that is too deep, the first show where it loops. */
#define STEPS_SHOWN 16

/* No machine has memory for an answer of this size. */
#define IMPOSSIBLE_SIZE (SIZE_MAX >> (sizeof(size_t) > 4 ? 24 : 1))

static const struct collection empty = {"", 0};

static const char too_deep[] = "the value is too deep, or points back into itself";

void *encoder_fail(struct encoder *encoder, const char *reason)
{
	encoder->fault =
		fault_new(encoder->arena,
			  (struct fault){.kind = FAULT_MISMATCH, .text = smithyd_str_from(reason)});
	return NULL;
}

void *encoder_fail_for_memory(struct encoder *encoder)
{
	struct fault fault = *fault_out_of_memory();

	/* A copy can have a path, which tells a wrong length from a true shortage. */
	encoder->fault = encoder->arena ? fault_new(encoder->arena, fault) : fault_out_of_memory();
	return NULL;
}

void *encoder_fail_for_room(struct encoder *encoder, size_t size)
{
	if (size < IMPOSSIBLE_SIZE || !encoder->arena)
		return encoder_fail_for_memory(encoder);
	return encoder_fail(encoder, "its length is impossible, so it was never set, or is read "
				     "from a variable that no longer exists");
}

void *encoder_fail_for_dead_variable(struct encoder *encoder)
{
	return encoder_fail(encoder, "it points at a variable of a function that has returned; "
				     "take its memory from smithyd_alloc or smithyd_copy");
}

void *encoder_fail_for_depth(struct encoder *encoder)
{
	return encoder_fail(encoder, too_deep);
}

void *encoder_fail_for_utf8(struct encoder *encoder)
{
	return encoder_fail(encoder, "the text is not UTF-8");
}

void *encoder_fail_for_document(struct encoder *encoder)
{
	return encoder_fail(encoder, "the document is not one JSON value in UTF-8");
}

static void *add_step(struct encoder *encoder, struct fault step)
{
	if (encoder->fault->text.data != too_deep || encoder->depth <= STEPS_SHOWN)
		encoder->fault = fault_wrap(encoder->arena, encoder->fault, step);
	return NULL;
}

void *encoder_fail_in_member(struct encoder *encoder, const struct member *member)
{
	return add_step(encoder, (struct fault){.form = FAULT_IN_MEMBER, .member = member});
}

void *encoder_fail_in_element(struct encoder *encoder, const struct shape *shape,
			      const void *element, size_t index)
{
	struct fault step = {.form = FAULT_IN_ITEM, .member = shape->members, .number = index};

	if (shape->kind == SMITHYD_KIND_MAP) {
		step.form = FAULT_IN_ENTRY;
		step.text = smithyd_value_str(slot_handle(shape->members, element));
	}
	return add_step(encoder, step);
}

static char *reserve(struct encoder *encoder, size_t size)
{
	struct buffer *out = encoder->out;
	char *at = size < IMPOSSIBLE_SIZE ? buffer_reserve(out, size + ENCODER_SLACK) : NULL;

	if (!at)
		return encoder_fail_for_room(encoder, size);
	encoder->limit = out->data + out->capacity - ENCODER_SLACK - 1;
	return at;
}

char *encoder_start(struct encoder *encoder)
{
	return reserve(encoder, 0);
}

char *encoder_grow(struct encoder *encoder, const char *at, size_t size)
{
	buffer_commit(encoder->out, at);
	return reserve(encoder, size);
}

bool encoder_finish(struct encoder *encoder, const char *at)
{
	if (at)
		buffer_commit(encoder->out, at);
	return at;
}

/* What is wrong with a slot that seems to be empty, or NULL. */
static const char *half_set(const struct member *member, const void *slot)
{
	if (member->kind == SMITHYD_KIND_BLOB && member->shape->streaming &&
	    ((const smithyd_body *)slot)->stream)
		return "only a raw payload can be a stream; give this protocol `data` and `length`";
	if (slot_is_null(member, slot))
		return NULL;
	if ((kind_is_bytes(member->kind) || kind_is_collection(member->kind)) &&
	    !value_pointer(slot) && value_collection(slot).count)
		return "it has a length but a null pointer";
	return NULL;
}

bool encoder_check_pointer(struct encoder *encoder, const struct member *member, const void *slot,
			   const void *value)
{
	const char *reason = value ? NULL : half_set(member, slot);

	if (reason)
		return encoder_fail(encoder, reason);
	if (!value || !member->points || (!member->indirect && !value_collection(slot).count))
		return true;
	return !encoder_points_at_dead(encoder, member, slot) ||
	       encoder_fail_for_dead_variable(encoder);
}

/* Whether a list or map that has no elements, as {NULL, 0}, is known not to be absent or null. */
static bool stands_for_empty(const struct member *member, const void *slot, bool is_needed)
{
	if (!kind_is_collection(member->kind))
		return false;
	return member->presence == PRESENCE_IMPLIED ? is_needed
						    : ((const uint8_t *)slot)[member->flag_offset];
}

static enum emit decide(struct encoder *encoder, const struct member *member, const void *slot,
			const void **value)
{
	const struct codec_rules *rules = encoder->rules;

	if (!encoder_check_pointer(encoder, member, slot, *value))
		return EMIT_FAULT;
	if (slot_is_null(member, slot))
		return EMIT_NULL;
	if (member->default_slot) {
		const void *fallback = slot_value(member, member->default_slot);
		bool omitted = (rules->omit_defaults && !member->required) ||
			       (rules->omit_internal_defaults && member->internal);

		if (!*value)
			*value = fallback;
		return omitted && value_equal(member->shape, *value, fallback) ? EMIT_NOTHING
									       : EMIT_VALUE;
	}
	if (!*value && stands_for_empty(member, slot, member->required))
		*value = &empty;
	if (*value)
		return EMIT_VALUE;
	if (member->required) {
		encoder_fail(encoder, "a required member is not set");
		return EMIT_FAULT;
	}
	/* Null would say something else of a nullable member. */
	return rules->explicit_nulls && member->presence != PRESENCE_NULLABLE ? EMIT_NULL
									      : EMIT_NOTHING;
}

NEVER_INLINE struct decision encoder_decide(struct encoder *encoder, const struct member *member,
					    const void *slot, const void *value)
{
	enum emit emit = decide(encoder, member, slot, &value);

	return (struct decision){emit, value};
}

struct decision encoder_decide_part(struct encoder *encoder, const struct member *member,
				    const void *slot, const void *value)
{
	if (!encoder_check_pointer(encoder, member, slot, value))
		return (struct decision){EMIT_FAULT, NULL};
	if (value || stands_for_empty(member, slot, true))
		return (struct decision){EMIT_VALUE, value ? value : &empty};
	if (member->presence == PRESENCE_NULLABLE)
		return (struct decision){EMIT_NULL, NULL};
	encoder_fail(encoder,
		     "it is not set; for an empty one use SMITHYD_STR(\"\") or SMITHYD_EMPTY");
	return (struct decision){EMIT_FAULT, NULL};
}

const struct member *encoder_union(struct encoder *encoder, const struct shape *shape,
				   const void *whole, const void **value)
{
	const struct member *member = union_chosen(shape, whole);

	if (unlikely(!member))
		return encoder_fail(encoder, "the union's tag names no member");
	if (unlikely(encoder_part(encoder, member, slot_in(whole, member), value) != EMIT_VALUE))
		return encoder_fail_in_member(encoder, member);
	return member;
}

smithyd_str encoder_text(struct encoder *encoder, const struct member *member, const void *value)
{
	const struct enum_value *named;

	if (member->template)
		return text_encode_template(encoder, member, value);
	if (member->kind != SMITHYD_KIND_ENUM)
		return value_str(value);
	named = value_enum(member->shape, value);
	if (likely(named))
		return named->text;
	encoder_fail(encoder, "it is none of the enum's constants");
	return (smithyd_str){0};
}

smithyd_str encoder_big_number(struct encoder *encoder, const struct member *member,
			       const void *value)
{
	bool integer = member->kind == SMITHYD_KIND_BIG_INTEGER;

	if (number_is_whole_text(value_str(value), integer))
		return value_str(value);
	encoder_fail(encoder, integer ? "the text is not an integer" : "the text is not a number");
	return (smithyd_str){0};
}

bool encoder_check_int_enum(struct encoder *encoder, const struct member *member, const void *value)
{
	return member->shape->open || shape_value_by_number(member->shape, value_tag(value)) ||
	       encoder_fail(encoder, "it is none of the intEnum's constants");
}

bool encoder_timestamp(struct encoder *encoder, const struct member *member, const void *value,
		       smithyd_timestamp *timestamp)
{
	*timestamp = *(const smithyd_timestamp *)value;
	if (!member->keeps_offset)
		timestamp->offset = 0;
	return likely(timestamp_is_valid(*timestamp)) ||
	       encoder_fail(encoder, "the timestamp is outside the years 0 to 9999, or a field of "
				     "it is out of range");
}
