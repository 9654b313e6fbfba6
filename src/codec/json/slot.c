/* Reads a JSON value of any kind into a slot: the general path, for what no shortcut takes. */
#include "base/number/number.h"
#include "codec/json/decode.h"

const char *json_decode_mismatch(struct json_reader *reader, const struct member *member,
				 const char *at)
{
	if (*at != '{' && *at != '[' && *at != '"' && !json_skip(reader, at, SIZE_MAX))
		return NULL;
	return decoder_fail_for_type(&reader->decoder, member);
}

static const char *read_boolean(struct json_reader *reader, const struct member *member,
				const char *at, bool *value)
{
	*value = memcmp(at, "true", 4) == 0;
	if (*value)
		return at + 4;
	return likely(memcmp(at, "false", 5) == 0) ? at + 5
						   : json_decode_mismatch(reader, member, at);
}

static NEVER_INLINE const char *
read_integer(struct json_reader *reader, const struct member *member, const char *at, void *value)
{
	int64_t number = 0;
	struct number_result result = number_read_int64(at, reader->end, &number);

	if (unlikely(result.status == NUMBER_TOO_LARGE))
		return decoder_fail_for_size(&reader->decoder, member);
	if (unlikely(result.status != NUMBER_OK))
		return json_decode_mismatch(reader, member, at);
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
		return json_decode_mismatch(reader, member, at);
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
			      : json_decode_mismatch(reader, member, at);
	if ((at = read_scalar_text(reader, member, at, &text)))
		decoder_accept_big_number(&reader->decoder, member, text, value);
	return at;
}

NEVER_INLINE const char *json_decode_string(struct json_reader *reader, const struct member *member,
					    const char *at, void *value)
{
	smithyd_str text;

	if (unlikely(*at != '"'))
		return json_decode_mismatch(reader, member, at);
	if (unlikely(!(at = json_read_string(reader, at, &text))))
		return NULL;
	if (member->kind == SMITHYD_KIND_BLOB)
		decoder_accept_base64(&reader->decoder, member, text, value);
	else
		decoder_accept_text(&reader->decoder, member, text, value);
	return at;
}

NEVER_INLINE const char *json_decode_document(struct json_reader *reader, const char *at,
					      void *value)
{
	const char *end = json_skip(reader, at, reader->decoder.rules->max_arity);

	if (!end)
		return NULL;
	value_set_str(value, arena_copy(reader->decoder.arena, str_between(at, end)));
	return value_pointer(value) ? end : decoder_fail_for_memory(&reader->decoder);
}

const char *json_decode_slot(struct json_reader *reader, const struct member *member,
			     const char *at, void *slot)
{
	struct decoder *decoder = &reader->decoder;
	void *value = decoder_open(decoder, member, slot);

	if (unlikely(!value))
		return NULL;
	switch (member->kind) {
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
	case SMITHYD_KIND_STRING:
	case SMITHYD_KIND_ENUM:
	case SMITHYD_KIND_BLOB:
		return json_decode_string(reader, member, at, value);
	case SMITHYD_KIND_BIG_INTEGER:
	case SMITHYD_KIND_BIG_DECIMAL:
		return read_big_number(reader, member, at, value);
	case SMITHYD_KIND_DOCUMENT:
		return json_decode_document(reader, at, value);
	case SMITHYD_KIND_EVENT_STREAM:
		return decoder_fail_for_type(decoder, member);
	default:
		if (unlikely(reader->attempt))
			return json_decode_remembered(reader, member, at, value);
		return json_decode_container(reader, member, at, value);
	}
}
