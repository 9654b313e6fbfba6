/*
 * JSON's tokens (RFC 8259). jansson builds a tree, which costs more than a whole request may, and
 * it cannot keep big numbers.
 *
 * A reader takes a position in the text and returns the next, or NULL with the decoder's fault
 * set. The text ends in NUL and is padded, so nothing here tests for the end until it meets a byte
 * that it did not expect.
 */
#ifndef CODEC_JSON_READER_H
#define CODEC_JSON_READER_H

#include "codec/json/memo.h"
#include "codec/scan.h"

struct json_reader {
	struct decoder decoder;
	const char *start;
	const char *end;

	/*
	 * A copy of the text, in which each string that is read is unescaped and ended where it
	 * stands. So strings need no allocation, and the text itself can be read again.
	 */
	char *mirror;

	smithyd_str
		string; /* the last that was read slowly, so that the caller's needs no address */

	struct memo memo;
	const struct json_attempt *attempt; /* the innermost untagged union being tried, or NULL */
	bool looking_ahead;                 /* for a discriminator */
};

/* Prepares to read padded text. Without a mirror, values can only be skipped. */
static inline void json_reader_init(struct json_reader *reader, const struct decoder *decoder,
				    smithyd_str text)
{
	*reader = (struct json_reader){
		.decoder = *decoder, .start = text.data, .end = text.data + text.length};
}

/* Likewise for a document that a handler gave, to which a request's limits do not apply. */
void json_reader_init_for_output(struct json_reader *reader, struct arena *arena, smithyd_str text);

/* Makes the mirror. False when memory runs out. */
bool json_reader_mirror(struct json_reader *reader);

/* Reports malformed JSON at a position. Returns NULL. */
COLD const char *json_fail(struct json_reader *reader, const char *at, const char *reason);

static ALWAYS_INLINE const char *json_space(const char *at)
{
	while (unlikely((uint8_t)*at <= ' ') &&
	       (*at == ' ' || *at == '\n' || *at == '\t' || *at == '\r'))
		at++;
	return at;
}

static ALWAYS_INLINE bool json_at_null(const char *at)
{
	return memcmp(at, "null", 4) == 0;
}

const char *json_read_string_slowly(struct json_reader *reader, const char *start, const char *at,
				    smithyd_str *text);

/* Reads the string whose opening quote is at `at`. */
static ALWAYS_INLINE const char *json_read_string(struct json_reader *reader, const char *at,
						  smithyd_str *text)
{
	const char *start = at + 1;
	char *copy = reader->mirror + (start - reader->start);

	at = scan_plain(start);
	if (unlikely(*at != '"')) {
		at = json_read_string_slowly(reader, start, at, &reader->string);
		*text = reader->string;
		return at;
	}
	*text = str_make(copy, (size_t)(at - start));
	copy[at - start] = '\0';
	return at + 1;
}

/* Reads a member's name and its colon, and the white space after that. */
const char *json_read_key(struct json_reader *reader, const char *at, smithyd_str *name);

/*
 * Steps through an array or object. With `at` on its opening bracket, json_open gives its first
 * part; with `at` after a part, json_next gives the next. When `*more` is false they give what
 * follows the closing bracket instead, or NULL.
 */
static ALWAYS_INLINE const char *json_open(struct json_reader *reader, const char *at, char closer,
					   bool *more)
{
	*more = false;
	if (unlikely(!decoder_enter(&reader->decoder)))
		return NULL;
	at = json_space(at + 1);
	*more = *at != closer;
	if (likely(*more))
		return at;
	decoder_leave(&reader->decoder);
	return at + 1;
}

static ALWAYS_INLINE const char *json_next(struct json_reader *reader, const char *at, char closer,
					   bool *more)
{
	at = json_space(at);
	*more = *at == ',';
	if (*more)
		return json_space(at + 1);
	if (unlikely(*at != closer))
		return json_fail(reader, at,
				 closer == '}' ? "expected ',' or '}'" : "expected ',' or ']'");
	decoder_leave(&reader->decoder);
	return at + 1;
}

/* Checks and passes over any value. Its arrays and objects may have `max_arity` parts each. */
const char *json_skip(struct json_reader *reader, const char *at, size_t max_arity);

/* Whether only white space is left after a whole text's value. If not, that is the fault. */
bool json_expect_end(struct json_reader *reader, const char *at);

#endif
