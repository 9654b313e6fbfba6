/* Surveys a JSON body for repeated keys, and reads it again. */
#include "codec/survey.h"

#include "codec/json/decode.h"

static const char *survey_value(struct json_reader *reader, const char *at)
{
	struct arena_mark mark = arena_mark(reader->decoder.arena);
	char closer = *at == '{' ? '}' : ']';
	struct survey_keys keys = {0};
	bool more;

	if (*at != '{' && *at != '[')
		return json_skip(reader, at, SIZE_MAX);
	for (at = json_open(reader, at, closer, &more); more;
	     at = json_next(reader, at, closer, &more)) {
		smithyd_str key = {0};

		if ((closer == '}' && !(at = json_read_key(reader, at, &key))) ||
		    !(at = survey_value(reader, at)) ||
		    (key.data &&
		     !survey_note(&reader->decoder, &keys, key, (size_t)(at - reader->start))))
			return NULL;
	}
	arena_rewind(reader->decoder.arena, mark);
	return at;
}

static bool survey_body(void *reader)
{
	return survey_value(reader, json_body_value(reader));
}

static void read_body(void *data, const struct member *member, void *slot)
{
	struct json_reader *reader = data;

	reader->memo = (struct memo){0};
	json_decode_body(reader, member, slot);
}

void json_decode_again(struct json_reader *reader, const struct decoder *caller,
		       struct arena_mark start, const struct member *member, void *slot)
{
	smithyd_str mirror = str_make(reader->mirror, (size_t)(reader->end - reader->start));

	survey_and_reread(&reader->decoder, caller,
			  &(struct rereading){reader, mirror, start, survey_body, read_body},
			  member, slot);
}
