/* Stored JSON is the JSON codec, under rules that lose nothing and follow no protocol. */
#include "codec/stored.h"

#include "base/memory/budget.h"
#include "base/message.h"
#include "codec/json/reader.h"

struct codec_rules stored_rules(void)
{
	return (struct codec_rules){
		.naming = NAMING_MEMBER,
		.timestamp_format = TIMESTAMP_DATE_TIME,
		.fixed_timestamp_format = true,
		.stored = true,
		.max_depth = CODEC_MAX_DEPTH,
		.max_arity = SIZE_MAX,
		.hash_key = hash_key_new(),
	};
}

/* Makes a buffer's text fit for a reader, or gives the absent string. */
static smithyd_str padded(struct buffer *text)
{
	char *end = buffer_reserve(text, BODY_PADDING);

	if (!end || text->failed)
		return (smithyd_str){0};
	memset(end, 0, 1 + BODY_PADDING);
	return str_make(text->data, text->length);
}

/* An encoder goes deeper than a decoder, and what is stored must not be past reading. */
static bool check_depth(struct encoder *encoder)
{
	struct json_reader reader;
	smithyd_str text;

	if (encoder->out->length / 2 <= CODEC_MAX_DEPTH)
		return true;
	if (!(text = padded(encoder->out)).data)
		return encoder_fail_for_memory(encoder);
	json_reader_init_for_output(&reader, encoder->arena, text);
	return json_skip(&reader, json_space(text.data), SIZE_MAX) ||
	       encoder_fail_for_depth(encoder);
}

bool stored_write(struct encoder *encoder, const struct member *member, const void *slot)
{
	const void *value;
	enum emit emit = encoder_part(encoder, member, slot, &value);

	if (emit == EMIT_NULL)
		buffer_append_text(encoder->out, "null");
	if (emit == EMIT_FAULT ||
	    (emit == EMIT_VALUE && !json_codec.encode(encoder, member, value, (smithyd_str){0})))
		return false;
	return encoder->out->failed ? (bool)encoder_fail_for_memory(encoder) : check_depth(encoder);
}

bool stored_read(struct decoder *decoder, const struct member *member, smithyd_str text, void *slot)
{
	struct buffer copy = {.account = decoder->arena->account};

	/* Nothing that is decoded points into the text, so this copy need not last. */
	buffer_append_str(&copy, text);
	if ((text = padded(&copy)).data)
		json_codec.decode(decoder, member, text, slot);
	/* A pattern that was denied memory has given up, and that is no verdict on the text. */
	if (!text.data || account_was_denied(copy.account))
		decoder_fail_for_memory(decoder);
	buffer_free(&copy);
	return !decoder->fault;
}
