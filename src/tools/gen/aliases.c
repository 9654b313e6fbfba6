/* A service's own names for the types that an earlier service of the header has declared. */
#include "tools/gen/plan.h"

#include "tools/gen/text.h"

static void alias_type(struct buffer *out, const char *name, const char *original)
{
	if (name)
		buffer_format(out, "typedef %s %s;\n", original, name);
}

/* A constant of a new enum would be of another type, which C++ refuses and C warns of. */
static void alias_constant(struct buffer *out, const char *name, const char *original)
{
	if (name)
		buffer_format(out, "#define %s %s\n", name, original);
}

static void write_names(const struct gen_type *type, struct buffer *out)
{
	const struct gen_type *original = type->original;
	const struct shape *shape = type->shape;
	size_t count = shape->kind == SMITHYD_KIND_UNION ? shape->member_count : shape->value_count;

	alias_type(out, type->name, original->name);
	alias_type(out, type->entry, original->entry);
	alias_type(out, type->tag, original->tag);
	if (type->original_wrapper)
		alias_type(out, type->nullable, type->original_wrapper->nullable);
	alias_constant(out, type->unset, original->unset);
	for (size_t i = 0; type->constants && i < count; i++)
		alias_constant(out, type->constants[i], original->constants[i]);
}

/* It is no macro, since that would also replace a member of the same name. */
static void forward(struct gen_sections *sections, const char *signature, const char *original,
		    const char *arguments)
{
	gen_open_function(sections, signature);
	buffer_format(&sections->definitions, "\treturn %s(%s);\n}\n", original, arguments);
}

static void write_functions(struct gen_plan *plan, const struct gen_type *type,
			    struct gen_sections *sections)
{
	if (type->find) {
		forward(sections, gen_find_signature(plan, type), type->original->find, "map, key");
		return;
	}
	forward(sections, gen_format(plan, "smithyd_str %s(%s value)", type->to_str, type->name),
		type->original->to_str, "value");
	forward(sections, gen_format(plan, "%s %s(smithyd_str text)", type->name, type->from_str),
		type->original->from_str, "text");
}

void gen_write_aliases(struct gen_plan *plan, struct gen_sections *sections)
{
	const char *gap = "\n/* --- Types that are shared with a service above --- */\n\n";

	for (size_t i = 0; i < plan->schema->shape_count; i++) {
		const struct gen_type *type = gen_type_of(plan, plan->shapes[i]);

		if (!type->original || !(type->name || type->constants || type->original_wrapper))
			continue;
		buffer_append_text(&sections->interface, gap);
		gap = "";
		write_names(type, &sections->interface);
	}
	/* These come second, because a map's function names the types of its key and value. */
	gap = "\n";
	for (size_t i = 0; i < plan->schema->shape_count; i++) {
		const struct gen_type *type = gen_type_of(plan, plan->shapes[i]);

		if (!type->original || !(type->find || type->to_str))
			continue;
		buffer_append_text(&sections->interface, gap);
		gap = "";
		write_functions(plan, type, sections);
	}
}
