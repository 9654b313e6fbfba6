/* What a mock prepares at start-up for one service. It lives in the sampler's arena. */
#ifndef TOOLS_MOCK_SCRIPT_H
#define TOOLS_MOCK_SCRIPT_H

#include "tools/mock/events.h"

/* An entry of @examples, ready to be matched and sent. */
struct scene {
	smithyd_str title;
	const void *input;         /* NULL if no request can match it */
	const struct error *error; /* NULL for an output */
	const void *answer;
	const struct playlist *playlist; /* NULL if the example gives no events */
	struct scene *next;
};

/* An output member that repeats an input member. */
struct mirror {
	const struct member *from;
	const struct member *to;
	const struct binding *binding; /* of `to`, or NULL */
	struct mirror *next;
};

/* How one operation is answered. */
struct script {
	struct scene *scenes;
	const void *output;              /* when no scene matches, before the mirrors */
	const struct playlist *playlist; /* unless a scene has its own; NULL with no event stream */
	const struct playlist *error_events; /* see playlists_of_errors; NULL likewise */
	struct mirror *mirrors;
	smithyd_str token_path;       /* from the output to its pagination token, or absent */
	const struct binding *status; /* the output's @httpResponseCode, or NULL */
};

struct mock {
	const struct endpoint *endpoint;
	struct sampler sampler;
	struct script *scripts; /* by operation */
	const void **errors;    /* by error: for an operation that has no example of it */
};

/* Fills in the operation's script. False when memory runs out. */
bool script_prepare(struct mock *mock, const struct operation *operation);

/* After the scripts: makes each error that their operations have, once. Likewise. */
bool script_prepare_errors(struct mock *mock);

#endif
