/* Reads alloy's untagged, discriminated and open unions, which all go over some text twice. */
#include "codec/json/decode.h"

/* An untagged union whose members are being tried. */
struct json_attempt {
	const struct json_attempt *outer;
	const struct shape *shape;
	const char *at;
};

/* Matching that takes this many steps costs about as much as reading a small container. */
#define STEPS_IN_A_READING 32

static size_t effort_so_far(const struct json_reader *reader)
{
	return reader->memo.readings + reader->decoder.wasted_steps / STEPS_IN_A_READING;
}

/* A reading that failed does not tell how far it went, but it cannot have passed the closer. */
static bool closes_soon(const struct json_reader *reader, const char *at)
{
	const char *end = reader->end - at > MEMO_WORTHWHILE ? at + MEMO_WORTHWHILE : reader->end;
	bool quoted = false;
	int depth = 0;

	for (; at < end; at++) {
		if (*at == '"')
			quoted = !quoted;
		else if (quoted)
			at += *at == '\\';
		else if (*at == '{' || *at == '[')
			depth++;
		else if ((*at == '}' || *at == ']') && --depth == 0)
			return true;
	}
	return false;
}

static const char *recall(struct decoder *decoder, const struct memo_entry *known, void *value)
{
	if (known->end)
		memcpy(value, known->value, known->member->shape->size);
	decoder->fault = known->fault;
	decoder_count_violations(decoder, known->violations);
	return known->end;
}

NEVER_INLINE const char *json_decode_remembered(struct json_reader *reader,
						const struct member *member, const char *at,
						void *value)
{
	struct decoder *decoder = &reader->decoder;
	struct memo_entry entry = {
		.start = at, .member = member, .skimmed = decoder_skims(decoder)};
	size_t size = member->shape->size, readings, effort;
	unsigned violations = decoder->violations;
	const struct memo_entry *known;

	/* A union's own members need no entry: the union has one. Nor does what cannot nest. */
	if (at == reader->attempt->at || (*at != '{' && *at != '['))
		return json_decode_container(reader, member, at, value);
	readings = ++reader->memo.readings;
	if ((known = memo_find(&reader->memo, decoder, at, member)))
		return recall(decoder, known, value);
	effort = effort_so_far(reader);
	entry.end = json_decode_container(reader, member, at, value);
	if (effort_so_far(reader) - effort < MEMO_WORTHWHILE_READINGS &&
	    (entry.end ? entry.end - at < MEMO_WORTHWHILE : closes_soon(reader, at)))
		return entry.end;
	reader->memo.readings = readings;
	entry.fault = decoder->fault;
	/* What was skimmed in part, and has no fault, must not pass for valid anywhere. */
	entry.violations = decoder_skims(decoder) && !entry.fault
				   ? FAULT_MAX_REPORTED
				   : (uint8_t)(decoder->violations - violations);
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

/* Reads the value as one member, whose faults become the union's. */
static const char *read_as(struct json_reader *reader, const struct shape *shape,
			   const struct member *member, const char *at, void *value)
{
	struct union_reader choice = {.chosen = member};

	at = json_decode_slot(reader, member, at, union_choose(shape, value, member));
	return union_took(&reader->decoder, &choice) && union_end(&reader->decoder, &choice) ? at
											     : NULL;
}

/*
 * Takes the first member that the value is valid as. If there is none, but it has the type of
 * exactly one, that member's broken constraints say more than "no member matches". A member that
 * fails gives its memory back, so that one is read a second time.
 */
static const char *try_members(struct json_reader *reader, const struct shape *shape,
			       const char *at, void *value)
{
	struct decoder *decoder = &reader->decoder;
	unsigned depth = decoder->depth;
	uint8_t violations = decoder->violations;
	const struct member *nearest = NULL;
	size_t near_count = 0;

	for (size_t i = 0; i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];
		struct decoder_mark mark = decoder_mark(decoder);
		const char *end;

		if (!decoder_skims(decoder))
			decoder->violations = 0;
		end = json_decode_slot(reader, member, at, union_choose(shape, value, member));
		if (!decoder->fault) {
			/* A member that was skimmed proves nothing, so the skimming goes on. */
			if (likely(!decoder_skims(decoder)))
				decoder->violations = 0;
			if (unlikely(violations))
				decoder_count_violations(decoder, violations);
			return end;
		}
		if (decoder->fault->kind > FAULT_MISMATCH)
			return NULL;
		if (decoder->fault->kind == FAULT_CONSTRAINT && near_count++ == 0)
			nearest = member;
		decoder->fault = NULL;
		decoder->depth = depth;
		decoder->violations = violations;
		decoder_rewind(decoder, &mark);
	}
	if (near_count == 1)
		return read_as(reader, shape, nearest, at, value);
	decoder->fault = fault_wrong_guess();
	return NULL;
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
