/* Walks a schema's tables from structs straight into CBOR. */
#include <math.h>

#include "base/message.h"
#include "codec/cbor/document.h"
#include "codec/cbor/number.h"
#include "codec/scan.h"

static NEVER_INLINE char *write_container(struct encoder *encoder, char *at,
					  const struct member *member, const void *value);

/* There is room for the text. */
static ALWAYS_INLINE char *write_text_in_place(struct encoder *encoder, char *at, smithyd_str text)
{
	at = cbor_write_head(at, CBOR_TEXT, text.length);
	if (likely(scan_copy_if_plain(at, text)))
		return at + text.length;
	/* In the output it has the padding that a quick check needs. */
	memcpy(at, text.data, text.length);
	return scan_is_utf8(at, text.length) ? at + text.length : encoder_fail_for_utf8(encoder);
}

static char *write_text(struct encoder *encoder, char *at, smithyd_str text)
{
	at = encoder_room(encoder, at, text.length);
	return likely(at) ? write_text_in_place(encoder, at, text) : NULL;
}

static char *write_timestamp(struct encoder *encoder, char *at, const struct member *member,
			     const void *value)
{
	smithyd_timestamp timestamp;
	double seconds;

	if (!encoder_timestamp(encoder, member, value, &timestamp))
		return NULL;
	at = cbor_write_head(at, CBOR_TAG, CBOR_TAG_EPOCH);
	if (!timestamp.nanoseconds)
		return cbor_write_integer(at, timestamp.seconds);
	/* Rounding may not carry into the next second, which could be in the year 10000. */
	seconds = timestamp_to_double(timestamp);
	return cbor_write_real(at, seconds < (double)(timestamp.seconds + 1)
					   ? seconds
					   : nextafter(seconds, -INFINITY));
}

/* What is neither common nor a container. */
static NEVER_INLINE char *write_other(struct encoder *encoder, char *at,
				      const struct member *member, const void *value)
{
	smithyd_str text;

	switch (member->kind) {
	case SMITHYD_KIND_INT_ENUM:
		return encoder_check_int_enum(encoder, member, value)
			       ? cbor_write_integer(at, value_tag(value))
			       : NULL;
	case SMITHYD_KIND_TIMESTAMP:
		return write_timestamp(encoder, at, member, value);
	case SMITHYD_KIND_BLOB:
		return cbor_write_string(encoder, at, CBOR_BYTES, value_str(value));
	case SMITHYD_KIND_BIG_INTEGER:
		text = encoder_big_number(encoder, member, value);
		return text.data ? cbor_write_big_integer(encoder, at, text) : NULL;
	case SMITHYD_KIND_BIG_DECIMAL:
		text = encoder_big_number(encoder, member, value);
		return text.data ? cbor_write_big_decimal(encoder, at, text) : NULL;
	case SMITHYD_KIND_DOCUMENT:
		return cbor_write_document(encoder, at, value_str(value));
	default:
		text = encoder_text(encoder, member, value);
		return text.data ? write_text(encoder, at, text) : NULL;
	}
}

/* There is ENCODER_SLACK at `at`. */
static char *write_value(struct encoder *encoder, char *at, const struct member *member,
			 const void *value)
{
	switch (member->kind) {
	case SMITHYD_KIND_STRING:
		return write_text(encoder, at, value_str(value));
	case SMITHYD_KIND_BOOLEAN:
		return cbor_write_byte(at,
				       value_integer(member->kind, value) ? CBOR_TRUE : CBOR_FALSE);
	case SMITHYD_KIND_BYTE:
	case SMITHYD_KIND_SHORT:
	case SMITHYD_KIND_INTEGER:
	case SMITHYD_KIND_LONG:
		return cbor_write_integer(at, value_integer(member->kind, value));
	case SMITHYD_KIND_FLOAT:
	case SMITHYD_KIND_DOUBLE:
		return cbor_write_real(at, value_real(member->kind, value));
	default:
		if (member->kind >= SMITHYD_KIND_LIST && likely(!member->template))
			return write_container(encoder, at, member, value);
		return write_other(encoder, at, member, value);
	}
}

static ALWAYS_INLINE char *write_name(struct encoder *encoder, char *at,
				      const struct member *member)
{
	at = encoder_room(encoder, at, member->cbor_key.length);
	return likely(at) ? scan_copy(at, member->cbor_key.text, member->cbor_key.length) : NULL;
}

/* An item, a map's key or value, or a whole body. */
static char *write_part(struct encoder *encoder, char *at, const struct member *member,
			enum emit emit, const void *value)
{
	if (unlikely(emit == EMIT_FAULT || !(at = encoder_room(encoder, at, 0))))
		return NULL;
	return likely(emit == EMIT_VALUE) ? write_value(encoder, at, member, value)
					  : cbor_write_byte(at, CBOR_NULL);
}

static char *write_collection(struct encoder *encoder, char *at, const struct shape *shape,
			      struct collection collection)
{
	at = cbor_write_head(at, shape->kind == SMITHYD_KIND_LIST ? CBOR_ARRAY : CBOR_MAP,
			     collection.count);
	for (size_t i = 0; i < collection.count; i++) {
		const void *element = collection_at(shape, collection, i);

		for (size_t j = 0; j < shape->member_count; j++) {
			const struct member *member = &shape->members[j];
			const void *value;
			enum emit emit =
				encoder_part(encoder, member, slot_in(element, member), &value);

			if (unlikely(!(at = write_part(encoder, at, member, emit, value))))
				return encoder_fail_in_element(encoder, shape, element, i);
		}
	}
	return at;
}

/* Writes a member, or nothing, whatever it may be. */
static NEVER_INLINE char *write_member(struct encoder *encoder, char *at,
				       const struct member *member, const void *slot)
{
	const void *value;
	enum emit emit = encoder_member(encoder, member, slot, &value);

	if (emit == EMIT_NOTHING)
		return at;
	at = likely(emit != EMIT_FAULT) ? write_name(encoder, at, member) : NULL;
	if (unlikely(!at))
		return NULL;
	return likely(emit == EMIT_VALUE) ? write_value(encoder, at, member, value)
					  : cbor_write_byte(at, CBOR_NULL);
}

static ALWAYS_INLINE char *write_shortcut(struct encoder *encoder, char *at,
					  const struct member *member, const void *slot)
{
	at = (char *)memcpy(at, member->cbor_key.text, WIRE_KEY_PADDING) + member->cbor_key.length;
	if (member->shortcut == SHORTCUT_STRING)
		return write_text_in_place(encoder, at, value_str(slot));
	if (member->shortcut == SHORTCUT_DOUBLE)
		return cbor_write_real(at, *(const double *)slot);
	if (member->shortcut == SHORTCUT_BOOLEAN)
		return cbor_write_byte(at, *(const uint8_t *)slot ? CBOR_TRUE : CBOR_FALSE);
	return cbor_write_integer(at, member->shortcut == SHORTCUT_INT32 ? value_tag(slot)
									 : *(const int64_t *)slot);
}

/* A map of indefinite length, since which members are written is found out on the way. */
static ALWAYS_INLINE char *write_map(struct encoder *encoder, char *at, const struct shape *shape,
				     const void *whole, smithyd_str type)
{
	const struct member *last = shape->members + shape->member_count;

	at = cbor_write_byte(at, CBOR_MAP << 5 | CBOR_INDEFINITE);
	if (unlikely(type.data) &&
	    (!(at = cbor_write_string(encoder, at, CBOR_TEXT, SMITHYD_STR("__type"))) ||
	     !(at = cbor_write_string(encoder, at, CBOR_TEXT, type))))
		return NULL;
	for (const struct member *member = shape->members; member != last; member++) {
		const void *slot = slot_in(whole, member);

		if (likely(encoder_fits_shortcut(encoder, at, member, slot)))
			at = write_shortcut(encoder, at, member, slot);
		else
			at = write_member(encoder, at, member, slot);
		if (unlikely(!at))
			return encoder_fail_in_member(encoder, member);
	}
	return encoder_room(encoder, cbor_write_byte(at, CBOR_BREAK), 0);
}

static char *write_structure(struct encoder *encoder, char *at, const struct shape *shape,
			     const void *whole, smithyd_str type)
{
	return write_map(encoder, at, shape, whole, type);
}

/* A list of structures, which are all there and need no decisions. */
static NEVER_INLINE char *write_structures(struct encoder *encoder, char *at,
					   const struct shape *shape, struct collection list)
{
	at = cbor_write_head(at, CBOR_ARRAY, list.count);
	for (size_t i = 0; i < list.count; i++)
		if (unlikely(!(at = write_map(encoder, at, shape->members->shape,
					      collection_at(shape, list, i), (smithyd_str){0}))))
			return encoder_fail_in_element(encoder, shape, NULL, i);
	return at;
}

static NEVER_INLINE char *write_union(struct encoder *encoder, char *at, const struct shape *shape,
				      const void *whole)
{
	const void *value;
	const struct member *member = encoder_union(encoder, shape, whole, &value);

	if (unlikely(!member))
		return NULL;
	if ((at = write_name(encoder, cbor_write_head(at, CBOR_MAP, 1), member)))
		at = write_part(encoder, at, member, EMIT_VALUE, value);
	return likely(at) ? at : encoder_fail_in_member(encoder, member);
}

static NEVER_INLINE char *write_container(struct encoder *encoder, char *at,
					  const struct member *member, const void *value)
{
	if (!encoder_enter(encoder))
		return NULL;
	if (member->kind == SMITHYD_KIND_STRUCTURE)
		at = write_structure(encoder, at, member->shape, value, (smithyd_str){0});
	else if (member->kind == SMITHYD_KIND_UNION)
		at = write_union(encoder, at, member->shape, value);
	else if (member->shape->members->shortcut == SHORTCUT_STRUCTURE)
		at = write_structures(encoder, at, member->shape, value_collection(value));
	else
		at = write_collection(encoder, at, member->shape, value_collection(value));
	encoder_leave(encoder);
	return at;
}

static bool cbor_encode(struct encoder *encoder, const struct member *member, const void *value,
			smithyd_str type)
{
	char *at = encoder_start(encoder);

	if (at && type.data)
		at = write_structure(encoder, at, member->shape, value, type);
	else if (at)
		at = write_part(encoder, at, member, EMIT_VALUE, value);
	return encoder_finish(encoder, at);
}

static const char empty_map[1 + BODY_PADDING + 1] = "\xa0";

const struct codec cbor_codec = {cbor_decode, cbor_encode, {empty_map, 1}};
