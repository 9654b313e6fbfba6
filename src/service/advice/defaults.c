/* Defaults that a request could not have sent, or that are not applied. */
#include "codec/stored.h"
#include "service/advice/adviser.h"

#define DEFAULT "smithy.api#default"
#define DEMAND "Member must "

struct trial {
	struct adviser *adviser;
	struct codec_rules rules;
	struct arena scratch;
	struct buffer text;
};

/* The decoder is the one judge of constraints, so the default is written out and read back. */
static const struct fault *find_fault(struct trial *trial, const struct member *member)
{
	struct encoder encoder = {
		.out = &trial->text, .arena = &trial->scratch, .rules = &trial->rules};
	struct decoder decoder = {.arena = &trial->scratch, .rules = &trial->rules};
	void *slot = arena_calloc(&trial->scratch, 1, member->size);

	if (!slot)
		return fault_out_of_memory();
	buffer_clear(&trial->text);
	if (!stored_write(&encoder, member, member->default_slot))
		return encoder.fault;
	stored_read(&decoder, member, buffer_str(&trial->text), slot);
	return decoder.fault;
}

static bool is_zero(const json_t *node)
{
	return json_is_integer(node) && json_integer_value(node) == 0;
}

/* Where the member only repeats what its target says, the fix belongs in the target. */
static struct site site_of_default(const struct model_member *member)
{
	static const char *const constraints[] = {"smithy.api#length", "smithy.api#pattern",
						  "smithy.api#range"};
	const json_t *inherited = model_trait(member->target, DEFAULT);

	for (size_t i = 0; i < COUNT_OF(constraints); i++)
		if (model_member_trait(member, constraints[i]))
			return site_of_member(member);
	return inherited && node_equal(inherited, model_member_trait(member, DEFAULT))
		       ? site_of_shape(member->target)
		       : site_of_member(member);
}

static void report(struct adviser *adviser, const struct model_member *member,
		   const smithyd_violation *violation)
{
	const char *demand = strstr(violation->message.data, DEMAND);
	struct site site = site_of_default(member);

	if (!demand)
		advise(adviser, NULL, site, "its default is not valid: %s; change it",
		       violation->message.data);
	else if (is_zero(model_member_trait(member, DEFAULT)))
		/* Smithy 1.0 gave every unboxed number this default, so they come in crowds. */
		advise(adviser, "a zero out of range", site,
		       "its default is 0, but a value must %s; a default is used unchecked, so "
		       "change it or the @range, or in a Smithy 1.0 file add @box",
		       demand + strlen(DEMAND));
	else
		advise(adviser, NULL, site,
		       "its default breaks a constraint: the value%s%s must %s; a default is used "
		       "unchecked, so change it or the constraint",
		       violation->path.length ? " at " : "", violation->path.data,
		       demand + strlen(DEMAND));
}

static bool can_break_constraints(const struct member *member)
{
	return !member->shape->streaming &&
	       (member->constrained || member->kind == SMITHYD_KIND_INT_ENUM ||
		member->shape->member_count);
}

static void check_constraints(struct trial *trial, const struct member *member)
{
	const struct fault *fault = find_fault(trial, member);
	smithyd_violation violations[FAULT_MAX_REPORTED];

	if (fault &&
	    adviser_has(trial->adviser, fault->kind != FAULT_MEMORY &&
						fault_describe(&trial->scratch, fault,
							       member->sensitive, violations)))
		report(trial->adviser, member->source, &violations[0]);
	arena_free(&trial->scratch);
}

static void check_repeated(struct adviser *adviser, const struct model_member *member)
{
	const json_t *inherited = model_trait(member->target, DEFAULT);

	if (inherited && !json_is_null(inherited) && !model_member_trait(member, DEFAULT) &&
	    !model_member_trait(member, "smithy.api#required"))
		advise(adviser, member->target->id, site_of_member(member),
		       "the default of %s does not apply to it; repeat that default on the member, "
		       "or write = null for none",
		       member->target->id);
}

void advise_on_defaults(struct adviser *adviser)
{
	const struct schema *schema = adviser->schema;
	struct trial trial = {.adviser = adviser, .rules = stored_rules()};

	for (size_t i = 0; i < schema->shape_count; i++) {
		const struct shape *shape = schema->shapes[i];

		for (size_t j = 0; shape->kind == SMITHYD_KIND_STRUCTURE && j < shape->member_count;
		     j++) {
			const struct member *member = &shape->members[j];

			if (!member->default_slot)
				check_repeated(adviser, member->source);
			else if (can_break_constraints(member))
				check_constraints(&trial, member);
		}
	}
	buffer_free(&trial.text);
}
