/*
 * Making up values of any shape.
 *
 * A part that cannot be made takes with it all up to the nearest part that may be left out. That is
 * also how recursion ends: a structure or union cannot be made inside itself.
 */
#include "tools/mock/sample.h"

#include "base/message.h"
#include "codec/json/encode.h"
#include "schema/compare.h"
#include "schema/slot.h"
#include "tools/value_json.h"

#define MOST_LEVELS 6    /* of optional members */
#define MODEST_PARTS 120 /* in a value, while there are optional members to do without */
#define MOST_PARTS 100000
#define MOST_DEPTH 100
#define SPARE_VARIANTS 32 /* tried in search of a value that differs, or that its place takes */

/* One try at a value. */
struct draft {
	struct sampler *sampler;
	bool forced;
	size_t levels;
	size_t parts_left;
	const struct shape *open[MOST_DEPTH]; /* the structures and unions being made */
	size_t depth;
};

static bool make(struct draft *draft, const struct member *member, size_t variant, void *slot);

void sampler_free(struct sampler *sampler)
{
	arena_free(&sampler->arena);
	buffer_free(&sampler->text);
}

/* Judging */

struct codec_rules sample_rules(const struct codec_rules *protocol_rules)
{
	/* A default is not judged: real models have some that break their own constraints. */
	return (struct codec_rules){.naming = protocol_rules->naming,
				    .alloy = protocol_rules->alloy,
				    .timestamp_format = TIMESTAMP_DATE_TIME,
				    .omit_defaults = true,
				    .max_depth = CODEC_MAX_DEPTH,
				    .max_arity = SIZE_MAX,
				    .hash_key = protocol_rules->hash_key};
}

static bool is_header_text(smithyd_value value)
{
	if (smithyd_value_kind(value) == SMITHYD_KIND_BLOB)
		return true;
	for (size_t i = 0; i < smithyd_value_count(value); i++)
		if (!is_header_text(smithyd_value_at(value, i)))
			return false;
	return header_value_is_valid(smithyd_value_str(value));
}

static bool has_header_keys(smithyd_value map, smithyd_str prefix)
{
	struct buffer name = {0};
	bool valid = true;

	for (size_t i = 0; valid && i < smithyd_value_count(map); i++) {
		buffer_clear(&name);
		buffer_append_str(&name, prefix);
		buffer_append_str(&name, smithyd_value_str(smithyd_value_key_at(map, i)));
		valid = header_name_is_valid(buffer_str(&name)) &&
			!header_is_framing(buffer_str(&name)) && !name.failed;
	}
	buffer_free(&name);
	return valid;
}

static bool suits_binding(const struct binding *binding, smithyd_value value,
			  struct problem *problem)
{
	switch (binding->location) {
	case LOCATION_STATUS:
		return (smithyd_value_int(value) >= 200 && smithyd_value_int(value) <= 599) ||
		       problem_set(problem, "a status is from 200 to 599");
	case LOCATION_PREFIX_HEADERS:
		return (has_header_keys(value, binding->name) && is_header_text(value)) ||
		       problem_set(problem, "an entry cannot be a header");
	default:
		return binding->base64 || is_header_text(value) ||
		       problem_set(problem, "a header cannot hold a control character");
	}
}

bool sample_is_valid(const struct codec_rules *rules, const struct member *member,
		     const struct binding *binding, const void *value, struct problem *problem)
{
	struct arena arena = {0};
	smithyd_str text = value_to_json(&arena, rules, member, value, problem);
	void *slot = arena_calloc(&arena, 1, member->size);
	bool valid = slot ? text.data && value_from_json(&arena, rules, member, text, slot, problem)
			  : problem_out_of_memory(problem);

	if (valid && member->template &&
	    !value_equal(member->shape, value, slot_value(member, slot)))
		valid = problem_set(problem, "its parts hold the separators of its pattern");
	if (valid && binding)
		valid = suits_binding(binding, slot_handle(member, slot), problem);
	arena_free(&arena);
	return valid;
}

bool sampler_accepts(struct sampler *sampler, struct sample_order order, const void *value,
		     struct problem *problem)
{
	bool valid = sample_is_valid(&sampler->rules, order.member, order.binding, value, problem);

	sampler->out_of_memory |= !valid && value_lacked_memory(problem);
	return valid;
}

/* Making */

static void *allocate(struct draft *draft, size_t count, size_t size)
{
	void *memory = arena_calloc(&draft->sampler->arena, count, size);

	draft->sampler->out_of_memory |= !memory;
	return memory;
}

static bool is_repeat(const struct shape *shape, struct collection before, const void *element)
{
	for (size_t i = 0; i < before.count; i++)
		if (slot_equal(shape->members, collection_at(shape, before, i), element))
			return true;
	return false;
}

/* One element, or as many as @length asks for. An item and a key are both first in an element. */
static bool make_collection(struct draft *draft, const struct member *member, size_t variant,
			    void *value)
{
	const struct shape *shape = member->shape;
	const struct constraints *bounds = &member->constraints;
	bool is_map = shape->kind == SMITHYD_KIND_MAP;
	size_t least = bounds->min > 0 ? (size_t)bounds->min : 0;
	size_t wanted = least ? least : bounds->max > 0;
	struct collection made = {0};

	if (wanted > draft->parts_left) {
		wanted = 0;
		draft->parts_left *= draft->forced;
	}
	made.elements = allocate(draft, wanted, shape->element_size);
	for (size_t i = 0; made.elements && made.count < wanted && i < wanted * SPARE_VARIANTS;
	     i++) {
		void *element = collection_at(shape, made, made.count);

		if (!make(draft, shape->members, variant + i, element) ||
		    (is_map && !make(draft, &shape->members[1], variant + i,
				     slot_in(element, &shape->members[1]))))
			break;
		made.count += !((is_map || bounds->unique) && is_repeat(shape, made, element));
	}
	value_set_collection(value, made.elements, made.count);
	return made.elements && (made.count >= least || draft->forced);
}

static bool make_structure(struct draft *draft, const struct shape *shape, size_t variant,
			   void *value)
{
	for (size_t i = 0; i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];
		/* Members change at different rates, so that all their pairings come up. */
		size_t own_variant = variant >> i % 3;
		bool forced = draft->forced;

		if (member->required) {
			if (make(draft, member, own_variant, slot_in(value, member)))
				continue;
			if (member->presence == PRESENCE_NULLABLE)
				slot_set_null(member, slot_in(value, member));
			else if (!member->default_slot)
				return false;
		} else if (draft->depth <= draft->levels && !member->internal &&
			   member != shape->unknown) {
			draft->forced = false;
			make(draft, member, own_variant, slot_in(value, member));
			draft->forced = forced;
		}
	}
	return true;
}

/* Whichever the encoding, this is an object with a tag that no member has. */
static bool make_unknown(struct sampler *sampler, const struct shape *shape, void *value)
{
	smithyd_str tag = SMITHYD_STR("some other"), copy;
	struct buffer text = {0};

	buffer_append_char(&text, '{');
	json_append_string(&text, shape->discriminator.data ? shape->discriminator : tag);
	buffer_format(&text, ":\"%s\"}", tag.data);
	copy = arena_copy(&sampler->arena, buffer_str(&text));
	value_set_str(union_choose(shape, value, shape->unknown), copy);
	sampler->out_of_memory |= !copy.data || text.failed;
	buffer_free(&text);
	return copy.data;
}

static bool make_union(struct draft *draft, const struct shape *shape, size_t variant, void *value)
{
	for (size_t i = 0; i < shape->member_count; i++) {
		const struct member *member = &shape->members[(variant + i) % shape->member_count];
		void *slot = union_choose(shape, value, member);

		if (member != shape->unknown &&
		    (member->shape->is_unit || make(draft, member, variant, slot)))
			return true;
	}
	return shape->unknown && make_unknown(draft->sampler, shape, value);
}

static bool make_record(struct draft *draft, const struct shape *shape, size_t variant, void *value)
{
	bool made;

	for (size_t i = 0; i < draft->depth; i++)
		if (draft->open[i] == shape)
			return false;
	if (draft->depth == MOST_DEPTH)
		return false;
	memset(value, 0, shape->size);
	draft->open[draft->depth++] = shape;
	made = shape->kind == SMITHYD_KIND_UNION ? make_union(draft, shape, variant, value)
						 : make_structure(draft, shape, variant, value);
	draft->depth--;
	return made;
}

/* Its parts must also make a string that reads back as the same parts. */
static bool make_templated(struct draft *draft, const struct member *member, size_t variant,
			   void *value)
{
	struct problem problem;

	for (size_t i = 0; i < SPARE_VARIANTS; i++)
		if (make_record(draft, member->shape, variant + i, value) &&
		    (draft->forced ||
		     sampler_accepts(draft->sampler, (struct sample_order){.member = member}, value,
				     &problem)))
			return true;
	return false;
}

static bool make_present(struct draft *draft, const struct member *member, size_t variant,
			 void *slot)
{
	struct sample_order order = {.member = member, .variant = variant};
	void *value = slot_open(member, slot, &draft->sampler->arena);

	draft->sampler->out_of_memory |= !value;
	if (!value)
		return false;
	if (member->template)
		return make_templated(draft, member, variant, value);
	if (kind_is_record(member->kind))
		return make_record(draft, member->shape, variant, value);
	if (kind_is_collection(member->kind))
		return make_collection(draft, member, variant, value);
	if (sample_make_simple(draft->sampler, order, slot))
		return true;
	order.forced = true;
	return draft->forced && sample_make_simple(draft->sampler, order, slot);
}

static bool make(struct draft *draft, const struct member *member, size_t variant, void *slot)
{
	memset(slot, 0, member->size);
	if (!draft->parts_left)
		return false;
	draft->parts_left--;
	if (make_present(draft, member, variant, slot))
		return true;
	memset(slot, 0, member->size);
	return false;
}

/* As many levels of optional members as leave the value modest. */
static bool make_modest(struct sampler *sampler, struct sample_order order, void *slot)
{
	struct draft draft = {.sampler = sampler, .forced = order.forced, .levels = MOST_LEVELS};

	for (;; draft.levels--) {
		bool made;

		draft.parts_left = draft.levels ? MODEST_PARTS : MOST_PARTS;
		made = make(&draft, order.member, order.variant, slot);
		if (draft.parts_left || !draft.levels)
			return made;
	}
}

bool sample_make(struct sampler *sampler, struct sample_order order, void *slot)
{
	struct problem problem;

	for (size_t i = 0; i < SPARE_VARIANTS && make_modest(sampler, order, slot); i++) {
		if (!order.binding ||
		    suits_binding(order.binding, slot_handle(order.member, slot), &problem))
			return true;
		order.variant++;
	}
	memset(slot, 0, order.member->size);
	return false;
}
