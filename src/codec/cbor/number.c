/* Numbers of any size between CBOR and decimal text. */
#include "codec/cbor/number.h"

#include <math.h>

#include "base/number/decimal.h"
#include "base/number/number.h"

static bool is_bignum(const struct cbor_head *head)
{
	return head->major == CBOR_TAG &&
	       (head->argument == CBOR_TAG_BIGNUM || head->argument == CBOR_TAG_NEGATIVE_BIGNUM);
}

bool cbor_is_number(const struct cbor_head *head)
{
	return cbor_is_integer(head) || cbor_is_float(head) || is_bignum(head) ||
	       (head->major == CBOR_TAG && head->argument == CBOR_TAG_DECIMAL);
}

/* CBOR stores a negative n as -1 - n. This adds or takes that 1, in big-endian bytes with room. */
static smithyd_blob step_magnitude(uint8_t *bytes, size_t length, int step)
{
	uint8_t wrapped = step > 0 ? 0 : UINT8_MAX;

	for (size_t i = length; step && i-- > 0;)
		if ((bytes[i] = (uint8_t)(bytes[i] + step)) != wrapped)
			break;
	for (; length && !*bytes; length--)
		bytes++;
	return (smithyd_blob){bytes, length};
}

static const uint8_t *refuse(struct cbor_reader *reader, const char *reason)
{
	return decoder_fail(&reader->decoder, FAULT_MISMATCH, reason);
}

/* Reads the rest of an integer or a bignum into the sign and digits of `parts`. */
static const uint8_t *read_whole(struct cbor_reader *reader, const uint8_t *at,
				 const struct cbor_head *head, struct decimal_parts *parts)
{
	uint8_t magnitude[1 + CBOR_MAX_BIGNUM];
	smithyd_str bytes = {.length = sizeof(uint64_t)};
	struct cbor_head content;

	if (cbor_is_integer(head)) {
		parts->negative = head->major == CBOR_NEGATIVE;
		for (size_t i = 0; i < bytes.length; i++)
			magnitude[bytes.length - i] = (uint8_t)(head->argument >> 8 * i);
	} else {
		parts->negative = head->argument == CBOR_TAG_NEGATIVE_BIGNUM;
		if (!(at = cbor_read_head(reader, at, &content)))
			return NULL;
		if (!is_bignum(head) || content.major != CBOR_BYTES)
			return refuse(reader, "expected an integer or a bignum");
		if (!(at = cbor_read_string(reader, at, &content, &bytes)))
			return NULL;
		if (bytes.length > CBOR_MAX_BIGNUM)
			return refuse(reader, "a bignum may have no more than 1024 bytes");
		memcpy(magnitude + 1, bytes.data, bytes.length);
	}
	magnitude[0] = 0;
	parts->digits = decimal_digits_from_binary(
		reader->decoder.arena,
		step_magnitude(magnitude, 1 + bytes.length, parts->negative));
	return parts->digits.data ? at : decoder_fail_for_memory(&reader->decoder);
}

/* Reads what follows tag 4: [exponent, mantissa]. */
static const uint8_t *read_fraction(struct cbor_reader *reader, const uint8_t *at,
				    struct decimal_parts *parts)
{
	static const char expected[] = "expected a decimal fraction: an exponent and a mantissa";
	struct cbor_head pair, head;

	if (!(at = cbor_read_head(reader, at, &pair)))
		return NULL;
	if (pair.major != CBOR_ARRAY || (!pair.indefinite && pair.argument != 2))
		return refuse(reader, expected);
	if (!(at = cbor_read_head(reader, at, &head)))
		return NULL;
	if (!cbor_is_integer(&head) || !cbor_integer(&head, &parts->exponent))
		return refuse(reader, expected);
	if (!(at = cbor_read_head(reader, at, &head)) ||
	    !(at = read_whole(reader, at, &head, parts)))
		return NULL;
	if (!pair.indefinite || *at == CBOR_BREAK)
		return at + pair.indefinite;
	return cbor_read_head(reader, at, &head) ? refuse(reader, expected) : NULL;
}

const uint8_t *cbor_read_number(struct cbor_reader *reader, const uint8_t *at,
				const struct cbor_head *head, smithyd_str *text)
{
	struct arena *arena = reader->decoder.arena;
	struct decimal_parts parts = {0};
	char scratch[NUMBER_ROOM];

	if (cbor_is_float(head)) {
		if (!isfinite(cbor_real(head)))
			return refuse(reader, "expected a finite number");
		*text = arena_copy(
			arena, str_between(scratch, number_write_double(scratch, cbor_real(head))));
	} else {
		bool whole = cbor_is_integer(head) || is_bignum(head);

		at = whole ? read_whole(reader, at, head, &parts)
			   : read_fraction(reader, at, &parts);
		if (!at)
			return NULL;
		*text = decimal_join(arena, &parts);
	}
	return text->data ? at : decoder_fail_for_memory(&reader->decoder);
}

/* Writes the sign and digits: as a plain integer if that is allowed and they fit, else a bignum. */
static char *write_whole(struct encoder *encoder, char *at, const struct decimal_parts *parts,
			 bool may_be_plain)
{
	smithyd_blob bytes = decimal_digits_to_binary(encoder->arena, parts->digits);
	bool negative = parts->negative && !smithyd_str_is(parts->digits, "0");
	uint64_t argument = 0;

	if (!bytes.data)
		return encoder_fail_for_memory(encoder);
	bytes = step_magnitude((uint8_t *)bytes.data, bytes.length, -negative);
	if (may_be_plain && bytes.length <= sizeof(argument)) {
		for (size_t i = 0; i < bytes.length; i++)
			argument = argument << 8 | bytes.data[i];
		return cbor_write_head(at, negative ? CBOR_NEGATIVE : CBOR_UNSIGNED, argument);
	}
	at = cbor_write_head(at, CBOR_TAG, negative ? CBOR_TAG_NEGATIVE_BIGNUM : CBOR_TAG_BIGNUM);
	return cbor_write_string(encoder, at, CBOR_BYTES,
				 str_make((const char *)bytes.data, bytes.length));
}

static bool split(struct encoder *encoder, smithyd_str text, struct decimal_parts *parts)
{
	/* More digits than the longest bignum that is read can have. */
	const size_t most_digits = CBOR_MAX_BIGNUM * 5 / 2;

	if (decimal_split(encoder->arena, text, parts) && parts->digits.length <= most_digits)
		return true;
	return encoder_fail(encoder,
			    "the number has too many digits, or too large an exponent, for CBOR");
}

char *cbor_write_big_integer(struct encoder *encoder, char *at, smithyd_str text)
{
	struct decimal_parts parts;

	return split(encoder, text, &parts) ? write_whole(encoder, at, &parts, false) : NULL;
}

char *cbor_write_big_decimal(struct encoder *encoder, char *at, smithyd_str text)
{
	struct decimal_parts parts;

	if (!split(encoder, text, &parts))
		return NULL;
	at = cbor_write_head(cbor_write_head(at, CBOR_TAG, CBOR_TAG_DECIMAL), CBOR_ARRAY, 2);
	return write_whole(encoder, cbor_write_integer(at, parts.exponent), &parts, true);
}
