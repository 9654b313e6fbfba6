/* The syntax of shape ids: namespace#Name$member. */
#ifndef MODEL_SHAPE_ID_H
#define MODEL_SHAPE_ID_H

#include "base/str.h"

/* The parts point into the id. The namespace and the member may be absent. */
struct shape_id {
	smithyd_str space;
	smithyd_str name;
	smithyd_str member;
	smithyd_str root; /* all but the member */
};

static inline bool shape_id_is_word_character(char c)
{
	return ascii_is_letter(c) || ascii_is_digit(c) || c == '_';
}

/* Splits any text at its first "#" and the "$" after that. */
struct shape_id shape_id_split(smithyd_str text);

bool shape_id_is_identifier(smithyd_str text);

/* Whether the text is identifiers joined by dots. */
bool shape_id_is_namespace(smithyd_str text);

/* Whether every part that is there is well-formed. */
bool shape_id_is_valid(const struct shape_id *id);

/* Whether the text is a well-formed id with a namespace and no member. */
bool shape_id_is_absolute_root(smithyd_str text);

#endif
