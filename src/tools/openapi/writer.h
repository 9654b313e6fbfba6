/*
 * What the files of the OpenAPI export share.
 *
 * A function that returns a node returns a new reference, and one that takes a node to store takes
 * its reference. When memory runs out the node is NULL, and storing that sets `failed`, so calls
 * nest with one check at the end.
 */
#ifndef TOOLS_OPENAPI_WRITER_H
#define TOOLS_OPENAPI_WRITER_H

#include "service/service.h"
#include "tools/example.h"

struct openapi {
	const smithyd_service *service;
	const struct endpoint *endpoint;
	const struct dialect *dialect;
	json_t *schemas;            /* components/schemas */
	json_t *security_schemes;   /* components/securitySchemes */
	const struct shape **queue; /* the shapes that have been referred to, each once */
	size_t queue_length;
	struct arena arena;
	bool failed;
};

/* An input, an output or an error, with its bindings. */
struct bound_message {
	const struct message *message;
	const struct bindings *bindings;
	enum message_role role;
};

/* node.c */

/* Each returns the value, which its container now owns. */
json_t *openapi_put(struct openapi *openapi, json_t *object, const char *key, json_t *value);
json_t *openapi_push(struct openapi *openapi, json_t *array, json_t *value);

void openapi_put_text(struct openapi *openapi, json_t *object, const char *key, const char *text);

/* Stores a string of the model's, if the node is one. */
void openapi_put_model_text(struct openapi *openapi, json_t *object, const char *key,
			    const json_t *node);

/* The object or array under a key, which is added if it is not there. It stays its parent's. */
json_t *openapi_object_in(struct openapi *openapi, json_t *parent, const char *key);
json_t *openapi_array_in(struct openapi *openapi, json_t *parent, const char *key);

/* As printf. The text lasts as the export does; when memory runs out it is empty. */
const char *openapi_format(struct openapi *openapi, const char *format, ...) PRINTF_LIKE(2, 3);

/* Adds a paragraph to an object's description. */
void openapi_add_paragraph(struct openapi *openapi, json_t *object, const char *text);

/* Gives an object the description, deprecation and external documentation among some traits. */
void openapi_document(struct openapi *openapi, json_t *object, const json_t *traits);

/* schema.c */

/* The schema of a member's values in a part of a message, less what the member's docs add. */
json_t *openapi_schema(struct openapi *openapi, const struct member *member,
		       const struct binding *binding);

/* Likewise in a body, with the member's docs; and of a blob that is sent as its own bytes. */
json_t *openapi_property_schema(struct openapi *openapi, const struct member *member);
json_t *openapi_bytes_schema(struct openapi *openapi, const struct member *member);

/* A reference to a component; and to one for part of a structure, named STRUCTURE.SUFFIX. */
json_t *openapi_reference(struct openapi *openapi, const char *name);
json_t *openapi_subset_schema(struct openapi *openapi, const struct shape *subset,
			      const char *suffix);

/* The media type of a message's body, or NULL if it has none; and its schema. Not for events. */
const char *openapi_media_type(const struct openapi *openapi, const struct bound_message *bound);
json_t *openapi_body_schema(struct openapi *openapi, const struct bound_message *bound);

/* The schema of the body of smithyd's own errors. */
json_t *openapi_refusal_schema(struct openapi *openapi, bool with_fields);

/* Defines every shape that has been referred to. */
void openapi_define_shapes(struct openapi *openapi);

/* value.c */

/* The format that a member's timestamps have in a binding or, for NULL, in a body. */
enum timestamp_format openapi_timestamp_format(const struct openapi *openapi,
					       const struct member *member,
					       const struct binding *binding);

/* A value as it is on the wire, in a binding or (for NULL) a body. NULL on a problem. */
json_t *openapi_value(struct openapi *openapi, const struct member *member,
		      const struct binding *binding, const void *value, struct problem *problem);

/* Gives a structure's or union's schema an example that is made up, if one can be. */
void openapi_add_sample(struct openapi *openapi, json_t *schema, const struct shape *shape);

/* Adds an operation's @examples to its finished description. */
void openapi_add_examples(struct openapi *openapi, const struct operation *operation,
			  json_t *description);

/* events.c */

/* Describes a message's event stream in a Request Body Object or a Response Object. */
void openapi_add_events(struct openapi *openapi, json_t *holder, const struct bound_message *bound);

/* An example's events, as the text of server-sent events. NULL on a problem. */
json_t *openapi_events_example(struct openapi *openapi, const struct example *example,
			       struct problem *problem);

/* operation.c */

/* An operation's input and output, and an error. */
struct bound_message openapi_input(const struct openapi *openapi,
				   const struct operation *operation);
struct bound_message openapi_answer(const struct openapi *openapi,
				    const struct operation *operation, const struct error *error);

/* What a binding's parameter is "in"; NULL if it has none. */
const char *openapi_parameter_place(const struct binding *binding);

/* An Operation Object. Its parameters come in the order of the bindings that have one. */
json_t *openapi_operation(struct openapi *openapi, const struct operation *operation);

/* Gives an object the prefix headers of a message, for which OpenAPI has no form. */
void openapi_note_prefix_headers(struct openapi *openapi, json_t *object,
				 const struct bindings *bindings);

/* What a Parameter Object and a Header Object share. */
json_t *openapi_field(struct openapi *openapi, const struct binding *binding);

/* responses.c */

/* A Responses Object. */
json_t *openapi_responses(struct openapi *openapi, const struct operation *operation, bool secured);

#endif
