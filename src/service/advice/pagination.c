/* Holds @paginated to the members that it names. */
#include "base/spelling.h"
#include "service/advice/adviser.h"

#define PAGINATED "smithy.api#paginated"
#define TYPE(name) (1U << MODEL_##name)

struct property {
	const char *name;
	bool is_output; /* and so a path, whose names are joined by dots */
	bool is_needed;
	unsigned types;
	const char *type_words;
};

#define TOKEN_TYPES (TYPE(STRING) | TYPE(ENUM) | TYPE(MAP))

static const struct property properties[] = {
	{"inputToken", false, true, TOKEN_TYPES, "a string"},
	{"outputToken", true, true, TOKEN_TYPES, "a string"},
	{"pageSize", false, false, TYPE(BYTE) | TYPE(SHORT) | TYPE(INTEGER) | TYPE(LONG),
	 "an integer"},
	{"items", true, false, TYPE(LIST) | TYPE(MAP), "a list or map"},
};

/* One property of one operation. */
struct use {
	struct adviser *adviser;
	const struct model_shape *operation;
	const struct property *property;
	smithyd_str path;
	const char *origin; /* whose trait has the property */
	const char *cause;  /* shared by the operations that take it from the service; else NULL */
};

/* The member of a structure that has the name, or NULL once the others have been weighed. */
static const struct model_member *find_member(const struct model_shape *shape,
					      struct spelling *name)
{
	if (shape->type != MODEL_STRUCTURE)
		return NULL;
	for (size_t i = 0; i < shape->member_count; i++)
		if (smithyd_str_is(name->written, shape->members[i].name))
			return &shape->members[i];
	for (size_t i = 0; i < shape->member_count; i++)
		spelling_consider(name, shape->members[i].name);
	return NULL;
}

static void check_path(const struct use *use)
{
	const struct property *property = use->property;
	const struct model_shape *shape =
		property->is_output ? use->operation->output : use->operation->input;
	struct site site = site_of_shape(use->operation);

	for (smithyd_str rest = use->path; rest.data;) {
		struct spelling name = {.written =
						str_split(&rest, property->is_output ? '.' : '\0')};
		const struct model_member *member = find_member(shape, &name);

		if (!member) {
			advise(use->adviser, use->cause, site,
			       "the %s of %s @paginated names \"%.*s\", which is not a member of "
			       "%s, so clients cannot page; %s",
			       property->name, use->origin, STR_ARG(name.written), shape->name,
			       spelling_advice(&name, "add that member, or name another"));
			return;
		}
		shape = member->target;
	}
	if (!(property->types & 1U << shape->type))
		advise(use->adviser, use->cause, site,
		       "the %s of %s @paginated names \"%s\", whose type is %s; name a member that "
		       "is %s",
		       property->name, use->origin, use->path.data, model_type_name(shape->type),
		       property->type_words);
}

/* A key that is nearly the property's has been reported as misspelt. */
static bool is_attempted(const json_t *trait, const struct property *property)
{
	for (struct node_entry entry = {0}; node_next_entry(trait, &entry);) {
		struct spelling key = {.written = entry.key};

		spelling_consider(&key, property->name);
		if (key.nearest)
			return true;
	}
	return false;
}

static void check_property(struct adviser *adviser, const struct model_shape *operation,
			   const struct property *property)
{
	const json_t *own = model_trait(operation, PAGINATED);
	const json_t *shared = model_trait(adviser->schema->service, PAGINATED);
	bool is_own = json_object_get(own, property->name);
	struct use use = {
		.adviser = adviser,
		.operation = operation,
		.property = property,
		.path = node_string(json_object_get(is_own ? own : shared, property->name)),
		.origin = is_own ? "its" : "the service's",
		.cause = is_own ? NULL : property->name,
	};

	if (use.path.data)
		check_path(&use);
	else if (property->is_needed && !is_attempted(own, property) &&
		 !is_attempted(shared, property))
		advise(adviser, use.cause, site_of_shape(operation),
		       "its @paginated has no %s, so clients cannot page; add one there, or to the "
		       "service's @paginated",
		       property->name);
}

void advise_on_pagination(struct adviser *adviser)
{
	for (size_t i = 0; i < adviser->schema->operation_count; i++) {
		const struct model_shape *operation = adviser->schema->operations[i].source;

		for (size_t j = 0; j < COUNT_OF(properties) && model_trait(operation, PAGINATED);
		     j++)
			check_property(adviser, operation, &properties[j]);
	}
}
