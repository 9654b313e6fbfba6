/* The answers that a mock prepares at start-up. They live in the sampler's arena. */
#ifndef TOOLS_MOCK_ANSWER_H
#define TOOLS_MOCK_ANSWER_H

#include "protocol/endpoint.h"
#include "tools/example.h"
#include "tools/mock/sample.h"

/*
 * The structure of an example's output or error. What it lacks or gets wrong is made up, with a
 * warning. An event stream is left empty. NULL when memory runs out.
 */
const void *answer_from_example(struct sampler *sampler, const struct endpoint *endpoint,
				const struct example *example);

/* Likewise fills a member's zeroed slot from a node of the example. */
void answer_read_part(struct sampler *sampler, const struct endpoint *endpoint,
		      const struct example *example, const struct member *member,
		      const json_t *node, void *slot);

/* An error, or for NULL the output, that is all made up. NULL when memory runs out. */
const void *answer_from_nothing(struct sampler *sampler, const struct endpoint *endpoint,
				const struct operation *operation, const struct error *error);

/* A member's binding among the bindings (or NULL); NULL if it is in the body. */
const struct binding *answer_binding(const struct bindings *bindings, const struct member *member);

/* Whether it is a header with a checksum, which must be the body's or absent. It may be NULL. */
bool answer_binds_checksum(const struct binding *binding);

#endif
