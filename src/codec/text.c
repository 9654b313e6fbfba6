/* Simple values as plain text. */
#include "codec/text.h"

#include <math.h>

#include "base/base64.h"
#include "base/number/number.h"
#include "base/utf8.h"
#include "codec/containers.h"
#include "schema/template.h"

_Static_assert(TEXT_ROOM >= NUMBER_ROOM, "room for a number");
_Static_assert(TEXT_ROOM >= TIMESTAMP_ROOM, "room for a timestamp");

/* JSON forbids leading zeros, but "007" in a path is a number to every client and user. */
static smithyd_str without_leading_zeros(struct arena *arena, smithyd_str text)
{
	bool negative = text.length && text.data[0] == '-';
	smithyd_str digits = str_skip(text, negative);

	while (digits.length > 1 && digits.data[0] == '0' && ascii_is_digit(digits.data[1]))
		digits = str_skip(digits, 1);
	if (digits.length + negative == text.length)
		return text;
	if (!negative)
		return digits;
	/* The sign takes the place of the last zero. */
	text = arena_copy(arena, str_make(digits.data - 1, digits.length + 1));
	if (text.data)
		*(char *)text.data = '-';
	return text;
}

static void decode_number(struct decoder *decoder, const struct member *member, smithyd_str text,
			  void *value)
{
	bool is_real = member->kind == SMITHYD_KIND_FLOAT || member->kind == SMITHYD_KIND_DOUBLE;
	int64_t integer;
	double special;

	text = without_leading_zeros(decoder->arena, text);
	if (!text.data)
		decoder_fail_for_memory(decoder);
	else if (kind_is_bytes(member->kind))
		decoder_accept_big_number(decoder, member, text, value);
	else if (is_real && number_read_special(text, &special))
		decoder_accept_real(decoder, member, special, value);
	else if (!number_is_whole_text(text, !is_real))
		decoder_fail_for_type(decoder, member);
	else if (is_real)
		decoder_read_real(decoder, member, text.data, text.data + text.length, value);
	else if (number_read_int64(text.data, text.data + text.length, &integer).status ==
		 NUMBER_OK)
		decoder_accept_integer(decoder, member, integer, value);
	else
		decoder_fail_for_size(decoder, member);
}

void text_decode(struct decoder *decoder, const struct member *member, smithyd_str text,
		 enum timestamp_format format, void *slot)
{
	void *value = decoder_open(decoder, member, slot);

	if (unlikely(!value))
		return;
	if (member_is_text(member)) {
		if (unlikely(!utf8_is_valid(text)))
			decoder_fail(decoder, FAULT_MISMATCH, "the text is not UTF-8");
		else if (likely(decoder_check_nul(decoder, text)))
			decoder_accept_text(decoder, member, text, value);
	} else if (member->kind == SMITHYD_KIND_BOOLEAN) {
		*(bool *)value = smithyd_str_is(text, "true");
		if (!*(bool *)value && !smithyd_str_is(text, "false"))
			decoder_fail_for_type(decoder, member);
	} else if (member->kind == SMITHYD_KIND_TIMESTAMP) {
		decoder_accept_timestamp(
			decoder, member, text,
			member->timestamp_format ? member->timestamp_format : format, value);
	} else if (member->kind == SMITHYD_KIND_BLOB) {
		decoder_accept_base64(decoder, member, text, value);
	} else {
		decode_number(decoder, member, text, value);
	}
}

static void decode_piece(struct decoder *decoder, struct template_piece piece, void *slot)
{
	smithyd_str text = arena_copy(decoder->arena, piece.text);

	if (text.data)
		text_decode(decoder, piece.member, text, TIMESTAMP_DATE_TIME, slot);
	else
		decoder_fail_for_memory(decoder);
}

void text_decode_template(struct decoder *decoder, const struct member *member, smithyd_str text,
			  void *value)
{
	const struct string_template *template = member->template;
	struct template_piece *pieces =
		ARENA_ARRAY(decoder->arena, struct template_piece, template->part_count);
	ptrdiff_t count = pieces ? template_split(template, member->shape, text, pieces) : -1;
	struct structure_reader structure;
	struct union_reader choice;

	if (count < 0) {
		decoder_fail(decoder, FAULT_MISMATCH,
			     pieces ? arena_format(decoder->arena,
						   "expected a string of the form %s",
						   template->source.data)
					      .data
				    : NULL);
	} else if (member->kind == SMITHYD_KIND_UNION) {
		union_begin(&choice, member->shape, value);
		decode_piece(decoder, pieces[0], union_meet(decoder, &choice, pieces[0].member));
		if (union_took(decoder, &choice))
			union_end(decoder, &choice);
	} else if (structure_begin(decoder, &structure, member->shape, value)) {
		for (ptrdiff_t i = 0; i < count; i++) {
			decode_piece(decoder, pieces[i], slot_in(value, pieces[i].member));
			if (!structure_took(decoder, &structure, pieces[i].member))
				return;
		}
		structure_end(decoder, &structure);
	}
}

char *text_write_real(char *out, smithyd_kind kind, const void *value)
{
	double number = value_real(kind, value);

	if (unlikely(!isfinite(number)))
		return stpcpy(out, isnan(number) ? "NaN" : number > 0 ? "Infinity" : "-Infinity");
	return kind == SMITHYD_KIND_FLOAT ? number_write_float(out, (float)number)
					  : number_write_double(out, number);
}

smithyd_str text_encode_base64(struct encoder *encoder, smithyd_str bytes)
{
	char *text = arena_alloc(encoder->arena, base64_encoded_length(bytes.length));

	if (!text) {
		encoder_fail_for_memory(encoder);
		return (smithyd_str){0};
	}
	return str_between(text, base64_encode(text, str_as_blob(bytes)));
}

smithyd_str text_encode(struct encoder *encoder, const struct member *member, const void *value,
			enum timestamp_format format, char scratch[static TEXT_ROOM])
{
	smithyd_timestamp timestamp;
	smithyd_str text;

	if (member_is_text(member)) {
		text = encoder_text(encoder, member, value);
		if (text.data && !utf8_is_valid(text))
			text.data = encoder_fail_for_utf8(encoder);
		return text;
	}
	switch (member->kind) {
	case SMITHYD_KIND_BOOLEAN:
		return smithyd_str_from(value_integer(member->kind, value) ? "true" : "false");
	case SMITHYD_KIND_FLOAT:
	case SMITHYD_KIND_DOUBLE:
		return str_between(scratch, text_write_real(scratch, member->kind, value));
	case SMITHYD_KIND_TIMESTAMP:
		if (!encoder_timestamp(encoder, member, value, &timestamp))
			return (smithyd_str){0};
		format = member->timestamp_format ? member->timestamp_format : format;
		return str_between(scratch, timestamp_write(scratch, timestamp, format));
	case SMITHYD_KIND_BLOB:
		return text_encode_base64(encoder, value_str(value));
	case SMITHYD_KIND_BIG_INTEGER:
	case SMITHYD_KIND_BIG_DECIMAL:
		return encoder_big_number(encoder, member, value);
	default:
		if (member->kind == SMITHYD_KIND_INT_ENUM &&
		    !encoder_check_int_enum(encoder, member, value))
			return (smithyd_str){0};
		return str_between(scratch,
				   number_write_int64(scratch, value_integer(member->kind, value)));
	}
}

/* The text of one placeholder, or the absent string and a fault. */
static smithyd_str encode_part(struct encoder *encoder, const struct shape *shape,
			       const struct template_part *part, const void *whole, char *scratch)
{
	const struct member *member = part->member;
	const void *value = NULL;
	smithyd_str text = {0};

	if (!member && !(member = encoder_union(encoder, shape, whole, &value)))
		return text;
	if (part->is_label)
		return member->names[NAMING_MEMBER];
	if (!value && !(value = slot_value(member, slot_in(whole, member))) && member->default_slot)
		value = slot_value(member, member->default_slot);
	if (value)
		text = text_encode(encoder, member, value, TIMESTAMP_DATE_TIME, scratch);
	else
		encoder_fail(encoder, "a member of a @structurePattern is not set");
	if (!text.data)
		encoder_fail_in_member(encoder, member);
	return text;
}

/* Appends to a string in the arena. False when memory runs out. */
static bool extend(struct encoder *encoder, smithyd_str *text, smithyd_str more)
{
	char *data = arena_resize(encoder->arena, (char *)text->data, text->length,
				  text->length + more.length);

	if (!data)
		return encoder_fail_for_memory(encoder);
	if (more.length)
		memcpy(data + text->length, more.data, more.length);
	*text = str_make(data, text->length + more.length);
	return true;
}

/* Whether a reader would find `after` too soon, in text that ends with `piece` and then that. */
static bool ends_early(smithyd_str text, smithyd_str piece, smithyd_str after)
{
	smithyd_str tail = str_skip(text, text.length - piece.length - after.length);

	for (size_t i = 0; i < piece.length; i++)
		if (str_has_prefix(str_skip(tail, i), after))
			return true;
	return false;
}

smithyd_str text_encode_template(struct encoder *encoder, const struct member *member,
				 const void *value)
{
	const struct string_template *template = member->template;
	smithyd_str text = {0};
	bool done = extend(encoder, &text, template->before);

	for (size_t i = 0; done && i < template->part_count; i++) {
		const struct template_part *part = &template->parts[i];
		char scratch[TEXT_ROOM];
		smithyd_str piece = encode_part(encoder, member->shape, part, value, scratch);

		done = piece.data && extend(encoder, &text, piece) &&
		       extend(encoder, &text, part->after);
		if (done && i + 1 < template->part_count && ends_early(text, piece, part->after))
			done = encoder_fail(encoder, "a member holds its @structurePattern's "
						     "separator, and would be read back wrongly");
	}
	return done ? text : (smithyd_str){0};
}
