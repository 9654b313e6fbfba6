/*
 * C names for the names in a model. smithyd-gen(7) states the rules.
 *
 * Users' code is written against these names, so the rules must never change.
 */
#ifndef TOOLS_GEN_NAMES_H
#define TOOLS_GEN_NAMES_H

#include "base/buffer.h"
#include "base/table.h"

/* Well-formed text as lower-case words joined by single underscores. A digit may come first. */
smithyd_str names_snake_case(struct arena *arena, smithyd_str text);

/* Whether the text is ASCII words joined by single underscores, and opens with a letter. */
bool names_is_plain(const char *text);

enum name_scope {
	NAME_SCOPE_MEMBER,
	NAME_SCOPE_FILE,
};

/* Whether C, C++, the C library or smithyd has a use for the name in that scope. */
bool names_is_reserved(enum name_scope scope, const char *name);

/* A wish for a name. Of those for the same one, the least by rank, owner and position wins. */
struct name_claim {
	const char *wanted;
	unsigned rank;
	const char *owner;
	size_t position;
	const char **result; /* where the name goes that it gets */
};

/* Sorts the claims of one scope, and gives each a name of its own. False when memory runs out. */
bool names_settle(struct arena *arena, enum name_scope scope, struct name_claim *claims,
		  size_t count);

#endif
