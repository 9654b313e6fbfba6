/* Makes faults, and puts them into words. Those of constraints are Smithy's own wording. */
#include "codec/fault.h"

#include "base/buffer.h"
#include "base/utf8.h"

/* A path shows no more of a key than this. */
#define MAX_KEY_SHOWN 128

/* These are never wrapped or put in a list, so nothing writes to them. */
static const struct fault out_of_memory = {.kind = FAULT_MEMORY, .text = STR_INIT("out of memory")};
static const struct fault wrong_guess = {.kind = FAULT_MISMATCH};

struct fault *fault_out_of_memory(void)
{
	return (struct fault *)&out_of_memory;
}

struct fault *fault_wrong_guess(void)
{
	return (struct fault *)&wrong_guess;
}

struct fault *fault_new(struct arena *arena, struct fault fault)
{
	struct fault *copy = arena_alloc(arena, sizeof(*copy));

	if (!copy)
		return fault_out_of_memory();
	*copy = fault;
	return copy;
}

struct fault *fault_wrap(struct arena *arena, struct fault *inner, struct fault step)
{
	step.kind = inner->kind;
	step.inner = inner;
	return inner == &out_of_memory || inner == &wrong_guess ? inner : fault_new(arena, step);
}

void fault_list_add(struct fault_list *list, struct fault *fault)
{
	fault->next = NULL;
	*(list->last ? &list->last->next : &list->first) = fault;
	list->last = fault;
	list->count++;
}

void fault_list_drop(struct fault_list *list, bool (*drop)(const struct fault *, const void *),
		     const void *data)
{
	struct fault *next = list->first;

	*list = (struct fault_list){0};
	while (next) {
		struct fault *fault = next;

		next = fault->next;
		if (!drop(fault, data))
			fault_list_add(list, fault);
	}
}

struct description {
	struct arena *arena;
	struct buffer path;
	struct buffer message;
	smithyd_violation *fields;
	size_t count;
	bool out_of_memory;
};

static void append_key(struct buffer *path, smithyd_str key)
{
	smithyd_str shown = key;

	if (shown.length > MAX_KEY_SHOWN)
		shown.length = MAX_KEY_SHOWN;
	shown.length = utf8_valid_length(shown);
	buffer_append_char(path, '/');
	for (size_t i = 0; i < shown.length; i++) {
		if (key.data[i] == '~' || key.data[i] == '/')
			buffer_append_text(path, key.data[i] == '~' ? "~0" : "~1");
		else
			buffer_append_char(path, key.data[i]);
	}
	if (shown.length < key.length)
		buffer_append_text(path, "...");
}

static void append_bounds(struct buffer *out, const struct constraints *constraints)
{
	smithyd_str min = constraints->min_text;
	smithyd_str max = constraints->max_text;

	if (min.data && max.data)
		buffer_format(out, "between %.*s and %.*s, inclusive", STR_ARG(min), STR_ARG(max));
	else if (min.data)
		buffer_format(out, "greater than or equal to %.*s", STR_ARG(min));
	else
		buffer_format(out, "less than or equal to %.*s", STR_ARG(max));
}

static void append_enum_values(struct buffer *out, const struct shape *shape)
{
	const char *separator = "";

	for (size_t i = 0; i < shape->value_count; i++) {
		if (shape->values[i].hidden)
			continue;
		buffer_format(out, "%s%.*s", separator, STR_ARG(shape->values[i].text));
		separator = ", ";
	}
}

/* Completes "Member must ...". */
static void append_demand(struct buffer *out, const struct fault *fault)
{
	const struct constraints *constraints = &fault->member->constraints;

	switch (fault->form) {
	case FAULT_MISSING:
		buffer_append_text(out, "not be null");
		break;
	case FAULT_LENGTH:
	case FAULT_RANGE:
		buffer_append_text(out, fault->form == FAULT_LENGTH ? "have length " : "be ");
		append_bounds(out, constraints);
		break;
	case FAULT_PATTERN:
		buffer_append_text(out, "satisfy regular expression pattern: ");
		buffer_append_str(out, constraints->pattern_text);
		break;
	case FAULT_ENUM:
		buffer_append_text(out, "satisfy enum value set: [");
		append_enum_values(out, fault->member->shape);
		buffer_append_char(out, ']');
		break;
	case FAULT_UNIQUE:
		buffer_append_text(out, "have unique values");
		break;
	default:
		buffer_format(out, "be %.*s", STR_ARG(fault->text));
	}
}

static void append_message(struct buffer *out, const struct fault *fault, smithyd_str path)
{
	if (fault->form == FAULT_REASON || fault->form == FAULT_AT_BYTE) {
		if (path.length) {
			buffer_append_text(out, "at '");
			buffer_append_str(out, path);
			buffer_append_text(out, "': ");
		}
		buffer_append_str(out, fault->text);
		if (fault->form == FAULT_AT_BYTE)
			buffer_format(out, " (byte %zu of the body)", fault->number + 1);
		return;
	}
	buffer_append_text(out, "Value ");
	if (fault->form == FAULT_LENGTH)
		buffer_format(out, "with length %zu ", fault->number);
	buffer_append_text(out, "at '");
	buffer_append_str(out, path);
	buffer_append_text(out, "' failed to satisfy constraint: Member must ");
	append_demand(out, fault);
}

static const char *constraint_of(const struct fault *fault)
{
	static const char *const names[] = {
		[FAULT_REASON] = "",       [FAULT_AT_BYTE] = "",    [FAULT_MISSING] = "required",
		[FAULT_LENGTH] = "length", [FAULT_RANGE] = "range", [FAULT_PATTERN] = "pattern",
		[FAULT_FORMAT] = "format", [FAULT_ENUM] = "enum",   [FAULT_UNIQUE] = "uniqueItems",
	};

	return names[fault->form];
}

static void describe_leaf(struct description *description, const struct fault *fault)
{
	smithyd_violation *field = &description->fields[description->count++];

	buffer_clear(&description->message);
	append_message(&description->message, fault, buffer_str(&description->path));
	field->constraint = constraint_of(fault);
	field->path = arena_copy(description->arena, buffer_str(&description->path));
	field->message = arena_copy(description->arena, buffer_str(&description->message));
	description->out_of_memory |= !field->path.data || !field->message.data ||
				      description->path.failed || description->message.failed;
}

/* Adds a step to the path, and returns whether what lies within it is sensitive. */
static bool append_step(struct buffer *path, const struct fault *step, bool sensitive)
{
	const struct member *member = step->member;

	if (step->form == FAULT_IN_STRANGER) {
		append_key(path, sensitive ? SMITHYD_STR("(sensitive)") : step->text);
		return sensitive;
	}
	if (step->form == FAULT_IN_MEMBER) {
		append_key(path, member->names[NAMING_MEMBER]);
	} else if (step->form == FAULT_IN_ITEM) {
		buffer_format(path, "/%zu", step->number);
	} else if (step->form == FAULT_IN_ENTRY) {
		append_key(path, sensitive || member->sensitive ? SMITHYD_STR("(sensitive)")
								: step->text);
		member++; /* from the map's key to its value */
	}
	return sensitive || member->sensitive;
}

static void describe(struct description *description, const struct fault *fault, bool sensitive)
{
	struct buffer *path = &description->path;
	size_t length = path->length;

	for (; fault && description->count < FAULT_MAX_REPORTED; fault = fault->next) {
		if (fault->inner)
			describe(description, fault->inner, append_step(path, fault, sensitive));
		else
			describe_leaf(description, fault);
		path->length = length;
	}
}

size_t fault_describe(struct arena *arena, const struct fault *fault, bool sensitive,
		      smithyd_violation *fields)
{
	struct description description = {.arena = arena, .fields = fields};

	describe(&description, fault, sensitive);
	buffer_free(&description.path);
	buffer_free(&description.message);
	return description.out_of_memory ? 0 : description.count;
}

const char *fault_describe_first(struct arena *arena, const struct fault *fault, bool sensitive)
{
	smithyd_violation fields[FAULT_MAX_REPORTED];

	return fault && fault_describe(arena, fault, sensitive, fields) ? fields[0].message.data
									: "out of memory";
}
