/* Finds the shapes that a header declares, and names everything in it. */
#include "tools/gen/plan.h"

#include <stdlib.h>

#include "tools/gen/names.h"

/* Who keeps a name at file scope that several want: the first here. */
enum rank {
	RANK_SHAPE,
	RANK_OPERATION,
	RANK_HELPER,
	RANK_UNSET,
	RANK_CONSTANT,
	RANK_PRIVATE,
	RANK_LATER, /* what 0.1.0 had no name for, and so must not take one from the others */
	RANK_COUNT
};

struct planner {
	struct gen_plan *plan; /* of the service whose claims are being made */
	struct buffer claims;  /* of struct name_claim, at file scope, from every service */
	const char *owner;     /* the name and id of the shape that claims, then its service's id */
	const char *word;      /* the shape's name in snake case */
	bool for_events; /* names are being claimed that only event streams need; they rank last */
};

static smithyd_str checked(struct gen_plan *plan, smithyd_str text)
{
	plan->failed |= !text.data;
	return text.data ? text : SMITHYD_STR("");
}

const char *gen_format(struct gen_plan *plan, const char *format, ...)
{
	va_list arguments;
	smithyd_str text;

	va_start(arguments, format);
	text = arena_vformat(&plan->arena, format, arguments);
	va_end(arguments);
	return checked(plan, text).data;
}

smithyd_str gen_keep(struct gen_plan *plan, struct buffer *text)
{
	smithyd_str copy = checked(plan, arena_copy(&plan->arena, buffer_str(text)));

	plan->failed |= text->failed;
	buffer_free(text);
	return copy;
}

static void *allocate(struct gen_plan *plan, size_t count, size_t size)
{
	void *array = arena_calloc(&plan->arena, count, size);

	plan->failed |= !array;
	return array;
}

const char *gen_snake_case(struct gen_plan *plan, smithyd_str text)
{
	return checked(plan, names_snake_case(&plan->arena, text)).data;
}

const char *gen_upper_case(struct gen_plan *plan, const char *name)
{
	struct buffer upper = {0};

	while (*name)
		buffer_append_char(&upper, ascii_to_upper(*name++));
	return gen_keep(plan, &upper).data;
}

const char *gen_builtin_wrapper(const struct shape *shape)
{
	static const char *const names[SMITHYD_KIND_UNION + 1] = {
		[SMITHYD_KIND_BOOLEAN] = "bool",        [SMITHYD_KIND_BYTE] = "int8",
		[SMITHYD_KIND_SHORT] = "int16",         [SMITHYD_KIND_INTEGER] = "int32",
		[SMITHYD_KIND_LONG] = "int64",          [SMITHYD_KIND_INT_ENUM] = "int32",
		[SMITHYD_KIND_FLOAT] = "float",         [SMITHYD_KIND_DOUBLE] = "double",
		[SMITHYD_KIND_TIMESTAMP] = "timestamp", [SMITHYD_KIND_STRING] = "str",
		[SMITHYD_KIND_BLOB] = "blob",           [SMITHYD_KIND_BIG_INTEGER] = "str",
		[SMITHYD_KIND_BIG_DECIMAL] = "str",     [SMITHYD_KIND_DOCUMENT] = "str",
	};

	return shape->streaming ? NULL : names[shape->kind];
}

/* What is reached */

/* The shapes that have been reached, in the order in which their members are to be followed. */
struct walk {
	struct gen_plan *plan;
	const struct shape **queue;
	size_t count;
};

static struct gen_type *reach(struct walk *walk, const struct shape *shape)
{
	struct gen_type *type = &walk->plan->types[shape->index];

	if (!type->shape)
		type->shape = walk->queue[walk->count++] = shape;
	return type;
}

static void reach_operation(struct walk *walk, const struct operation *operation)
{
	if (!operation->input.root.shape->is_unit)
		reach(walk, operation->input.root.shape);
	if (!operation->output.root.shape->is_unit)
		reach(walk, operation->output.root.shape);
	if (operation->input.events)
		reach(walk, operation->input.events->shape)->is_received = true;
	if (operation->output.events)
		reach(walk, operation->output.events->shape)->is_sent = true;
	for (size_t i = 0; i < operation->error_count; i++)
		reach(walk, operation->errors[i]->message.root.shape)->error = operation->errors[i];
}

static void reach_shapes(struct gen_plan *plan, bool for_events)
{
	const struct schema *schema = plan->schema;
	struct walk walk = {plan, allocate(plan, schema->shape_count, sizeof(void *)), 0};

	for (size_t i = 0; walk.queue && i < schema->operation_count; i++)
		if (schema->operations[i].has_event_stream == for_events)
			reach_operation(&walk, &schema->operations[i]);
	for (size_t next = 0; walk.queue && next < walk.count; next++) {
		for (size_t i = 0; i < walk.queue[next]->member_count; i++) {
			const struct member *member = &walk.queue[next]->members[i];

			if (member->size)
				reach(&walk, member->shape)->is_nullable |=
					member->presence == PRESENCE_NULLABLE &&
					!gen_builtin_wrapper(member->shape);
		}
	}
}

/* Names */

static void set_owner(struct planner *planner, const char *name, const char *id)
{
	planner->owner =
		gen_format(planner->plan, "%s %s %s", name, id, planner->plan->schema->service->id);
	planner->word = gen_snake_case(planner->plan, smithyd_str_from(name));
}

/* A name that has been claimed already keeps its rank. */
static void claim(struct planner *planner, enum rank rank, const char **result, const char *wanted)
{
	struct name_claim claim = {wanted, rank + (planner->for_events ? RANK_COUNT : 0),
				   planner->owner, planner->claims.length, result};

	if (*result)
		return;
	*result = wanted;
	buffer_append(&planner->claims, &claim, sizeof(claim));
}

/* Claims the owner's name, behind the prefix and between two affixes. */
static void claim_derived(struct planner *planner, enum rank rank, const char **result,
			  const char *before, const char *after)
{
	struct gen_plan *plan = planner->plan;

	claim(planner, rank, result,
	      gen_format(plan, "%s_%s%s%s", plan->prefix, before, planner->word, after));
}

static void claim_constant(struct planner *planner, enum rank rank, const char **result,
			   smithyd_str name)
{
	struct gen_plan *plan = planner->plan;
	const char *word = gen_snake_case(plan, name);

	claim(planner, rank, result,
	      gen_upper_case(plan,
			     gen_format(plan, "%s_%s_%s", plan->prefix, planner->word, word)));
}

static void claim_values(struct planner *planner, struct gen_type *type)
{
	const struct shape *shape = type->shape;

	if (!type->constants)
		type->constants =
			allocate(planner->plan, shape->value_count, sizeof(*type->constants));
	for (size_t i = 0; type->constants && i < shape->value_count; i++) {
		const struct enum_value *value = &shape->values[i];

		claim_constant(planner, RANK_CONSTANT, &type->constants[i],
			       value->name ? smithyd_str_from(value->name) : value->text);
	}
}

static void claim_tags(struct planner *planner, struct gen_type *type)
{
	const struct shape *shape = type->shape;

	claim_derived(planner, RANK_HELPER, &type->tag, "", "_tag");
	if (!type->constants)
		type->constants =
			allocate(planner->plan, shape->member_count, sizeof(*type->constants));
	for (size_t i = 0; type->constants && i < shape->member_count; i++)
		claim_constant(planner, RANK_CONSTANT, &type->constants[i],
			       shape->members[i].names[NAMING_MEMBER]);
}

static void claim_for_type(struct planner *planner, struct gen_type *type)
{
	const struct shape *shape = type->shape;
	smithyd_kind kind = shape->kind;

	set_owner(planner, shape->name, shape->source->id);
	if (kind == SMITHYD_KIND_ENUM || kind == SMITHYD_KIND_INT_ENUM ||
	    kind_is_collection(kind) || kind_is_record(kind))
		claim_derived(planner, RANK_SHAPE, &type->name, "", "");
	if (schema_container(planner->plan->schema, shape->source->id)) {
		claim_derived(planner, RANK_LATER, &type->to_json, "", "_to_json");
		claim_derived(planner, RANK_LATER, &type->from_json, "", "_from_json");
		claim_derived(planner, RANK_LATER, &type->keep, "", "_keep");
	}
	if (type->is_sent) {
		claim_derived(planner, RANK_HELPER, &type->send, "", "_send");
		claim_derived(planner, RANK_HELPER, &type->publish, "", "_publish");
	}
	if (type->is_received)
		claim_derived(planner, RANK_HELPER, &type->receive, "", "_receive");
	if (type->error)
		claim_derived(planner, RANK_OPERATION, &type->raise, "raise_", "");
	if (type->is_nullable)
		claim_derived(planner, RANK_HELPER, &type->nullable, "nullable_", "");
	if (kind == SMITHYD_KIND_MAP) {
		claim_derived(planner, RANK_HELPER, &type->entry, "", "_entry");
		if (!kind_is_record(shape->members[0].kind))
			claim_derived(planner, RANK_HELPER, &type->find, "", "_find");
	}
	if (kind == SMITHYD_KIND_ENUM) {
		claim_derived(planner, RANK_HELPER, &type->to_str, "", "_to_str");
		claim_derived(planner, RANK_HELPER, &type->from_str, "", "_from_str");
	}
	if (kind == SMITHYD_KIND_ENUM || kind == SMITHYD_KIND_UNION)
		claim_constant(planner, RANK_UNSET, &type->unset, SMITHYD_STR("unset"));
	if (kind == SMITHYD_KIND_UNION)
		claim_tags(planner, type);
	else if (shape->value_count)
		claim_values(planner, type);
}

static void claim_for_operation(struct planner *planner, struct gen_operation *names)
{
	struct gen_plan *plan = planner->plan;

	set_owner(planner, names->operation->name, names->operation->source->id);
	claim_derived(planner, RANK_OPERATION, &names->handler, "", "_handler");
	claim_derived(planner, RANK_OPERATION, &names->on, "on_", "");
	claim_derived(planner, RANK_OPERATION, &names->reply, "reply_", "");
	claim_derived(planner, RANK_PRIVATE, &names->invoker, "abi_invoke_", "");
	claim(planner, RANK_PRIVATE, &names->stub,
	      plan->schema->title ? gen_format(plan, "handle_%s_%s", plan->word, planner->word)
				  : gen_format(plan, "handle_%s", planner->word));
}

static void settle_file_scope(struct gen_project *project, const struct buffer *all)
{
	struct gen_plan *first = project->plans;
	struct name_claim *claims = (struct name_claim *)(void *)all->data;
	size_t count = all->length / sizeof(*claims);

	first->failed = gen_project_failed(project) || all->failed ||
			!names_settle(&first->arena, NAME_SCOPE_FILE, claims, count);
	for (size_t i = 0; !first->failed && i < count; i++) {
		const char *owner = claims[i].owner;

		if (*claims[i].result == claims[i].wanted ||
		    claims[i].rank % RANK_COUNT == RANK_PRIVATE)
			continue;
		buffer_format(&project->yielded, "\n    %s, of %.*s", *claims[i].result,
			      (int)strcspn(owner, " "), owner);
		if (project->count > 1)
			buffer_format(&project->yielded, " in%s", strrchr(owner, ' '));
	}
}

static void claim_for_operations(struct planner *planner, bool for_events)
{
	struct gen_plan *plan = planner->plan;

	reach_shapes(plan, for_events);
	planner->for_events = for_events;
	for (size_t i = 0; i < plan->schema->shape_count; i++)
		if (plan->types[i].shape)
			claim_for_type(planner, &plan->types[i]);
	for (size_t i = 0; i < plan->schema->operation_count; i++)
		if (plan->operations[i].operation->has_event_stream == for_events)
			claim_for_operation(planner, &plan->operations[i]);
}

/* The services' names are settled together, since one prefix may be the start of another. */
static void name_file_scope(struct gen_project *project)
{
	struct planner planner = {0};

	for (size_t i = 0; i < project->count; i++) {
		struct gen_plan *plan = &project->plans[i];

		planner = (struct planner){.plan = plan, .claims = planner.claims};
		set_owner(&planner, "Abi", "");
		claim_derived(&planner, RANK_PRIVATE, &plan->abi_model, "", "_model");
		claim_derived(&planner, RANK_PRIVATE, &plan->abi_shapes, "", "_shapes");
		claim_for_operations(&planner, false);
		claim_for_operations(&planner, true);
	}
	settle_file_scope(project, &planner.claims);
	buffer_free(&planner.claims);
}

/* The earlier member keeps a name, so one that is added at the end changes no other. */
static void name_members(struct gen_plan *plan, struct gen_type *type)
{
	const struct shape *shape = type->shape;
	struct name_claim *claims = allocate(plan, shape->member_count + 2, sizeof(*claims));
	const char *held[2];
	size_t count = 0;

	type->members = allocate(plan, shape->member_count, sizeof(*type->members));
	if (!claims || !type->members)
		return;
	if (shape->kind == SMITHYD_KIND_UNION) {
		/* C++ lets no member of an anonymous union have the name of its structure. */
		claims[count++] = (struct name_claim){"tag", 0, "", 0, &held[0]};
		claims[count++] = (struct name_claim){type->name, 0, "", 1, &held[1]};
	}
	for (size_t i = 0; i < shape->member_count; i++) {
		const char *word = gen_snake_case(plan, shape->members[i].names[NAMING_MEMBER]);

		if (ascii_is_digit(word[0]))
			word = gen_format(plan, "_%s", word);
		claims[count++] = (struct name_claim){word, 1, "", i, &type->members[i]};
	}
	plan->failed |= !names_settle(&plan->arena, NAME_SCOPE_MEMBER, claims, count);
	for (size_t i = 0; !plan->failed && i < shape->member_count; i++)
		plan->failed = !table_put(&type->member_names, &plan->arena,
					  smithyd_str_from(type->members[i]), &shape->members[i]);
}

/* The plan */

static int compare_shapes(const void *left, const void *right)
{
	const struct shape *a = *(const struct shape *const *)left;
	const struct shape *b = *(const struct shape *const *)right;
	int order = strcmp(a->name, b->name);

	return order ? order : strcmp(a->source->id, b->source->id);
}

static int compare_operations(const void *left, const void *right)
{
	const struct gen_operation *a = left, *b = right;

	return strcmp(a->operation->name, b->operation->name);
}

/* Sorted, the header is the same however the model's files are arranged. */
static void sort_schema(struct gen_plan *plan)
{
	const struct schema *schema = plan->schema;

	plan->types = allocate(plan, schema->shape_count, sizeof(*plan->types));
	plan->shapes = allocate(plan, schema->shape_count, sizeof(void *));
	plan->operations = allocate(plan, schema->operation_count, sizeof(*plan->operations));
	if (!plan->types || !plan->shapes || !plan->operations)
		return;
	for (size_t i = 0; i < schema->shape_count; i++)
		plan->shapes[i] = schema->shapes[i];
	for (size_t i = 0; i < schema->operation_count; i++)
		plan->operations[i].operation = &schema->operations[i];
	qsort((void *)plan->shapes, schema->shape_count, sizeof(void *), compare_shapes);
	qsort(plan->operations, schema->operation_count, sizeof(*plan->operations),
	      compare_operations);
}

void gen_fill_plans(struct gen_project *project)
{
	for (size_t i = 0; i < project->count; i++)
		sort_schema(&project->plans[i]);
	if (!gen_project_failed(project))
		name_file_scope(project);
	for (size_t i = 0; i < project->count && !gen_project_failed(project); i++) {
		struct gen_plan *plan = &project->plans[i];

		for (size_t j = 0; !plan->failed && j < plan->schema->shape_count; j++)
			if (plan->types[j].shape && kind_is_record(plan->types[j].shape->kind))
				name_members(plan, &plan->types[j]);
	}
}
