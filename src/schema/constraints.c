/* Compiles a member's constraint traits into bounds and matchers. */
#include <math.h>

#include "base/number/decimal.h"
#include "base/number/number.h"
#include "pattern/pattern.h"
#include "schema/compiler.h"
#include "schema/format.h"

/* A bound as the member's own type would hold it, so that a float of 8.8 is within max: 8.8. */
static double real_bound(smithyd_kind kind, smithyd_str text)
{
	const char *end = text.data + text.length;
	double wide;
	float narrow;

	if (kind == SMITHYD_KIND_FLOAT &&
	    number_read_float(text.data, end, &narrow).status == NUMBER_OK)
		return narrow;
	if (number_read_double(text.data, end, &wide).status == NUMBER_OK)
		return wide;
	return text.data[0] == '-' ? -INFINITY : INFINITY;
}

static void set_bounds(struct constraints *constraints, smithyd_kind kind)
{
	smithyd_str min = constraints->min_text;
	smithyd_str max = constraints->max_text;
	bool impossible = false;

	constraints->bounded = min.data || max.data;
	if (min.data) {
		constraints->real_min = real_bound(kind, min);
		if (!decimal_ceiling(min, &constraints->min)) {
			constraints->min = INT64_MIN;
			impossible = min.data[0] != '-';
		}
	}
	if (max.data) {
		constraints->real_max = real_bound(kind, max);
		if (!decimal_floor(max, &constraints->max)) {
			constraints->max = INT64_MAX;
			impossible |= max.data[0] == '-';
		}
	}
	if (impossible) {
		constraints->min = INT64_MAX;
		constraints->max = INT64_MIN;
	}
}

/* Reads "min" or "max". False when memory runs out. */
static bool read_bound(struct arena *arena, const json_t *trait, const char *key, smithyd_str *text)
{
	const json_t *node = json_object_get(trait, key);

	/* The reference implementation takes a big number in a string too. */
	*text = node_is_number(node) ? node_number(node, arena) : node_string(node);
	if (text->data && !number_is_whole_text(*text, false))
		*text = (smithyd_str){0};
	return text->data || !node_is_number(node);
}

static bool compile_bounds(struct arena *arena, struct member *member)
{
	struct constraints *constraints = &member->constraints;
	const json_t *trait = model_effective_trait(member->source, "smithy.api#length");

	if (!trait)
		trait = model_effective_trait(member->source, "smithy.api#range");
	if (!read_bound(arena, trait, "min", &constraints->min_text) ||
	    !read_bound(arena, trait, "max", &constraints->max_text))
		return false;
	if (!trait && member->kind == SMITHYD_KIND_INTEGER &&
	    model_effective_trait(member->source, "alloy#yearFormat")) {
		constraints->min_text = SMITHYD_STR("-999999999");
		constraints->max_text = SMITHYD_STR("999999999");
	}
	set_bounds(constraints, member->kind);
	return true;
}

/* Whether `id` is the shape's id or name, followed by `$member` if a member is given. */
static bool names_place(const char *id, const struct model_shape *shape, const char *member)
{
	smithyd_str rest = smithyd_str_from(id);
	smithyd_str first = str_split(&rest, '$');

	return (smithyd_str_is(first, shape->id) || smithyd_str_is(first, shape->name)) &&
	       smithyd_str_is(rest, member);
}

static bool is_waived(const struct schema_options *options, const struct model_member *source)
{
	bool on_member = model_member_trait(source, "smithy.api#pattern");

	for (size_t i = 0; i < options->waived_pattern_count; i++) {
		const char *id = options->waived_patterns[i];

		if (names_place(id, source->container, source->name) ||
		    (!on_member && names_place(id, source->target, NULL)))
			return true;
	}
	return options->waive_all_patterns;
}

static bool refuse_pattern(const struct model_member *source, const char *cause,
			   struct problem *problem)
{
#define REFUSAL \
	"its @pattern cannot be compiled: %s; mend it, or leave it unenforced with " \
	"--waive-pattern "
	if (model_member_trait(source, "smithy.api#pattern"))
		return model_member_problem(source, problem, REFUSAL "'%s$%s'", cause,
					    source->container->id, source->name);
	return model_shape_problem(source->target, problem, REFUSAL "'%s'", cause,
				   source->target->id);
#undef REFUSAL
}

static bool compile_pattern(struct compiler *compiler, struct member *member)
{
	struct constraints *constraints = &member->constraints;
	smithyd_str text = node_string(model_effective_trait(member->source, "smithy.api#pattern"));
	struct problem cause;

	constraints->pattern_text = text;
	if (!text.data || is_waived(compiler->options, member->source))
		return true;
	constraints->pattern = table_get(&compiler->patterns, text);
	if (constraints->pattern)
		return true;
	constraints->pattern = pattern_compile(compiler->arena, text, &cause);
	if (!constraints->pattern)
		return refuse_pattern(member->source, cause.text, compiler->problem);
	return table_put(&compiler->patterns, compiler->arena, text, constraints->pattern) ||
	       problem_out_of_memory(compiler->problem);
}

static const struct string_format *format_of(const struct model_member *source)
{
	for (const struct string_format *format = string_formats; format->trait; format++)
		if (model_effective_trait(source, format->trait))
			return format;
	return NULL;
}

bool constraints_compile(struct compiler *compiler, struct member *member)
{
	struct constraints *constraints = &member->constraints;
	const struct model_member *source = member->source;
	enum model_type type = source->target->type;

	*constraints = (struct constraints){
		.min = INT64_MIN, .max = INT64_MAX, .real_min = -INFINITY, .real_max = INFINITY};
	if (!compile_bounds(compiler->arena, member))
		return problem_out_of_memory(compiler->problem);
	if ((type == MODEL_STRING || type == MODEL_ENUM) && !compile_pattern(compiler, member))
		return false;
	if (type == MODEL_STRING)
		constraints->format = format_of(source);
	constraints->unique =
		type == MODEL_LIST && model_effective_trait(source, "smithy.api#uniqueItems");
	constraints->duration = type == MODEL_BIG_DECIMAL &&
				model_effective_trait(source, "alloy#durationSecondsFormat");
	constraints->only_simple_pattern = constraints->pattern &&
					   pattern_is_simple(constraints->pattern) &&
					   !constraints->bounded && !constraints->format;
	member->constrained = constraints->bounded || constraints->pattern || constraints->format ||
			      constraints->unique || constraints->duration;
	return true;
}
