/* Walks a schema's tables from CBOR straight into structs. */
#include <assert.h>

#include "codec/cbor/document.h"
#include "codec/cbor/number.h"
#include "codec/containers.h"
#include "codec/scan.h"
#include "codec/survey.h"

static NEVER_INLINE const uint8_t *read_container(struct cbor_reader *reader,
						  const struct member *member, const uint8_t *at,
						  struct cbor_head *head, void *value);

static ALWAYS_INLINE void accept_integer(struct decoder *decoder, const struct member *member,
					 const struct cbor_head *head, void *value)
{
	int64_t number;

	if (unlikely(!cbor_is_integer(head)))
		decoder_fail_for_type(decoder, member);
	else if (unlikely(!cbor_integer(head, &number)))
		decoder_fail_for_size(decoder, member);
	else
		decoder_accept_integer(decoder, member, number, value);
}

static ALWAYS_INLINE void accept_real(struct decoder *decoder, const struct member *member,
				      const struct cbor_head *head, void *value)
{
	double number;

	if (unlikely(!cbor_is_float(head) && !cbor_is_integer(head))) {
		decoder_fail_for_type(decoder, member);
		return;
	}
	number = cbor_real(head);
	if (!real_fits(member->kind, number))
		decoder_fail_for_size(decoder, member);
	else
		decoder_accept_real(decoder, member,
				    member->kind == SMITHYD_KIND_FLOAT ? (float)number : number,
				    value);
}

static NEVER_INLINE const uint8_t *read_timestamp(struct cbor_reader *reader, const uint8_t *at,
						  struct cbor_head *head, smithyd_timestamp *value)
{
	bool valid = head->major == CBOR_TAG && head->argument == CBOR_TAG_EPOCH;

	*value = (smithyd_timestamp){0};
	if (valid && !(at = cbor_read_head(reader, at, head)))
		return NULL;
	if (cbor_is_integer(head))
		valid = valid && cbor_integer(head, &value->seconds) && timestamp_is_valid(*value);
	else
		valid = valid && cbor_is_float(head) &&
			timestamp_from_double(cbor_real(head), value);
	return valid ? at
		     : decoder_fail(&reader->decoder, FAULT_MISMATCH,
				    "expected tag 1 with epoch seconds within the years 0 to 9999");
}

/* Strings, enums, blobs, big numbers and @structurePattern. */
static NEVER_INLINE const uint8_t *read_other(struct cbor_reader *reader,
					      const struct member *member, const uint8_t *at,
					      struct cbor_head *head, void *value)
{
	struct decoder *decoder = &reader->decoder;
	smithyd_str text;

	if (member_is_text(member) && head->major == CBOR_TEXT) {
		if ((at = cbor_read_string(reader, at, head, &text)))
			decoder_accept_text(decoder, member, text, value);
	} else if (member->kind == SMITHYD_KIND_BLOB && head->major == CBOR_BYTES) {
		if ((at = cbor_read_string(reader, at, head, &text)))
			decoder_accept_blob(decoder, member, text, value);
	} else if ((member->kind == SMITHYD_KIND_BIG_INTEGER ||
		    member->kind == SMITHYD_KIND_BIG_DECIMAL) &&
		   cbor_is_number(head)) {
		if ((at = cbor_read_number(reader, at, head, &text)))
			decoder_accept_big_number(decoder, member, text, value);
	} else {
		at = decoder_fail_for_type(decoder, member);
	}
	return at;
}

/* Reads a value that is not null. */
static NEVER_INLINE const uint8_t *
read_slot(struct cbor_reader *reader, const struct member *member, const uint8_t *at, void *slot)
{
	struct decoder *decoder = &reader->decoder;
	void *value = decoder_open(decoder, member, slot);
	struct cbor_head head;
	smithyd_str text;

	if (unlikely(!value))
		return NULL;
	if (unlikely(member->kind == SMITHYD_KIND_DOCUMENT)) {
		at = cbor_read_document(reader, at, &text);
		value_set_str(value, text);
		return at;
	}
	if (unlikely(!(at = cbor_read_head(reader, at, &head))))
		return NULL;
	switch (member->kind) {
	case SMITHYD_KIND_BOOLEAN:
		*(bool *)value = head.first == CBOR_TRUE;
		return likely((head.first | 1) == CBOR_TRUE)
			       ? at
			       : decoder_fail_for_type(decoder, member);
	case SMITHYD_KIND_BYTE:
	case SMITHYD_KIND_SHORT:
	case SMITHYD_KIND_INTEGER:
	case SMITHYD_KIND_LONG:
	case SMITHYD_KIND_INT_ENUM:
		accept_integer(decoder, member, &head, value);
		return at;
	case SMITHYD_KIND_FLOAT:
	case SMITHYD_KIND_DOUBLE:
		accept_real(decoder, member, &head, value);
		return at;
	case SMITHYD_KIND_TIMESTAMP:
		return read_timestamp(reader, at, &head, value);
	default:
		if (member->kind >= SMITHYD_KIND_LIST && likely(!member->template))
			return read_container(reader, member, at, &head, value);
		return read_other(reader, member, at, &head, value);
	}
}

/*
 * Reads a valid value of a member that has a shortcut, in the forms that most values have. NULL if
 * read_slot must. The padding lets a value be loaded first, and its end be checked afterwards.
 */
static ALWAYS_INLINE const uint8_t *
try_shortcut(struct cbor_reader *reader, const struct member *member, const uint8_t *at, void *slot)
{
	uint64_t argument;

	if (member->shortcut == SHORTCUT_STRING) {
		struct cbor_head head = {.major = CBOR_TEXT};
		smithyd_str text;

		at = cbor_read_short_head(reader, at, CBOR_TEXT, &head.argument);
		return likely(at && (at = cbor_read_definite(reader, at, &head, &text)) &&
			      shortcut_string(&reader->decoder, member, text, slot))
			       ? at
			       : NULL;
	}
	if (member->shortcut == SHORTCUT_INT32 || member->shortcut == SHORTCUT_INT64) {
		at = cbor_read_short_head(reader, at, CBOR_UNSIGNED, &argument);
		return likely(at && shortcut_integer(member, (int64_t)argument, slot)) ? at : NULL;
	}
	if (member->shortcut == SHORTCUT_DOUBLE) {
		struct cbor_head head = {.first = CBOR_DOUBLE, .argument = cbor_load(at + 1)};

		return likely(*at == CBOR_DOUBLE && at + 9 <= reader->end &&
			      shortcut_double(member, cbor_real(&head), slot))
			       ? at + 9
			       : NULL;
	}
	return member->shortcut == SHORTCUT_BOOLEAN && likely((*at | 1) == CBOR_TRUE) &&
			       shortcut_boolean(member, *at == CBOR_TRUE, slot)
		       ? at + 1
		       : NULL;
}

/* A name holds no NUL, so a match cannot run past the end of the body. */
static ALWAYS_INLINE bool at_name(const uint8_t *at, const struct member *member)
{
	return scan_matches((const char *)at, member->cbor_key.text, member->cbor_key.length);
}

/* Reads members in any order and of any kind, from `member` on if shortcuts took those before. */
static NEVER_INLINE const uint8_t *read_other_members(struct cbor_reader *reader,
						      const struct shape *shape,
						      const struct member *member,
						      const uint8_t *at, struct cbor_head *head,
						      void *value)
{
	struct decoder *decoder = &reader->decoder;
	const struct member *last = shape->members + shape->member_count;
	struct structure_reader structure;

	if (!structure_resume(decoder, &structure, shape, value) || !decoder_enter(decoder))
		return NULL;
	if (member != shape->members)
		structure.seen = member_bits_up_to(member - 1);
	while (cbor_more(reader, head, &at)) {
		const uint8_t *end;

		if (likely(member != last && at_name(at, member))) {
			at += member->cbor_key.length;
		} else {
			const struct member *found;
			smithyd_str name;

			if (!(at = cbor_read_key(reader, at, &name)))
				return NULL;
			if (!(found = shape_member(shape, NAMING_MEMBER, name))) {
				if (!container_may_skip(decoder, shape, name) ||
				    !(at = cbor_skip(reader, at)))
					return NULL;
				continue;
			}
			member = found;
		}
		if (likely(end = try_shortcut(reader, member, at, slot_in(value, member)))) {
			structure_took_shortcut(decoder, &structure, member);
			at = end;
		} else if (unlikely(cbor_at_null(at))) {
			structure_took_null(decoder, &structure, member);
			at++;
		} else {
			at = read_slot(reader, member, at, slot_in(value, member));
			if (!structure_took(decoder, &structure, member) || !at)
				return NULL;
		}
		member++;
	}
	return structure_end(decoder, &structure) ? at : NULL;
}

/*
 * Takes members while they come in order and by shortcuts, and leaves any others. Inlined into the
 * loop over a list's items, where most structures are.
 */
static ALWAYS_INLINE const uint8_t *read_structure(struct cbor_reader *reader,
						   const struct shape *shape, const uint8_t *at,
						   bool indefinite, uint64_t count, void *value)
{
	/* No name starts with the break, so that ends a map of indefinite length here too. */
	size_t most = indefinite || count > shape->member_count ? shape->member_count : count;
	const struct member *member = shape->members, *last = member + most;
	const uint8_t *end;

	value_clear(shape, value);
	for (; member != last && likely(at_name(at, member)); member++, at = end)
		if (unlikely(!(end = try_shortcut(reader, member, at + member->cbor_key.length,
						  slot_in(value, member)))))
			break;
	count -= (size_t)(member - shape->members);
	if (member != shape->members && (indefinite ? *at == CBOR_BREAK : !count) &&
	    structure_is_whole_after(&reader->decoder, shape, member - 1))
		return at + indefinite;
	return read_other_members(reader, shape, member, at,
				  &(struct cbor_head){.indefinite = indefinite, .argument = count},
				  value);
}

/* Reads a list's item or a map's value. */
static ALWAYS_INLINE const uint8_t *
read_element(struct cbor_reader *reader, const struct member *member, const uint8_t *at, void *slot)
{
	unsigned count = *at - (CBOR_MAP << 5);
	const uint8_t *end;

	if (member->shortcut == SHORTCUT_STRUCTURE &&
	    likely(count < CBOR_ONE_BYTE || count == CBOR_INDEFINITE))
		return read_structure(reader, member->shape, at + 1, count == CBOR_INDEFINITE,
				      count, slot);
	if ((end = try_shortcut(reader, member, at, slot)))
		return end;
	if (likely(!cbor_at_null(at)))
		return read_slot(reader, member, at, slot);
	collection_accept_null(&reader->decoder, member, slot);
	return at + 1;
}

static NEVER_INLINE const uint8_t *read_collection(struct cbor_reader *reader,
						   const struct member *member, const uint8_t *at,
						   struct cbor_head *head, void *value)
{
	struct decoder *decoder = &reader->decoder;
	bool is_map = member->kind == SMITHYD_KIND_MAP;
	const struct member *part = &member->shape->members[is_map];
	struct collection_reader collection;
	smithyd_str key = {0};

	collection_begin(&collection, member);
	while (cbor_more(reader, head, &at)) {
		void *slot;

		if (is_map && !(at = cbor_read_key(reader, at, &key)))
			return NULL;
		slot = is_map ? collection_add_key(decoder, &collection, key)
			      : collection_add(decoder, &collection);
		if (unlikely(!slot))
			return NULL;
		at = read_element(reader, part, at, slot);
		if (!(is_map ? collection_took_entry(decoder, &collection, key)
			     : collection_took_item(decoder, &collection)) ||
		    !at)
			return NULL;
	}
	return collection_end(decoder, &collection, value) ? at : NULL;
}

static NEVER_INLINE const uint8_t *read_union(struct cbor_reader *reader, const struct shape *shape,
					      const uint8_t *at, struct cbor_head *head,
					      void *value)
{
	struct decoder *decoder = &reader->decoder;
	struct union_reader choice;

	union_begin(&choice, shape, value);
	while (cbor_more(reader, head, &at)) {
		const struct member *member;
		smithyd_str name;
		void *slot;

		if (!(at = cbor_read_key(reader, at, &name)))
			return NULL;
		member = shape_member(shape, NAMING_MEMBER, name);
		if (unlikely(!member) && !container_may_skip(decoder, shape, name))
			return NULL;
		if (unlikely(cbor_at_null(at))) {
			union_took_null(&choice, member);
			at++;
		} else if (unlikely(!member) && union_ignores(decoder, name)) {
			at = cbor_skip(reader, at);
		} else if ((slot = union_meet(decoder, &choice, member))) {
			assert(member); /* an unknown name has no slot */
			at = read_slot(reader, member, at, slot);
			union_took(decoder, &choice);
		}
		if (unlikely(decoder->fault || !at))
			return NULL;
	}
	return union_end(decoder, &choice) ? at : NULL;
}

static NEVER_INLINE const uint8_t *read_container(struct cbor_reader *reader,
						  const struct member *member, const uint8_t *at,
						  struct cbor_head *head, void *value)
{
	if (unlikely(head->major != (member->kind == SMITHYD_KIND_LIST ? CBOR_ARRAY : CBOR_MAP)))
		return decoder_fail_for_type(&reader->decoder, member);
	if (member->kind == SMITHYD_KIND_STRUCTURE)
		return read_structure(reader, member->shape, at, head->indefinite, head->argument,
				      value);
	if (unlikely(member->kind == SMITHYD_KIND_EVENT_STREAM))
		return decoder_fail_for_type(&reader->decoder, member);
	if (!decoder_enter(&reader->decoder))
		return NULL;
	if (member->kind == SMITHYD_KIND_UNION)
		return read_union(reader, member->shape, at, head, value);
	return read_collection(reader, member, at, head, value);
}

static const uint8_t *body_value(const struct cbor_reader *reader)
{
	static const uint8_t self_described[] = {0xd9, 0xd9, 0xf7}; /* tag 55799 */

	return reader->start + (memcmp(reader->start, self_described, 3) == 0 ? 3 : 0);
}

static inline void read_body(void *data, const struct member *member, void *slot)
{
	struct cbor_reader *reader = data;
	const uint8_t *at = read_slot(reader, member, body_value(reader), slot);

	if (at && !decoder_has_stopped(&reader->decoder) && at != reader->end)
		cbor_fail(reader, at, "more follows the value");
}

static bool survey_body(void *reader)
{
	return cbor_survey(reader, body_value(reader));
}

void cbor_decode(struct decoder *decoder, const struct member *member, smithyd_str body, void *slot)
{
	struct cbor_reader reader;

	if (cbor_reader_init(&reader, decoder, body)) {
		struct arena_mark start = arena_mark(decoder->arena);

		read_body(&reader, member, slot);
		if (survey_is_needed(&reader.decoder, decoder))
			survey_and_reread(&reader.decoder, decoder,
					  &(struct rereading){&reader,
							      str_make(reader.mirror, body.length),
							      start, survey_body, read_body},
					  member, slot);
	}
	decoder_take_result(decoder, &reader.decoder);
}
