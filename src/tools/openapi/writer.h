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

/*
 * One service's part of the document. Each part is written as if it were alone, with components of
 * its own, and names.c then merges those. What belongs to no part is written through the first.
 */
struct openapi {
	const smithyd_service *service;
	struct openapi *parts; /* all of the document's, this one among them */
	size_t part_count;
	const char *qualifier; /* goes before a name, to tell it from another part's */
	const struct endpoint *endpoint;
	const struct dialect *dialect;
	json_t *schemas;          /* components/schemas */
	json_t *security_schemes; /* components/securitySchemes */
	json_t *pointers; /* by a schema's name, the one string that all references to it share */
	json_t *requirements;       /* every Security Requirement Object */
	const struct shape **queue; /* the shapes that have been referred to, each once */
	size_t queue_length;
	struct table answered; /* by id, the shapes that an output or an error can hold */
	struct arena arena;
	bool failed;
};

/* An input, an output or an error, with its bindings. */
struct bound_message {
	const struct message *message;
	const struct bindings *bindings;
	enum message_role role;
};

/* A client may leave out a required member that has a default. */
static inline bool must_be_sent(const struct member *member)
{
	return member->required && !member->default_slot;
}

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

/* Adds a schema to those that an object's "schema" allows. They may overlap, hence anyOf. */
void openapi_add_alternative(struct openapi *openapi, json_t *holder, json_t *schema);

/* Gives an object the description, deprecation and external documentation among some traits. */
void openapi_document(struct openapi *openapi, json_t *object, const json_t *traits);

/* names.c */

/* The text of a reference to a schema. It follows the schema if that is given another name. */
json_t *openapi_pointer(struct openapi *openapi, const char *name);

const char *openapi_operation_id(struct openapi *openapi, const struct operation *operation);

/* The Components Object of all parts, once they are complete. */
json_t *openapi_merge_components(struct openapi *first);

/* info.c */

/* The protocol that a service is described in; NULL if it has none that OpenAPI can describe. */
const struct dialect *openapi_dialect(const struct endpoint *endpoint);

/* How many services have one, and whether all parts have the same. */
size_t openapi_count_services(const smithyd_service *service);
bool openapi_has_one_protocol(const struct openapi *openapi);

/* Gives the document its Info Object. */
void openapi_add_info(struct openapi *first, json_t *document);

/* paths.c */

/* The Paths Object of all parts. */
json_t *openapi_paths(struct openapi *first);

/* tags.c */

/* The names of an operation's tags: an array of at least one. */
json_t *openapi_operation_tags(struct openapi *openapi, const struct operation *operation);

/* Gives the document its list of the tags of all parts. */
void openapi_list_tags(struct openapi *first, json_t *document);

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

/* The schema of a message's body, if it has a media type. Not for events. */
json_t *openapi_body_schema(struct openapi *openapi, const struct bound_message *bound);

/* The schema of the body of smithyd's own errors. */
json_t *openapi_refusal_schema(struct openapi *openapi, bool with_fields);

/* Defines every shape that has been referred to. */
void openapi_define_shapes(struct openapi *openapi);

/* defaults.c */

/* Fills in `answered`. False when memory runs out. */
bool openapi_find_answered_shapes(struct openapi *openapi);

/* Whether an answer leaves a member out when it equals its default. */
bool openapi_omits_default(const struct openapi *openapi, const struct member *member);

/* Moves a property's default into its description, if an answer may leave the member out. */
void openapi_withhold_default(struct openapi *openapi, json_t *property,
			      const struct shape *structure, const struct member *member);

/* media.c */

/* The media type of a message's body unless a member names one; NULL if it has no body. */
const char *openapi_media_type(const struct openapi *openapi, const struct bound_message *bound);

/* An array of all that it may have. `accept` is the request's member for that header, or NULL. */
json_t *openapi_media_types(struct openapi *openapi, const struct bound_message *bound,
			    const struct member *accept);

bool openapi_is_media_range(smithyd_str media_type);

/* Allows a schema under each of some media types, in a Request Body Object or a Response Object. */
void openapi_add_content(struct openapi *openapi, json_t *holder, json_t *media_types,
			 json_t *schema);

/* The Media Type Object in such a holder that is to show a message's structure, or NULL. */
json_t *openapi_example_content(struct openapi *openapi, const json_t *holder,
				const struct bound_message *bound, const void *structure);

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

/* An Operation Object. The query literals of its route are left to the caller. */
json_t *openapi_operation(struct openapi *openapi, const struct operation *operation);

/* parameters.c */

/* Gives an object the prefix headers of a message, for which OpenAPI has no form. */
void openapi_note_prefix_headers(struct openapi *openapi, json_t *object,
				 const struct bindings *bindings);

/* What a Parameter Object and a Header Object share. */
json_t *openapi_field(struct openapi *openapi, const struct binding *binding);

/* The first member that is bound to a header, or NULL. */
const struct member *openapi_header_member(const struct bindings *bindings, const char *name);

/* Says in an object's description which member a header is, where OpenAPI cannot list it. */
void openapi_note_header(struct openapi *openapi, json_t *object, const struct binding *binding);

/* Give an Operation Object the parameters of its members, and those of its query literals. */
void openapi_add_parameters(struct openapi *openapi, json_t *description,
			    const struct route *route);
void openapi_add_literals(struct openapi *openapi, json_t *description, const struct route *route);

/* Finds the parameter that is "in" a place, or adds one with no schema. It stays its parent's. */
json_t *openapi_ensure_parameter(struct openapi *openapi, json_t *description, const char *place,
				 smithyd_str name);

/* A binding's parameter, or NULL if it has none. */
json_t *openapi_parameter_of(struct openapi *openapi, const json_t *description,
			     const struct route *route, const struct binding *binding);

/* security.c */

void openapi_add_security(struct openapi *openapi, json_t *description,
			  const struct operation *operation);

/* checksums.c */

bool openapi_has_request_checksums(const struct operation *operation);

/* Add the headers that no member has, to an Operation Object and to its output's response. */
void openapi_add_request_checksums(struct openapi *openapi, json_t *description,
				   const struct operation *operation);
void openapi_add_response_checksums(struct openapi *openapi, json_t *response,
				    const struct operation *operation);

/* responses.c */

/* A Responses Object. */
json_t *openapi_responses(struct openapi *openapi, const struct operation *operation);

/* Whether a member of an answer sets a header. An error's type header is the server's. */
bool openapi_is_response_header(const struct openapi *openapi, const struct bound_message *bound,
				const struct binding *binding);

/* A response's header of a name in any case, or NULL; or one that is added, with no schema yet. */
json_t *openapi_find_header(json_t *response, smithyd_str name);
json_t *openapi_ensure_header(struct openapi *openapi, json_t *response, smithyd_str name);

#endif
