/* Reads alloy's untagged, discriminated and open unions, which all go over some text twice. */
#include "codec/json/decode.h"

/* An untagged union whose members are being tried. */
struct json_attempt {
	const struct json_attempt *outer;
	const struct shape *shape;
	const char *at;
};

NEVER_INLINE const char *json_decode_remembered(struct json_reader *reader,
						const struct member *member, const char *at,
						void *value)
{
	struct decoder *decoder = &reader->decoder;
	size_t size = member->shape->size;
	struct memo_entry entry = {.start = at, .member = member};
	const struct memo_entry *known;

	/* A union's own members need no entry: the union has one. Nor does what cannot nest. */
	if (at == reader->attempt->at || (*at != '{' && *at != '['))
		return json_decode_container(reader, member, at, value);
	known = memo_find(&reader->memo, decoder, at, member);
	if (known) {
		if (known->end)
			memcpy(value, known->value, size);
		decoder->fault = known->fault;
		return known->end;
	}
	entry.end = json_decode_container(reader, member, at, value);
	entry.fault = decoder->fault;
	if (entry.end && entry.end - at < MEMO_WORTHWHILE &&
	    member->shape->encoding != UNION_UNTAGGED)
		return entry.end;
	if (entry.end && !(entry.value = arena_copy(decoder->arena, str_make(value, size)).data))
		return decoder_fail_for_memory(decoder);
	return memo_add(&reader->memo, decoder, entry) ? entry.end : NULL;
}

/* Whether a union is a member of itself, through untagged unions that read nothing. */
static bool is_being_tried(const struct json_reader *reader, const struct shape *shape,
			   const char *at)
{
	for (const struct json_attempt *outer = reader->attempt; outer && outer->at == at;
	     outer = outer->outer)
		if (outer->shape == shape)
			return true;
	return false;
}

/*
 * Takes the first member that the value is valid as. If there is none, but it has the type of
 * exactly one, that member's broken constraints say more than "no member matches".
 */
static const char *try_members(struct json_reader *reader, const struct shape *shape,
			       const char *at, void *value)
{
	struct decoder *decoder = &reader->decoder;
	unsigned depth = decoder->depth;
	struct union_reader nearest = {0};
	const char *nearest_end = NULL;
	size_t near_count = 0;

	for (size_t i = 0; i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];
		const char *end =
			json_decode_slot(reader, member, at, union_choose(shape, value, member));

		if (!decoder->fault)
			return end;
		if (decoder->fault->kind > FAULT_MISMATCH)
			return NULL;
		if (decoder->fault->kind == FAULT_CONSTRAINT && near_count++ == 0) {
			nearest.chosen = member;
			nearest_end = end;
			if (!union_took(decoder, &nearest))
				return NULL;
		}
		decoder->fault = NULL;
		decoder->depth = depth;
	}
	if (near_count != 1) {
		decoder->fault = fault_wrong_guess();
		return NULL;
	}
	memset(value, 0, shape->size);
	decoder->fault = nearest.fault;
	return nearest_end;
}

NEVER_INLINE const char *json_decode_untagged(struct json_reader *reader, const struct shape *shape,
					      const char *at, void *value)
{
	struct decoder *decoder = &reader->decoder;
	struct json_attempt attempt = {reader->attempt, shape, at};

	if (is_being_tried(reader, shape, at))
		return decoder_fail(decoder, FAULT_MISMATCH, "the union holds itself");
	reader->attempt = &attempt;
	decoder->guessing = true;
	at = try_members(reader, shape, at, value);
	reader->attempt = attempt.outer;
	decoder->guessing = attempt.outer;
	if (decoder->fault == fault_wrong_guess())
		return decoder_fail(decoder, FAULT_MISMATCH,
				    "the value matches no member of the union");
	return at;
}

const char *json_decode_unknown_member(struct json_reader *reader, const struct shape *shape,
				       const char *at, void *value)
{
	return json_decode_document(reader, at, union_choose(shape, value, shape->unknown));
}

/* Finds the discriminator's last value in an object. It is absent unless that is a string. */
static bool find_discriminator(struct json_reader *reader, const struct shape *shape,
			       const char *at, smithyd_str *tag)
{
	smithyd_str name;
	bool more;

	*tag = (smithyd_str){0};
	for (at = json_open(reader, at, '}', &more); more; at = json_next(reader, at, '}', &more)) {
		bool is_it;

		if (!(at = json_read_key(reader, at, &name)))
			return false;
		is_it = smithyd_str_equal(name, shape->discriminator);
		if (is_it)
			*tag = (smithyd_str){0};
		at = is_it && *at == '"' ? json_read_string(reader, at, tag)
					 : json_skip(reader, at, SIZE_MAX);
		if (!at)
			return false;
	}
	return at;
}

static const char *refuse_discriminator(struct decoder *decoder, const struct shape *shape,
					const char *cause)
{
	return decoder_fail(decoder, FAULT_MISMATCH,
			    arena_format(decoder->arena, "the discriminator \"%s\" %s",
					 shape->discriminator.data, cause)
				    .data);
}

NEVER_INLINE const char *json_decode_discriminated(struct json_reader *reader,
						   const struct shape *shape, const char *at,
						   void *value)
{
	struct decoder *decoder = &reader->decoder;
	const struct member *member;
	struct union_reader choice;
	smithyd_str tag;
	void *structure;
	bool found;

	reader->looking_ahead = true;
	found = find_discriminator(reader, shape, at, &tag);
	reader->looking_ahead = false;
	if (!found)
		return NULL;
	if (!tag.data)
		return refuse_discriminator(decoder, shape, "is missing, or is not a string");
	member = shape_member(shape, decoder->rules->naming, tag);
	if (!member || member == shape->unknown)
		return shape->unknown ? json_decode_unknown_member(reader, shape, at, value)
				      : refuse_discriminator(decoder, shape,
							     "names no member of the union");

	union_begin(&choice, shape, value);
	structure = decoder_open(decoder, member, union_meet(decoder, &choice, member));
	at = structure ? json_decode_structure(reader, member->shape, at, structure,
					       &shape->discriminator)
		       : NULL;
	return union_took(decoder, &choice) && union_end(decoder, &choice) ? at : NULL;
}
