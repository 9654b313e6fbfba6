/* JSON into structs: what decode.c, slot.c, alloy.c and survey.c ask of each other. */
#ifndef CODEC_JSON_DECODE_H
#define CODEC_JSON_DECODE_H

#include "codec/containers.h"
#include "codec/json/reader.h"

/* The `decode` of json_codec. */
void json_decode(struct decoder *decoder, const struct member *member, smithyd_str body,
		 void *slot);

/* Where the body's value starts, after any byte-order mark and white space. */
static inline const char *json_body_value(const struct json_reader *reader)
{
	const char *at = reader->start;

	if (unlikely(memcmp(at, "\xef\xbb\xbf", 3) == 0))
		at += 3;
	return json_space(at);
}

/* One pass over the whole body. */
void json_decode_body(struct json_reader *reader, const struct member *member, void *slot);

/* The further passes of survey_and_reread. `start` is from when the mirror had just been made. */
COLD void json_decode_again(struct json_reader *reader, const struct decoder *caller,
			    struct arena_mark start, const struct member *member, void *slot);

/* Reads a value, which is not null, into a member's slot. */
const char *json_decode_slot(struct json_reader *reader, const struct member *member,
			     const char *at, void *slot);

/* Reads a list, map, structure or union into its value. */
const char *json_decode_container(struct json_reader *reader, const struct member *member,
				  const char *at, void *value);

/* Reads the object at `at`. A member named `discriminator` is passed over, unless that is NULL. */
const char *json_decode_structure(struct json_reader *reader, const struct shape *shape,
				  const char *at, void *value, const smithyd_str *discriminator);

/* Reads a string, an enum, a blob or a @structurePattern into its value. */
const char *json_decode_string(struct json_reader *reader, const struct member *member,
			       const char *at, void *value);

/* Something stands at `at` that the member cannot be: another type, or no JSON at all. */
COLD const char *json_decode_mismatch(struct json_reader *reader, const struct member *member,
				      const char *at);

/* Keeps the text of any value. */
const char *json_decode_document(struct json_reader *reader, const char *at, void *value);

/* Reads the value of a map's entry, whose key has been read. */
const char *json_decode_entry(struct json_reader *reader, struct collection_reader *map,
			      smithyd_str key, const char *at);

/* alloy's encodings of unions, in alloy.c */

const char *json_decode_untagged(struct json_reader *reader, const struct shape *shape,
				 const char *at, void *value);
const char *json_decode_discriminated(struct json_reader *reader, const struct shape *shape,
				      const char *at, void *value);

/* Reads the object at `at` whole, as the member of an open union that has @jsonUnknown. */
const char *json_decode_unknown_member(struct json_reader *reader, const struct shape *shape,
				       const char *at, void *value);

/* json_decode_container, within an untagged union: nothing large is read twice as one member. */
const char *json_decode_remembered(struct json_reader *reader, const struct member *member,
				   const char *at, void *value);

#endif
