/* One value to and from JSON text by the server's own codec, for tools. Any thread. */
#ifndef TOOLS_VALUE_JSON_H
#define TOOLS_VALUE_JSON_H

#include "codec/codec.h"

/* The text, in the arena. Absent on a problem. */
smithyd_str value_to_json(struct arena *arena, const struct codec_rules *rules,
			  const struct member *member, const void *value, struct problem *problem);

/* Decodes and validates text into a zeroed slot, which then points into the arena. */
bool value_from_json(struct arena *arena, const struct codec_rules *rules,
		     const struct member *member, smithyd_str text, void *slot,
		     struct problem *problem);

/* Whether a problem with a value, from here or from literal_build, is not the value's fault. */
bool value_lacked_memory(const struct problem *problem);

#endif
