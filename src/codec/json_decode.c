/* Walks a schema's tables from JSON text straight into structs. */
#include "codec/json_decode.h"

#include "base/number.h"

/* Something stands at `at` that the member cannot be: another type, or no JSON at all. */
static COLD const char *mismatch(struct json_reader *reader, const struct member *member,
				 const char *at)
{
	if (*at != '{' && *at != '[' && *at != '"' && !json_skip(reader, at, SIZE_MAX))
		return NULL;
	return decoder_fail_for_type(&reader->decoder, member);
}

static ALWAYS_INLINE const char *
read_boolean(struct json_reader *reader, const struct member *member, const char *at, bool *value)
{
	*value = memcmp(at, "true", 4) == 0;
	if (*value)
		return at + 4;
	return likely(memcmp(at, "false", 5) == 0) ? at + 5 : mismatch(reader, member, at);
}

static ALWAYS_INLINE const char *
read_integer(struct json_reader *reader, const struct member *member, const char *at, void *value)
{
	int64_t number = 0;
	struct number_result result = number_read_int64(at, reader->end, &number);

	if (unlikely(result.status == NUMBER_TOO_LARGE))
		return decoder_fail_for_size(&reader->decoder, member);
	if (unlikely(result.status != NUMBER_OK))
		return mismatch(reader, member, at);
	decoder_accept_integer(&reader->decoder, member, number, value);
	return result.end;
}

static NEVER_INLINE const char *read_special_real(struct json_reader *reader,
						  const struct member *member, const char *at,
						  void *value)
{
	smithyd_str text;
	double number;

	if (!(at = json_read_string(reader, at, &text)))
		return NULL;
	if (!number_read_special(text, &number))
		return decoder_fail_for_type(&reader->decoder, member);
	decoder_accept_real(&reader->decoder, member, number, value);
	return at;
}

/* Reads a string, or takes a number's text. */
static const char *read_scalar_text(struct json_reader *reader, const struct member *member,
				    const char *at, smithyd_str *text)
{
	struct number_result number;

	if (*at == '"')
		return json_read_string(reader, at, text);
	number = number_scan(at, reader->end);
	if (number.status == NUMBER_MALFORMED)
		return mismatch(reader, member, at);
	*text = str_between(at, number.end);
	return number.end;
}

static NEVER_INLINE const char *
read_timestamp(struct json_reader *reader, const struct member *member, const char *at, void *value)
{
	const struct codec_rules *rules = reader->decoder.rules;
	enum timestamp_format format = codec_timestamp_format(rules, member);
	bool quoted = *at == '"';
	smithyd_str text = {0};

	/* In an untagged union a lenient timestamp would take values from the members after it. */
	if (rules->lenient_timestamps && !member->timestamp_format && !reader->attempt)
		format = quoted ? TIMESTAMP_DATE_TIME : TIMESTAMP_EPOCH_SECONDS;
	if (!(at = read_scalar_text(reader, member, at, &text)))
		return NULL;
	if (unlikely(quoted && format == TIMESTAMP_EPOCH_SECONDS))
		return decoder_fail(&reader->decoder, FAULT_MISMATCH,
				    "expected epoch seconds as a number");
	decoder_accept_timestamp(&reader->decoder, member, text, format, value);
	return at;
}

static NEVER_INLINE const char *read_big_number(struct json_reader *reader,
						const struct member *member, const char *at,
						void *value)
{
	bool quoted = reader->decoder.rules->quoted_big_numbers;
	smithyd_str text = {0};

	if ((*at == '"') != quoted)
		return quoted ? decoder_fail(&reader->decoder, FAULT_MISMATCH,
					     "expected a number in a string")
			      : mismatch(reader, member, at);
	if ((at = read_scalar_text(reader, member, at, &text)))
		decoder_accept_big_number(&reader->decoder, member, text, value);
	return at;
}

/* An enum, a blob or a @structurePattern. */
static NEVER_INLINE const char *read_coded_string(struct json_reader *reader,
						  const struct member *member, const char *at,
						  void *value)
{
	smithyd_str text;

	if (unlikely(*at != '"'))
		return mismatch(reader, member, at);
	if (unlikely(!(at = json_read_string(reader, at, &text))))
		return NULL;
	if (member->kind == SMITHYD_KIND_BLOB)
		decoder_accept_base64(&reader->decoder, member, text, value);
	else
		decoder_accept_text(&reader->decoder, member, text, value);
	return at;
}

const char *json_decode_document(struct json_reader *reader, const char *at, void *value)
{
	const char *end = json_skip(reader, at, reader->decoder.rules->max_arity);

	if (!end)
		return NULL;
	value_set_str(value, arena_copy(reader->decoder.arena, str_between(at, end)));
	return value_pointer(value) ? end : decoder_fail_for_memory(&reader->decoder);
}

/* Inlined into the loops over members and items, so that the common types cost no call. */
static ALWAYS_INLINE const char *read_slot(struct json_reader *reader, const struct member *member,
					   const char *at, void *slot)
{
	struct decoder *decoder = &reader->decoder;
	void *value = decoder_open(decoder, member, slot);
	smithyd_str text;

	if (unlikely(!value))
		return NULL;
	switch (member->kind) {
	case SMITHYD_KIND_STRING:
		if (unlikely(*at != '"'))
			return mismatch(reader, member, at);
		if (likely(at = json_read_string(reader, at, &text)))
			decoder_accept_string(decoder, member, text, value);
		return at;
	case SMITHYD_KIND_BOOLEAN:
		return read_boolean(reader, member, at, value);
	case SMITHYD_KIND_BYTE:
	case SMITHYD_KIND_SHORT:
	case SMITHYD_KIND_INTEGER:
	case SMITHYD_KIND_LONG:
	case SMITHYD_KIND_INT_ENUM:
		return read_integer(reader, member, at, value);
	case SMITHYD_KIND_FLOAT:
	case SMITHYD_KIND_DOUBLE:
		if (unlikely(*at == '"'))
			return read_special_real(reader, member, at, value);
		return decoder_read_real(decoder, member, at, reader->end, value);
	case SMITHYD_KIND_TIMESTAMP:
		return read_timestamp(reader, member, at, value);
	case SMITHYD_KIND_ENUM:
	case SMITHYD_KIND_BLOB:
		return read_coded_string(reader, member, at, value);
	case SMITHYD_KIND_BIG_INTEGER:
	case SMITHYD_KIND_BIG_DECIMAL:
		return read_big_number(reader, member, at, value);
	case SMITHYD_KIND_DOCUMENT:
		return json_decode_document(reader, at, value);
	default:
		if (unlikely(reader->attempt))
			return json_decode_remembered(reader, member, at, value);
		return json_decode_container(reader, member, at, value);
	}
}

NEVER_INLINE const char *json_decode_slot(struct json_reader *reader, const struct member *member,
					  const char *at, void *slot)
{
	return read_slot(reader, member, at, slot);
}

static NEVER_INLINE const char *read_list(struct json_reader *reader, const struct member *member,
					  const char *at, void *value)
{
	struct decoder *decoder = &reader->decoder;
	const struct member *item = member->shape->members;
	struct collection_reader list;
	bool more;

	collection_begin(&list, member);
	for (at = json_open(reader, at, ']', &more); more; at = json_next(reader, at, ']', &more)) {
		void *slot = collection_add(decoder, &list);

		if (unlikely(!slot))
			return NULL;
		if (unlikely(json_at_null(at))) {
			collection_accept_null(decoder, item, slot);
			at += 4;
		} else {
			at = read_slot(reader, item, at, slot);
		}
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
	if (unlikely(json_at_null(at))) {
		collection_accept_null(decoder, member, slot);
		at += 4;
	} else {
		at = json_decode_slot(reader, member, at, slot);
	}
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

/* Stores the members that a structure did not know in its @jsonUnknown map. */
static COLD bool keep_unknown(struct decoder *decoder, struct structure_reader *structure,
			      struct collection_reader *map)
{
	const struct member *member = map->member;
	void *slot = slot_in(structure->value, member);

	if (decoder->fault)
		return structure_took(decoder, structure, member);
	if (!map->count && !member->required)
		return true;
	slot_mark_present(member, slot);
	collection_end(decoder, map, slot);
	return structure_took(decoder, structure, member);
}

/* Reads the value of a member that a structure does not have. `map` is NULL unless it keeps such.
 */
static const char *read_stranger(struct json_reader *reader, struct structure_reader *structure,
				 struct collection_reader *map, smithyd_str name, const char *at)
{
	if (!map)
		return json_skip(reader, at, SIZE_MAX);
	at = json_decode_entry(reader, map, name, at);
	if (!at)
		keep_unknown(&reader->decoder, structure, map);
	return at;
}

const char *json_decode_structure(struct json_reader *reader, const struct shape *shape,
				  const char *at, void *value, const smithyd_str *discriminator)
{
	struct decoder *decoder = &reader->decoder;
	enum naming naming = decoder->rules->naming;
	const struct member *unknown = unknown_member(reader, shape);
	const struct member *last = shape->members + shape->member_count;
	const struct member *member = shape->members;
	struct structure_reader structure;
	struct collection_reader strangers;
	bool more;

	if (!structure_begin(decoder, &structure, shape, value))
		return NULL;
	if (unlikely(unknown))
		collection_begin(&strangers, unknown);
	for (at = json_open(reader, at, '}', &more); more; at = json_next(reader, at, '}', &more)) {
		/* Clients mostly write members in order, so the next is guessed and only compared.
		 */
		if (likely(member != last && member != unknown &&
			   scan_matches(at, member->keys[naming].text,
					member->keys[naming].length))) {
			at = json_space(at + member->keys[naming].length);
		} else {
			const struct member *found;
			smithyd_str name;

			if (!(at = json_read_key(reader, at, &name)))
				return NULL;
			found = shape_member(shape, naming, name);
			if (!found || found == unknown) {
				bool kept = unknown && !(discriminator &&
							 smithyd_str_equal(name, *discriminator));

				if (!(at = read_stranger(reader, &structure,
							 kept ? &strangers : NULL, name, at)))
					return NULL;
				continue;
			}
			member = found;
		}
		if (unlikely(json_at_null(at))) {
			structure_took_null(decoder, &structure, member);
			at += 4;
		} else {
			at = read_slot(reader, member, at, slot_in(value, member));
			if (!structure_took(decoder, &structure, member) || !at)
				return NULL;
		}
		member++;
	}
	if (!at || (unlikely(unknown) && !keep_unknown(decoder, &structure, &strangers)))
		return NULL;
	return structure_end(decoder, &structure) ? at : NULL;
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

			if (counts && !union_meet(decoder, &choice, is_second ? NULL : unknown))
				return NULL;
			if (counts || !choice.chosen)
				stranger = name;
			at = json_skip(reader, at, SIZE_MAX);
		} else if (unlikely(json_at_null(at))) {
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
		return read_coded_string(reader, member, at, value);
	if (unlikely(encoding == UNION_UNTAGGED))
		return json_decode_untagged(reader, shape, at, value);
	if (unlikely(*at != (member->kind == SMITHYD_KIND_LIST ? '[' : '{')))
		return mismatch(reader, member, at);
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

static void read_body(struct json_reader *reader, const struct member *member, void *slot)
{
	struct decoder *decoder = &reader->decoder;
	const char *at = reader->start;

	if (unlikely(memcmp(at, "\xef\xbb\xbf", 3) == 0))
		at += 3;
	at = json_space(at);
	/* A payload can be null as any member can; the structure of a whole message cannot. */
	if (unlikely(json_at_null(at)) && member->source) {
		slot_set_null(member, slot);
		at += 4;
	} else {
		at = json_decode_slot(reader, member, at, slot);
	}
	if (at && !decoder_has_stopped(decoder))
		json_expect_end(reader, at);
}

void json_decode(struct decoder *decoder, const struct member *member, smithyd_str body, void *slot)
{
	struct json_reader reader;

	json_reader_init(&reader, decoder, body);
	if (unlikely(is_wide_encoding(body)))
		decoder_fail(&reader.decoder, FAULT_SYNTAX,
			     "the body is in UTF-16 or UTF-32; JSON must be sent in UTF-8");
	else if (json_reader_mirror(&reader))
		read_body(&reader, member, slot);
	decoder->fault = reader.decoder.fault;
}
