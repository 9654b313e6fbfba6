/* alloy#structurePattern: a structure or union that is written as one string. */
#ifndef SCHEMA_TEMPLATE_H
#define SCHEMA_TEMPLATE_H

#include "schema/schema.h"

/* A placeholder, and the text that follows it. */
struct template_part {
	const struct member *member; /* of a structure; NULL for a union's {label} and {value} */
	bool is_label;
	smithyd_str after;
};

struct string_template {
	smithyd_str source; /* "{foo}_{bar}" */
	smithyd_str before; /* the text before the first placeholder */
	const struct template_part *parts;
	size_t part_count;
};

/* Compiles a pattern that the model has checked against `target`. NULL when memory runs out. */
const struct string_template *template_compile(struct arena *arena, smithyd_str source,
					       const struct shape *target);

/* A member, and the part of a string that is its value. */
struct template_piece {
	const struct member *member;
	smithyd_str text;
};

/*
 * Cuts a string into `pieces`, which has room for `part_count`. A placeholder ends where the text
 * after it first occurs. Returns how many pieces there are (a union has one), or -1 for no match.
 */
ptrdiff_t template_split(const struct string_template *template, const struct shape *target,
			 smithyd_str text, struct template_piece *pieces);

#endif
