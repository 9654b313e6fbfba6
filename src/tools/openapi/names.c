/*
 * The names that the services of one OpenAPI document must share.
 *
 * A name stays plain while every service that has it defines it alike. Otherwise each definition
 * is named after the first service that has it. That changes the references to it, so definitions
 * that were alike may now differ, and the comparison is repeated until nothing changes. It only
 * ever splits definitions apart, so it ends, and recursive shapes need no care.
 */
#include "tools/openapi/writer.h"

#define SCHEMAS "#/components/schemas/"

/* What one service means by a name. */
struct meaning {
	struct openapi *part;
	json_t *definition;
	struct meaning *leader; /* the first that is alike, which may be this one */
	const char *qualified;  /* NULL until it is needed */
	const char *current;    /* the name that the part's references have */
	struct meaning *next;
};

struct name {
	const char *plain;
	struct meaning *first, *last;
	struct name *earlier, *later;
};

/* One kind of component. */
struct names {
	struct openapi *first;
	void (*rename)(const struct meaning *meaning, const char *plain, const char *name);
	struct table taken; /* each plain or qualified name, to its struct name */
	struct name *earliest, *latest;
};

json_t *openapi_pointer(struct openapi *openapi, const char *name)
{
	json_t *pointer = json_object_get(openapi->pointers, name);

	return json_incref(pointer ? pointer
				   : openapi_put(openapi, openapi->pointers, name,
						 json_pack("s+", SCHEMAS, name)));
}

const char *openapi_operation_id(struct openapi *openapi, const struct operation *operation)
{
	for (size_t i = 0; i < openapi->part_count; i++)
		if (&openapi->parts[i] != openapi &&
		    schema_operation(openapi->parts[i].endpoint->schema,
				     smithyd_str_from(operation->name)))
			return openapi_format(openapi, "%s.%s", openapi->qualifier,
					      operation->name);
	return operation->name;
}

static void rename_schema(const struct meaning *meaning, const char *plain, const char *name)
{
	struct openapi *part = meaning->part;

	if (json_string_set(json_object_get(part->pointers, plain),
			    openapi_format(part, SCHEMAS "%s", name)) != 0)
		part->failed = true;
}

static void rename_scheme(const struct meaning *meaning, const char *plain, const char *name)
{
	struct openapi *part = meaning->part;

	(void)plain;
	for (size_t i = 0; i < json_array_size(part->requirements); i++) {
		json_t *requirement = json_array_get(part->requirements, i);

		if (json_object_del(requirement, meaning->current) == 0)
			openapi_put(part, requirement, name, json_array());
	}
}

static bool add_meaning(struct names *names, struct openapi *part, const struct node_entry *entry)
{
	struct arena *arena = &names->first->arena;
	struct name *name = table_get(&names->taken, entry->key);
	struct meaning *meaning = ARENA_NEW(arena, struct meaning);

	if (!meaning)
		return false;
	*meaning = (struct meaning){
		.part = part, .definition = entry->value, .current = entry->key.data};
	if (name) {
		name->last->next = meaning;
		name->last = meaning;
		return true;
	}
	if (!(name = ARENA_NEW(arena, struct name)))
		return false;
	*name = (struct name){entry->key.data, meaning, meaning, names->latest, NULL};
	*(names->latest ? &names->latest->later : &names->earliest) = name;
	names->latest = name;
	return table_put(&names->taken, arena, entry->key, name);
}

static void add_meanings(struct names *names, struct openapi *part, const json_t *definitions)
{
	for (struct node_entry entry = {0}; node_next_entry(definitions, &entry);)
		part->failed |= !add_meaning(names, part, &entry);
}

static bool has_failed(const struct openapi *first)
{
	for (size_t i = 0; i < first->part_count; i++)
		if (first->parts[i].failed)
			return true;
	return false;
}

/* Plain names have dots too: Pet.Dog may be a variant of a union, and Pet also a service. */
static const char *qualify(struct names *names, struct name *name, struct meaning *meaning)
{
	struct openapi *first = names->first;
	const char *text;

	if (meaning->qualified)
		return meaning->qualified;
	text = openapi_format(first, "%s.%s", meaning->part->qualifier, name->plain);
	while (!first->failed && table_get(&names->taken, smithyd_str_from(text)))
		text = openapi_format(first, "%s_", text);
	first->failed |= !table_put(&names->taken, &first->arena, smithyd_str_from(text), name);
	return meaning->qualified = text;
}

/* Returns whether the name has more than one meaning. */
static bool find_leaders(struct name *name)
{
	bool differ = false;

	for (struct meaning *meaning = name->first; meaning; meaning = meaning->next) {
		struct meaning *other = name->first;

		while (other != meaning && (other->leader != other ||
					    !node_equal(other->definition, meaning->definition)))
			other = other->next;
		meaning->leader = other;
		differ |= other != name->first;
	}
	return differ;
}

/* Returns whether any reference has changed. */
static bool settle(struct names *names, struct name *name)
{
	bool changed = false;

	if (!find_leaders(name))
		return false;
	for (struct meaning *meaning = name->first; meaning; meaning = meaning->next) {
		const char *text = qualify(names, name, meaning->leader);

		if (text == meaning->current)
			continue;
		names->rename(meaning, name->plain, text);
		meaning->current = text;
		changed = true;
	}
	return changed;
}

/* A schema mostly comes before those that it holds, so going backwards needs few rounds. */
static json_t *merge(struct names *names)
{
	json_t *merged = json_object();

	for (bool changed = true; changed && !has_failed(names->first);) {
		changed = false;
		for (struct name *name = names->latest; name; name = name->earlier)
			changed |= settle(names, name);
	}
	for (struct name *name = names->earliest; name; name = name->later)
		for (struct meaning *meaning = name->first; meaning; meaning = meaning->next)
			if (meaning->leader == meaning)
				openapi_put(names->first, merged, meaning->current,
					    json_incref(meaning->definition));
	return merged;
}

json_t *openapi_merge_components(struct openapi *first)
{
	struct names schemas = {.first = first, .rename = rename_schema};
	struct names schemes = {.first = first, .rename = rename_scheme};
	json_t *components = json_object();

	for (size_t i = 0; i < first->part_count; i++) {
		add_meanings(&schemas, &first->parts[i], first->parts[i].schemas);
		add_meanings(&schemes, &first->parts[i], first->parts[i].security_schemes);
	}
	openapi_put(first, components, "schemas", merge(&schemas));
	if (schemes.latest)
		openapi_put(first, components, "securitySchemes", merge(&schemes));
	return components;
}
