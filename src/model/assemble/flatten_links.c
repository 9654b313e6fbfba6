/* Gives a shape its links to others: those of its mixins, then its own. */
#include "model/assemble/flatten.h"

struct definition *flatten_next_mixin(const struct definition *definition, size_t *cursor)
{
	while (*cursor < definition->draft->links.count) {
		const struct draft_link *link = &definition->draft->links.items[(*cursor)++];

		if (link->kind == LINK_MIXIN)
			return link->to.target;
	}
	return NULL;
}

bool flatten_conflict(struct assembly *assembly, const struct definition *definition,
		      const struct draft *again, const char *part)
{
	return assembly_problem(assembly, &again->place, &definition->shape, NULL,
				"already defined at %s:%u, with a difference in its %s; rename or "
				"remove one of the two",
				definition->shape.place.file, definition->shape.place.line, part);
}

/* Text that is the same for two links just when they say the same. */
static smithyd_str signature(struct assembly *assembly, enum link_kind kind,
			     const struct definition *target, smithyd_str name)
{
	return arena_format(&assembly->scratch, "%d %zu %.*s", (int)kind, target->shape.index,
			    STR_ARG(name));
}

static bool says_nothing(const struct draft_link *link)
{
	return link->kind == LINK_FOR || ((link->kind == LINK_INPUT || link->kind == LINK_OUTPUT) &&
					  model_is_unit(&link->to.target->shape));
}

/* Enters the links of a draft in a table, and notes whether `others` lacks any of them. */
static bool collect_signatures(struct assembly *assembly, const struct draft *draft,
			       struct table *own, const struct table *others, bool *differs)
{
	for (size_t i = 0; i < draft->links.count; i++) {
		const struct draft_link *link = &draft->links.items[i];
		smithyd_str key = signature(assembly, link->kind, link->to.target, link->name);

		if (says_nothing(link))
			continue;
		if (!key.data || !table_put(own, &assembly->scratch, key, link))
			return problem_out_of_memory(assembly->problem);
		*differs |= !table_get(others, key);
	}
	return true;
}

static bool check_redefinition(struct assembly *assembly, const struct definition *definition,
			       const struct draft *again)
{
	const struct draft *first = definition->draft;
	struct table first_links = {0};
	struct table links = {0};
	bool differs = false;

	if (again->type != first->type)
		return flatten_conflict(assembly, definition, again, "type");
	if (again->version.length != first->version.length ||
	    !str_has_prefix(again->version, first->version))
		return flatten_conflict(assembly, definition, again, "version");
	if (!collect_signatures(assembly, first, &first_links, &first_links, &differs) ||
	    !collect_signatures(assembly, again, &links, &first_links, &differs))
		return false;
	return (!differs && links.count == first_links.count) ||
	       flatten_conflict(assembly, definition, again, "mixins or properties");
}

static bool check_mixin(struct assembly *assembly, const struct model_shape *shape,
			const struct reference *to)
{
	const struct model_shape *mixin = &to->target->shape;

	if (!shape_is_mixin(mixin))
		return assembly_problem(assembly, &to->place, shape, NULL,
					"%s is not a mixin; give it the @mixin trait", mixin->id);
	return mixin->type == shape->type ||
	       assembly_problem(assembly, &to->place, shape, NULL,
				"the mixin %s is %s, and %s takes only mixins of its own type",
				mixin->id, type_with_article(mixin->type),
				type_with_article(shape->type));
}

/* Adds a link unless it is there. A later rename of a shape replaces an earlier one. */
static bool add_link(struct assembly *assembly, struct definition *definition, struct table *added,
		     struct link link)
{
	bool is_rename = link.kind == LINK_RENAME;
	smithyd_str key = signature(assembly, link.kind, link.target,
				    smithyd_str_from(is_rename ? NULL : link.name));
	struct link *earlier = key.data ? table_get(added, key) : NULL;
	struct link *slot;

	if (earlier) {
		if (is_rename)
			*earlier = link;
		return true;
	}
	slot = &definition->links.items[definition->links.count++];
	*slot = link;
	return assembly_has(assembly, key.data && table_put(added, &assembly->scratch, key, slot));
}

static bool inherit_links(struct assembly *assembly, struct definition *definition,
			  struct table *added, const struct definition *mixin)
{
	if (mixin->shape.version[0])
		definition->shape.version = mixin->shape.version;
	for (size_t i = 0; i < mixin->links.count; i++) {
		struct link link = mixin->links.items[i];

		link.is_inherited = true;
		if (link.kind != LINK_MIXIN && !add_link(assembly, definition, added, link))
			return false;
	}
	return true;
}

static bool add_own_link(struct assembly *assembly, struct definition *definition,
			 struct table *added, const struct draft_link *written)
{
	struct link link = {written->kind, .target = written->to.target,
			    .place = &written->to.place};

	if (written->name.data) {
		if (memchr(written->name.data, '\0', written->name.length))
			return assembly_problem(assembly, link.place, &definition->shape, NULL,
						"a name cannot hold \\u0000; remove it");
		link.name = assembly_copy(assembly, written->name);
		if (!link.name)
			return false;
	}
	return add_link(assembly, definition, added, link);
}

static bool gather_links(struct assembly *assembly, struct definition *definition)
{
	const struct draft *draft = definition->draft;
	const struct definition *mixin;
	size_t room = draft->links.count;
	struct table added = {0};

	for (size_t i = 0; i < draft->links.count; i++) {
		const struct draft_link *link = &draft->links.items[i];

		if (link->kind != LINK_MIXIN)
			continue;
		if (!check_mixin(assembly, &definition->shape, &link->to))
			return false;
		room += link->to.target->links.count;
	}
	if (!assembly_count(assembly, definition, room))
		return false;
	definition->links.items = ARENA_ARRAY(&assembly->model->arena, struct link, room);
	if (!definition->links.items)
		return problem_out_of_memory(assembly->problem);
	for (size_t cursor = 0; (mixin = flatten_next_mixin(definition, &cursor));)
		if (!inherit_links(assembly, definition, &added, mixin))
			return false;
	for (size_t i = 0; i < draft->links.count; i++)
		if (!add_own_link(assembly, definition, &added, &draft->links.items[i]))
			return false;
	return true;
}

static bool add_rename(struct assembly *assembly, struct model_shape *service,
		       const struct link *link)
{
	json_t *name = json_string_nocheck(link->name);
	bool ok = assembly_put(assembly, &service->rename, smithyd_str_from(link->target->shape.id),
			       name);

	json_decref(name);
	return ok;
}

/* Shows a link in the shape's public fields, if it has one there. */
static bool publish_link(struct assembly *assembly, struct model_shape *shape,
			 const struct link *link)
{
	const struct model_shape *target = &link->target->shape;

	if (link->kind == LINK_INPUT)
		shape->input = target;
	if (link->kind == LINK_OUTPUT)
		shape->output = target;
	if (link->kind == LINK_RENAME)
		return add_rename(assembly, shape, link);
	return link->kind != LINK_ERROR ||
	       assembly_has(assembly, ARRAY_ADD(&assembly->model->arena, shape->errors, target));
}

bool flatten_links(struct assembly *assembly, struct definition *definition)
{
	struct model_shape *shape = &definition->shape;

	for (const struct draft *draft = definition->drafts; draft; draft = draft->next)
		if (!draft->is_apply && draft != definition->draft &&
		    !check_redefinition(assembly, definition, draft))
			return false;
	if (!gather_links(assembly, definition))
		return false;
	if (definition->draft->version.length) {
		definition->own_version = assembly_copy(assembly, definition->draft->version);
		if (!definition->own_version)
			return false;
		shape->version = definition->own_version;
	}
	if (shape->type == MODEL_OPERATION)
		shape->input = shape->output = model_find(assembly->model, "smithy.api#Unit");
	for (size_t i = 0; i < definition->links.count; i++)
		if (!publish_link(assembly, shape, &definition->links.items[i]))
			return false;
	return true;
}
