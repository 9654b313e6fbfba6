/* CBOR's data items: heads, strings, floats, and items that are skipped. */
#include "codec/cbor/cbor.h"

#include <float.h>
#include <math.h>

bool cbor_reader_init(struct cbor_reader *reader, const struct decoder *decoder, smithyd_str body)
{
	*reader = (struct cbor_reader){
		.decoder = *decoder,
		.start = (const uint8_t *)body.data,
		.end = (const uint8_t *)body.data + body.length,
		.mirror = (char *)arena_copy(decoder->arena, body).data,
	};
	return reader->mirror || decoder_fail_for_memory(&reader->decoder);
}

const uint8_t *cbor_fail(struct cbor_reader *reader, const uint8_t *at, const char *reason)
{
	struct decoder *decoder = &reader->decoder;

	if (at >= reader->end)
		return decoder_fail(decoder, FAULT_SYNTAX, "malformed CBOR: it ends too soon");
	return decoder_fail_at(decoder, (size_t)(at - reader->start),
			       arena_format(decoder->arena, "malformed CBOR: %s", reason).data);
}

const uint8_t *cbor_read_odd_head(struct cbor_reader *reader, const uint8_t *at,
				  struct cbor_head *head)
{
	head->indefinite = head->argument == CBOR_INDEFINITE && head->major >= CBOR_BYTES &&
			   head->major <= CBOR_MAP;
	if (head->indefinite)
		return at + 1;
	if (head->argument > CBOR_EIGHT_BYTES)
		return cbor_fail(reader, at, "no item starts with this byte");
	if (head->first != CBOR_LONG_SIMPLE || at + 1 >= reader->end)
		return cbor_fail(reader, reader->end, NULL);
	head->argument = at[1];
	return head->argument >= 32 ? at + 2
				    : cbor_fail(reader, at, "a simple value in its long form");
}

static double from_half(unsigned bits)
{
	int exponent = (int)(bits >> 10 & 31);
	unsigned fraction = bits & 1023;
	double magnitude;

	if (exponent == 31)
		magnitude = fraction ? NAN : INFINITY;
	else
		magnitude = exponent ? ldexp(1024 + fraction, exponent - 25) : ldexp(fraction, -24);
	return bits >> 15 ? -magnitude : magnitude;
}

double cbor_narrow_real(struct cbor_head head)
{
	uint32_t narrow_bits = (uint32_t)head.argument;
	float narrow;

	if (head.first == CBOR_FLOAT)
		return *(float *)memcpy(&narrow, &narrow_bits, sizeof(narrow));
	if (head.first == CBOR_HALF)
		return from_half(narrow_bits);
	if (head.major == CBOR_UNSIGNED)
		return (double)head.argument;
	return head.argument == UINT64_MAX ? -0x1p64 : -(double)(head.argument + 1);
}

/* Joins an indefinite string's chunks at `out`, in the mirror. Dropping their heads makes room. */
static NEVER_INLINE const uint8_t *join_chunks(struct cbor_reader *reader, const uint8_t *at,
					       enum cbor_major major, char **out)
{
	while (*at != CBOR_BREAK) {
		struct cbor_head chunk;
		const uint8_t *content = cbor_read_head(reader, at, &chunk);

		if (content && (chunk.major != major || chunk.indefinite))
			return cbor_fail(reader, at,
					 "a string's chunk is not a string of its kind");
		if (!content || !(at = cbor_pass_content(reader, content, &chunk)))
			return NULL;
		*out = mempcpy(*out, content, chunk.argument);
	}
	return at + 1;
}

const uint8_t *cbor_read_string(struct cbor_reader *reader, const uint8_t *at,
				const struct cbor_head *head, smithyd_str *bytes)
{
	char *copy = reader->mirror + (at - reader->start);
	char *end = copy;

	*bytes = str_make(copy, 0);
	if (likely(!head->indefinite))
		return cbor_read_definite(reader, at, head, bytes);
	at = join_chunks(reader, at, head->major, &end);
	*end = '\0';
	*bytes = str_between(copy, end);
	return at;
}

const uint8_t *cbor_read_key(struct cbor_reader *reader, const uint8_t *at, smithyd_str *key)
{
	struct cbor_head head;

	if (!(at = cbor_read_head(reader, at, &head)))
		return NULL;
	if (head.major != CBOR_TEXT)
		return decoder_fail(&reader->decoder, FAULT_MISMATCH,
				    "expected a text string as the key");
	return cbor_read_string(reader, at, &head, key);
}

const uint8_t *cbor_skip(struct cbor_reader *reader, const uint8_t *at)
{
	struct cbor_head head;
	smithyd_str bytes;

	do
		at = cbor_read_head(reader, at, &head);
	while (at && head.major == CBOR_TAG);
	if (at && (head.major == CBOR_BYTES || head.major == CBOR_TEXT))
		return cbor_read_string(reader, at, &head, &bytes);
	if (!at || (head.major != CBOR_ARRAY && head.major != CBOR_MAP))
		return at;
	if (!decoder_enter(&reader->decoder))
		return NULL;
	while (at && cbor_more(reader, &head, &at))
		if ((at = cbor_skip(reader, at)) && head.major == CBOR_MAP)
			at = cbor_skip(reader, at);
	return at;
}

static char *write_argument(char *out, unsigned first, uint64_t argument, unsigned size)
{
	uint64_t word = cbor_swap(argument << (64 - 8 * size));

	memcpy(cbor_write_byte(out, first), &word, sizeof(word));
	return out + 1 + size;
}

char *cbor_write_long_head(char *out, enum cbor_major major, uint64_t argument)
{
	unsigned doublings =
		(argument > UINT8_MAX) + (argument > UINT16_MAX) + (argument > UINT32_MAX);

	return write_argument(out, major << 5 | (CBOR_ONE_BYTE + doublings), argument,
			      1U << doublings);
}

char *cbor_write_real(char *out, double number)
{
	uint64_t wide_bits;
	uint32_t narrow_bits;
	float narrow = fabs(number) <= FLT_MAX || !isfinite(number) ? (float)number : 0;

	memcpy(&wide_bits, &number, sizeof(number));
	memcpy(&narrow_bits, &narrow, sizeof(narrow));
	if (narrow == number || isnan(number))
		return write_argument(out, CBOR_FLOAT, narrow_bits, sizeof(narrow));
	return write_argument(out, CBOR_DOUBLE, wide_bits, sizeof(number));
}
