/* Smithy's HTTP bindings: where each member of an input, output or error is in a message. */
#ifndef PROTOCOL_REST_BINDINGS_H
#define PROTOCOL_REST_BINDINGS_H

#include "protocol/given_headers.h"
#include "protocol/rest/header_lists.h"
#include "protocol/route.h"
#include "schema/schema.h"

enum location {
	LOCATION_BODY, /* in the protocol's document, with the other unbound members */
	LOCATION_LABEL,
	LOCATION_QUERY,
	LOCATION_QUERY_PARAMS,
	LOCATION_HEADER,
	LOCATION_PREFIX_HEADERS,
	LOCATION_PAYLOAD,
	LOCATION_STATUS,
};

struct binding {
	enum location location;
	const struct member *member;
	smithyd_str name;        /* of the label, parameter or header; or the prefix */
	size_t label;            /* which of the route's labels, from 0 */
	bool base64;             /* a header whose strings have @mediaType */
	bool framing;            /* a header that the connection layer writes */
	uint32_t contest;        /* of a header's name; see struct given_name */
	enum list_syntax syntax; /* of a header that is a list */
};

struct bindings {
	const struct binding *bound; /* every member that is not in the document or the payload */
	size_t bound_count;
	const struct member *payload; /* or NULL */
	const struct shape *outside;  /* the structure, showing those members and the payload */
	struct member document;       /* the structure, showing only LOCATION_BODY members */

	/* Of a string or blob payload, where a protocol sends that raw; else absent. */
	smithyd_str raw_media_type;
	bool any_media_type;  /* a blob with no @mediaType, or a member binds Content-Type */
	bool requires_length; /* the payload has @requiresLength */
};

enum message_role {
	ROLE_INPUT,
	ROLE_OUTPUT,
	ROLE_ERROR
};

/* `route` is the operation's for an input, else NULL. */
bool bindings_compile(struct bindings *bindings, struct arena *arena, const struct message *message,
		      enum message_role role, const struct route *route, struct problem *problem);

#endif
