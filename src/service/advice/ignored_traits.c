/* Traits that ask a server for something that smithyd will not do. */
#include "model/trait_effect.h"
#include "schema/compare.h"
#include "service/advice/adviser.h"

#define REFINEMENT "smithy4s.meta#refinement"

enum concern {
	CONCERN_NONE,
	CONCERN_FORMAT, /* of a string, for which a @pattern can stand in */
	CONCERN_CHECK,
	CONCERN_OLD_DURATION,
	CONCERN_REFINEMENT,
	CONCERN_PROTOCOL, /* it applies only in a protocol that is not served */
	CONCERN_UNKNOWN,
};

struct walk {
	struct adviser *adviser;
	struct table concerns; /* by trait id: a model has few, and uses each many times */
	bool *is_input;        /* by the schema's shape: whether a request can hold it */
};

static bool needs_other_protocol(const struct endpoint *endpoint, smithyd_str id)
{
	for (size_t i = 0; i < endpoint->dialect_count; i++)
		if (endpoint->dialects[i].rules.alloy)
			return false;
	return smithyd_str_is(id, "alloy#discriminated") || smithyd_str_is(id, "alloy#untagged") ||
	       smithyd_str_is(id, "alloy#jsonUnknown");
}

static enum concern judge(const struct adviser *adviser, smithyd_str id)
{
	const struct model_shape *definition = model_find(adviser->model, id.data);
	enum trait_effect effect = trait_effect_of(id);

	if (effect == EFFECT_HONOURED)
		return needs_other_protocol(adviser->endpoint, id) ? CONCERN_PROTOCOL
								   : CONCERN_NONE;
	if (effect == EFFECT_UNCHECKED && smithyd_str_is(id, "alloy#durationFormat"))
		return CONCERN_OLD_DURATION;
	if (effect == EFFECT_UNCHECKED)
		return str_has_prefix(id, SMITHYD_STR("alloy.common#")) ||
				       smithyd_str_is(id, "smithy.api#idRef")
			       ? CONCERN_FORMAT
			       : CONCERN_CHECK;
	if (definition)
		return model_trait(definition, REFINEMENT) ? CONCERN_REFINEMENT : CONCERN_NONE;
	/* The loader has reported a misspelt one, and said what was meant. */
	return effect == EFFECT_UNKNOWN && !trait_is_nearly_listed(id) ? CONCERN_UNKNOWN
								       : CONCERN_NONE;
}

static enum concern concern_of(struct walk *walk, smithyd_str id)
{
	struct arena *arena = &walk->adviser->arena;
	enum concern *concern = table_get(&walk->concerns, id);

	if (concern)
		return *concern;
	concern = ARENA_NEW(arena, enum concern);
	if (!adviser_has(walk->adviser, concern && table_put(&walk->concerns, arena, id, concern)))
		return CONCERN_NONE;
	return *concern = judge(walk->adviser, id);
}

/* `via` is the member whose value the trait is about, or NULL. */
static void advise_on_check(struct adviser *adviser, struct site site, const char *id,
			    enum concern concern, const struct model_member *via)
{
	if (concern == CONCERN_FORMAT && !(via && model_effective_trait(via, "smithy.api#pattern")))
		advise(adviser, id, site,
		       "smithyd does not check %s, so any string reaches the handler; add a "
		       "@pattern, or check the value there",
		       id);
	else if (concern == CONCERN_OLD_DURATION &&
		 !(via && model_effective_trait(via, "alloy#durationSecondsFormat")))
		advise(adviser, id, site,
		       "smithyd does not check %s; use its later name, alloy#durationSecondsFormat",
		       id);
	else if (concern == CONCERN_REFINEMENT)
		advise(adviser, id, site,
		       "%s is a smithy4s refinement, whose check is Scala code that smithyd does "
		       "not run; use @pattern, @length or @range, or check the value in the "
		       "handler",
		       id);
	else if (concern == CONCERN_CHECK)
		advise(adviser, id, site, "smithyd does not check %s; check that in the handler",
		       id);
}

static void visit(struct walk *walk, struct site site, const struct model_member *via,
		  bool is_input)
{
	const json_t *traits = site.member ? site.member->traits : site.shape->traits;

	for (struct node_entry trait = {0}; node_next_entry(traits, &trait);) {
		enum concern concern = concern_of(walk, trait.key);
		const char *id = trait.key.data;

		if (concern == CONCERN_PROTOCOL)
			advise(walk->adviser, id, site,
			       "%s is ignored, since only simpleRestJson has it; serve that "
			       "protocol, or remove the trait",
			       id);
		else if (concern == CONCERN_UNKNOWN)
			advise(walk->adviser, id, site,
			       "smithyd does not know the trait %s, and ignores it; if it asks "
			       "something of a server, do that in the handler",
			       id);
		else if (is_input) /* No constraint is checked on output, so none is missed there.
				    */
			advise_on_check(walk->adviser, site, id, concern, via);
	}
}

static bool find_inputs(struct walk *walk)
{
	const struct schema *schema = walk->adviser->schema;
	struct arena *arena = &walk->adviser->arena;
	const struct shape **found =
		ARENA_ARRAY(arena, const struct shape *, schema->shape_count + 1);
	size_t count = 0;

	walk->is_input = ARENA_ARRAY(arena, bool, schema->shape_count + 1);
	if (!found || !walk->is_input)
		return false;
	for (size_t i = 0; i < schema->operation_count; i++) {
		const struct shape *input = schema->operations[i].input.root.shape;

		if (!walk->is_input[input->index])
			found[count++] = input;
		walk->is_input[input->index] = true;
	}
	for (size_t i = 0; i < count; i++) {
		for (size_t j = 0; j < found[i]->member_count; j++) {
			const struct shape *part = found[i]->members[j].shape;

			if (!walk->is_input[part->index])
				found[count++] = part;
			walk->is_input[part->index] = true;
		}
	}
	return true;
}

void advise_on_ignored_traits(struct adviser *adviser)
{
	const struct schema *schema = adviser->schema;
	struct walk walk = {.adviser = adviser};

	if (!adviser_has(adviser, find_inputs(&walk)))
		return;
	for (size_t i = 0; i < schema->operation_count; i++)
		visit(&walk, site_of_shape(schema->operations[i].source), NULL, true);
	for (size_t i = 0; i < schema->shape_count; i++) {
		const struct shape *shape = schema->shapes[i];

		if (kind_is_record(shape->kind) || kind_is_collection(shape->kind))
			visit(&walk, site_of_shape(shape->source), NULL, walk.is_input[i]);
		for (size_t j = 0; j < shape->member_count; j++) {
			const struct model_member *member = shape->members[j].source;

			visit(&walk, site_of_member(member), member, walk.is_input[i]);
			/* A simple shape is judged through each member, which may add a @pattern.
			 */
			if (member_is_simple(&shape->members[j]) || shape->members[j].template)
				visit(&walk, site_of_shape(member->target), member,
				      walk.is_input[i]);
		}
	}
}
