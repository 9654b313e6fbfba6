/* Where each member of an event is in its frame: @eventHeader, @eventPayload, or the document. */
#ifndef PROTOCOL_EVENTS_BINDINGS_H
#define PROTOCOL_EVENTS_BINDINGS_H

#include "schema/schema.h"

struct event_bindings {
	const struct shape *outside;  /* the structure, showing its headers and its payload */
	const struct member *payload; /* among those, or NULL */
	struct member document;       /* the structure, showing the other members */
	smithyd_str raw_media_type;   /* of a string or blob payload; else absent */
	bool is_error;
};

/* The events of one @streaming union. */
struct event_set {
	const struct root *root;
	const struct event_bindings *events; /* by the union's member */
};

/* NULL when memory runs out. */
const struct event_set *event_set_compile(struct arena *arena, const struct schema *schema,
					  const struct shape *shape);

static inline const struct shape *event_set_union(const struct event_set *set)
{
	return set->root->member.shape;
}

static inline const struct event_bindings *event_set_bindings(const struct event_set *set,
							      const struct member *member)
{
	return &set->events[member - event_set_union(set)->members];
}

/* Whether a value of the union is an error, and so the last of its stream. */
bool event_is_error(const struct event_set *set, const void *event);

#endif
