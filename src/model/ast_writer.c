/* Prints a model as JSON AST, in the form and order of the reference implementation. */
#include <stdlib.h>

#include "model/definition.h"

#define INDENT 4

struct writer {
	struct arena arena;
	bool failed;
};

struct entry {
	smithyd_str key;
	json_t *value;
};

/* Sets a key, and takes the new value. Returns the value, or NULL. */
static json_t *put(struct writer *writer, json_t *object, const char *key, json_t *value)
{
	if (json_object_set_new_nocheck(object, key, value) == 0)
		return value;
	writer->failed = true;
	return NULL;
}

static int compare_entries(const void *a, const void *b)
{
	return strcmp(((const struct entry *)a)->key.data, ((const struct entry *)b)->key.data);
}

/* Puts a copy of `source`, with its keys in order, unless it is empty. */
static void put_sorted(struct writer *writer, json_t *object, const char *key, const json_t *source)
{
	struct entry *entries = ARENA_ARRAY(&writer->arena, struct entry, json_object_size(source));
	size_t count = 0;
	json_t *sorted;

	writer->failed |= !entries;
	if (!entries || !json_object_size(source))
		return;
	for (struct node_entry entry = {0}; node_next_entry(source, &entry);)
		entries[count++] = (struct entry){entry.key, entry.value};
	qsort(entries, count, sizeof(*entries), compare_entries);
	sorted = put(writer, object, key, json_object());
	for (size_t i = 0; i < count; i++)
		writer->failed |=
			json_object_setn_nocheck(sorted, entries[i].key.data, entries[i].key.length,
						 entries[i].value) != 0;
}

static json_t *new_reference(struct writer *writer, const struct model_shape *target)
{
	json_t *reference = json_object();

	put(writer, reference, "target", json_string_nocheck(target->id));
	return reference;
}

/* The order of shape ids: without regard to case, unless that makes them equal. */
static int compare_links(const void *a, const void *b)
{
	const char *first = ((const struct link *)a)->target->shape.id;
	const char *second = ((const struct link *)b)->target->shape.id;

	for (size_t i = 0; first[i] || second[i]; i++)
		if (ascii_to_lower(first[i]) != ascii_to_lower(second[i]))
			return ascii_to_lower(first[i]) - ascii_to_lower(second[i]);
	return strcmp(first, second);
}

static void add_link(struct writer *writer, json_t *container, const struct link *link)
{
	const struct model_shape *target = &link->target->shape;
	enum link_form form = link_rules[link->kind].form;

	if (form == LINK_FORM_LIST)
		writer->failed |=
			json_array_append_new(container, new_reference(writer, target)) != 0;
	else if (form == LINK_FORM_TO_NAME)
		put(writer, container, target->id, json_string_nocheck(link->name));
	else
		put(writer, container, link->name ? link->name : link_rules[link->kind].key,
		    new_reference(writer, target));
}

static void put_links(struct writer *writer, json_t *node, const struct definition *definition,
		      enum link_kind kind)
{
	const struct link_rule *rule = &link_rules[kind];
	struct link *links = ARENA_ARRAY(&writer->arena, struct link, definition->links.count);
	size_t count = 0;

	writer->failed |= !links;
	for (size_t i = 0; links && i < definition->links.count; i++)
		if (definition->links.items[i].kind == kind &&
		    !definition->links.items[i].is_inherited)
			links[count++] = definition->links.items[i];
	if (!count)
		return;
	if (rule->form == LINK_FORM_LIST && kind != LINK_MIXIN)
		qsort(links, count, sizeof(*links), compare_links);
	if (rule->form != LINK_FORM_ONE)
		node = put(writer, node, rule->key,
			   rule->form == LINK_FORM_LIST ? json_array() : json_object());
	for (size_t i = 0; i < count; i++)
		add_link(writer, node, &links[i]);
}

/* What a shape adds to a member that it inherits is printed as an `apply`. */
static void put_apply(struct writer *writer, json_t *shapes, const struct model_member *member,
		      const json_t *traits)
{
	smithyd_str id = arena_format(&writer->arena, "%s$%s", member->container->id, member->name);
	json_t *node = put(writer, shapes, id.data, json_object());

	put(writer, node, "type", json_string_nocheck("apply"));
	put_sorted(writer, node, "traits", traits);
}

static void put_members(struct writer *writer, json_t *shapes, json_t *node,
			const struct definition *definition)
{
	const struct model_shape *shape = &definition->shape;

	if (type_is_in(shape->type, NAMED_MEMBER_TYPES))
		node = put(writer, node, "members", json_object());
	for (size_t i = 0; i < shape->member_count; i++) {
		const struct model_member *member = &shape->members[i];
		const json_t *traits = definition->origins[i].own_traits;

		if (!definition->origins[i].is_inherited)
			put_sorted(writer,
				   put(writer, node, member->name,
				       new_reference(writer, member->target)),
				   "traits", traits);
		else if (json_object_size(traits))
			put_apply(writer, shapes, member, traits);
	}
}

static void put_shape(struct writer *writer, json_t *shapes, const struct definition *definition)
{
	const struct model_shape *shape = &definition->shape;
	json_t *node = put(writer, shapes, shape->id, json_object());

	put(writer, node, "type", json_string_nocheck(model_type_name(shape->type)));
	put_links(writer, node, definition, LINK_MIXIN);
	if (definition->own_version)
		put(writer, node, "version", json_string_nocheck(definition->own_version));
	if (shape->type == MODEL_OPERATION) {
		put(writer, node, "input", new_reference(writer, shape->input));
		put(writer, node, "output", new_reference(writer, shape->output));
	}
	for (enum link_kind kind = LINK_IDENTIFIER; kind <= LINK_RENAME; kind++)
		put_links(writer, node, definition, kind);
	put_members(writer, shapes, node, definition);
	put_sorted(writer, node, "traits", definition->own_traits);
}

void model_write_ast(const struct model *model, struct buffer *out)
{
	struct writer writer = {0};
	json_t *root = json_object();
	json_t *shapes = json_object();

	for (size_t i = 0; i < model->shapes.count; i++)
		if (!definition_of(model->shapes.items[i])->is_built_in)
			put_shape(&writer, shapes, definition_of(model->shapes.items[i]));
	put(&writer, root, "smithy", json_string_nocheck("2.0"));
	put_sorted(&writer, root, "metadata", model->metadata);
	put(&writer, root, "shapes", json_object());
	put_sorted(&writer, root, "shapes", shapes);
	node_write(out, root, INDENT);
	buffer_append_char(out, '\n');
	out->failed |= writer.failed;
	json_decref(shapes);
	json_decref(root);
	arena_free(&writer.arena);
}
