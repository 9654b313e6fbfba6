/*
 * CBOR's data items (RFC 8949): the constants, and reading and writing heads. A CBOR library would
 * build a tree, or call back for each item; the tables need neither.
 */
#ifndef CODEC_CBOR_CBOR_H
#define CODEC_CBOR_CBOR_H

#include "codec/decoder.h"
#include "codec/encoder.h"
#include "codec/scan.h"

enum cbor_major {
	CBOR_UNSIGNED,
	CBOR_NEGATIVE,
	CBOR_BYTES,
	CBOR_TEXT,
	CBOR_ARRAY,
	CBOR_MAP,
	CBOR_TAG,
	CBOR_SIMPLE,
};

/* The low five bits of an item's first byte, where they are not the argument itself. */
enum {
	CBOR_ONE_BYTE = 24,
	CBOR_TWO_BYTES,
	CBOR_FOUR_BYTES,
	CBOR_EIGHT_BYTES,
	CBOR_INDEFINITE = 31
};

/* Whole first bytes. */
enum {
	CBOR_FALSE = 0xf4,
	CBOR_TRUE,
	CBOR_NULL,
	CBOR_UNDEFINED,
	CBOR_LONG_SIMPLE,
	CBOR_HALF,
	CBOR_FLOAT,
	CBOR_DOUBLE,
	CBOR_BREAK = 0xff,
};

enum {
	CBOR_TAG_EPOCH = 1,
	CBOR_TAG_BIGNUM,
	CBOR_TAG_NEGATIVE_BIGNUM,
	CBOR_TAG_DECIMAL,
};

/* The longest bignum that is read, in bytes: turning one into decimal takes quadratic time. */
#define CBOR_MAX_BIGNUM 1024

struct cbor_head {
	uint64_t argument; /* the value, length, count, tag or a float's bits */
	enum cbor_major major;
	uint8_t first; /* the item's first byte */
	bool indefinite;
};

/* A reader takes a position in the padded body and returns the next, or NULL with a fault. */
struct cbor_reader {
	struct decoder decoder;
	const uint8_t *start;
	const uint8_t *end;
	char *mirror; /* a copy of the body, in which each string that is read is ended with NUL */
};

/* Prepares to read a padded body. False when memory runs out. */
bool cbor_reader_init(struct cbor_reader *reader, const struct decoder *decoder, smithyd_str body);

/* Reports malformed CBOR at a position. Returns NULL. */
COLD const uint8_t *cbor_fail(struct cbor_reader *reader, const uint8_t *at, const char *reason);

/* Of a head that has no argument, or is cut short. */
const uint8_t *cbor_read_odd_head(struct cbor_reader *reader, const uint8_t *at,
				  struct cbor_head *head);

static ALWAYS_INLINE uint64_t cbor_swap(uint64_t word)
{
	return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? __builtin_bswap64(word) : word;
}

/* Eight bytes, the most significant first. */
static ALWAYS_INLINE uint64_t cbor_load(const uint8_t *at)
{
	uint64_t word;

	memcpy(&word, at, sizeof(word));
	return cbor_swap(word);
}

/* Reads a head of this major type with an argument of up to 4 bytes. Else NULL, with no fault. */
static ALWAYS_INLINE const uint8_t *cbor_read_short_head(const struct cbor_reader *reader,
							 const uint8_t *at, enum cbor_major major,
							 uint64_t *argument)
{
	unsigned size = 0;

	*argument = (unsigned)(*at - (major << 5));
	if (*argument >= CBOR_ONE_BYTE) {
		if (unlikely(*argument > CBOR_FOUR_BYTES))
			return NULL;
		size = 1U << (*argument & 3);
		*argument = cbor_load(at + 1) >> (64 - 8 * size);
	}
	return likely(at + size < reader->end) ? at + size + 1 : NULL;
}

static ALWAYS_INLINE const uint8_t *cbor_read_head(struct cbor_reader *reader, const uint8_t *at,
						   struct cbor_head *head)
{
	unsigned info = *at & 31, size = 1U << (info & 3);
	struct cbor_head odd;

	*head = (struct cbor_head){.argument = info, .major = *at >> 5, .first = *at};
	if (likely(info < CBOR_ONE_BYTE && at < reader->end))
		return at + 1;
	if (likely(info <= CBOR_EIGHT_BYTES && at + size < reader->end &&
		   *at != CBOR_LONG_SIMPLE)) {
		head->argument = cbor_load(at + 1) >> (64 - 8 * size);
		return at + 1 + size;
	}
	/* A copy, so that the caller's head can stay in registers. */
	odd = *head;
	at = cbor_read_odd_head(reader, at, &odd);
	*head = odd;
	return at;
}

/* Whether null or undefined, which means the same, stands at `at`. */
static ALWAYS_INLINE bool cbor_at_null(const uint8_t *at)
{
	return (*at | 1) == CBOR_UNDEFINED;
}

static inline bool cbor_is_integer(const struct cbor_head *head)
{
	return head->major <= CBOR_NEGATIVE;
}

static inline bool cbor_is_float(const struct cbor_head *head)
{
	return head->first >= CBOR_HALF && head->first <= CBOR_DOUBLE;
}

/* Of an integer's head. False if it does not fit. */
static inline bool cbor_integer(const struct cbor_head *head, int64_t *number)
{
	*number = (int64_t)(head->major == CBOR_NEGATIVE ? ~head->argument : head->argument);
	return head->argument <= INT64_MAX;
}

double cbor_narrow_real(struct cbor_head head);

/* Of a float's head, or an integer's. */
static ALWAYS_INLINE double cbor_real(const struct cbor_head *head)
{
	double wide;

	memcpy(&wide, &head->argument, sizeof(wide));
	return head->first == CBOR_DOUBLE ? wide : cbor_narrow_real(*head);
}

/* Checks that a definite string is there, and is UTF-8 if it is text. Returns its end. */
static ALWAYS_INLINE const uint8_t *cbor_pass_content(struct cbor_reader *reader, const uint8_t *at,
						      const struct cbor_head *head)
{
	if (unlikely(head->argument > (size_t)(reader->end - at)))
		return cbor_fail(reader, reader->end, NULL);
	if (head->major == CBOR_TEXT && unlikely(!scan_is_utf8((const char *)at, head->argument)))
		return cbor_fail(reader, at, "the text is not UTF-8");
	if (head->major == CBOR_TEXT &&
	    unlikely(!decoder_check_nul(&reader->decoder,
					str_make((const char *)at, head->argument))))
		return NULL;
	return at + head->argument;
}

/* cbor_read_string, for one of definite length. */
static ALWAYS_INLINE const uint8_t *cbor_read_definite(struct cbor_reader *reader,
						       const uint8_t *at,
						       const struct cbor_head *head,
						       smithyd_str *bytes)
{
	char *copy = reader->mirror + (at - reader->start);

	if (unlikely(!(at = cbor_pass_content(reader, at, head))))
		return NULL;
	/* What follows a string is another item's head, never a string's content. */
	copy[head->argument] = '\0';
	*bytes = str_make(copy, head->argument);
	return at;
}

/* Reads the content of a byte or text string whose head has been read. It ends in NUL. */
const uint8_t *cbor_read_string(struct cbor_reader *reader, const uint8_t *at,
				const struct cbor_head *head, smithyd_str *bytes);

/* Passes over any item, and notes the text keys of its maps in the decoder's survey. */
const uint8_t *cbor_survey(struct cbor_reader *reader, const uint8_t *at);

/* Reads a map's key, which is a text string. */
const uint8_t *cbor_read_key(struct cbor_reader *reader, const uint8_t *at, smithyd_str *key);

/*
 * Whether the array or map with this head has another part at `*at`. It counts the head's argument
 * down, and at the end passes the break and leaves the container.
 */
static ALWAYS_INLINE bool cbor_more(struct cbor_reader *reader, struct cbor_head *head,
				    const uint8_t **at)
{
	if (head->indefinite ? **at != CBOR_BREAK : head->argument-- > 0)
		return true;
	*at += head->indefinite;
	decoder_leave(&reader->decoder);
	return false;
}

/* Checks and passes over any item. */
const uint8_t *cbor_skip(struct cbor_reader *reader, const uint8_t *at);

/* Each writer needs nine bytes of room, and returns the end of what it wrote. */

char *cbor_write_long_head(char *out, enum cbor_major major, uint64_t argument);

static ALWAYS_INLINE char *cbor_write_head(char *out, enum cbor_major major, uint64_t argument)
{
	if (argument >= CBOR_ONE_BYTE)
		return cbor_write_long_head(out, major, argument);
	*out = (char)(major << 5 | argument);
	return out + 1;
}

static ALWAYS_INLINE char *cbor_write_byte(char *out, unsigned byte)
{
	*out = (char)byte;
	return out + 1;
}

static ALWAYS_INLINE char *cbor_write_integer(char *out, int64_t number)
{
	return number < 0 ? cbor_write_head(out, CBOR_NEGATIVE, ~(uint64_t)number)
			  : cbor_write_head(out, CBOR_UNSIGNED, (uint64_t)number);
}

/* In four bytes where that loses nothing, else in eight. */
char *cbor_write_real(char *out, double number);

/* Writes a byte or text string, which is not checked, making room for it. */
static ALWAYS_INLINE char *cbor_write_string(struct encoder *encoder, char *at,
					     enum cbor_major major, smithyd_str bytes)
{
	at = encoder_room(encoder, at, bytes.length);
	return likely(at)
		       ? mempcpy(cbor_write_head(at, major, bytes.length), bytes.data, bytes.length)
		       : NULL;
}

/* The `decode` of cbor_codec. */
void cbor_decode(struct decoder *decoder, const struct member *member, smithyd_str body,
		 void *slot);

#endif
