/* Surveys a CBOR body for repeated keys. */
#include "codec/survey.h"

#include "codec/cbor/cbor.h"

/* A map that the schema skips may have keys of any type. */
static const uint8_t *survey_entry(struct cbor_reader *reader, struct survey_keys *keys,
				   const uint8_t *at)
{
	smithyd_str key = {0};

	at = *at >> 5 == CBOR_TEXT ? cbor_read_key(reader, at, &key) : cbor_skip(reader, at);
	if (!at || !(at = cbor_survey(reader, at)))
		return NULL;
	return !key.data || survey_note(&reader->decoder, keys, key, (size_t)(at - reader->start))
		       ? at
		       : NULL;
}

const uint8_t *cbor_survey(struct cbor_reader *reader, const uint8_t *at)
{
	struct arena_mark mark = arena_mark(reader->decoder.arena);
	struct survey_keys keys = {0};
	struct cbor_head head;

	if (*at >> 5 != CBOR_ARRAY && *at >> 5 != CBOR_MAP)
		return cbor_skip(reader, at);
	if (!(at = cbor_read_head(reader, at, &head)) || !decoder_enter(&reader->decoder))
		return NULL;
	while (at && cbor_more(reader, &head, &at))
		at = head.major == CBOR_MAP ? survey_entry(reader, &keys, at)
					    : cbor_survey(reader, at);
	arena_rewind(reader->decoder.arena, mark);
	return at;
}
