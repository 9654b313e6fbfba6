/* What smithyd does about each trait that it knows of. smithyd-models(7) has the same table. */
#ifndef MODEL_TRAIT_EFFECT_H
#define MODEL_TRAIT_EFFECT_H

#include "base/str.h"

enum trait_effect {
	EFFECT_UNLISTED,    /* of a namespace that the table does not have */
	EFFECT_HONOURED,    /* by the server */
	EFFECT_FOR_TOOLS,   /* the mock or the test runner follows it */
	EFFECT_FOR_HANDLER, /* it promises what only a handler can do */
	EFFECT_UNCHECKED,   /* it asks for a check that is not made */
	EFFECT_UNSPOKEN,    /* a protocol that is not served */
	EFFECT_UNKNOWN,     /* new, in a namespace whose traits often affect a server */
	EFFECT_NONE,        /* it is for documents, clients, generators or gateways */
};

struct trait_group {
	enum trait_effect effect;
	const char *space; /* NULL ends the table */
	const char *names; /* separated by spaces; NULL for all that no other group names */
};

extern const struct trait_group trait_groups[];

/* The effect of the trait with this absolute id. */
enum trait_effect trait_effect_of(smithyd_str id);

/* Whether the id is a slip of the pen away from one that the table names in its namespace. */
bool trait_is_nearly_listed(smithyd_str id);

#endif
