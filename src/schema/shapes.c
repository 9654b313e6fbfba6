/* Compiles the shapes that a service reaches, and their members, into tables. */
#include "schema/compiler.h"
#include "schema/literal.h"
#include "schema/slot.h"
#include "schema/template.h"

static smithyd_kind kind_of(const struct model_shape *source)
{
	static const smithyd_kind kinds[] = {
		[MODEL_BLOB] = SMITHYD_KIND_BLOB,
		[MODEL_BOOLEAN] = SMITHYD_KIND_BOOLEAN,
		[MODEL_STRING] = SMITHYD_KIND_STRING,
		[MODEL_BYTE] = SMITHYD_KIND_BYTE,
		[MODEL_SHORT] = SMITHYD_KIND_SHORT,
		[MODEL_INTEGER] = SMITHYD_KIND_INTEGER,
		[MODEL_LONG] = SMITHYD_KIND_LONG,
		[MODEL_FLOAT] = SMITHYD_KIND_FLOAT,
		[MODEL_DOUBLE] = SMITHYD_KIND_DOUBLE,
		[MODEL_BIG_INTEGER] = SMITHYD_KIND_BIG_INTEGER,
		[MODEL_BIG_DECIMAL] = SMITHYD_KIND_BIG_DECIMAL,
		[MODEL_TIMESTAMP] = SMITHYD_KIND_TIMESTAMP,
		[MODEL_DOCUMENT] = SMITHYD_KIND_DOCUMENT,
		[MODEL_ENUM] = SMITHYD_KIND_ENUM,
		[MODEL_INT_ENUM] = SMITHYD_KIND_INT_ENUM,
		[MODEL_LIST] = SMITHYD_KIND_LIST,
		[MODEL_MAP] = SMITHYD_KIND_MAP,
		[MODEL_STRUCTURE] = SMITHYD_KIND_STRUCTURE,
		[MODEL_UNION] = SMITHYD_KIND_UNION,
		[MODEL_SERVICE] = SMITHYD_KIND_NONE,
	};

	if (source->type == MODEL_ENUM || model_trait(source, "smithy.api#enum"))
		return model_trait(source, "alloy#openEnum") ? SMITHYD_KIND_STRING
							     : SMITHYD_KIND_ENUM;
	return kinds[source->type];
}

struct shape *shape_reach(struct compiler *compiler, const struct model_shape *source)
{
	struct schema *schema = compiler->schema;
	struct shape *shape = compiler->shapes[source->index];

	if (shape || !(shape = ARENA_NEW(compiler->arena, struct shape)))
		return shape;
	shape->kind = kind_of(source);
	shape->source = source;
	shape->name = model_name_in_service(schema->service, source);
	shape->is_unit = model_is_unit(source);
	shape->streaming = model_trait(source, "smithy.api#streaming");
	shape->index = schema->shape_count;
	schema->shapes[schema->shape_count++] = shape;
	compiler->shapes[source->index] = shape;
	return shape;
}

static bool compile_key(struct arena *arena, struct wire_key *key, smithyd_str quoted)
{
	char *text = arena_calloc(arena, quoted.length + 1 + WIRE_KEY_PADDING, 1);

	if (!text)
		return false;
	memcpy(text, quoted.data, quoted.length);
	text[quoted.length] = ':';
	*key = (struct wire_key){text, quoted.length + 1};
	return true;
}

/* A text string's head holds a length below 24, or else says how many bytes of length follow. */
static bool compile_cbor_key(struct arena *arena, struct wire_key *key, smithyd_str name)
{
	unsigned doublings = (name.length > UINT8_MAX) + (name.length > UINT16_MAX);
	size_t size = name.length < 24 ? 0 : 1U << doublings;
	char *text = arena_calloc(arena, 1 + size + name.length + WIRE_KEY_PADDING, 1);

	if (!text)
		return false;
	text[0] = (char)(0x60 + (size ? 24 + doublings : name.length));
	for (size_t i = 0; i < size; i++)
		text[size - i] = (char)(name.length >> 8 * i);
	memcpy(text + 1 + size, name.data, name.length);
	*key = (struct wire_key){text, 1 + size + name.length};
	return true;
}

static bool compile_names(struct arena *arena, struct member *member, struct buffer *scratch)
{
	const json_t *json_name = model_member_trait(member->source, "smithy.api#jsonName");

	member->names[NAMING_MEMBER] = smithyd_str_from(member->source->name);
	buffer_clear(scratch);
	buffer_append_char(scratch, '"');
	buffer_append_str(scratch, member->names[NAMING_MEMBER]);
	buffer_append_char(scratch, '"');
	if (!compile_key(arena, &member->keys[NAMING_MEMBER], buffer_str(scratch)) ||
	    !compile_cbor_key(arena, &member->cbor_key, member->names[NAMING_MEMBER]))
		return false;
	if (!json_name) {
		member->names[NAMING_JSON_NAME] = member->names[NAMING_MEMBER];
		member->keys[NAMING_JSON_NAME] = member->keys[NAMING_MEMBER];
		return !scratch->failed;
	}
	member->names[NAMING_JSON_NAME] = node_string(json_name);
	scratch->length = 0;
	node_write(scratch, json_name, 0);
	return !scratch->failed &&
	       compile_key(arena, &member->keys[NAMING_JSON_NAME], buffer_str(scratch));
}

static enum timestamp_format timestamp_format_of(const struct model_member *source)
{
	smithyd_str name = node_string(model_effective_trait(source, "smithy.api#timestampFormat"));

	if (!name.data)
		return TIMESTAMP_UNSPECIFIED;
	if (smithyd_str_is(name, "date-time"))
		return TIMESTAMP_DATE_TIME;
	return smithyd_str_is(name, "http-date") ? TIMESTAMP_HTTP_DATE : TIMESTAMP_EPOCH_SECONDS;
}

/* The node of a structure member's default, or NULL. */
static const json_t *default_of(const struct model_member *source)
{
	const json_t *node = model_member_trait(source, "smithy.api#default");

	if (source->container->type != MODEL_STRUCTURE)
		return NULL;
	if (!node || json_is_null(node))
		node = model_member_trait(source, "alloy#defaultValue");
	return json_is_null(node) ? NULL : node;
}

/* Decides how a member is stored: the table of "Values" in smithyd-gen(7). */
static void choose_storage(const struct shape *container, struct member *member)
{
	const struct model_member *source = member->source;
	bool is_key = container->kind == SMITHYD_KIND_MAP && member == container->members;

	if (container->kind == SMITHYD_KIND_STRUCTURE) {
		bool always_set = member->required && !default_of(source) &&
				  member->kind != SMITHYD_KIND_INT_ENUM;

		if (model_effective_trait(source, "alloy#nullable") && !member->shape->streaming)
			member->presence = PRESENCE_NULLABLE;
		else if (kind_is_scalar(member->kind) && !always_set)
			member->presence = PRESENCE_OPTIONAL;
	} else if (kind_is_collection(container->kind) && !is_key &&
		   (model_trait(container->source, "smithy.api#sparse") ||
		    model_member_trait(source, "alloy#nullable"))) {
		member->presence = PRESENCE_NULLABLE;
	}
	member->indirect =
		kind_is_record(member->kind) && !member->shape->is_unit &&
		(kind_is_record(container->kind) || member->presence == PRESENCE_NULLABLE);
	member->points = member->indirect || kind_is_bytes(member->kind) ||
			 kind_is_collection(member->kind) ||
			 member->kind == SMITHYD_KIND_EVENT_STREAM;
}

static enum shortcut shortcut_of(const struct member *member)
{
	if (member->presence == PRESENCE_NULLABLE ||
	    member->keys[NAMING_MEMBER].length > WIRE_KEY_PADDING ||
	    member->keys[NAMING_JSON_NAME].length > WIRE_KEY_PADDING)
		return SHORTCUT_NONE;
	switch (member->source->target->type) {
	case MODEL_STRING:
		return member->kind == SMITHYD_KIND_STRING ? SHORTCUT_STRING : SHORTCUT_NONE;
	case MODEL_BOOLEAN:
		return SHORTCUT_BOOLEAN;
	case MODEL_INTEGER:
		return SHORTCUT_INT32;
	case MODEL_LONG:
		return SHORTCUT_INT64;
	case MODEL_DOUBLE:
		return SHORTCUT_DOUBLE;
	case MODEL_STRUCTURE:
		return member->indirect || member->shape->is_unit ? SHORTCUT_NONE
								  : SHORTCUT_STRUCTURE;
	default:
		return SHORTCUT_NONE;
	}
}

/* The value of alloy#structurePattern on a member or its target, or NULL. */
static const json_t *structure_pattern_of(const struct model_member *source)
{
	if (source->target->type != MODEL_STRING)
		return NULL;
	return model_effective_trait(source, "alloy#structurePattern");
}

static bool compile_member(struct compiler *compiler, struct shape *container,
			   struct member *member, struct buffer *scratch)
{
	const struct model_member *source = member->source;
	const struct model_shape *target = source->target;
	const json_t *pattern = structure_pattern_of(source);

	if (pattern)
		target = model_find(compiler->model,
				    node_string(json_object_get(pattern, "target")).data);
	member->shape = shape_reach(compiler, target);
	if (!member->shape || !compile_names(compiler->arena, member, scratch))
		return problem_out_of_memory(compiler->problem);
	member->kind = member->shape->kind;
	if (member->kind == SMITHYD_KIND_UNION && member->shape->streaming)
		member->kind = SMITHYD_KIND_EVENT_STREAM;
	member->required = container->kind == SMITHYD_KIND_STRUCTURE &&
			   member->kind != SMITHYD_KIND_EVENT_STREAM &&
			   model_member_trait(source, "smithy.api#required");
	member->sensitive = model_effective_trait(source, "smithy.api#sensitive") ||
			    model_trait(target, "smithy.api#sensitive");
	member->internal = model_member_trait(source, "smithy.api#internal");
	if (member->kind == SMITHYD_KIND_TIMESTAMP) {
		member->timestamp_format = timestamp_format_of(source);
		member->keeps_offset = model_effective_trait(source, "alloy#offsetDateTimeFormat");
	}
	if (model_member_trait(source, "alloy#jsonUnknown"))
		container->unknown = member;
	choose_storage(container, member);
	member->shortcut = shortcut_of(member);
	return constraints_compile(compiler, member);
}

/* Builds the look-up tables and the `needed` bits of a structure or union. */
static bool index_members(struct arena *arena, struct shape *shape)
{
	uint64_t *needed = ARENA_ARRAY(arena, uint64_t, shape->member_count / 64 + 1);
	bool renamed = false;

	shape->needed = needed;
	for (size_t i = 0; needed && i < shape->member_count; i++) {
		struct member *member = (struct member *)&shape->members[i];

		member->bit = i < 64 ? UINT64_C(1) << i : 0;
		if (!member->bit)
			member->shortcut = SHORTCUT_NONE;
		if (member->required || default_of(member->source))
			needed[i / 64] |= UINT64_C(1) << i % 64;
		renamed |= member->names[NAMING_JSON_NAME].data != member_name(member);
	}
	for (int naming = 0; naming < NAMING_COUNT; naming++) {
		struct table *table = &shape->members_by_name[naming];

		*table = naming && !renamed ? shape->members_by_name[0] : (struct table){0};
		for (size_t i = 0; (!naming || renamed) && i < shape->member_count; i++)
			if (!table_put(table, arena, shape->members[i].names[naming],
				       &shape->members[i]))
				return false;
	}
	return needed;
}

static bool compile_shape(struct compiler *compiler, struct shape *shape, struct buffer *scratch)
{
	const struct model_shape *source = shape->source;
	struct member *members;

	if (!kind_is_collection(shape->kind) && !kind_is_record(shape->kind))
		return enum_compile(compiler->arena, shape) ||
		       problem_out_of_memory(compiler->problem);

	members = ARENA_ARRAY(compiler->arena, struct member, source->member_count);
	if (!members)
		return problem_out_of_memory(compiler->problem);
	shape->members = members;
	shape->member_count = source->member_count;
	for (size_t i = 0; i < source->member_count; i++) {
		members[i].source = &source->members[i];
		if (!compile_member(compiler, shape, &members[i], scratch))
			return false;
	}
	shape->discriminator = node_string(model_trait(source, "alloy#discriminated"));
	if (shape->discriminator.data)
		shape->encoding = UNION_DISCRIMINATED;
	else if (model_trait(source, "alloy#untagged"))
		shape->encoding = UNION_UNTAGGED;
	return kind_is_collection(shape->kind) || index_members(compiler->arena, shape) ||
	       problem_out_of_memory(compiler->problem);
}

static bool compile_template(struct compiler *compiler, struct member *member)
{
	const json_t *pattern = structure_pattern_of(member->source);

	if (!pattern)
		return true;
	member->template = template_compile(
		compiler->arena, node_string(json_object_get(pattern, "pattern")), member->shape);
	return member->template || problem_out_of_memory(compiler->problem);
}

static bool compile_default(struct compiler *compiler, struct member *member)
{
	const json_t *node = default_of(member->source);
	struct problem cause;
	void *slot;

	if (!node)
		return true;
	slot = arena_calloc(compiler->arena, 1, member->size);
	if (!slot)
		return problem_out_of_memory(compiler->problem);
	if (!literal_build(compiler->arena, member, node, slot, &(struct literal_options){0},
			   &cause))
		return model_member_problem(member->source, compiler->problem,
					    "its default does not fit %s (%s); change or remove it",
					    member->source->target->id, cause.text);
	member->default_slot = slot;
	return true;
}

static bool for_each_member(struct compiler *compiler,
			    bool (*step)(struct compiler *, struct member *))
{
	const struct schema *schema = compiler->schema;

	for (size_t i = 0; i < schema->shape_count; i++)
		for (size_t j = 0; j < schema->shapes[i]->member_count; j++)
			if (!step(compiler, (struct member *)&schema->shapes[i]->members[j]))
				return false;
	return true;
}

bool shapes_compile(struct compiler *compiler)
{
	struct schema *schema = compiler->schema;
	struct buffer scratch = {0};
	bool done = true;

	/* The list grows as members reach further shapes, so no chain of shapes can be too deep. */
	for (size_t i = 0; done && i < schema->shape_count; i++)
		done = compile_shape(compiler, (struct shape *)schema->shapes[i], &scratch);
	buffer_free(&scratch);
	if (!done)
		return false;
	layout_compute(schema);
	/* A default may hold a @structurePattern string at any depth. */
	if (!for_each_member(compiler, compile_template) ||
	    !for_each_member(compiler, compile_default))
		return false;
	for (size_t i = 0; i < schema->shape_count; i++)
		((struct shape *)schema->shapes[i])->fingerprint =
			fingerprint_shape(schema->shapes[i]);
	return true;
}

const struct shape *shape_subset(struct arena *arena, const struct shape *shape,
				 bool (*keep)(const struct member *, const void *),
				 const void *data)
{
	struct shape *subset;
	struct member *members;
	size_t count = 0;

	for (size_t i = 0; i < shape->member_count; i++)
		count += keep(&shape->members[i], data);
	if (count == shape->member_count)
		return shape;
	subset = ARENA_NEW(arena, struct shape);
	members = ARENA_ARRAY(arena, struct member, count);
	if (!subset || !members)
		return NULL;
	*subset = *shape;
	subset->members = members;
	subset->member_count = 0;
	subset->unknown = NULL;
	for (size_t i = 0; i < shape->member_count; i++) {
		if (!keep(&shape->members[i], data))
			continue;
		if (shape->unknown == &shape->members[i])
			subset->unknown = &members[subset->member_count];
		members[subset->member_count++] = shape->members[i];
	}
	return index_members(arena, subset) ? subset : NULL;
}
