/* One value to and from JSON text, with any fault put in words. */
#include "tools/value_json.h"

#include "base/message.h"
#include "codec/decoder.h"
#include "codec/encoder.h"

static bool report(struct arena *arena, const struct member *member, const struct fault *fault,
		   struct problem *problem)
{
	smithyd_violation fields[FAULT_MAX_REPORTED];

	if (!fault || fault->kind == FAULT_MEMORY ||
	    !fault_describe(arena, fault, member->sensitive, fields))
		return problem_out_of_memory(problem);
	return problem_set(problem, "%s", fields[0].message.data);
}

bool value_lacked_memory(const struct problem *problem)
{
	const char *cause = strrchr(problem->text, ':');

	return strcmp(cause ? cause + 1 + (cause[1] == ' ') : problem->text, "out of memory") == 0;
}

smithyd_str value_to_json(struct arena *arena, const struct codec_rules *rules,
			  const struct member *member, const void *value, struct problem *problem)
{
	struct buffer out = {0};
	struct encoder encoder = {.out = &out, .arena = arena, .rules = rules};
	smithyd_str text = {0};

	if (json_codec.encode(&encoder, member, value, (smithyd_str){0}))
		text = arena_copy(arena, buffer_str(&out));
	if (!text.data)
		report(arena, member, encoder.fault, problem);
	buffer_free(&out);
	return text;
}

bool value_from_json(struct arena *arena, const struct codec_rules *rules,
		     const struct member *member, smithyd_str text, void *slot,
		     struct problem *problem)
{
	struct decoder decoder = {.arena = arena, .rules = rules};
	smithyd_str body = arena_copy_padded(arena, text, 1 + BODY_PADDING);

	if (!body.data)
		return problem_out_of_memory(problem);
	json_codec.decode(&decoder, member, body, slot);
	return !decoder.fault || report(arena, member, decoder.fault, problem);
}
