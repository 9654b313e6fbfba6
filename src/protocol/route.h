/* An operation's @http trait, parsed. */
#ifndef PROTOCOL_ROUTE_H
#define PROTOCOL_ROUTE_H

#include "schema/schema.h"

enum segment_type {
	SEGMENT_LITERAL,
	SEGMENT_LABEL,
	SEGMENT_GREEDY
};

struct route_segment {
	enum segment_type type;
	smithyd_str text; /* the decoded literal, or the label's name */
};

/* A parameter that the query must have, decoded. An empty value allows any. */
struct route_literal {
	smithyd_str key;
	smithyd_str value;
};

struct route {
	const struct operation *operation;
	smithyd_str method;
	smithyd_str uri; /* as the model wrote it */
	int status;
	const struct route_segment *segments;
	size_t segment_count;
	size_t label_count;
	const struct route_literal *literals;
	size_t literal_count;
	smithyd_str host_prefix; /* from @endpoint, or absent */
};

bool route_parse(struct route *route, struct arena *arena, const struct operation *operation,
		 struct problem *problem);

#endif
