/* Builds plain trees from JSON text and from a schema's structs. */
#include "tools/test/tree.h"

#include <inttypes.h>
#include <math.h>

#include "base/number/number.h"
#include "schema/slot.h"
#include "tools/test/cases.h"

struct tree *tree_add(struct arena *arena, struct tree *tree, smithyd_str key)
{
	struct tree *part = ARENA_NEW(arena, struct tree);

	if (!part)
		return NULL;
	part->key = key;
	*(tree->last ? &tree->last->next : &tree->first) = part;
	tree->last = part;
	tree->count++;
	return part;
}

struct tree *tree_find(const struct tree *tree, smithyd_str key)
{
	for (struct tree *part = tree->first; part; part = part->next)
		if (smithyd_str_equal(part->key, key))
			return part;
	return NULL;
}

bool tree_set(struct tree *tree, enum tree_type type, smithyd_str text)
{
	tree->type = type;
	tree->text = text;
	return text.data != NULL;
}

bool tree_set_real(struct arena *arena, struct tree *tree, double number)
{
	char text[NUMBER_ROOM];

	if (isnan(number))
		return tree_set(tree, TREE_WORD, SMITHYD_STR("NaN"));
	if (isinf(number))
		return tree_set(tree, TREE_WORD,
				smithyd_str_from(number < 0 ? "-Infinity" : "Infinity"));
	/* Where it may meet an integer it needs all its digits, not the fewest that identify it. */
	if (number == trunc(number) && fabs(number) <= 0x1p64)
		return tree_set(tree, TREE_NUMBER, arena_format(arena, "%.0f", number));
	return tree_set(tree, TREE_NUMBER,
			arena_copy(arena, str_between(text, number_write_double(text, number))));
}

/* JSON */

static bool read_node(struct arena *arena, struct tree *tree, json_t *node)
{
	const char *key;
	size_t index;
	json_t *part;

	if (!tree)
		return false;
	if (node_is_number(node))
		return tree_set(tree, TREE_NUMBER, node_number(node, arena));
	if (node_string(node).data)
		return tree_set(tree, TREE_TEXT, node_string(node));
	if (json_is_null(node))
		return tree_set(tree, TREE_WORD, SMITHYD_STR("null"));
	if (json_is_boolean(node))
		return tree_set(tree, TREE_WORD,
				smithyd_str_from(json_is_true(node) ? "true" : "false"));
	tree->type = json_is_array(node) ? TREE_LIST : TREE_MAP;
	json_array_foreach(node, index,
			   part) if (!read_node(arena, tree_add(arena, tree, (smithyd_str){0}),
						part)) return false;
	json_object_foreach(
		node, key, part) if (!read_node(arena, tree_add(arena, tree, smithyd_str_from(key)),
						part)) return false;
	return true;
}

bool tree_from_json(struct arena *arena, struct tree *tree, smithyd_str text,
		    struct problem *problem)
{
	json_t *node = node_parse("JSON", text, problem);

	if (!node)
		return false;
	return (case_keep_node(arena, node) && read_node(arena, tree, node)) ||
	       problem_out_of_memory(problem);
}

/* Structs */

/* A string's or an enum's text. */
static smithyd_str text_of(const struct member *member, const void *value)
{
	const struct enum_value *known;

	if (member->kind != SMITHYD_KIND_ENUM)
		return value_str(value);
	known = value_enum(member->shape, value);
	return known ? known->text : SMITHYD_STR("(no value of the enum)");
}

static bool read_scalar(struct arena *arena, struct tree *tree, const struct member *member,
			const void *value)
{
	char text[TIMESTAMP_ROOM];
	smithyd_timestamp instant;
	const char *end;

	switch (member->kind) {
	case SMITHYD_KIND_BOOLEAN:
		return tree_set(
			tree, TREE_WORD,
			smithyd_str_from(value_integer(member->kind, value) ? "true" : "false"));
	case SMITHYD_KIND_FLOAT:
	case SMITHYD_KIND_DOUBLE:
		return tree_set_real(arena, tree, value_real(member->kind, value));
	case SMITHYD_KIND_TIMESTAMP:
		memcpy(&instant, value, sizeof(instant));
		end = timestamp_write(text, instant, TIMESTAMP_EPOCH_SECONDS);
		return tree_set(tree, TREE_NUMBER, arena_copy(arena, str_between(text, end)));
	case SMITHYD_KIND_ENUM:
	case SMITHYD_KIND_STRING:
		return tree_set(tree, TREE_TEXT, text_of(member, value));
	case SMITHYD_KIND_BLOB:
		return tree_set(tree, TREE_BYTES, value_str(value));
	case SMITHYD_KIND_BIG_INTEGER:
	case SMITHYD_KIND_BIG_DECIMAL:
		return tree_set(tree, TREE_NUMBER, value_str(value));
	default:
		return tree_set(
			tree, TREE_NUMBER,
			arena_format(arena, "%" PRId64, value_integer(member->kind, value)));
	}
}

static bool add_value(struct arena *arena, struct tree *tree, smithyd_str key,
		      const struct member *member, const void *value, struct problem *problem)
{
	struct tree *part = tree_add(arena, tree, key);

	return part ? tree_from_value(arena, part, member, value, problem)
		    : problem_out_of_memory(problem);
}

/* The value of a container's member. A union's Unit member has no slot, and is always there. */
static const void *member_value(const struct member *member, const void *container)
{
	return member->size ? slot_value(member, slot_in(container, member)) : container;
}

/* A map entry's key. That of a @structurePattern is a structure, and is printed as one. */
static bool read_key(struct arena *arena, const struct member *key, const void *entry,
		     smithyd_str *text, struct problem *problem)
{
	struct buffer printed = {0};
	struct tree tree = {0};

	if (!tree_from_value(arena, &tree, key, member_value(key, entry), problem))
		return false;
	*text = tree.text;
	if (tree.type != TREE_TEXT) {
		tree_print(&printed, &tree);
		*text = printed.failed ? (smithyd_str){0} : arena_copy(arena, buffer_str(&printed));
		buffer_free(&printed);
	}
	return text->data || problem_out_of_memory(problem);
}

static bool read_collection(struct arena *arena, struct tree *tree, const struct shape *shape,
			    struct collection collection, struct problem *problem)
{
	const struct member *member = &shape->members[shape->member_count - 1];

	tree->type = shape->kind == SMITHYD_KIND_MAP ? TREE_MAP : TREE_LIST;
	for (size_t i = 0; i < collection.count; i++) {
		const void *element = collection_at(shape, collection, i);
		smithyd_str key = {0};

		if (tree->type == TREE_MAP &&
		    !read_key(arena, shape->members, element, &key, problem))
			return false;
		if (!add_value(arena, tree, key, member, member_value(member, element), problem))
			return false;
	}
	return true;
}

/* Whether a structure or union holds the member, as a value or as null. */
static bool record_has(const struct shape *shape, const void *record, const struct member *member)
{
	if (shape->kind == SMITHYD_KIND_UNION)
		return member == union_chosen(shape, record);
	return member_value(member, record) || slot_is_null(member, slot_in(record, member));
}

static bool read_record(struct arena *arena, struct tree *tree, const struct shape *shape,
			const void *record, struct problem *problem)
{
	tree->type = TREE_MAP;
	for (size_t i = 0; i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];

		if (record_has(shape, record, member) &&
		    !add_value(arena, tree, member->names[NAMING_MEMBER], member,
			       member_value(member, record), problem))
			return false;
	}
	return true;
}

bool tree_from_value(struct arena *arena, struct tree *tree, const struct member *member,
		     const void *value, struct problem *problem)
{
	if (!value)
		return tree_set(tree, TREE_WORD, SMITHYD_STR("null"));
	if (member->kind == SMITHYD_KIND_DOCUMENT)
		return tree_from_json(arena, tree, value_str(value), problem);
	if (kind_is_collection(member->kind))
		return read_collection(arena, tree, member->shape, value_collection(value),
				       problem);
	if (kind_is_record(member->kind))
		return read_record(arena, tree, member->shape, value, problem);
	return read_scalar(arena, tree, member, value) || problem_out_of_memory(problem);
}

/* Key order */

static void mark_collection(struct tree *tree, const struct shape *shape,
			    struct collection collection, const struct codec_rules *rules)
{
	const struct member *member = &shape->members[shape->member_count - 1];
	const struct member *key = &shape->members[0];
	bool keyed = shape->kind == SMITHYD_KIND_MAP && !kind_is_record(key->kind);
	struct tree *item = tree->first;

	for (size_t i = 0; i < collection.count && item; i++, item = item->next) {
		const void *element = collection_at(shape, collection, i);
		struct tree *part =
			keyed ? tree_find(tree, text_of(key, slot_in(element, key))) : item;

		tree_mark_order(part, member, member_value(member, element), rules);
	}
}

static void mark_record(struct tree *tree, const struct shape *shape, const void *record,
			const struct codec_rules *rules)
{
	bool inlined = rules->alloy && shape->kind == SMITHYD_KIND_UNION &&
		       shape->encoding != UNION_TAGGED;

	for (size_t i = 0; i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];

		if (record_has(shape, record, member))
			tree_mark_order(inlined ? tree
						: tree_find(tree, member->names[rules->naming]),
					member, member_value(member, record), rules);
	}
}

void tree_mark_order(struct tree *tree, const struct member *member, const void *value,
		     const struct codec_rules *rules)
{
	if (!tree || !value)
		return;
	if (member->source && model_effective_trait(member->source, "alloy#preserveKeyOrder"))
		tree->order = member->kind == SMITHYD_KIND_DOCUMENT ? ORDER_THROUGHOUT : ORDER_HERE;
	if (kind_is_collection(member->kind))
		mark_collection(tree, member->shape, value_collection(value), rules);
	else if (kind_is_record(member->kind))
		mark_record(tree, member->shape, value, rules);
}
