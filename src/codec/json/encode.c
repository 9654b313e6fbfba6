/* Walks a schema's tables from structs straight into JSON text. */
#include "codec/json/encode.h"

#include <math.h>

#include "base/base64.h"
#include "base/message.h"
#include "base/number/number.h"
#include "base/utf8.h"
#include "codec/json/decode.h"
#include "codec/text.h"

/* A first member that is not in the model: a discriminator, or an error's "__type". */
struct tag {
	smithyd_str name;
	smithyd_str value;
};

static NEVER_INLINE char *write_container(struct encoder *encoder, char *at,
					  const struct member *member, const void *value);

static bool needs_escape(uint8_t byte)
{
	return byte < ' ' || byte == '"' || byte == '\\';
}

static char *write_escape(char *at, uint8_t byte)
{
	static const char letters[] = {['"'] = '"',  ['\\'] = '\\', ['\b'] = 'b', ['\f'] = 'f',
				       ['\n'] = 'n', ['\r'] = 'r',  ['\t'] = 't'};

	*at++ = '\\';
	if (letters[byte]) {
		*at = letters[byte];
		return at + 1;
	}
	at = mempcpy(at, "u00", 3);
	*at++ = "01"[byte >> 4];
	*at++ = "0123456789abcdef"[byte & 15];
	return at;
}

/* Writes what goes between the quotes, for text that is not all plain. There is room for it as it
 * is. */
static NEVER_INLINE char *write_characters(struct encoder *encoder, char *at, smithyd_str text)
{
	const char *from = text.data;
	const char *end = from + text.length;
	const char *safe_end = end; /* of what may be loaded */
	char tail[2 * SCAN_WIDTH] = {0};

	while (from < end) {
		size_t length;

		if (safe_end - from < SCAN_WIDTH) {
			if (scan_copy_if_plain(at, str_between(from, end)))
				return at + (end - from);
			/* Move the rest to where a whole block can be loaded, and NULs end it. */
			end = mempcpy(tail, from, (size_t)(end - from));
			from = tail;
			safe_end = tail + sizeof(tail);
		}
		memcpy(at, from, SCAN_WIDTH);
		length = (uint8_t)*from < 0x80 ? scan_block(from) : scan_text(from);
		if (unlikely(!length) && (uint8_t)*from >= 0x80 &&
		    !(length = utf8_multibyte_length(from, (size_t)(end - from))))
			return encoder_fail_for_utf8(encoder);
		at += length;
		from += length;
		if (from < end && needs_escape((uint8_t)*from)) {
			at = write_escape(at, (uint8_t)*from++);
			if (unlikely(!(at = encoder_room(encoder, at, (size_t)(end - from)))))
				return NULL;
		}
	}
	return at;
}

/* There is room for the text as it is. */
static ALWAYS_INLINE char *write_quoted(struct encoder *encoder, char *at, smithyd_str text)
{
	*at++ = '"';
	if (likely(scan_copy_if_plain(at, text)))
		at += text.length;
	else if (!(at = write_characters(encoder, at, text)))
		return NULL;
	*at = '"';
	return at + 1;
}

static char *write_string(struct encoder *encoder, char *at, smithyd_str text)
{
	at = encoder_room(encoder, at, text.length);
	return likely(at) ? write_quoted(encoder, at, text) : NULL;
}

static ALWAYS_INLINE char *write_boolean(char *at, const void *value)
{
	return *(const uint8_t *)value ? mempcpy(at, "true", 4) : mempcpy(at, "false", 5);
}

/* A string, an enum or a @structurePattern. */
static NEVER_INLINE char *write_text(struct encoder *encoder, char *at, const struct member *member,
				     const void *value)
{
	smithyd_str text = encoder_text(encoder, member, value);

	return text.data ? write_string(encoder, at, text) : NULL;
}

static NEVER_INLINE char *write_special_real(char *at, smithyd_kind kind, const void *value)
{
	*at = '"';
	at = text_write_real(at + 1, kind, value);
	*at = '"';
	return at + 1;
}

static NEVER_INLINE char *write_timestamp(struct encoder *encoder, char *at,
					  const struct member *member, const void *value)
{
	enum timestamp_format format = codec_timestamp_format(encoder->rules, member);
	bool quoted = format != TIMESTAMP_EPOCH_SECONDS;
	smithyd_timestamp timestamp;

	if (!encoder_timestamp(encoder, member, value, &timestamp))
		return NULL;
	*at = '"';
	at = timestamp_write(at + quoted, timestamp, format);
	*at = '"';
	return at + quoted;
}

static NEVER_INLINE char *write_blob(struct encoder *encoder, char *at, smithyd_str bytes)
{
	if (!(at = encoder_room(encoder, at, base64_encoded_length(bytes.length))))
		return NULL;
	*at = '"';
	at = base64_encode(at + 1, str_as_blob(bytes));
	*at = '"';
	return at + 1;
}

static NEVER_INLINE char *write_big_number(struct encoder *encoder, char *at,
					   const struct member *member, const void *value)
{
	smithyd_str text = encoder_big_number(encoder, member, value);

	if (!text.data)
		return NULL;
	if (encoder->rules->quoted_big_numbers)
		return write_string(encoder, at, text);
	at = encoder_room(encoder, at, text.length);
	return at ? mempcpy(at, text.data, text.length) : NULL;
}

/* A handler's document goes out as it is, so it is checked: in the output, where it is padded. */
static NEVER_INLINE char *write_document(struct encoder *encoder, char *at, smithyd_str text)
{
	struct json_reader reader;
	const char *end;

	if (!(at = encoder_room(encoder, at, text.length)))
		return NULL;
	memset(mempcpy(at, text.data, text.length), 0, BODY_PADDING);
	json_reader_init_for_output(&reader, encoder->arena, str_make(at, text.length));
	end = json_skip(&reader, json_space(at), SIZE_MAX);
	if (!end || !json_expect_end(&reader, end))
		return encoder_fail_for_document(encoder);
	return at + text.length;
}

/* There is ENCODER_SLACK at `at`, less some punctuation. */
static char *write_value(struct encoder *encoder, char *at, const struct member *member,
			 const void *value)
{
	switch (member->kind) {
	case SMITHYD_KIND_STRING:
		return write_string(encoder, at, value_str(value));
	case SMITHYD_KIND_BOOLEAN:
		return write_boolean(at, value);
	case SMITHYD_KIND_INT_ENUM:
		return encoder_check_int_enum(encoder, member, value)
			       ? number_write_int64(at, value_tag(value))
			       : NULL;
	case SMITHYD_KIND_BYTE:
	case SMITHYD_KIND_SHORT:
	case SMITHYD_KIND_INTEGER:
	case SMITHYD_KIND_LONG:
		return number_write_int64(at, value_integer(member->kind, value));
	case SMITHYD_KIND_FLOAT:
	case SMITHYD_KIND_DOUBLE:
		if (unlikely(!isfinite(value_real(member->kind, value))))
			return write_special_real(at, member->kind, value);
		return text_write_real(at, member->kind, value);
	case SMITHYD_KIND_TIMESTAMP:
		return write_timestamp(encoder, at, member, value);
	case SMITHYD_KIND_ENUM:
		return write_text(encoder, at, member, value);
	case SMITHYD_KIND_BLOB:
		return write_blob(encoder, at, value_str(value));
	case SMITHYD_KIND_BIG_INTEGER:
	case SMITHYD_KIND_BIG_DECIMAL:
		return write_big_number(encoder, at, member, value);
	case SMITHYD_KIND_DOCUMENT:
		return write_document(encoder, at, value_str(value));
	default:
		return write_container(encoder, at, member, value);
	}
}

static NEVER_INLINE char *write_any(struct encoder *encoder, char *at, const struct member *member,
				    const void *value)
{
	at = encoder_room(encoder, at, 0);
	return at ? write_value(encoder, at, member, value) : NULL;
}

static ALWAYS_INLINE char *write_key(struct encoder *encoder, char *at, const struct member *member)
{
	const struct wire_key *key = &member->keys[encoder->rules->naming];

	at = encoder_room(encoder, at, key->length);
	return likely(at) ? scan_copy(at, key->text, key->length) : NULL;
}

/* Every part is written with a comma after it, and the closing bracket replaces the last. */
static ALWAYS_INLINE char *close_with(struct encoder *encoder, char *at, char closer)
{
	/* A branch, so that the position need not wait for the load. */
	if (unlikely(at[-1] != ','))
		return encoder_room(encoder, mempcpy(at, &closer, 1), 0);
	at[-1] = closer;
	return encoder_room(encoder, at, 0);
}

/* An item, or a map's key or value, and then `punctuation`. */
static char *write_part(struct encoder *encoder, char *at, const struct member *member,
			const void *element, char punctuation)
{
	const void *value;
	enum emit emit = encoder_part(encoder, member, slot_in(element, member), &value);

	if (unlikely(emit == EMIT_FAULT || !(at = encoder_room(encoder, at, 0))))
		return NULL;
	at = likely(emit == EMIT_VALUE) ? write_value(encoder, at, member, value)
					: mempcpy(at, "null", 4);
	if (likely(at))
		*at++ = punctuation;
	return at;
}

static char *write_elements(struct encoder *encoder, char *at, const struct shape *shape,
			    struct collection collection)
{
	const struct member *last = &shape->members[shape->member_count - 1];

	for (size_t i = 0; i < collection.count; i++) {
		const void *element = collection_at(shape, collection, i);

		if (shape->kind == SMITHYD_KIND_MAP)
			at = write_part(encoder, at, shape->members, element, ':');
		if (unlikely(!at || !(at = write_part(encoder, at, last, element, ','))))
			return encoder_fail_in_element(encoder, shape, element, i);
	}
	return at;
}

/* Writes a @jsonUnknown map's entries as members of the structure that it is in. */
static COLD char *write_unknown(struct encoder *encoder, char *at, const struct shape *shape,
				const void *value, const struct tag *tag)
{
	const struct shape *map = shape->unknown->shape;
	struct collection entries = value_collection(value);

	for (size_t i = 0; i < entries.count; i++) {
		smithyd_str name = smithyd_value_str(
			slot_handle(map->members, collection_at(map, entries, i)));
		const struct member *known =
			name.data ? shape_member(shape, encoder->rules->naming, name) : NULL;

		if ((known && known != shape->unknown) ||
		    (tag && smithyd_str_equal(name, tag->name)))
			return encoder_fail(encoder,
					    "a @jsonUnknown entry has the name of a known member");
	}
	return write_elements(encoder, at, map, entries);
}

static NEVER_INLINE char *write_tag(struct encoder *encoder, char *at, const struct tag *tag)
{
	if (!(at = write_string(encoder, at, tag->name)))
		return NULL;
	*at++ = ':';
	if (!(at = write_string(encoder, at, tag->value)))
		return NULL;
	*at++ = ',';
	return at;
}

/* Writes a member, or nothing, and whatever it may be. */
static NEVER_INLINE char *write_member(struct encoder *encoder, char *at, const struct shape *shape,
				       const struct member *member, const void *slot,
				       const struct tag *tag)
{
	const void *value;
	enum emit emit = encoder_member(encoder, member, slot, &value);

	if (unlikely(emit == EMIT_FAULT))
		return NULL;
	if (unlikely(member == shape->unknown) && encoder->rules->alloy)
		return emit == EMIT_VALUE ? write_unknown(encoder, at, shape, value, tag) : at;
	if (emit == EMIT_NOTHING || unlikely(!(at = write_key(encoder, at, member))))
		return at;
	at = likely(emit == EMIT_VALUE) ? write_value(encoder, at, member, value)
					: mempcpy(at, "null", 4);
	if (likely(at))
		*at++ = ',';
	return at;
}

static ALWAYS_INLINE char *write_short_key(char *at, const struct wire_key *key)
{
	return (char *)memcpy(at, key->text, WIRE_KEY_PADDING) + key->length;
}

static ALWAYS_INLINE char *write_shortcut(struct encoder *encoder, char *at, enum shortcut shortcut,
					  const struct wire_key *key, const void *slot)
{
	if (shortcut == SHORTCUT_STRING)
		return write_quoted(encoder, write_short_key(at, key), value_str(slot));
	if (shortcut == SHORTCUT_INT32)
		return number_write_int64(write_short_key(at, key), value_tag(slot));
	if (shortcut == SHORTCUT_DOUBLE)
		return number_write_double(write_short_key(at, key), *(const double *)slot);
	if (shortcut == SHORTCUT_INT64)
		return number_write_int64(write_short_key(at, key), *(const int64_t *)slot);
	return write_boolean(write_short_key(at, key), slot);
}

static ALWAYS_INLINE char *write_object(struct encoder *encoder, char *at,
					const struct shape *shape, const void *whole,
					const struct tag *tag)
{
	enum naming naming = encoder->rules->naming;
	const struct member *last = shape->members + shape->member_count;

	*at++ = '{';
	if (unlikely(tag) && !(at = write_tag(encoder, at, tag)))
		return NULL;
	for (const struct member *member = shape->members; member != last; member++) {
		const void *slot = slot_in(whole, member);

		if (likely(encoder_fits_shortcut(encoder, at, member, slot))) {
			if (unlikely(!(at = write_shortcut(encoder, at, member->shortcut,
							   &member->keys[naming], slot))))
				return encoder_fail_in_member(encoder, member);
			*at++ = ',';
		} else if (unlikely(!(at = write_member(encoder, at, shape, member, slot, tag)))) {
			return encoder_fail_in_member(encoder, member);
		}
	}
	return close_with(encoder, at, '}');
}

static char *write_structure(struct encoder *encoder, char *at, const struct shape *shape,
			     const void *whole, const struct tag *tag)
{
	return write_object(encoder, at, shape, whole, tag);
}

/* The items of a list of structures, which are all there and need no decisions. */
static NEVER_INLINE char *write_structures(struct encoder *encoder, char *at,
					   const struct shape *shape, struct collection list)
{
	for (size_t i = 0; i < list.count; i++) {
		at = write_object(encoder, at, shape->members->shape, collection_at(shape, list, i),
				  NULL);
		if (unlikely(!at))
			return encoder_fail_in_element(encoder, shape, NULL, i);
		*at++ = ',';
	}
	return at;
}

static NEVER_INLINE char *write_union(struct encoder *encoder, char *at, const struct shape *shape,
				      const void *whole)
{
	bool alloy = encoder->rules->alloy;
	const void *value;
	const struct member *member = encoder_union(encoder, shape, whole, &value);

	if (unlikely(!member))
		return NULL;
	if (alloy && (shape->encoding == UNION_UNTAGGED || member == shape->unknown)) {
		at = write_any(encoder, at, member, value);
	} else if (alloy && shape->encoding == UNION_DISCRIMINATED) {
		struct tag tag = {shape->discriminator, member->names[encoder->rules->naming]};

		at = write_structure(encoder, at, member->shape, value, &tag);
	} else {
		*at++ = '{';
		if ((at = write_key(encoder, at, member)) &&
		    (at = write_any(encoder, at, member, value)))
			at = encoder_room(encoder, mempcpy(at, "}", 1), 0);
	}
	return likely(at) ? at : encoder_fail_in_member(encoder, member);
}

static NEVER_INLINE char *write_container(struct encoder *encoder, char *at,
					  const struct member *member, const void *value)
{
	if (unlikely(member->template))
		return write_text(encoder, at, member, value);
	if (!encoder_enter(encoder))
		return NULL;
	if (member->kind == SMITHYD_KIND_STRUCTURE) {
		at = write_structure(encoder, at, member->shape, value, NULL);
	} else if (member->kind == SMITHYD_KIND_UNION) {
		at = write_union(encoder, at, member->shape, value);
	} else {
		bool is_list = member->kind == SMITHYD_KIND_LIST;

		*at++ = is_list ? '[' : '{';
		if (is_list && member->shape->members->shortcut == SHORTCUT_STRUCTURE)
			at = write_structures(encoder, at, member->shape, value_collection(value));
		else
			at = write_elements(encoder, at, member->shape, value_collection(value));
		if (likely(at))
			at = close_with(encoder, at, is_list ? ']' : '}');
	}
	encoder_leave(encoder);
	return at;
}

bool json_encode(struct encoder *encoder, const struct member *member, const void *value,
		 smithyd_str type)
{
	char *at = encoder_start(encoder);

	if (at && type.data)
		at = write_structure(encoder, at, member->shape, value,
				     &(struct tag){SMITHYD_STR("__type"), type});
	else if (at)
		at = write_any(encoder, at, member, value);
	return encoder_finish(encoder, at);
}

void json_append_string(struct buffer *out, smithyd_str text)
{
	/* Well-formed text fails only for memory, which the buffer records and which needs no
	 * arena. */
	struct encoder encoder = {.out = out};

	buffer_append_char(out, '"');
	while (text.length) {
		size_t valid = utf8_valid_length(text);
		char *at = encoder_start(&encoder);

		if (at && (at = encoder_room(&encoder, at, valid)))
			encoder_finish(&encoder,
				       write_characters(&encoder, at, str_make(text.data, valid)));
		if (valid < text.length) {
			buffer_append_text(out, "\xef\xbf\xbd");
			valid++;
		}
		text = str_skip(text, valid);
	}
	buffer_append_char(out, '"');
}

void json_append_blob(struct buffer *out, smithyd_str bytes)
{
	struct encoder encoder = {.out = out};
	char *at = encoder_start(&encoder);

	if (at)
		encoder_finish(&encoder, write_blob(&encoder, at, bytes));
}

static const char empty_object[2 + BODY_PADDING + 1] = "{}";

const struct codec json_codec = {json_decode, json_encode, {empty_object, 2}};
