/* Finds a model's server cases, and expands their testParameters. */
#include "tools/test/cases.h"

#include "base/table.h"

static const struct {
	const char *name;
	const char *trait;
} kinds[CASE_KIND_COUNT] = {
	[CASE_REQUEST] = {"request", "smithy.test#httpRequestTests"},
	[CASE_RESPONSE] = {"response", "smithy.test#httpResponseTests"},
	[CASE_MALFORMED] = {"malformed", "smithy.test#httpMalformedRequestTests"},
	[CASE_EVENTS] = {"events", "smithy.test#eventStreamTests"},
};

struct collector {
	struct arena *arena;
	const struct model *model;
	struct table seen; /* by shape, kind and position */
	struct test_case **last;
	struct problem *problem;
};

/* One row of a case's testParameters. */
struct expansion {
	const json_t *parameters;
	size_t row;
	struct problem *problem;
};

const char *case_kind_name(enum case_kind kind)
{
	return kinds[kind].name;
}

smithyd_str case_header(const json_t *message, smithyd_str name)
{
	const char *key;
	json_t *value;

	json_object_foreach(json_object_get(message, "headers"), key,
			    value) if (str_equal_ignoring_case(smithyd_str_from(key),
							       name)) return node_string(value);
	return (smithyd_str){0};
}

/* Expansion */

/* Appends the parameter that `*rest` starts by naming, as in "value:L", and moves past that. */
static bool append_parameter(const struct expansion *expansion, struct buffer *out,
			     smithyd_str *rest)
{
	smithyd_str name = str_split(rest, ':');
	const json_t *values = json_object_getn(expansion->parameters, name.data, name.length);
	const json_t *value = json_array_get(values, expansion->row);

	if (!value || !rest->length || (rest->data[0] != 'L' && rest->data[0] != 'S'))
		return problem_set(expansion->problem,
				   "\"$%.*s\" is not one of its testParameters, as $name:L or "
				   "$name:S; write $$ for a dollar sign",
				   STR_ARG(name));
	if (rest->data[0] == 'S')
		node_write(out, value, 0);
	else
		buffer_append_str(out, node_string(value));
	*rest = str_skip(*rest, 1);
	return true;
}

static bool expand_text(const struct expansion *expansion, struct buffer *out, smithyd_str rest)
{
	for (;;) {
		buffer_append_str(out, str_split(&rest, '$'));
		if (!rest.data)
			return !out->failed || problem_out_of_memory(expansion->problem);
		if (str_has_prefix(rest, SMITHYD_STR("$"))) {
			buffer_append_char(out, '$');
			rest = str_skip(rest, 1);
		} else if (!append_parameter(expansion, out, &rest)) {
			return false;
		}
	}
}

static json_t *expand_node(const struct expansion *expansion, json_t *node);

static bool expand_parts(const struct expansion *expansion, json_t *container, json_t *copy)
{
	struct buffer name = {0};
	bool added = true;
	const char *key;
	size_t index;
	json_t *part;

	json_array_foreach(container, index, part) added =
		added && json_array_append_new(copy, expand_node(expansion, part)) == 0;
	json_object_foreach(container, key, part)
	{
		buffer_clear(&name);
		added = added && expand_text(expansion, &name, smithyd_str_from(key)) &&
			json_object_set_new(copy, buffer_str(&name).data,
					    expand_node(expansion, part)) == 0;
	}
	buffer_free(&name);
	return added;
}

/* A new reference, or NULL. */
static json_t *expand_node(const struct expansion *expansion, json_t *node)
{
	struct buffer text = {0};
	json_t *copy = NULL;

	if (node_string(node).data) {
		if (expand_text(expansion, &text, node_string(node)))
			copy = json_stringn(buffer_str(&text).data, text.length);
		buffer_free(&text);
		return copy;
	}
	if (!json_is_array(node) && !json_is_object(node))
		return json_incref(node);
	copy = json_is_array(node) ? json_array() : json_object();
	if (copy && expand_parts(expansion, node, copy))
		return copy;
	json_decref(copy);
	return NULL;
}

static void release_node(void *node)
{
	json_decref(node);
}

bool case_keep_node(struct arena *arena, json_t *node)
{
	return node && arena_on_release(arena, release_node, node);
}

/* The case for one row, which lives as long as the arena; or NULL. */
static const json_t *expand_case(const struct expansion *expansion, struct arena *arena,
				 const struct test_case *written)
{
	static const char *const expanded[] = {"request", "response"};
	smithyd_str id = arena_format(arena, "%s_case%zu", written->id, expansion->row);
	json_t *copy = json_copy((json_t *)written->node);

	/* jansson gives no other reason; a wrong parameter replaces this one. */
	problem_out_of_memory(expansion->problem);
	if (!case_keep_node(arena, copy) ||
	    json_object_set_new(copy, "id", json_string(id.data)) != 0)
		return NULL;
	json_object_del(copy, "testParameters");
	for (size_t i = 0; i < COUNT_OF(expanded); i++) {
		json_t *part = expand_node(expansion, json_object_get(copy, expanded[i]));

		if (json_object_set_new(copy, expanded[i], part) != 0)
			return NULL;
	}
	return copy;
}

/* 0, and a problem, unless the lists have one length. */
static size_t count_rows(json_t *parameters, struct problem *problem)
{
	size_t rows = json_array_size(json_object_iter_value(json_object_iter(parameters)));
	const char *name;
	json_t *values;

	json_object_foreach(parameters, name, values)
	{
		if (rows && case_is_text_list(values) && json_array_size(values) == rows)
			continue;
		problem_set(problem,
			    "its testParameters must be lists of strings, of one length and not "
			    "empty; mend \"%s\"",
			    name);
		return 0;
	}
	return rows;
}

/* Collection */

static bool add_case(struct collector *collector, const struct test_case *written,
		     const json_t *node)
{
	struct test_case *added = ARENA_NEW(collector->arena, struct test_case);

	if (!added)
		return problem_out_of_memory(collector->problem);
	*added = *written;
	added->node = node;
	added->expanded = node != written->node;
	added->id = case_text(node, "id").data;
	*collector->last = added;
	collector->last = &added->next;
	return true;
}

static bool add_expanded(struct collector *collector, const struct test_case *written)
{
	json_t *parameters = json_object_get(written->node, "testParameters");
	struct expansion expansion = {parameters, 0, collector->problem};
	size_t rows;

	if (written->kind != CASE_MALFORMED || !json_object_size(parameters))
		return add_case(collector, written, written->node);
	rows = count_rows(parameters, collector->problem);
	for (; expansion.row < rows; expansion.row++) {
		const json_t *node = expand_case(&expansion, collector->arena, written);

		if (!node || !add_case(collector, written, node))
			return false;
	}
	return rows > 0;
}

static bool is_service(const struct model_shape *shape)
{
	return model_is_concrete(shape, MODEL_SERVICE);
}

static bool service_reaches(const struct model_shape *service, const struct model_shape *shape)
{
	for (size_t i = 0; i < service->operations.count; i++) {
		const struct model_shape *operation = service->operations.items[i];

		if (operation == shape || model_shapes_include(operation->errors, shape) ||
		    model_shapes_include(service->errors, shape))
			return true;
	}
	return false;
}

/* Services may share a shape and differ in protocol; each then has its own protocol's cases. */
static bool belongs_elsewhere(const struct model *model, const struct test_case *written)
{
	struct model_shapes all = model_all_shapes(model);

	if (model_trait(written->service, written->protocol))
		return false;
	for (size_t i = 0; i < all.count; i++)
		if (is_service(all.items[i]) && model_trait(all.items[i], written->protocol) &&
		    service_reaches(all.items[i], written->shape))
			return true;
	return false;
}

static bool collect_case(struct collector *collector, struct test_case written, size_t position)
{
	smithyd_str key = arena_format(collector->arena, "%zu %d %zu", written.shape->index,
				       (int)written.kind, position);

	if (!key.data)
		return problem_out_of_memory(collector->problem);
	if (table_get(&collector->seen, key) ||
	    smithyd_str_is(case_text(written.node, "appliesTo"), "client"))
		return true;
	if (!case_check(written.node, written.kind, collector->problem))
		return false;
	written.id = case_text(written.node, "id").data;
	written.protocol = case_text(written.node, "protocol").data;
	if (belongs_elsewhere(collector->model, &written))
		return true;
	if (!table_put(&collector->seen, collector->arena, key, written.node))
		return problem_out_of_memory(collector->problem);
	return add_expanded(collector, &written);
}

static bool collect_trait(struct collector *collector, struct test_case written)
{
	const char *trait = kinds[written.kind].trait;
	const json_t *list = model_trait(written.shape, trait);

	if (list && !json_is_array(list))
		return model_shape_problem(written.shape, collector->problem,
					   "%s must be a list of cases", trait);
	for (size_t i = 0; i < json_array_size(list); i++) {
		written.node = json_array_get(list, i);
		if (!collect_case(collector, written, i)) {
			struct problem cause = *collector->problem;

			return model_shape_problem(written.shape, collector->problem,
						   "case %zu of %s: %s", i + 1, trait, cause.text);
		}
	}
	return true;
}

static bool collect_errors(struct collector *collector, struct test_case written,
			   struct model_shapes errors)
{
	written.kind = CASE_RESPONSE;
	for (size_t i = 0; i < errors.count; i++) {
		written.shape = errors.items[i];
		if (!collect_trait(collector, written))
			return false;
	}
	return true;
}

static bool collect_service(struct collector *collector, const struct model_shape *service)
{
	for (size_t i = 0; i < service->operations.count; i++) {
		const struct model_shape *operation = service->operations.items[i];
		struct test_case written = {
			.service = service, .operation = operation, .shape = operation};

		for (written.kind = 0; written.kind < CASE_KIND_COUNT; written.kind++)
			if (!collect_trait(collector, written))
				return false;
		if (!collect_errors(collector, written, operation->errors) ||
		    !collect_errors(collector, written, service->errors))
			return false;
	}
	return true;
}

/* Cases that nothing runs */

static bool any_service_reaches(const struct model *model, const struct model_shape *shape)
{
	struct model_shapes all = model_all_shapes(model);

	for (size_t i = 0; i < all.count; i++)
		if (is_service(all.items[i]) && service_reaches(all.items[i], shape))
			return true;
	return false;
}

/* Whether a case of a mixin is also on a shape that is none, and is dealt with there. */
static bool is_inherited(const struct model *model, const char *trait, const json_t *node)
{
	struct model_shapes all = model_all_shapes(model);

	for (size_t i = 0; i < all.count; i++) {
		const json_t *list = model_trait(all.items[i], trait);

		if (!list || model_trait(all.items[i], "smithy.api#mixin"))
			continue;
		for (size_t position = 0; position < json_array_size(list); position++)
			if (node_equal(json_array_get(list, position), node))
				return true;
	}
	return false;
}

/* NULL if collect_service finds the trait's cases. */
static const char *reason_to_skip(const struct model *model, const struct model_shape *shape,
				  const char *trait, bool on_member)
{
	enum case_kind kind = 0;

	while (kind < CASE_KIND_COUNT && strcmp(kinds[kind].trait, trait) != 0)
		kind++;
	if (kind == CASE_KIND_COUNT)
		return "smithyd does not run the cases of this trait";
	if (on_member || (shape->type != MODEL_OPERATION &&
			  (kind != CASE_RESPONSE || !model_trait(shape, "smithy.api#error"))))
		return "the trait belongs on an operation, or for a response on an error";
	return any_service_reaches(model, shape) ? NULL : "no service has this operation or error";
}

static bool add_skipped(struct collector *collector, struct test_case skipped, const json_t *node)
{
	struct test_case **added = collector->last;

	if (smithyd_str_is(case_text(node, "appliesTo"), "client") ||
	    (model_trait(skipped.shape, "smithy.api#mixin") &&
	     is_inherited(collector->model, skipped.trait, node)))
		return true;
	skipped.node = node;
	skipped.protocol = case_text(node, "protocol").data;
	if (!add_case(collector, &skipped, node))
		return false;
	if (!(*added)->id)
		(*added)->id = "(no id)";
	return true;
}

static bool collect_skipped_traits(struct collector *collector, const struct model_shape *shape,
				   const json_t *traits)
{
	for (struct node_entry trait = {0}; node_next_entry(traits, &trait);) {
		struct test_case skipped = {.shape = shape, .trait = trait.key.data};

		if (!str_has_prefix(trait.key, SMITHYD_STR("smithy.test#")))
			continue;
		skipped.skipped = reason_to_skip(collector->model, shape, skipped.trait,
						 traits != shape->traits);
		if (!skipped.skipped)
			continue;
		if (!json_is_array(trait.value) && !add_skipped(collector, skipped, trait.value))
			return false;
		for (size_t i = 0; i < json_array_size(trait.value); i++)
			if (!add_skipped(collector, skipped, json_array_get(trait.value, i)))
				return false;
	}
	return true;
}

static bool collect_skipped(struct collector *collector, const struct model_shape *shape)
{
	for (size_t i = 0; i < shape->member_count; i++)
		if (!collect_skipped_traits(collector, shape, shape->members[i].traits))
			return false;
	return collect_skipped_traits(collector, shape, shape->traits);
}

/* What no service reaches might be meant for any, so only another service's shapes are left out. */
static bool is_of_another_service(const struct model *model, struct model_shapes services,
				  const struct model_shape *shape)
{
	for (size_t i = 0; i < services.count; i++)
		if (shape == services.items[i] || service_reaches(services.items[i], shape))
			return false;
	return services.count && (is_service(shape) || any_service_reaches(model, shape));
}

bool cases_collect(struct arena *arena, const struct model *model, struct model_shapes services,
		   struct test_case **first, struct problem *problem)
{
	struct collector collector = {
		.arena = arena, .model = model, .last = first, .problem = problem};
	struct model_shapes all = model_all_shapes(model);

	*first = NULL;
	for (size_t i = 0; i < all.count; i++)
		if ((services.count ? model_shapes_include(services, all.items[i])
				    : is_service(all.items[i])) &&
		    !collect_service(&collector, all.items[i]))
			return false;
	for (size_t i = 0; i < all.count; i++)
		if (!is_of_another_service(model, services, all.items[i]) &&
		    !collect_skipped(&collector, all.items[i]))
			return false;
	return true;
}
