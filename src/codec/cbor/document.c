/* Translates documents between CBOR items and JSON text. */
#include "codec/cbor/document.h"

#include "base/message.h"
#include "base/number/decimal.h"
#include "base/number/number.h"
#include "codec/cbor/number.h"
#include "codec/json/encode.h"
#include "codec/json/reader.h"

static const uint8_t *read_item(struct cbor_reader *reader, const uint8_t *at, struct buffer *out);

static const uint8_t *read_container(struct cbor_reader *reader, const uint8_t *at,
				     struct cbor_head head, struct buffer *out)
{
	size_t max_arity = reader->decoder.rules->max_arity;
	bool is_map = head.major == CBOR_MAP;
	smithyd_str key;

	if (!decoder_enter(&reader->decoder))
		return NULL;
	buffer_append_char(out, is_map ? '{' : '[');
	for (size_t count = 0; at && cbor_more(reader, &head, &at); count++) {
		if (count == max_arity)
			return decoder_fail_for_arity(&reader->decoder, max_arity);
		buffer_append(out, ",", count > 0);
		if (is_map) {
			if (!(at = cbor_read_key(reader, at, &key)))
				return NULL;
			json_append_string(out, key);
			buffer_append_char(out, ':');
		}
		at = read_item(reader, at, out);
	}
	buffer_append_char(out, is_map ? '}' : ']');
	return at;
}

static const uint8_t *read_item(struct cbor_reader *reader, const uint8_t *at, struct buffer *out)
{
	char scratch[NUMBER_ROOM];
	struct cbor_head head;
	smithyd_str text = {0};
	int64_t number;

	do
		at = cbor_read_head(reader, at, &head);
	while (at && head.major == CBOR_TAG && !cbor_is_number(&head));
	if (!at)
		return NULL;
	if (head.major == CBOR_ARRAY || head.major == CBOR_MAP)
		return read_container(reader, at, head, out);
	if (head.major == CBOR_TEXT || head.major == CBOR_BYTES) {
		at = cbor_read_string(reader, at, &head, &text);
		(head.major == CBOR_TEXT ? json_append_string : json_append_blob)(out, text);
		return at;
	}
	if (cbor_is_integer(&head) && cbor_integer(&head, &number))
		text = str_between(scratch, number_write_int64(scratch, number));
	else if (cbor_is_number(&head))
		at = cbor_read_number(reader, at, &head, &text);
	else if (head.first == CBOR_TRUE || head.first == CBOR_FALSE)
		text = smithyd_str_from(head.first == CBOR_TRUE ? "true" : "false");
	else if (cbor_at_null(&head.first))
		text = SMITHYD_STR("null");
	else
		return decoder_fail(&reader->decoder, FAULT_MISMATCH,
				    "a document cannot hold this simple value");
	buffer_append_str(out, text);
	return at;
}

const uint8_t *cbor_read_document(struct cbor_reader *reader, const uint8_t *at, smithyd_str *text)
{
	struct buffer out = {.account = reader->decoder.arena->account};

	at = read_item(reader, at, &out);
	*text = at && !out.failed ? arena_copy(reader->decoder.arena, buffer_str(&out))
				  : (smithyd_str){0};
	buffer_free(&out);
	return at && !text->data ? decoder_fail_for_memory(&reader->decoder) : at;
}

/* Reads JSON at `from` and writes CBOR at `at`. Either is NULL after a fault on its side. */
struct translation {
	struct json_reader reader;
	struct encoder *encoder;
	const char *from;
	char *at;
};

static bool translate(struct translation *translation);

/* As an integer or a float where that is exact, and otherwise with every digit. */
static char *write_number(struct encoder *encoder, char *at, smithyd_str text)
{
	const char *end = text.data + text.length;
	char scratch[NUMBER_ROOM];
	int64_t integer;
	double real;

	if (number_is_whole_text(text, true))
		return number_read_int64(text.data, end, &integer).status == NUMBER_OK
			       ? cbor_write_integer(at, integer)
			       : cbor_write_big_integer(encoder, at, text);
	if (number_read_double(text.data, end, &real).status == NUMBER_OK &&
	    decimal_compare(text, str_between(scratch, number_write_double(scratch, real))) == 0)
		return cbor_write_real(at, real);
	return cbor_write_big_decimal(encoder, at, text);
}

static bool translate_string(struct translation *translation, bool is_key)
{
	smithyd_str text = {0};

	translation->from =
		is_key ? json_read_key(&translation->reader, translation->from, &text)
		       : json_read_string(&translation->reader, translation->from, &text);
	return translation->from &&
	       (translation->at =
			cbor_write_string(translation->encoder, translation->at, CBOR_TEXT, text));
}

static bool translate_container(struct translation *translation)
{
	struct json_reader *reader = &translation->reader;
	bool is_map = *translation->from == '{';
	char closer = is_map ? '}' : ']';
	bool more;

	translation->at = cbor_write_byte(translation->at,
					  (is_map ? CBOR_MAP : CBOR_ARRAY) << 5 | CBOR_INDEFINITE);
	for (translation->from = json_open(reader, translation->from, closer, &more); more;
	     translation->from = json_next(reader, translation->from, closer, &more))
		if ((is_map && !translate_string(translation, true)) || !translate(translation))
			return false;
	translation->at =
		encoder_room(translation->encoder, cbor_write_byte(translation->at, CBOR_BREAK), 0);
	return translation->from && translation->at;
}

static bool translate(struct translation *translation)
{
	const char *start = translation->from;

	if (!(translation->at = encoder_room(translation->encoder, translation->at, 0)))
		return false;
	if (*start == '{' || *start == '[')
		return translate_container(translation);
	if (*start == '"')
		return translate_string(translation, false);
	if (!(translation->from = json_skip(&translation->reader, start, SIZE_MAX)))
		return false;
	if (*start == 'n')
		translation->at = cbor_write_byte(translation->at, CBOR_NULL);
	else if (*start == 't' || *start == 'f')
		translation->at =
			cbor_write_byte(translation->at, *start == 't' ? CBOR_TRUE : CBOR_FALSE);
	else
		translation->at = write_number(translation->encoder, translation->at,
					       str_between(start, translation->from));
	return translation->at;
}

char *cbor_write_document(struct encoder *encoder, char *at, smithyd_str text)
{
	struct translation translation = {.encoder = encoder, .at = at};

	text = arena_copy_padded(encoder->arena, text, 1 + BODY_PADDING);
	if (!text.data)
		return encoder_fail_for_memory(encoder);
	json_reader_init_for_output(&translation.reader, encoder->arena, text);
	if (!json_reader_mirror(&translation.reader))
		return encoder_fail_for_memory(encoder);
	translation.from = json_space(text.data);
	if (translate(&translation) && json_expect_end(&translation.reader, translation.from))
		return translation.at;
	return translation.at ? encoder_fail_for_document(encoder) : NULL;
}
