/* What a generated header declares, and under which names; and the writers that work from that. */
#ifndef TOOLS_GEN_PLAN_H
#define TOOLS_GEN_PLAN_H

#include "schema/schema.h"

/* A shape's C names. Those that it has no use for are NULL. */
struct gen_type {
	const struct shape *shape; /* NULL if no operation reaches it */
	const char *name;
	const char **members;      /* of a structure or union, in order */
	struct table member_names; /* the same, for looking up */
	const char **constants;    /* for each of an enum's values or a union's members */
	const char *unset;         /* the constant for 0 */
	const char *tag;           /* a union's enum */
	const char *entry;         /* a map's element */
	const char *find;
	const char *to_str;
	const char *from_str;
	const char *nullable; /* its wrapper, where <smithyd/value.h> has none */
	const char *raise;
	const char *to_json;
	const char *from_json;
	const char *keep;
	const char *send; /* these three are of a @streaming union */
	const char *publish;
	const char *receive;
	bool is_sent, is_received;
	bool is_nullable;          /* some member needs that wrapper */
	const struct error *error; /* if it is one */

	/* The shape in the earlier service that declares it, and its wrapper; else NULL. */
	const struct gen_type *original;
	const struct gen_type *original_wrapper;
};

/* An operation's C names. */
struct gen_operation {
	const struct operation *operation;
	const char *handler;
	const char *on;
	const char *reply;
	const char *invoker;
	const char *stub;
};

/* One service's part of a header. */
struct gen_plan {
	const struct schema *schema;
	const char *name; /* the service's, in snake case */
	const char *word; /* that, or more if it does not tell the service from the others */
	const char *prefix;
	const char *abi_model;
	const char *abi_shapes;
	struct gen_type *types;           /* by the shape's index */
	const struct shape **shapes;      /* all of the schema's, sorted by name */
	struct gen_operation *operations; /* sorted by name */
	struct arena arena;
	bool failed; /* memory ran out */
};

/* All that a header declares. What belongs to no one service is in the first plan's memory. */
struct gen_project {
	struct gen_plan *plans; /* sorted by the services' names, then by their ids */
	size_t count;
	const char *name; /* of the header's file by default, less ".h" */
	const char *guard;
	struct buffer yielded; /* a line for each name at file scope that is not the one wanted */
};

/*
 * Fills an all-zero project, which points into the schemas. There is at least one, and several have
 * titles, as options_among gives them. Free it after a failure too.
 */
bool gen_project_make(struct gen_project *project, struct schema *const *schemas, size_t count,
		      const char *prefix, struct problem *problem);
void gen_project_free(struct gen_project *project);

/* Whether memory has run out for any part of it. */
bool gen_project_failed(const struct gen_project *project);

/* Finds and names what each plan declares, given its schema, word and prefix. */
void gen_fill_plans(struct gen_project *project);

/* As printf, in the plan's memory. When that runs out it gives "" and sets `failed`. */
const char *gen_format(struct gen_plan *plan, const char *format, ...) PRINTF_LIKE(2, 3);

/* Frees a buffer, and returns a copy of its text as gen_format would. */
smithyd_str gen_keep(struct gen_plan *plan, struct buffer *text);

/* These too give text as gen_format would. */
const char *gen_snake_case(struct gen_plan *plan, smithyd_str text);
const char *gen_upper_case(struct gen_plan *plan, const char *name);

/* What follows "smithyd_nullable_" in the type of a nullable value of the shape; or NULL. */
const char *gen_builtin_wrapper(const struct shape *shape);

static inline const struct gen_type *gen_type_of(const struct gen_plan *plan,
						 const struct shape *shape)
{
	return &plan->types[shape->index];
}

/* The parts of a header, which are written side by side. */
struct gen_sections {
	struct buffer interface;   /* what users read */
	struct buffer definitions; /* of the inline functions */
	struct buffer layout;      /* the static assertions */
};

/* The writers append. When memory runs out, the plan or a buffer has `failed` set. */

/* A service's aliases come before its other types, which may hold them. */
void gen_write_aliases(struct gen_plan *plan, struct gen_sections *sections);
void gen_write_types(struct gen_plan *plan, struct gen_sections *sections);

/* `command` is the command line that generates the header. */
void gen_write_header(struct gen_project *project, const char *command, struct buffer *out);

/* `header` is the name to include. */
void gen_write_stubs(struct gen_project *project, const struct model *model, const char *header,
		     struct buffer *out);

/* Declares a static inline function, and opens its definition, whose body and "}" must follow. */
void gen_open_function(struct gen_sections *sections, const char *signature);

const char *gen_find_signature(struct gen_plan *plan, const struct gen_type *map);

/* The parameters of a function that takes a call and, unless it is Unit, a message. */
const char *gen_parameters(struct gen_plan *plan, const struct message *message, const char *name);

/* Notes for the reader, as plain text in the plan's memory; empty if there is nothing to say. */

/* Documentation, and whether the thing is deprecated. */
smithyd_str gen_note_docs(struct gen_plan *plan, const json_t *traits);

/* Whether a member is required, its default and its constraints. */
smithyd_str gen_note_member(struct gen_plan *plan, const struct member *member);

/* An operation's title, and its method and URI if it has them. */
const char *gen_note_route(struct gen_plan *plan, const struct operation *operation);

/* Two notes as paragraphs of one. */
smithyd_str gen_note_join(struct gen_plan *plan, smithyd_str first, smithyd_str second);

/* How every generated header starts. */
#define GEN_SIGNATURE "/*\n * Generated by smithyd"

#endif
