/* Values that are written in a model: defaults, examples and the params of protocol tests. */
#ifndef SCHEMA_LITERAL_H
#define SCHEMA_LITERAL_H

#include "schema/schema.h"

struct literal_options {
	bool plain_blobs;   /* a blob is its text, not base64 (which is otherwise tried first) */
	bool fill_defaults; /* a member that is left out gets its default */
};

/*
 * Builds a node's value in a zeroed slot. Members go by their names in the model; constraints and
 * @required are not checked. The value points into the arena and the node. A problem gives the
 * path in the node and the cause.
 */
bool literal_build(struct arena *arena, const struct member *member, const json_t *node, void *slot,
		   const struct literal_options *options, struct problem *problem);

#endif
