/* Which of a model's services are served. */
#ifndef PROTOCOL_CHOICE_H
#define PROTOCOL_CHOICE_H

#include "protocol/endpoint.h"

/*
 * The services with these ids or unambiguous names, each once. With no names, all that have a
 * protocol under the options, or all if none has; what is left out then gets a warning. The list is
 * in the arena, and is empty after a problem.
 */
struct model_shapes choose_services(const struct model *model, const char *const *names,
				    size_t name_count, const struct endpoint_options *options,
				    struct arena *arena, struct problem *problem);

/*
 * The options for the schema of one of them. `earlier` is the schema of the one before it, and NULL
 * for the first.
 */
struct schema_options options_among(struct schema_options options, struct model_shapes services,
				    const struct schema *earlier);

#endif
