/* Checks each trait's value, as it was written, against the shape that defines the trait. */
#include "base/utf8.h"
#include "model/assemble/assembly.h"
#include "model/shape_id.h"
#include "model/trait_effect.h"

struct inspection {
	struct assembly *assembly;
	const struct model_shape *holder;
	const struct draft *draft;
	const struct draft_trait *trait;
	bool is_known;      /* the server relies on the form, so there is no leeway */
	struct buffer path; /* from the trait to the value at hand */
};

PRINTF_LIKE(2, 3) static bool complain(struct inspection *inspection, const char *format, ...)
{
	struct assembly *assembly = inspection->assembly;
	const struct draft_trait *trait = inspection->trait;
	smithyd_str member =
		trait->member.data ? arena_copy(&assembly->scratch, trait->member) : trait->member;
	smithyd_str message;
	va_list arguments;

	va_start(arguments, format);
	message = arena_vformat(&assembly->scratch, format, arguments);
	va_end(arguments);
	return assembly_problem(assembly, &trait->place, inspection->holder, member.data,
				"@%.*s%s %.*s", STR_ARG(shape_id_split(trait->id).name),
				buffer_str(&inspection->path).data, STR_ARG(message));
}

/* What a value of the type looks like, if the node does not; else NULL. */
static const char *missed_form(enum model_type type, const json_t *node, bool is_known)
{
	bool is_string = node_string(node).data;
	json_int_t number = json_integer_value(node);

	switch (type) {
	case MODEL_DOCUMENT:
		return NULL;
	case MODEL_BOOLEAN:
		return json_is_boolean(node) ? NULL : "true or false";
	case MODEL_BLOB:
	case MODEL_STRING:
	case MODEL_ENUM:
		return is_string ? NULL : "a string";
	case MODEL_BYTE:
	case MODEL_SHORT:
	case MODEL_INTEGER:
	case MODEL_INT_ENUM:
		return json_is_integer(node) && number >= INT32_MIN && number <= INT32_MAX
			       ? NULL
			       : "a whole number of at most 32 bits";
	case MODEL_LONG:
		return json_is_integer(node) ? NULL : "a whole number of at most 64 bits";
	case MODEL_LIST:
		return json_is_array(node) ? NULL : "a list, in brackets";
	case MODEL_MAP:
	case MODEL_STRUCTURE:
	case MODEL_UNION:
		return json_is_object(node) ? NULL : "an object of keys and values";
	default:
		return node_is_number(node) || (is_string && !is_known) ? NULL : "a number";
	}
}

static bool check_bounds(struct inspection *inspection, const json_t *bounds, const json_t *value,
			 const char *measure)
{
	const json_t *min = json_object_get(bounds, "min");
	const json_t *max = json_object_get(bounds, "max");
	bool is_low = node_is_number(min) && node_compare_numbers(value, min) < 0;

	if (!is_low && !(node_is_number(max) && node_compare_numbers(value, max) > 0))
		return true;
	return complain(inspection, "must %s at %s %.*s", measure, is_low ? "least" : "most",
			STR_ARG(node_number(is_low ? min : max, &inspection->assembly->scratch)));
}

static bool check_constraints(struct inspection *inspection, const json_t *traits,
			      const json_t *value)
{
	const json_t *bounds = json_object_get(traits, "smithy.api#length");
	size_t count = json_array_size(value) + json_object_size(value);
	json_t *length;
	bool ok;

	if (node_is_number(value))
		return check_bounds(inspection, json_object_get(traits, "smithy.api#range"), value,
				    "be");
	if (!bounds)
		return true;
	length = json_integer(
		(json_int_t)(json_is_string(value) ? utf8_count(node_string(value)) : count));
	ok = assembly_has(inspection->assembly, length) &&
	     check_bounds(inspection, bounds, length, "have a length of");
	json_decref(length);
	return ok;
}

static bool check_enum(struct inspection *inspection, const struct model_shape *shape,
		       const json_t *value)
{
	struct buffer choices = {0};

	for (size_t i = 0; i < shape->member_count; i++)
		if (node_equal(value,
			       model_member_trait(&shape->members[i], "smithy.api#enumValue")))
			return true;
	for (size_t i = 0; i < shape->member_count; i++) {
		buffer_append_text(&choices, i ? ", " : "");
		node_write(&choices, model_member_trait(&shape->members[i], "smithy.api#enumValue"),
			   0);
	}
	complain(inspection, "must be one of %s", buffer_str(&choices).data);
	buffer_free(&choices);
	return false;
}

static bool check_value(struct inspection *inspection, const struct model_shape *shape,
			const json_t *value);

/* Checks what a value holds under a key, or if that is absent at an index. */
static bool check_part(struct inspection *inspection, const struct model_member *member,
		       smithyd_str key, size_t index, const json_t *value)
{
	size_t path_length = inspection->path.length;
	bool ok;

	if (json_is_null(value) && !inspection->is_known)
		return true;
	if (key.data)
		buffer_format(&inspection->path, ".%.*s", STR_ARG(key));
	else
		buffer_format(&inspection->path, "[%zu]", index);
	ok = check_value(inspection, member->target, value) &&
	     check_constraints(inspection, member->traits, value);
	inspection->path.length = path_length;
	return ok;
}

/* Smithy only warns of these, and so do we unless a slip would change what smithyd does. */
static bool report_unknown_member(struct inspection *inspection, struct spelling *key)
{
	enum trait_effect effect = trait_effect_of(inspection->trait->id);
	struct problem *problem = inspection->assembly->problem;

	complain(inspection, "has no member \"%.*s\"; %s", STR_ARG(key->written),
		 spelling_advice(key, "it has no effect"));
	if (effect == EFFECT_HONOURED || effect == EFFECT_FOR_TOOLS)
		return draft_tolerate(inspection->draft->file, key, problem);
	draft_warn(problem);
	return true;
}

static bool check_entry(struct inspection *inspection, const struct model_shape *shape,
			const struct node_entry *entry)
{
	struct spelling key = {.written = entry->key};
	const struct model_member *member =
		shape->type == MODEL_MAP ? &shape->members[1] : shape_spell_member(shape, &key);

	if (!member)
		return report_unknown_member(inspection, &key);
	return check_part(inspection, member, entry->key, 0, entry->value);
}

static bool check_required(struct inspection *inspection, const struct model_shape *shape,
			   const json_t *object)
{
	for (size_t i = 0; i < shape->member_count; i++) {
		const struct model_member *member = &shape->members[i];

		if (model_member_trait(member, "smithy.api#required") &&
		    !model_member_trait(member, "smithy.api#default") &&
		    !json_object_get(object, member->name))
			return complain(inspection, "needs a member \"%s\"; add it", member->name);
	}
	return true;
}

static bool check_value(struct inspection *inspection, const struct model_shape *shape,
			const json_t *value)
{
	const char *form = missed_form(shape->type, value, inspection->is_known);

	if (form)
		return complain(inspection, "must be %s", form);
	if (shape->type == MODEL_DOCUMENT || shape->type == MODEL_BLOB)
		return true;
	if (shape->type == MODEL_ENUM || shape->type == MODEL_INT_ENUM)
		return check_enum(inspection, shape, value);
	for (size_t i = 0; i < json_array_size(value); i++)
		if (!check_part(inspection, &shape->members[0], (smithyd_str){0}, i,
				json_array_get(value, i)))
			return false;
	for (struct node_entry entry = {0}; node_next_entry(value, &entry);)
		if (!check_entry(inspection, shape, &entry))
			return false;
	return check_required(inspection, shape, value) &&
	       check_constraints(inspection, shape->traits, value);
}

static bool check_trait(struct inspection *inspection)
{
	const struct draft_trait *trait = inspection->trait;
	const struct model_shape *shape = assembly_trait(inspection->assembly, trait->id);

	if (!shape)
		return true;
	inspection->is_known = shape != table_get(&inspection->assembly->model->by_id, trait->id);
	if (!inspection->is_known &&
	    (!model_trait(shape, "smithy.api#trait") || !type_is_in(shape->type, VALUE_TYPES)))
		return complain(inspection, "means %s, which is not a trait; mark that with @trait",
				shape->id);
	return check_value(inspection, shape, trait->value);
}

static bool check_drafts(struct assembly *assembly, struct definition *definition)
{
	struct inspection inspection = {.assembly = assembly, .holder = &definition->shape};
	bool ok = true;

	for (const struct draft *draft = definition->drafts; ok && draft; draft = draft->next) {
		inspection.draft = draft;
		for (size_t i = 0; ok && i < draft->traits.count; i++) {
			inspection.trait = &draft->traits.items[i];
			ok = check_trait(&inspection);
		}
	}
	buffer_free(&inspection.path);
	return ok;
}

bool check_trait_values(struct assembly *assembly)
{
	return assembly_each(assembly, check_drafts);
}
