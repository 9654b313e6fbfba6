/* What generated comments say: a model's documentation, and the facts that C types cannot show. */
#include "tools/gen/plan.h"

#include "tools/gen/text.h"

smithyd_str gen_note_join(struct gen_plan *plan, smithyd_str first, smithyd_str second)
{
	struct buffer both = {0};

	if (!first.length || !second.length)
		return first.length ? first : second;
	buffer_append_str(&both, first);
	buffer_append_text(&both, "\n\n");
	buffer_append_str(&both, second);
	return gen_keep(plan, &both);
}

smithyd_str gen_note_docs(struct gen_plan *plan, const json_t *traits)
{
	const json_t *deprecated = json_object_get(traits, "smithy.api#deprecated");
	smithyd_str reason = node_string(json_object_get(deprecated, "message"));
	struct buffer text = {0};

	gen_docs_to_text(&text, node_string(json_object_get(traits, "smithy.api#documentation")));
	if (deprecated) {
		buffer_format(&text, "%sDeprecated%s", text.length ? "\n\n" : "",
			      reason.length ? ": " : ".");
		gen_docs_to_text(&text, reason);
	}
	return gen_keep(plan, &text);
}

const char *gen_note_route(struct gen_plan *plan, const struct operation *operation)
{
	const json_t *http = model_trait(operation->source, "smithy.api#http");
	smithyd_str method = node_string(json_object_get(http, "method"));
	smithyd_str uri = node_string(json_object_get(http, "uri"));

	if (!method.data || !uri.data)
		return operation->title;
	return gen_format(plan, "%s: %s %s", operation->title, method.data, uri.data);
}

static void add_fact(struct buffer *facts, const char *fact)
{
	buffer_format(facts, "%s%s", facts->length ? "; " : "", fact);
}

static void add_bounds(struct buffer *facts, const char *subject, const json_t *bounds)
{
	const json_t *min = json_object_get(bounds, "min"), *max = json_object_get(bounds, "max");

	if (!min && !max)
		return;
	add_fact(facts, subject);
	buffer_append_text(facts, !max ? "at least " : !min ? "at most " : "");
	node_write(facts, min ? min : max, 0);
	if (min && max && !node_equal(min, max)) {
		buffer_append_text(facts, " to ");
		node_write(facts, max, 0);
	}
}

static void add_constraints(struct buffer *facts, const struct model_member *source)
{
	smithyd_str pattern = node_string(model_effective_trait(source, "smithy.api#pattern"));

	add_bounds(facts, "", model_effective_trait(source, "smithy.api#range"));
	add_bounds(facts, "length ", model_effective_trait(source, "smithy.api#length"));
	if (model_effective_trait(source, "smithy.api#uniqueItems"))
		add_fact(facts, "unique items");
	if (pattern.data) {
		add_fact(facts, "matches ");
		buffer_append_str(facts, pattern);
	}
}

smithyd_str gen_note_member(struct gen_plan *plan, const struct member *member)
{
	const struct gen_type *type = gen_type_of(plan, member->shape);
	const json_t *fallback = model_effective_trait(member->source, "smithy.api#default");
	struct buffer facts = {0};

	if (member->required)
		add_fact(&facts, "required");
	if (member->default_slot && fallback) {
		add_fact(&facts, "default ");
		node_write(&facts, fallback, 0);
	}
	if (member->kind == SMITHYD_KIND_INT_ENUM && member->presence != PRESENCE_IMPLIED)
		add_fact(&facts, gen_format(plan, "see %s", type->name));
	else if (member->kind == SMITHYD_KIND_STRING && type->constants)
		add_fact(&facts, gen_format(plan, "such as %s", type->constants[0]));
	add_constraints(&facts, member->source);
	if (member->sensitive)
		add_fact(&facts, "sensitive");
	return gen_keep(plan, &facts);
}
