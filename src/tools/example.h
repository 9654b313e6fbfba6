/* The entries of an operation's @examples, for the mock and the OpenAPI document. */
#ifndef TOOLS_EXAMPLE_H
#define TOOLS_EXAMPLE_H

#include "schema/schema.h"

/* It points into the model. A node that the entry leaves out is NULL. */
struct example {
	const struct operation *operation;
	const char *title;
	const json_t *documentation;
	const json_t *input;
	const json_t *answer;      /* the output, or the error's content */
	const json_t *events;      /* the output's event stream: one event, or an array of them */
	const struct error *error; /* NULL for an output */
	bool undeclared_error;     /* it names an error that the operation does not have */
};

/* Each entry in turn, from index 0; false past the last. */
bool example_at(const struct operation *operation, size_t index, struct example *example);

/* The output or error that the example answers with. */
static inline const struct message *example_message(const struct example *example)
{
	return example->error ? &example->error->message : &example->operation->output;
}

static inline size_t example_event_count(const struct example *example)
{
	return json_is_array(example->events) ? json_array_size(example->events)
					      : example->events != NULL;
}

static inline const json_t *example_event_at(const struct example *example, size_t index)
{
	return json_is_array(example->events) ? json_array_get(example->events, index)
					      : example->events;
}

/* Logs a warning that names the example. */
void example_warn(const struct example *example, const char *format, ...) PRINTF_LIKE(2, 3);

/*
 * Builds a message's structure from a node, or from nothing for NULL, with its defaults. It points
 * into the arena and the node. NULL on a problem.
 */
void *example_build(struct arena *arena, const struct message *message, const json_t *node,
		    struct problem *problem);

#endif
