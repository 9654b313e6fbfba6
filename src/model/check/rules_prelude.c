/* The rules of the prelude's traits for types, constraints, streams and authentication. */
#include "model/check/trait_rule.h"

#define COLLECTION_TYPES (TYPE_BIT(LIST) | TYPE_BIT(MAP))
#define SIZED_TYPES (COLLECTION_TYPES | STRING_TYPES | TYPE_BIT(BLOB))
#define DEFAULTABLE_TYPES (VALUE_TYPES & ~(TYPE_BIT(STRUCTURE) | TYPE_BIT(UNION)))
#define UNCOMPARABLE_TYPES (TYPE_BIT(FLOAT) | TYPE_BIT(DOUBLE) | TYPE_BIT(DOCUMENT))

static bool check_range(const struct trait_use *use)
{
	const json_t *min = json_object_get(use->value, "min");
	const json_t *max = json_object_get(use->value, "max");

	if (!min && !max)
		return trait_problem(use, "sets no bound; give it a min, a max or both");
	return !min || !max || node_compare_numbers(min, max) <= 0 ||
	       trait_problem(use, "has a min above its max, which no value meets; swap them");
}

static bool check_distinct(const struct trait_use *use, const char *key)
{
	struct table seen = {0};

	for (size_t i = 0; i < json_array_size(use->value); i++) {
		smithyd_str text = node_string(json_object_get(json_array_get(use->value, i), key));

		if (!text.data)
			continue;
		if (table_get(&seen, text))
			return trait_problem(use,
					     "has the %s \"%s\" twice; give each entry its own",
					     key, text.data);
		if (!table_put(&seen, &use->assembly->scratch, text, text.data))
			return problem_out_of_memory(use->assembly->problem);
	}
	return true;
}

static bool check_enum(const struct trait_use *use)
{
	return check_distinct(use, "value") && check_distinct(use, "name");
}

/* A shape is searched once: had it led to a wrong type, the load would have ended there. */
static bool check_unique_items(const struct trait_use *use)
{
	struct arena *arena = &use->assembly->scratch;
	ARRAY_OF(const struct model_shape *) found = {0};

	if (!ARRAY_ADD(arena, found, use->shape))
		return problem_out_of_memory(use->assembly->problem);
	for (size_t i = 0; i < found.count; i++) {
		for (size_t j = 0; j < found.items[i]->member_count; j++) {
			const struct model_member *member = &found.items[i]->members[j];
			struct definition *target = definition_of(member->target);

			if (type_is_in(member->target->type, UNCOMPARABLE_TYPES))
				return trait_problem(
					use,
					"cannot compare %s$%s, which is %s; use another "
					"type, or remove the trait",
					member->container->id, member->name,
					type_with_article(member->target->type));
			if (!target->is_in_unique_list && !ARRAY_ADD(arena, found, member->target))
				return problem_out_of_memory(use->assembly->problem);
			target->is_in_unique_list = true;
		}
	}
	return true;
}

static bool check_streaming(const struct trait_use *use)
{
	for (size_t i = 0; i < use->shape->member_count; i++)
		if (use->shape->members[i].target->type != MODEL_STRUCTURE)
			return trait_problem(use, "makes %s an event; have it target a structure",
					     use->shape->members[i].name);
	return true;
}

static bool check_requires_length(const struct trait_use *use)
{
	return trait_needs(use, "smithy.api#streaming");
}

static bool check_error(const struct trait_use *use)
{
	return trait_excludes(use, "smithy.api#input") && trait_excludes(use, "smithy.api#output");
}

/* The first scheme in an @auth list that the service does not have, or NULL. */
static const char *missing_scheme(const struct model_shape *service, const json_t *schemes)
{
	for (size_t i = 0; i < json_array_size(schemes); i++)
		if (!node_get(service->traits, node_string(json_array_get(schemes, i))))
			return json_string_value(json_array_get(schemes, i));
	return NULL;
}

static bool check_schemes(struct assembly *assembly, const struct model_shape *service,
			  const struct model_shape *shape)
{
	struct trait_use use = {.assembly = assembly, .shape = shape, .id = "smithy.api#auth"};
	const char *missing = missing_scheme(service, model_trait(shape, use.id));

	return !missing ||
	       trait_problem(&use, "names %s, which is not a trait of %s; apply it there", missing,
			     service->id);
}

bool check_auth(struct assembly *assembly, const struct model_shape *service)
{
	for (size_t i = 0; i < service->operations.count; i++)
		if (!check_schemes(assembly, service, service->operations.items[i]))
			return false;
	return service->type != MODEL_SERVICE || check_schemes(assembly, service, service);
}

bool check_json_names(struct assembly *assembly, const struct model_shape *shape)
{
	struct table names = {0};
	bool is_renamed = false;

	for (size_t i = 0; i < shape->member_count; i++)
		is_renamed |= model_member_trait(&shape->members[i], "smithy.api#jsonName") != NULL;
	for (size_t i = 0; is_renamed && i < shape->member_count; i++) {
		const struct model_member *member = &shape->members[i];
		smithyd_str name = trait_json_name(member);
		const struct model_member *other = table_get(&names, name);

		if (other)
			return model_member_problem(member, assembly->problem,
						    "has the JSON name \"%s\", as %s does; change "
						    "one's @jsonName",
						    name.data, other->name);
		if (!table_put(&names, &assembly->scratch, name, member))
			return problem_out_of_memory(assembly->problem);
	}
	return true;
}

bool check_streams(struct assembly *assembly, const struct model_shape *shape)
{
	for (size_t i = 0; i < shape->member_count; i++) {
		const struct model_member *member = &shape->members[i];
		const struct model_member *inner = definition_of(member->target)->stream;
		const struct model_member *first = definition_of(shape)->stream;

		if (inner)
			return model_member_problem(
				member, assembly->problem,
				"targets %s, which holds the stream %s; a stream "
				"belongs directly in an input or output",
				member->target->id, inner->name);
		if (!model_trait(member->target, "smithy.api#streaming"))
			continue;
		if (shape->type != MODEL_STRUCTURE)
			return model_member_problem(
				member, assembly->problem,
				"targets a stream, which %s cannot hold; put it "
				"directly in an input or output",
				type_with_article(shape->type));
		if (model_trait(shape, "smithy.api#error"))
			return model_member_problem(member, assembly->problem,
						    "targets a stream, which an error cannot hold; "
						    "target a plain blob");
		if (member != first)
			return model_member_problem(
				member, assembly->problem,
				"targets a stream, as %s does; keep one of the two", first->name);
	}
	return true;
}

static const struct trait_placement on_sized = {
	SIZED_TYPES, ANY_TYPE, SIZED_TYPES,
	"a string, blob, list or map, or a member that targets one"};
static const struct trait_placement on_numbers = {NUMBER_TYPES, ANY_TYPE, NUMBER_TYPES,
						  "a number, or a member that targets one"};
static const struct trait_placement on_defaultable = {
	DEFAULTABLE_TYPES, TYPE_BIT(STRUCTURE), DEFAULTABLE_TYPES,
	"a simple shape, list or map, or a structure's member that targets one"};
static const struct trait_placement on_list = {TYPE_BIT(LIST), .words = "a list shape"};
static const struct trait_placement on_collection = {COLLECTION_TYPES,
						     .words = "a list or map shape"};
static const struct trait_placement on_blob = {TYPE_BIT(BLOB), .words = "a blob shape"};
static const struct trait_placement on_stream = {TYPE_BIT(BLOB) | TYPE_BIT(UNION),
						 .words = "a blob or union shape"};
static const struct trait_placement on_any_shape = {ANY_TYPE, .words = "a shape"};
static const struct trait_placement on_callable = {TYPE_BIT(SERVICE) | TYPE_BIT(OPERATION),
						   .words = "a service or an operation"};
static const struct trait_placement on_enum_member = {0, TYPE_BIT(ENUM) | TYPE_BIT(INT_ENUM),
						      ANY_TYPE, "a member of an enum or intEnum"};
static const struct trait_placement on_named_member = {
	0, TYPE_BIT(STRUCTURE) | TYPE_BIT(UNION), ANY_TYPE, "a member of a structure or union"};
static const struct trait_placement on_event_header = {
	0, TYPE_BIT(STRUCTURE),
	(TEXT_TYPES | TYPE_BIT(BLOB)) & ~(TYPE_BIT(FLOAT) | TYPE_BIT(DOUBLE) |
					  TYPE_BIT(BIG_INTEGER) | TYPE_BIT(BIG_DECIMAL)),
	"a structure's member that targets a boolean, byte, short, integer, long, blob, string or "
	"timestamp"};
static const struct trait_placement on_event_payload = {
	0, TYPE_BIT(STRUCTURE),
	TYPE_BIT(BLOB) | STRING_TYPES | TYPE_BIT(STRUCTURE) | TYPE_BIT(UNION),
	"a structure's member that targets a blob, string, structure or union"};

const struct trait_rule prelude_trait_rules[] = {
	{"smithy.api#auth", .placement = &on_callable},
	{"smithy.api#clientOptional", .placement = &on_structure_member},
	{"smithy.api#default", .placement = &on_defaultable},
	{"smithy.api#enum", &on_string_shape, .check = check_enum},
	{"smithy.api#enumValue", .placement = &on_enum_member},
	{"smithy.api#error", &on_structure, .check = check_error},
	{"smithy.api#eventHeader", &on_event_header, .conflict = "smithy.api#eventPayload"},
	{"smithy.api#eventPayload", &on_event_payload, .is_exclusive = true},
	{"smithy.api#examples", .placement = &on_operation},
	{"smithy.api#idempotent", &on_operation, .conflict = "smithy.api#readonly"},
	{"smithy.api#input", &on_structure, .conflict = "smithy.api#output"},
	{"smithy.api#jsonName", .placement = &on_named_member},
	{"smithy.api#length", &on_sized, .check = check_range},
	{"smithy.api#mixin", .placement = &on_any_shape},
	{"smithy.api#optionalAuth", .placement = &on_operation},
	{"smithy.api#output", .placement = &on_structure},
	{"smithy.api#pattern", .placement = &on_strings},
	{"smithy.api#range", &on_numbers, .check = check_range},
	{"smithy.api#readonly", .placement = &on_operation},
	{"smithy.api#required", .placement = &on_structure_member},
	{"smithy.api#requiresLength", &on_blob, .check = check_requires_length},
	{"smithy.api#sparse", .placement = &on_collection},
	{"smithy.api#streaming", &on_stream, .check = check_streaming},
	{"smithy.api#timestampFormat", .placement = &on_timestamps},
	{"smithy.api#uniqueItems", &on_list, check_unique_items, .conflict = "smithy.api#sparse"},
	{0},
};
