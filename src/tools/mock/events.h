/* The events that a mock prepares at start-up. They live in the sampler's arena. */
#ifndef TOOLS_MOCK_EVENTS_H
#define TOOLS_MOCK_EVENTS_H

#include "protocol/endpoint.h"
#include "tools/example.h"
#include "tools/mock/sample.h"

/* Values of an output's union, each of which every framing of the endpoint can carry. */
struct playlist {
	const void **events;
	size_t count;
};

/*
 * The events of an example that has some, up to the first error. What it gets wrong is made up or
 * left out, with a warning. NULL when memory runs out.
 */
const struct playlist *playlist_from_example(struct sampler *sampler,
					     const struct endpoint *endpoint,
					     const struct example *example);

/* One event of each kind that is no error. A kind that cannot be made gets a warning instead. */
const struct playlist *playlist_from_nothing(struct sampler *sampler,
					     const struct endpoint *endpoint,
					     const struct operation *operation);

/*
 * By the members of an output's union, a playlist of just that error. It is empty for any other
 * event, and for an error that cannot be made. NULL when memory runs out.
 */
const struct playlist *playlists_of_errors(struct sampler *sampler, const struct endpoint *endpoint,
					   const struct shape *shape);

/* A valid value of the set's union with that member, or NULL and the problem. */
const void *sample_event(struct sampler *sampler, const struct endpoint *endpoint,
			 const struct event_set *set, const struct member *member,
			 struct problem *problem);

#endif
