/* A header's types. Their layout is the schema's: this only spells it in C, and asserts it. */
#include "tools/gen/plan.h"

#include <inttypes.h>

#include "tools/gen/text.h"

/* How many members one SMITHYD_ABI_LAYOUT takes. */
#define MEMBERS_PER_ASSERTION 4

struct writer {
	struct gen_plan *plan;
	struct gen_sections *sections;
	struct buffer *out; /* the interface */
	bool *is_written;   /* of each list and map, by the shape's index */
	const char *title;  /* of the part that the next declaration opens, or NULL */
};

/* A member of a C struct, and its offset. */
struct field {
	const char *name;
	uint32_t offset;
};

static void assert_layout(struct writer *writer, const char *type, uint32_t size,
			  const struct field *fields, size_t count)
{
	struct buffer *out = &writer->sections->layout;

	if (!count)
		gen_line(out, 0, "SMITHYD_ABI_SIZE(%s, %" PRIu32 ");", type, size);
	for (size_t first = 0; first < count; first += MEMBERS_PER_ASSERTION) {
		struct buffer pairs = {0};

		for (size_t i = first; i < count && i < first + MEMBERS_PER_ASSERTION; i++)
			buffer_format(&pairs, ", %s, %" PRIu32, fields[i].name, fields[i].offset);
		gen_line(out, 0, "SMITHYD_ABI_LAYOUT(%s, %" PRIu32 "%s);", type, size,
			 gen_keep(writer->plan, &pairs).data);
	}
}

/* Leaves a gap, and writes the comment on the next declaration. */
static void start_declaration(struct writer *writer, smithyd_str comment)
{
	if (writer->title)
		buffer_format(writer->out, "\n/* --- %s --- */\n", writer->title);
	writer->title = NULL;
	buffer_append_char(writer->out, '\n');
	gen_comment(writer->out, 0, comment);
}

static smithyd_str docs_of(struct writer *writer, const struct gen_type *type)
{
	return gen_note_docs(writer->plan, type->shape->source->traits);
}

void gen_open_function(struct gen_sections *sections, const char *signature)
{
	gen_line(&sections->interface, 0, "static inline %s;", signature);
	buffer_append_char(&sections->definitions, '\n');
	gen_line(&sections->definitions, 0, "static inline %s", signature);
	buffer_append_text(&sections->definitions, "{\n");
}

/* Spelling types */

static const char *value_type(const struct gen_type *type)
{
	static const char *const names[SMITHYD_KIND_UNION + 1] = {
		[SMITHYD_KIND_BOOLEAN] = "bool",
		[SMITHYD_KIND_BYTE] = "int8_t",
		[SMITHYD_KIND_SHORT] = "int16_t",
		[SMITHYD_KIND_INTEGER] = "int32_t",
		[SMITHYD_KIND_LONG] = "int64_t",
		[SMITHYD_KIND_FLOAT] = "float",
		[SMITHYD_KIND_DOUBLE] = "double",
		[SMITHYD_KIND_TIMESTAMP] = "smithyd_timestamp",
		[SMITHYD_KIND_STRING] = "smithyd_str",
		[SMITHYD_KIND_BLOB] = "smithyd_blob",
		[SMITHYD_KIND_BIG_INTEGER] = "smithyd_big_integer",
		[SMITHYD_KIND_BIG_DECIMAL] = "smithyd_big_decimal",
		[SMITHYD_KIND_DOCUMENT] = "smithyd_document",
	};

	if (type->name)
		return type->name;
	return type->shape->streaming ? "smithyd_body" : names[type->shape->kind];
}

/* The type of a member's slot, or of what the slot points at. */
static const char *slot_type(struct gen_plan *plan, const struct member *member)
{
	const struct gen_type *type = gen_type_of(plan, member->shape);
	const char *wrapper = gen_builtin_wrapper(member->shape);

	if (member->presence == PRESENCE_IMPLIED)
		return value_type(type);
	if (member->presence == PRESENCE_OPTIONAL)
		return gen_format(plan, "smithyd_optional_%s", wrapper);
	return wrapper ? gen_format(plan, "smithyd_nullable_%s", wrapper) : type->nullable;
}

static bool has_member(const struct gen_type *record, const char *name)
{
	return table_get(&record->member_names, smithyd_str_from(name));
}

/* In C++ a member hides a typedef of its name from the whole structure, but not a tag. */
static const char *unhidden_type(struct gen_plan *plan, const struct gen_type *container,
				 const struct member *member)
{
	const struct gen_type *type = gen_type_of(plan, member->shape);
	const char *name = slot_type(plan, member);

	if (!has_member(container, name))
		return name;
	/* An alias has no tag. */
	if (member->presence == PRESENCE_IMPLIED && type->original)
		name = type->original->name;
	else if (member->presence == PRESENCE_NULLABLE && type->original_wrapper)
		name = type->original_wrapper->nullable;
	if (member->kind == SMITHYD_KIND_INT_ENUM)
		return "int32_t";
	if (member->kind == SMITHYD_KIND_ENUM && member->presence == PRESENCE_IMPLIED)
		return gen_format(plan, "enum %s", name);
	return gen_format(plan, "struct %s", name);
}

static const char *declare_slot(struct gen_plan *plan, const struct gen_type *container,
				const struct member *member, const char *name)
{
	const char *type = unhidden_type(plan, container, member);

	if (member->kind == SMITHYD_KIND_EVENT_STREAM)
		return gen_format(plan, "smithyd_stream *%s;", name);
	if (member->indirect && member->presence == PRESENCE_IMPLIED)
		return gen_format(plan, "const %s *%s;", type, name);
	return gen_format(plan, "%s %s;", type, name);
}

/* Members and constants */

/* Writes a line of a struct or enum. `was_documented` sets documented ones apart from the rest. */
static void write_part(struct writer *writer, int depth, const char *code, smithyd_str docs,
		       smithyd_str remark, smithyd_optional_bool *was_documented)
{
	if (was_documented->present && (was_documented->value || docs.length))
		buffer_append_char(writer->out, '\n');
	SMITHYD_SET(*was_documented, docs.length > 0);
	gen_commented_line(writer->out, depth, code, docs, remark);
}

static void write_slot(struct writer *writer, int depth, const char *code,
		       const struct member *member, smithyd_optional_bool *was_documented)
{
	smithyd_str docs = gen_note_docs(writer->plan, member->source->traits);
	smithyd_str remark = gen_note_member(writer->plan, member);

	/* A simple shape is not declared, so its documentation has nowhere else to go. */
	if (!docs.length && !member->shape->value_count &&
	    !gen_type_of(writer->plan, member->shape)->name)
		docs = gen_note_docs(writer->plan, member->source->target->traits);
	if (member->kind == SMITHYD_KIND_EVENT_STREAM)
		remark = smithyd_str_from(gen_format(
			writer->plan, "of %s", gen_type_of(writer->plan, member->shape)->name));
	write_part(writer, depth, code, docs, remark, was_documented);
}

static const char *literal(struct gen_plan *plan, smithyd_str text)
{
	struct buffer literal = {0};

	gen_literal(&literal, text);
	return gen_keep(plan, &literal).data;
}

static void write_values(struct writer *writer, const struct gen_type *type)
{
	struct gen_plan *plan = writer->plan;
	smithyd_kind kind = type->shape->kind;
	smithyd_optional_bool was_documented = {.present = type->unset != NULL};

	for (size_t i = 0; i < type->shape->value_count; i++) {
		const struct enum_value *value = &type->shape->values[i];
		const char *name = type->constants[i], *text = literal(plan, value->text), *code;
		struct buffer docs = {0};

		if (kind == SMITHYD_KIND_STRING)
			code = gen_format(plan, "#define %s SMITHYD_STR(%s)", name, text);
		else
			code = gen_format(plan, "%s = %" PRId32 ",", name, value->number);
		gen_docs_to_text(&docs, value->documentation);
		write_part(writer, kind != SMITHYD_KIND_STRING, code, gen_keep(plan, &docs),
			   smithyd_str_from(kind == SMITHYD_KIND_ENUM ? text : ""),
			   &was_documented);
	}
}

static void write_nullable(struct writer *writer, const struct gen_type *type)
{
	const struct shape *shape = type->shape;
	bool is_pointer = kind_is_record(shape->kind);
	uint32_t size = is_pointer ? sizeof(void *) : shape->size;
	uint32_t alignment = is_pointer ? _Alignof(void *) : shape->alignment;
	const struct field fields[] = {{"present", size}, {"is_null", size + 1}};

	if (!type->nullable)
		return;
	gen_line(writer->out, 0, "SMITHYD_NULLABLE(%s, %s%s%s);", type->nullable,
		 is_pointer ? "const " : "", value_type(type), is_pointer ? " *" : "");
	assert_layout(writer, type->nullable, size + alignment, fields, COUNT_OF(fields));
}

/* Enums */

static void write_conversions(struct writer *writer, const struct gen_type *type)
{
	struct gen_plan *plan = writer->plan;
	struct buffer *body = &writer->sections->definitions;
	const char *name = type->name;

	gen_open_function(writer->sections,
			  gen_format(plan, "smithyd_str %s(%s value)", type->to_str, name));
	buffer_append_text(body, "\tswitch (value) {\n");
	for (size_t i = 0; i < type->shape->value_count; i++)
		buffer_format(body, "\tcase %s: return SMITHYD_STR(%s);\n", type->constants[i],
			      literal(plan, type->shape->values[i].text));
	buffer_format(body, "\tcase %s: break;\n\t}\n\treturn smithyd_str_from(NULL);\n}\n",
		      type->unset);

	gen_open_function(writer->sections,
			  gen_format(plan, "%s %s(smithyd_str text)", name, type->from_str));
	gen_line(body, 1, "for (int i = 1; i <= %zu; i++)", type->shape->value_count);
	gen_line(body, 2, "if (smithyd_str_equal(text, %s((%s)i)))", type->to_str, name);
	buffer_format(body, "\t\t\treturn (%s)i;\n\treturn %s;\n}\n", name, type->unset);
}

static void write_enum(struct writer *writer, const struct gen_type *type)
{
	start_declaration(writer, docs_of(writer, type));
	buffer_format(writer->out, "typedef enum %s {\n\t%s = 0,\n", type->name, type->unset);
	write_values(writer, type);
	buffer_format(writer->out, "} %s;\n", type->name);
	assert_layout(writer, type->name, type->shape->size, NULL, 0);
	write_nullable(writer, type);
	buffer_append_char(writer->out, '\n');
	write_conversions(writer, type);
}

static void write_int_enum(struct writer *writer, const struct gen_type *type)
{
	start_declaration(writer, docs_of(writer, type));
	buffer_format(writer->out, "typedef int32_t %s;\n", type->name);
	if (type->shape->value_count) {
		buffer_append_text(writer->out, "enum {\n");
		write_values(writer, type);
		buffer_append_text(writer->out, "};\n");
	}
}

static void write_open_enum(struct writer *writer, const struct gen_type *type)
{
	const char *title =
		gen_format(writer->plan, "The known values of %s, which may be any string.",
			   type->shape->name);

	start_declaration(writer, gen_note_join(writer->plan, smithyd_str_from(title),
						docs_of(writer, type)));
	write_values(writer, type);
}

static void write_any_enum(struct writer *writer, const struct gen_type *type)
{
	if (type->shape->kind == SMITHYD_KIND_ENUM)
		write_enum(writer, type);
	else if (type->shape->kind == SMITHYD_KIND_INT_ENUM)
		write_int_enum(writer, type);
	else if (type->shape->value_count)
		write_open_enum(writer, type);
}

/* Lists and maps */

static void write_entry(struct writer *writer, const struct gen_type *map)
{
	struct gen_plan *plan = writer->plan;
	const struct member *members = map->shape->members;
	const struct field fields[] = {{"key", members[0].offset}, {"value", members[1].offset}};
	smithyd_optional_bool was_documented = {0};

	start_declaration(writer, SMITHYD_STR(""));
	buffer_format(writer->out, "struct %s {\n", map->entry);
	for (size_t i = 0; i < COUNT_OF(fields); i++)
		write_slot(writer, 1, declare_slot(plan, map, &members[i], fields[i].name),
			   &members[i], &was_documented);
	buffer_append_text(writer->out, "};\n");
	assert_layout(writer, map->entry, map->shape->element_size, fields, COUNT_OF(fields));
}

const char *gen_find_signature(struct gen_plan *plan, const struct gen_type *map)
{
	const struct member *key = &map->shape->members[0], *value = &map->shape->members[1];

	return gen_format(plan, "const %s *%s(%s map, %s key)", slot_type(plan, value), map->find,
			  map->name, slot_type(plan, key));
}

static void write_find(struct writer *writer, const struct gen_type *map)
{
	const struct member *key = &map->shape->members[0];

	buffer_append_char(writer->out, '\n');
	gen_open_function(writer->sections, gen_find_signature(writer->plan, map));
	buffer_format(&writer->sections->definitions,
		      "\tfor (size_t i = 0; i < map.count; i++)\n"
		      "\t\tif (%s)\n"
		      "\t\t\treturn &map.entries[i].value;\n"
		      "\treturn NULL;\n"
		      "}\n",
		      kind_is_bytes(key->kind) ? "smithyd_str_equal(map.entries[i].key, key)"
					       : "map.entries[i].key == key");
}

/* An entry that holds a structure must wait for it. The others stand by their maps. */
static bool has_late_entry(const struct shape *shape)
{
	return shape->kind == SMITHYD_KIND_MAP &&
	       (kind_is_record(shape->members[0].kind) || kind_is_record(shape->members[1].kind));
}

static void write_entry_and_find(struct writer *writer, const struct gen_type *map)
{
	write_entry(writer, map);
	if (map->find)
		write_find(writer, map);
}

static void write_late_entry(struct writer *writer, const struct gen_type *type)
{
	if (has_late_entry(type->shape))
		write_entry_and_find(writer, type);
}

/* Writes a list or map, after those that it holds. Only a structure or union can close a cycle. */
static void write_collection(struct writer *writer, const struct gen_type *type)
{
	const struct shape *shape = type->shape;
	const struct field count = {"count", offsetof(struct collection, count)};
	const struct member *item;

	if (!kind_is_collection(shape->kind) || type->original || writer->is_written[shape->index])
		return;
	writer->is_written[shape->index] = true;
	item = &shape->members[shape->member_count - 1];
	write_collection(writer, gen_type_of(writer->plan, item->shape));

	start_declaration(writer, docs_of(writer, type));
	buffer_format(writer->out, "typedef struct %s {\n", type->name);
	if (type->entry)
		buffer_format(writer->out, "\tconst %s *entries;\n", type->entry);
	else
		write_slot(
			writer, 1,
			gen_format(writer->plan, "const %s *items;", slot_type(writer->plan, item)),
			item, &(smithyd_optional_bool){0});
	buffer_format(writer->out, "\tsize_t count;\n} %s;\n", type->name);
	assert_layout(writer, type->name, shape->size, &count, 1);
	write_nullable(writer, type);
	if (type->entry && !has_late_entry(shape))
		write_entry_and_find(writer, type);
}

/* Structures and unions */

/* Writes the members that take room, and asserts the type's layout. */
static void write_members(struct writer *writer, int depth, const struct gen_type *type)
{
	const struct shape *shape = type->shape;
	struct field *fields = ARENA_ARRAY(&writer->plan->arena, struct field, shape->member_count);
	smithyd_optional_bool was_documented = {0};
	size_t count = 0;

	writer->plan->failed |= !fields;
	for (size_t i = 0; fields && i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];

		if (!member->size)
			continue;
		write_slot(writer, depth,
			   declare_slot(writer->plan, type, member, type->members[i]), member,
			   &was_documented);
		fields[count++] = (struct field){type->members[i], member->offset};
	}
	assert_layout(writer, type->name, shape->size, fields, count);
}

static void write_structure(struct writer *writer, const struct gen_type *type)
{
	start_declaration(writer, docs_of(writer, type));
	buffer_format(writer->out, "struct %s {\n", type->name);
	if (!type->shape->member_count)
		buffer_append_text(writer->out, "\tchar unused_; /* C has no empty structure */\n");
	write_members(writer, 1, type);
	buffer_append_text(writer->out, "};\n");
}

static void write_tag(struct writer *writer, const struct gen_type *type)
{
	smithyd_optional_bool was_documented = {.present = true};

	start_declaration(writer, SMITHYD_STR(""));
	buffer_format(writer->out, "typedef enum %s {\n\t%s = 0,\n", type->tag, type->unset);
	for (size_t i = 0; i < type->shape->member_count; i++) {
		const struct member *member = &type->shape->members[i];

		write_part(
			writer, 1, gen_format(writer->plan, "%s = %zu,", type->constants[i], i + 1),
			gen_note_docs(writer->plan, member->size ? NULL : member->source->traits),
			smithyd_str_from(member->size ? "" : "has no value"), &was_documented);
	}
	buffer_format(writer->out, "} %s;\n", type->tag);
	assert_layout(writer, type->tag, sizeof(int32_t), NULL, 0);
}

static void write_union(struct writer *writer, const struct gen_type *type)
{
	bool has_values = false;

	for (size_t i = 0; i < type->shape->member_count; i++)
		has_values |= type->shape->members[i].size > 0;
	write_tag(writer, type);
	start_declaration(writer, docs_of(writer, type));
	buffer_format(writer->out, "struct %s {\n\t%s%s tag;\n", type->name,
		      has_member(type, type->tag) ? "enum " : "", type->tag);
	buffer_append_text(writer->out, has_values ? "\tunion {\n" : "");
	write_members(writer, 2, type);
	buffer_append_text(writer->out, has_values ? "\t};\n};\n" : "};\n");
}

static void write_record(struct writer *writer, const struct gen_type *type)
{
	if (type->shape->kind == SMITHYD_KIND_STRUCTURE)
		write_structure(writer, type);
	else if (type->shape->kind == SMITHYD_KIND_UNION)
		write_union(writer, type);
}

/* Declares what can be pointed at before it is defined. */
static void write_forward(struct writer *writer, const struct gen_type *type)
{
	bool is_record = kind_is_record(type->shape->kind);
	const char *name = is_record ? type->name : type->entry;
	bool has_wrapper = type->nullable && (is_record || !type->name);

	if (writer->title && (name || has_wrapper))
		start_declaration(writer, SMITHYD_STR(""));
	if (name)
		buffer_format(writer->out, "typedef struct %s %s;\n", name, name);
	if (has_wrapper)
		write_nullable(writer, type);
}

static void write_first_wrapper(struct writer *writer, const struct gen_type *type)
{
	if (!type->nullable || type->original_wrapper)
		return;
	if (writer->title)
		start_declaration(writer, SMITHYD_STR(""));
	write_nullable(writer, type);
}

void gen_write_types(struct gen_plan *plan, struct gen_sections *sections)
{
	static const struct {
		const char *title;
		void (*write)(struct writer *writer, const struct gen_type *type);
		bool is_for_aliases;
	} parts[] = {
		{"Shared types that no service above has as nullable", write_first_wrapper, true},
		{"Types that are defined below", write_forward, false},
		{"Enums", write_any_enum, false},
		{"Lists and maps", write_collection, false},
		{"Structures and unions", write_record, false},
		{"Entries of maps that hold those", write_late_entry, false},
	};
	size_t count = plan->schema->shape_count;
	struct writer writer = {plan, sections, &sections->interface,
				ARENA_ARRAY(&plan->arena, bool, count), NULL};

	plan->failed |= !writer.is_written;
	for (size_t part = 0; writer.is_written && part < COUNT_OF(parts); part++) {
		writer.title = parts[part].title;
		for (size_t i = 0; i < count; i++) {
			const struct gen_type *type = gen_type_of(plan, plan->shapes[i]);

			if (type->shape && (type->original != NULL) == parts[part].is_for_aliases)
				parts[part].write(&writer, type);
		}
	}
}
