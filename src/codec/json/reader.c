/* JSON's tokens: strings with escapes, and values that are skipped. */
#include "codec/json/reader.h"

#include "base/number/number.h"
#include "base/utf8.h"

void json_reader_init_for_output(struct json_reader *reader, struct arena *arena, smithyd_str text)
{
	static const struct codec_rules rules = {.max_depth = CODEC_MAX_DEPTH};

	json_reader_init(reader, &(struct decoder){.arena = arena, .rules = &rules}, text);
}

bool json_reader_mirror(struct json_reader *reader)
{
	reader->mirror =
		(char *)arena_copy(reader->decoder.arena, str_between(reader->start, reader->end))
			.data;
	return reader->mirror || decoder_fail_for_memory(&reader->decoder);
}

const char *json_fail(struct json_reader *reader, const char *at, const char *reason)
{
	struct decoder *decoder = &reader->decoder;

	if (at >= reader->end)
		return decoder_fail(decoder, FAULT_SYNTAX, "malformed JSON: it ends too soon");
	return decoder_fail_at(decoder, (size_t)(at - reader->start),
			       arena_format(decoder->arena, "malformed JSON: %s", reason).data);
}

/* The code unit of the \uXXXX at `at`, or -1. */
static int32_t read_code_unit(const char *at)
{
	int32_t unit = 0;

	if (at[0] != '\\' || at[1] != 'u')
		return -1;
	for (int i = 2; i < 6; i++) {
		int digit = ascii_hex_value(at[i]);

		if (digit < 0)
			return -1;
		unit = unit * 16 + digit;
	}
	return unit;
}

/* What a backslash and this letter mean, or 0 if that is not all of an escape. */
static ALWAYS_INLINE char simple_escape(uint8_t letter)
{
	static const char meanings[256] = {['"'] = '"',  ['\\'] = '\\', ['/'] = '/',  ['b'] = '\b',
					   ['f'] = '\f', ['n'] = '\n',  ['r'] = '\r', ['t'] = '\t'};

	return meanings[letter];
}

/* Reads the escape whose backslash is at `at`. */
static const char *read_escape(struct json_reader *reader, const char *at, uint32_t *scalar)
{
	int32_t high, low;

	if ((*scalar = (uint8_t)simple_escape((uint8_t)at[1])))
		return at + 2;
	high = read_code_unit(at);
	if (high < 0)
		return json_fail(reader, at + 1, "no such escape");
	if (unlikely(!high) && reader->decoder.rules->reject_nul)
		return decoder_fail_for_nul(&reader->decoder);
	*scalar = (uint32_t)high;
	if (high < 0xd800 || high > 0xdfff)
		return at + 6;
	low = high < 0xdc00 ? read_code_unit(at + 6) : -1;
	if (low < 0xdc00 || low > 0xdfff)
		return json_fail(reader, at, "half of a surrogate pair");
	*scalar = 0x10000 + ((uint32_t)(high - 0xd800) << 10 | (uint32_t)(low - 0xdc00));
	return at + 12;
}

/* Passes over text that stands for itself, up to a quote or a backslash. */
static ALWAYS_INLINE const char *pass_literal(struct json_reader *reader, const char *at)
{
	while (*at != '"' && *at != '\\') {
		size_t length;

		if (unlikely((uint8_t)*at < ' '))
			return json_fail(reader, at,
					 "a control character in a string must be escaped");
		if ((uint8_t)*at < 0x80)
			at = scan_plain(at);
		else if (likely((length = scan_text(at)) ||
				(length = utf8_multibyte_length(at, UTF8_MAX_LENGTH))))
			at += length;
		else
			return json_fail(reader, at, "the text is not UTF-8");
	}
	return at;
}

/* An escape is longer than what it means, so from the first one on the text moves left. */
static NEVER_INLINE const char *unescape(struct json_reader *reader, const char *at,
					 smithyd_str *text)
{
	char *out = (char *)text->data + text->length;

	while (*at == '\\') {
		uint32_t scalar = 0;
		const char *run = at + 2;

		if (likely(*out = simple_escape((uint8_t)at[1])))
			out++;
		else if ((run = read_escape(reader, at, &scalar)))
			out = utf8_write(out, scalar);
		if (!run || !(at = pass_literal(reader, run)))
			return NULL;
		out = mempcpy(out, run, (size_t)(at - run));
	}
	*out = '\0';
	*text = str_between(text->data, out);
	return at + 1;
}

const char *json_read_string_slowly(struct json_reader *reader, const char *start, const char *at,
				    smithyd_str *text)
{
	char *copy = reader->mirror + (start - reader->start);

	if (!(at = pass_literal(reader, at)))
		return NULL;
	*text = str_make(copy, (size_t)(at - start));
	if (*at == '\\')
		return unescape(reader, at, text);
	copy[text->length] = '\0';
	return at + 1;
}

static const char *skip_string(struct json_reader *reader, const char *at)
{
	uint32_t scalar;

	for (at++; at && (at = pass_literal(reader, at)); at = read_escape(reader, at, &scalar))
		if (*at == '"')
			return at + 1;
	return NULL;
}

/* With no `name`, the key is only checked. */
static ALWAYS_INLINE const char *pass_key(struct json_reader *reader, const char *at,
					  smithyd_str *name)
{
	if (unlikely(*at != '"'))
		return json_fail(reader, at, "expected a name in double quotes");
	at = name ? json_read_string(reader, at, name) : skip_string(reader, at);
	if (unlikely(!at))
		return NULL;
	at = json_space(at);
	return likely(*at == ':') ? json_space(at + 1) : json_fail(reader, at, "expected ':'");
}

const char *json_read_key(struct json_reader *reader, const char *at, smithyd_str *name)
{
	return pass_key(reader, at, name);
}

static const char *skip_container(struct json_reader *reader, const char *at, size_t max_arity)
{
	char closer = *at == '{' ? '}' : ']';
	size_t count = 0;
	bool more;

	for (at = json_open(reader, at, closer, &more); more;
	     at = json_next(reader, at, closer, &more)) {
		if (count++ == max_arity)
			return decoder_fail_for_arity(&reader->decoder, max_arity);
		if (closer == '}' && !(at = pass_key(reader, at, NULL)))
			return NULL;
		if (!(at = json_skip(reader, at, max_arity)))
			return NULL;
	}
	return at;
}

/* Skips a container that may well be skipped again, or may have been already. */
static const char *skip_and_remember(struct json_reader *reader, const char *start)
{
	const struct memo_entry *known = memo_find(&reader->memo, &reader->decoder, start, NULL);
	const char *end = known ? known->end : skip_container(reader, start, SIZE_MAX);

	if (!known && end && end - start >= MEMO_WORTHWHILE &&
	    !memo_add(&reader->memo, &reader->decoder,
		      (struct memo_entry){.start = start, .end = end}))
		return NULL;
	return end;
}

const char *json_skip(struct json_reader *reader, const char *at, size_t max_arity)
{
	struct number_result number;

	if (*at == '"')
		return skip_string(reader, at);
	if (*at == '{' || *at == '[') {
		if (max_arity == SIZE_MAX && (reader->attempt || reader->looking_ahead))
			return skip_and_remember(reader, at);
		return skip_container(reader, at, max_arity);
	}
	if (json_at_null(at) || memcmp(at, "true", 4) == 0)
		return at + 4;
	if (memcmp(at, "false", 5) == 0)
		return at + 5;
	number = number_scan(at, reader->end);
	return number.status == NUMBER_MALFORMED ? json_fail(reader, at, "expected a value")
						 : number.end;
}

bool json_expect_end(struct json_reader *reader, const char *at)
{
	at = json_space(at);
	return at == reader->end || json_fail(reader, at, "more follows the value");
}
