/* Walks a schema's tables through JSON's arrays and objects, straight into structs. */
#include "codec/json/decode.h"

#include "base/number/short.h"
#include "codec/survey.h"

/* Reads a valid value of a member that has a shortcut. NULL if json_decode_slot must. */
static ALWAYS_INLINE const char *
try_shortcut(struct json_reader *reader, const struct member *member, const char *at, void *slot)
{
	if (member->shortcut == SHORTCUT_STRING) {
		smithyd_str text;

		at = likely(*at == '"') ? json_read_string(reader, at, &text) : NULL;
		return likely(at && shortcut_string(&reader->decoder, member, text, slot)) ? at
											   : NULL;
	}
	if (member->shortcut == SHORTCUT_INT32 || member->shortcut == SHORTCUT_INT64) {
		int64_t number;

		at = number_read_short_integer(at, &number);
		return likely(at && shortcut_integer(member, number, slot)) ? at : NULL;
	}
	if (member->shortcut == SHORTCUT_DOUBLE) {
		double number;

		at = number_read_short_decimal(at, &number);
		return likely(at && shortcut_double(member, number, slot)) ? at : NULL;
	}
	if (member->shortcut == SHORTCUT_BOOLEAN) {
		bool truth = memcmp(at, "true", 4) == 0;

		if (likely(truth || memcmp(at, "false", 5) == 0) &&
		    shortcut_boolean(member, truth, slot))
			return at + 5 - truth;
	}
	return NULL;
}

/* How far a structure has been read: the member that is likely next, and the last value's end. */
struct progress {
	const struct member *member;
	const char *at;
};

static const char *read_other_members(struct json_reader *reader, const struct shape *shape,
				      struct progress progress, void *value,
				      const smithyd_str *discriminator);

/* Takes members from the opening brace on, while they come in order, unspaced, by shortcuts. */
static ALWAYS_INLINE struct progress read_leading_members(struct json_reader *reader,
							  const struct shape *shape, const char *at,
							  void *value)
{
	enum naming naming = reader->decoder.rules->naming;
	const struct member *last = shape->members + shape->member_count;
	const struct member *member = shape->members;

	while (member != last) {
		const struct wire_key *key = &member->keys[naming];
		const char *next = at + 1;

		if (unlikely(!scan_matches(next, key->text, key->length)) ||
		    unlikely(!(next = try_shortcut(reader, member, next + key->length,
						   slot_in(value, member)))))
			break;
		at = next;
		member++;
		if (*at != ',')
			break;
	}
	return (struct progress){member, at};
}

/* Inlined into the loop over a list's items, where most structures are. */
static ALWAYS_INLINE const char *read_structure(struct json_reader *reader,
						const struct shape *shape, const char *at,
						void *value, const smithyd_str *discriminator)
{
	struct progress progress =
		read_leading_members(reader, shape, at, value_clear(shape, value));

	if (*progress.at == '}' &&
	    structure_is_whole_after(&reader->decoder, shape, progress.member - 1))
		return progress.at + 1;
	return read_other_members(reader, shape, progress, value, discriminator);
}

/* Reads a list's item or a map's value. */
static ALWAYS_INLINE const char *
read_element(struct json_reader *reader, const struct member *member, const char *at, void *slot)
{
	const char *end;

	if (likely(end = try_shortcut(reader, member, at, slot)))
		return end;
	if (likely(!json_at_null(at)))
		return json_decode_slot(reader, member, at, slot);
	collection_accept_null(&reader->decoder, member, slot);
	return at + 4;
}

static NEVER_INLINE const char *read_list(struct json_reader *reader, const struct member *member,
					  const char *at, void *value)
{
	struct decoder *decoder = &reader->decoder;
	const struct member *item = member->shape->members;
	bool of_structures = item->shortcut == SHORTCUT_STRUCTURE && !reader->attempt;
	struct collection_reader list;
	bool more;

	collection_begin(&list, member);
	for (at = json_open(reader, at, ']', &more); more; at = json_next(reader, at, ']', &more)) {
		void *slot = collection_add(decoder, &list);

		if (unlikely(!slot))
			return NULL;
		if (of_structures && likely(*at == '{'))
			at = read_structure(reader, item->shape, at, slot, NULL);
		else
			at = read_element(reader, item, at, slot);
		if (!collection_took_item(decoder, &list) || !at)
			return NULL;
	}
	return at && collection_end(decoder, &list, value) ? at : NULL;
}

const char *json_decode_entry(struct json_reader *reader, struct collection_reader *map,
			      smithyd_str key, const char *at)
{
	struct decoder *decoder = &reader->decoder;
	const struct member *member = &map->member->shape->members[1];
	void *slot = collection_add_key(decoder, map, key);

	if (unlikely(!slot))
		return NULL;
	at = read_element(reader, member, at, slot);
	return collection_took_entry(decoder, map, key) ? at : NULL;
}

static NEVER_INLINE const char *read_map(struct json_reader *reader, const struct member *member,
					 const char *at, void *value)
{
	struct collection_reader map;
	smithyd_str key;
	bool more;

	collection_begin(&map, member);
	for (at = json_open(reader, at, '}', &more); more; at = json_next(reader, at, '}', &more))
		if (!(at = json_read_key(reader, at, &key)) ||
		    !(at = json_decode_entry(reader, &map, key, at)))
			return NULL;
	return at && collection_end(&reader->decoder, &map, value) ? at : NULL;
}

/* The member that takes what no other does, if the protocol has such a thing. */
static const struct member *unknown_member(const struct json_reader *reader,
					   const struct shape *shape)
{
	return unlikely(shape->unknown) && reader->decoder.rules->alloy ? shape->unknown : NULL;
}

/* Whether a member has null in place of a value. A stored document's null is a value. */
static ALWAYS_INLINE bool is_null(const struct json_reader *reader, const struct member *member,
				  const char *at)
{
	return unlikely(json_at_null(at)) &&
	       !(reader->decoder.rules->stored && member->kind == SMITHYD_KIND_DOCUMENT &&
		 member->presence != PRESENCE_NULLABLE);
}

/* An object that is being read as a structure. */
struct object_reader {
	struct structure_reader structure;
	const smithyd_str *discriminator;
	struct collection_reader *strangers; /* for its @jsonUnknown map, once there are any */
};

/* Stores the members that a structure did not know in its @jsonUnknown map. */
static NEVER_INLINE bool keep_strangers(struct decoder *decoder, struct object_reader *object,
					const struct member *member)
{
	void *slot = slot_in(object->structure.value, member);
	struct collection_reader none;

	if (!object->strangers && !member->required)
		return true;
	collection_begin(&none, member);
	slot_mark_present(member, slot);
	collection_end(decoder, object->strangers ? object->strangers : &none, slot);
	return structure_took(decoder, &object->structure, member);
}

/* Reads the value of a member that the structure does not have. */
static const char *read_stranger(struct json_reader *reader, struct object_reader *object,
				 smithyd_str name, const char *at)
{
	struct decoder *decoder = &reader->decoder;
	const struct member *unknown = unknown_member(reader, object->structure.shape);

	if (object->discriminator && smithyd_str_equal(name, *object->discriminator))
		return json_skip(reader, at, SIZE_MAX);
	if (!unknown)
		return container_may_skip(decoder, object->structure.shape, name)
			       ? json_skip(reader, at, SIZE_MAX)
			       : NULL;
	if (!object->strangers) {
		if (!(object->strangers = ARENA_NEW(decoder->arena, struct collection_reader)))
			return decoder_fail_for_memory(decoder);
		collection_begin(object->strangers, unknown);
	}
	if (!(at = json_decode_entry(reader, object->strangers, name, at)))
		structure_took(decoder, &object->structure, unknown);
	return at;
}

/* Reads the value of a member that the structure has, whatever it may be. */
static NEVER_INLINE const char *read_member(struct json_reader *reader,
					    struct object_reader *object,
					    const struct member *member, const char *at)
{
	struct structure_reader *structure = &object->structure;
	const struct member *unknown = unknown_member(reader, structure->shape);

	if (unlikely(unknown && member == unknown))
		return read_stranger(reader, object, member->names[reader->decoder.rules->naming],
				     at);
	if (is_null(reader, member, at)) {
		structure_took_null(&reader->decoder, structure, member);
		return at + 4;
	}
	at = json_decode_slot(reader, member, at, slot_in(structure->value, member));
	return structure_took(&reader->decoder, structure, member) ? at : NULL;
}

/* A member, and where its value starts; or none, and where the value of an unknown one ends. */
struct found {
	const struct member *member;
	const char *at;
};

static NEVER_INLINE struct found look_up_member(struct json_reader *reader,
						struct object_reader *object, const char *at)
{
	const struct member *member;
	smithyd_str name;

	if (!(at = json_read_key(reader, at, &name)))
		return (struct found){0};
	member = shape_member(object->structure.shape, reader->decoder.rules->naming, name);
	return (struct found){member, member ? at : read_stranger(reader, object, name, at)};
}

/* Reads members in any order and of any kind, after those that read_leading_members took. */
static NEVER_INLINE const char *read_other_members(struct json_reader *reader,
						   const struct shape *shape,
						   struct progress progress, void *value,
						   const smithyd_str *discriminator)
{
	struct decoder *decoder = &reader->decoder;
	enum naming naming = decoder->rules->naming;
	const struct member *last = shape->members + shape->member_count;
	const struct member *member = progress.member;
	struct object_reader object;
	const char *at;
	bool more = false;

	object.discriminator = discriminator;
	object.strangers = NULL;
	if (!structure_resume(decoder, &object.structure, shape, value))
		return NULL;
	if (member == shape->members) {
		at = json_open(reader, progress.at, '}', &more);
	} else {
		object.structure.seen = member_bits_up_to(member - 1);
		at = decoder_enter(decoder) ? json_next(reader, progress.at, '}', &more) : NULL;
	}
	for (; more; at = json_next(reader, at, '}', &more)) {
		const char *end;

		/* Clients mostly write members in order, so the next is guessed. */
		if (likely(member != last && scan_matches(at, member->keys[naming].text,
							  member->keys[naming].length))) {
			at = json_space(at + member->keys[naming].length);
		} else {
			struct found found = look_up_member(reader, &object, at);

			if (!(at = found.at))
				return NULL;
			if (!found.member)
				continue;
			member = found.member;
		}
		if (likely(end = try_shortcut(reader, member, at, slot_in(value, member))))
			structure_took_shortcut(decoder, &object.structure, member);
		else if (!(end = read_member(reader, &object, member, at)))
			return NULL;
		at = end;
		member++;
	}
	if (!at ||
	    (unknown_member(reader, shape) && !keep_strangers(decoder, &object, shape->unknown)))
		return NULL;
	return structure_end(decoder, &object.structure) ? at : NULL;
}

const char *json_decode_structure(struct json_reader *reader, const struct shape *shape,
				  const char *at, void *value, const smithyd_str *discriminator)
{
	return read_structure(reader, shape, at, value, discriminator);
}

static NEVER_INLINE const char *read_tagged_union(struct json_reader *reader,
						  const struct shape *shape, const char *start,
						  void *value)
{
	struct decoder *decoder = &reader->decoder;
	const struct member *unknown = unknown_member(reader, shape);
	smithyd_str stranger = {0}; /* the last name that no member has */
	struct union_reader choice;
	const char *at;
	bool more;

	union_begin(&choice, shape, value);
	for (at = json_open(reader, start, '}', &more); more;
	     at = json_next(reader, at, '}', &more)) {
		const struct member *member;
		smithyd_str name;
		void *slot;

		if (!(at = json_read_key(reader, at, &name)))
			return NULL;
		member = shape_member(shape, decoder->rules->naming, name);
		if (unlikely(!member || member == unknown)) {
			bool counts = !json_at_null(at) && !union_ignores(decoder, name);
			bool is_second = choice.chosen && !smithyd_str_equal(name, stranger);

			if (!unknown && !container_may_skip(decoder, shape, name))
				return NULL;
			if (counts && !union_meet(decoder, &choice, is_second ? NULL : unknown))
				return NULL;
			if (counts || !choice.chosen)
				stranger = name;
			at = json_skip(reader, at, SIZE_MAX);
		} else if (is_null(reader, member, at)) {
			union_took_null(&choice, member);
			at += 4;
		} else {
			if (!(slot = union_meet(decoder, &choice, member)))
				return NULL;
			at = json_decode_slot(reader, member, at, slot);
			union_took(decoder, &choice);
		}
		if (unlikely(decoder->fault || !at))
			return NULL;
	}
	if (at && unknown && (choice.chosen == unknown || (!choice.chosen && stranger.data)))
		return json_decode_unknown_member(reader, shape, start, value);
	return at && union_end(decoder, &choice) ? at : NULL;
}

const char *json_decode_container(struct json_reader *reader, const struct member *member,
				  const char *at, void *value)
{
	const struct shape *shape = member->shape;
	enum union_encoding encoding =
		reader->decoder.rules->alloy ? shape->encoding : UNION_TAGGED;

	if (unlikely(member->template))
		return json_decode_string(reader, member, at, value);
	if (unlikely(encoding == UNION_UNTAGGED))
		return json_decode_untagged(reader, shape, at, value);
	if (unlikely(*at != (member->kind == SMITHYD_KIND_LIST ? '[' : '{')))
		return json_decode_mismatch(reader, member, at);
	if (member->kind == SMITHYD_KIND_STRUCTURE)
		return json_decode_structure(reader, shape, at, value, NULL);
	if (member->kind == SMITHYD_KIND_LIST)
		return read_list(reader, member, at, value);
	if (member->kind == SMITHYD_KIND_MAP)
		return read_map(reader, member, at, value);
	if (encoding == UNION_DISCRIMINATED)
		return json_decode_discriminated(reader, shape, at, value);
	return read_tagged_union(reader, shape, at, value);
}

/* JSON starts with an ASCII character, which in UTF-16 and UTF-32 has a NUL or a mark beside it. */
static bool is_wide_encoding(smithyd_str body)
{
	return body.length >= 2 &&
	       (!body.data[0] || !body.data[1] || memcmp(body.data, "\xff\xfe", 2) == 0 ||
		memcmp(body.data, "\xfe\xff", 2) == 0);
}

static ALWAYS_INLINE void read_body(struct json_reader *reader, const struct member *member,
				    void *slot)
{
	struct decoder *decoder = &reader->decoder;
	const char *at = json_body_value(reader);

	/* A payload can be null as any member can; the structure of a whole message cannot. */
	if (is_null(reader, member, at) && member->source) {
		slot_set_null(member, slot);
		at += 4;
	} else {
		at = json_decode_slot(reader, member, at, slot);
	}
	if (at && !decoder_has_stopped(decoder))
		json_expect_end(reader, at);
}

void json_decode_body(struct json_reader *reader, const struct member *member, void *slot)
{
	read_body(reader, member, slot);
}

void json_decode(struct decoder *decoder, const struct member *member, smithyd_str body, void *slot)
{
	struct json_reader reader;

	json_reader_init(&reader, decoder, body);
	if (unlikely(is_wide_encoding(body))) {
		decoder_fail(&reader.decoder, FAULT_SYNTAX,
			     "the body is in UTF-16 or UTF-32; JSON must be sent in UTF-8");
	} else if (json_reader_mirror(&reader)) {
		struct arena_mark start = arena_mark(decoder->arena);

		read_body(&reader, member, slot);
		if (survey_is_needed(&reader.decoder, decoder))
			json_decode_again(&reader, decoder, start, member, slot);
	}
	decoder_take_result(decoder, &reader.decoder);
}
