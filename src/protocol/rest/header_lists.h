/*
 * The items of a list that is bound to a header.
 *
 * Smithy separates them with commas, and quotes an item that has a comma or a quote. That would
 * spoil the headers of HTTP whose items have a syntax of their own, so those keep it.
 */
#ifndef PROTOCOL_REST_HEADER_LISTS_H
#define PROTOCOL_REST_HEADER_LISTS_H

#include "protocol/headers.h"

enum list_syntax {
	LIST_SMITHY,
	LIST_LINES,       /* a line for each item, as it is */
	LIST_COOKIES,     /* separated by semicolons */
	LIST_ENTITY_TAGS, /* "a", W/"b" */
	LIST_PARAMETERS,  /* an item may hold quoted strings and <URIs>, but starts with no quote */
	LIST_STRINGS      /* likewise, but an item may start with a quoted string */
};

/* That of a list of text in the header of this name. */
enum list_syntax header_list_syntax(smithyd_str name);

/* As header_next_item, for any syntax but LIST_LINES. */
enum header_item_status header_list_next(struct arena *arena, enum list_syntax syntax,
					 smithyd_str *list, bool dates, smithyd_str *item);

/* As header_append_item, likewise. */
void header_list_append(struct buffer *out, enum list_syntax syntax, smithyd_str item);

/* What goes between two items on a line. */
static inline const char *header_list_separator(enum list_syntax syntax)
{
	return syntax == LIST_COOKIES ? "; " : ", ";
}

#endif
