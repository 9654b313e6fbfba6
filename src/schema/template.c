/* alloy#structurePattern: compiling a pattern, and cutting strings by it. */
#include "schema/template.h"

const struct string_template *template_compile(struct arena *arena, smithyd_str source,
					       const struct shape *target)
{
	struct string_template *template = ARENA_NEW(arena, struct string_template);
	struct template_part *parts = ARENA_ARRAY(arena, struct template_part, source.length / 2);
	smithyd_str rest = source;

	if (!template || !parts)
		return NULL;
	template->source = source;
	template->before = str_split(&rest, '{');
	template->parts = parts;
	while (rest.length) {
		struct template_part *part = &parts[template->part_count++];
		smithyd_str name = str_split(&rest, '}');

		if (target->kind == SMITHYD_KIND_STRUCTURE)
			part->member = shape_member(target, NAMING_MEMBER, name);
		else
			part->is_label = smithyd_str_is(name, "label");
		part->after = str_split(&rest, '{');
	}
	return template;
}

/* Takes a placeholder's text and what follows it off `rest`. The absent string for no match. */
static smithyd_str take(smithyd_str *rest, smithyd_str after, bool is_last)
{
	const char *end = rest->data + rest->length;
	const char *found = NULL;
	smithyd_str text;

	if (!is_last)
		found = memmem(rest->data, rest->length, after.data, after.length);
	else if (rest->length >= after.length &&
		 str_has_prefix(str_between(end - after.length, end), after))
		found = end - after.length;
	if (!found)
		return (smithyd_str){0};
	text = str_between(rest->data, found);
	*rest = str_between(found + after.length, end);
	return text;
}

ptrdiff_t template_split(const struct string_template *template, const struct shape *target,
			 smithyd_str text, struct template_piece *pieces)
{
	smithyd_str rest;

	if (!str_has_prefix(text, template->before))
		return -1;
	rest = str_skip(text, template->before.length);
	for (size_t i = 0; i < template->part_count; i++) {
		const struct template_part *part = &template->parts[i];
		smithyd_str piece = take(&rest, part->after, i + 1 == template->part_count);

		if (!piece.data)
			return -1;
		if (target->kind == SMITHYD_KIND_STRUCTURE)
			pieces[i] = (struct template_piece){part->member, piece};
		else if (part->is_label)
			pieces[0].member = shape_member(target, NAMING_MEMBER, piece);
		else
			pieces[0].text = piece;
	}
	if (rest.length)
		return -1;
	if (target->kind == SMITHYD_KIND_UNION)
		return pieces[0].member ? 1 : -1;
	return (ptrdiff_t) template->part_count;
}
