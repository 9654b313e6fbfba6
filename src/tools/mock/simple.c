/*
 * Making up simple values: numbers, text, timestamps and the like.
 *
 * Each kind proposes likely candidates, and the server's own decoder says which is valid.
 */
#include <inttypes.h>

#include "base/number/number.h"
#include "base/number/numeral.h"
#include "schema/format.h"
#include "schema/slot.h"
#include "tools/mock/sample.h"
#include "tools/mock/text.h"
#include "tools/value_json.h"

#define FIRST_INSTANT 1704067200 /* 2024-01-01T00:00:00Z */
#define SECONDS_IN_DAY 86400
#define LONGEST_FILLER ((int64_t)1 << 20)
#define MOST_DIGITS 1000

struct proposal {
	struct sampler *sampler;
	const struct member *member;
	size_t variant;
	bool forced;
	void *slot;
};

static bool is_valid(const struct proposal *proposal)
{
	struct problem problem;

	return proposal->forced || !proposal->member->constrained ||
	       sampler_accepts(proposal->sampler, (struct sample_order){.member = proposal->member},
			       proposal->slot, &problem);
}

static struct buffer *fresh_text(const struct proposal *proposal)
{
	proposal->sampler->out_of_memory |= proposal->sampler->text.failed;
	buffer_clear(&proposal->sampler->text);
	return &proposal->sampler->text;
}

/* Numbers */

/* Proposes the JSON in the sampler's text. */
static bool propose_json(const struct proposal *proposal)
{
	struct sampler *sampler = proposal->sampler;
	struct member member = *proposal->member;
	struct problem problem;

	member.constrained &= !proposal->forced;
	memset(proposal->slot, 0, member.size);
	if (value_from_json(&sampler->arena, &sampler->rules, &member, buffer_str(&sampler->text),
			    proposal->slot, &problem))
		return true;
	sampler->out_of_memory |= value_lacked_memory(&problem);
	return false;
}

static bool propose_integer(const struct proposal *proposal, int64_t base, int64_t step,
			    const char *fraction)
{
	int64_t number;

	if (__builtin_add_overflow(base, step, &number))
		return false;
	buffer_format(fresh_text(proposal), "%" PRId64 "%s", number, fraction);
	return propose_json(proposal);
}

/* A point between the bounds: for successive variants, ever closer to the lower one. */
static bool propose_between(const struct proposal *proposal)
{
	const struct constraints *bounds = &proposal->member->constraints;
	double share = 1 / ((double)proposal->variant + 2);
	double number = bounds->real_min * (1 - share) + bounds->real_max * share;
	char text[NUMBER_ROOM];

	if (!__builtin_isfinite(number))
		return false;
	buffer_append_str(fresh_text(proposal),
			  str_between(text, number_write_double(text, number)));
	return propose_json(proposal);
}

/* A bound as it is written; then its whole part in full, as an integer must be; then the next. */
static bool propose_bound(const struct proposal *proposal, smithyd_str bound)
{
	struct numeral numeral;
	struct buffer *text;
	int64_t scale;

	if (!bound.data)
		return false;
	buffer_append_str(fresh_text(proposal), bound);
	if (propose_json(proposal))
		return true;
	numeral = numeral_from(bound);
	scale = numeral_scale(&numeral);
	text = fresh_text(proposal);
	buffer_append_text(text, numeral.negative ? "-" : "");
	for (int64_t i = 0; i < scale && i < MOST_DIGITS; i++)
		buffer_append_char(text, numeral_digit(&numeral, i));
	if (propose_json(proposal))
		return true;
	buffer_append_char(text, '0');
	return propose_json(proposal);
}

static bool make_number(const struct proposal *proposal)
{
	const struct member *member = proposal->member;
	const struct constraints *bounds = &member->constraints;
	bool whole = kind_is_integer(member->kind) || member->kind == SMITHYD_KIND_BIG_INTEGER;
	int64_t step = (int64_t)proposal->variant;

	return propose_integer(proposal, 1, step, whole ? "" : ".5") ||
	       (!whole && propose_between(proposal)) ||
	       (bounds->min_text.data && bounds->min > 1 &&
		propose_integer(proposal, bounds->min, step, "")) ||
	       (bounds->max_text.data && propose_integer(proposal, bounds->max, -step, "")) ||
	       propose_integer(proposal, 1, -step, "") ||
	       propose_bound(proposal, bounds->min_text) ||
	       propose_bound(proposal, bounds->max_text);
}

/* Text */

/* Proposes the sampler's text. */
static bool propose_text(const struct proposal *proposal)
{
	struct sampler *sampler = proposal->sampler;
	smithyd_str copy = arena_copy(&sampler->arena, buffer_str(&sampler->text));

	sampler->out_of_memory |= !copy.data || sampler->text.failed;
	value_set_str(proposal->slot, copy);
	return copy.data && is_valid(proposal);
}

/* The member's name says more than any other word could. Its end gives way to the variant. */
static bool propose_name(const struct proposal *proposal)
{
	static const char digits[] =
		"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
	const struct constraints *bounds = &proposal->member->constraints;
	struct buffer *text = fresh_text(proposal);
	char suffix[NUMBER_ROOM];
	size_t length = 0;

	for (size_t rest = proposal->variant; rest; rest /= strlen(digits))
		suffix[length++] = digits[rest % strlen(digits)];
	buffer_append_text(text, member_name(proposal->member));
	while ((int64_t)(text->length + length) < bounds->min && bounds->min <= LONGEST_FILLER &&
	       !text->failed)
		buffer_append_char(text, 'x');
	while (text->length && (int64_t)(text->length + length) > bounds->max)
		text->length--;
	buffer_append(text, suffix, length);
	return propose_text(proposal);
}

/* The variant goes into the last digits of the example that leave it valid. */
static bool propose_formatted(const struct proposal *proposal)
{
	const struct string_format *format = proposal->member->constraints.format;
	struct buffer *text = fresh_text(proposal);
	size_t rest = proposal->variant;

	buffer_append_text(text, format->example);
	for (size_t i = text->length; rest && i--;) {
		char digit = text->data[i];

		if (!ascii_is_digit(digit))
			continue;
		text->data[i] = (char)('0' + ((size_t)(digit - '0') + rest) % 10);
		if (!format->accepts(buffer_str(text)))
			text->data[i] = digit;
		rest /= 10;
	}
	/* One with no digits is a name, which takes a suffix. */
	if (rest && !strpbrk(format->example, "0123456789"))
		buffer_format(text, "%zu", rest);
	return propose_text(proposal);
}

static const struct recipe *recipe_for(struct sampler *sampler, smithyd_str pattern)
{
	const struct recipe *recipe = table_get(&sampler->recipes, pattern);

	if (!recipe) {
		/* The pattern has been compiled, so only memory can fail. */
		recipe = recipe_from_pattern(&sampler->arena, pattern);
		sampler->out_of_memory |=
			!recipe || !table_put(&sampler->recipes, &sampler->arena, pattern, recipe);
	}
	return recipe;
}

static bool propose_matching(const struct proposal *proposal)
{
	const struct constraints *constraints = &proposal->member->constraints;
	struct text_order order = {
		.recipe = recipe_for(proposal->sampler, constraints->pattern_text),
		.pattern = constraints->pattern,
		.shortest = constraints->min > 0 ? (size_t)constraints->min : 0,
		.longest = constraints->max > INT32_MAX ? INT32_MAX : (size_t)constraints->max,
		.variant = proposal->variant,
	};

	return order.recipe && text_invent(&order, fresh_text(proposal)) && propose_text(proposal);
}

static bool propose_document(const struct proposal *proposal)
{
	buffer_format(fresh_text(proposal), "{\"value\":%zu}", proposal->variant + 1);
	return propose_text(proposal);
}

static bool holds_json(const struct member *member)
{
	const char *type =
		node_string(model_trait(member->shape->source, "smithy.api#mediaType")).data;

	return type && (strstr(type, "/json") || strstr(type, "+json"));
}

static bool make_text(const struct proposal *proposal)
{
	const struct constraints *constraints = &proposal->member->constraints;

	return (constraints->format && propose_formatted(proposal)) ||
	       (holds_json(proposal->member) && propose_document(proposal)) ||
	       (constraints->pattern && propose_matching(proposal)) || propose_name(proposal);
}

/* The rest */

static bool make_enum(const struct proposal *proposal)
{
	const struct shape *shape = proposal->member->shape;

	/* Hidden values are for want of any other. */
	for (size_t i = 0; i < 2 * shape->value_count; i++) {
		const struct enum_value *value =
			&shape->values[(proposal->variant + i) % shape->value_count];

		if (value->hidden && i < shape->value_count)
			continue;
		if (shape->kind == SMITHYD_KIND_STRING)
			value_set_str(proposal->slot, value->text);
		else
			value_set_tag(proposal->slot, value->number);
		if (is_valid(proposal))
			return true;
	}
	return false;
}

bool sample_make_simple(struct sampler *sampler, struct sample_order order, void *slot)
{
	const struct proposal proposal = {sampler, order.member, order.variant, order.forced, slot};

	slot_mark_present(order.member, slot);
	if (order.member->shape->value_count)
		return make_enum(&proposal);
	switch (order.member->kind) {
	case SMITHYD_KIND_BOOLEAN:
		return value_set_integer(SMITHYD_KIND_BOOLEAN, slot, order.variant % 2 == 0);
	case SMITHYD_KIND_TIMESTAMP:
		*(smithyd_timestamp *)slot = (smithyd_timestamp){
			.seconds = FIRST_INSTANT + (int64_t)order.variant * SECONDS_IN_DAY};
		return true;
	case SMITHYD_KIND_STRING:
	case SMITHYD_KIND_BLOB:
		return make_text(&proposal);
	case SMITHYD_KIND_DOCUMENT:
		return propose_document(&proposal);
	default:
		return make_number(&proposal);
	}
}
