/*
 * A Smithy model, merged and checked: every reference is resolved, mixins are flattened, `apply`
 * is applied and 1.0 shapes have their 2.0 meaning.
 *
 * The model owns all that it points at. It never changes once built, so any thread may read it.
 */
#ifndef MODEL_MODEL_H
#define MODEL_MODEL_H

#include "model/node.h"

enum model_type {
	MODEL_BLOB,
	MODEL_BOOLEAN,
	MODEL_STRING,
	MODEL_BYTE,
	MODEL_SHORT,
	MODEL_INTEGER,
	MODEL_LONG,
	MODEL_FLOAT,
	MODEL_DOUBLE,
	MODEL_BIG_INTEGER,
	MODEL_BIG_DECIMAL,
	MODEL_TIMESTAMP,
	MODEL_DOCUMENT,
	MODEL_ENUM,     /* every member has smithy.api#enumValue */
	MODEL_INT_ENUM, /* likewise */
	MODEL_LIST,     /* one member; a 1.0 set is a list with smithy.api#uniqueItems */
	MODEL_MAP,      /* two members: the key, then the value */
	MODEL_STRUCTURE,
	MODEL_UNION,
	MODEL_OPERATION,
	MODEL_RESOURCE,
	MODEL_SERVICE,
};

/* Where something was defined. The line and column are 0 when they are not known. */
struct model_place {
	const char *file;
	unsigned line;
	unsigned column;       /* in bytes */
	const char *line_text; /* up to a newline or NUL, for messages; NULL if it is not kept */
};

struct model_shapes {
	const struct model_shape **items;
	size_t count;
};

struct model_member {
	const char *name;
	const struct model_shape *container;
	const struct model_shape *target;
	json_t *traits; /* an object keyed by absolute trait id, or NULL */
	struct model_place place;
};

struct model_shape {
	enum model_type type;
	const char *id;   /* namespace#Name */
	const char *name; /* Name */
	size_t index;     /* in model_all_shapes */
	json_t *traits;   /* an object keyed by absolute trait id, or NULL */
	struct model_place place;

	const struct model_member *members; /* in order, those of mixins first */
	size_t member_count;

	/* Of an operation. Never NULL there: smithy.api#Unit stands for none. */
	const struct model_shape *input;
	const struct model_shape *output;

	/* Of an operation or a service: its own, each once. */
	struct model_shapes errors;

	/* Of a service: every operation that it reaches, through resources too, each once. */
	struct model_shapes operations;
	struct model_shapes binders; /* for each of those, its resource, or else the service */
	const char *version;         /* "" if it has none */
	json_t *rename;              /* an object from shape id to name, or NULL */
};

struct model;

/* Loads and merges files and folders: JSON AST (.json) and IDL (.smithy). NULL on a problem. */
struct model *model_load(const char *const *paths, size_t count, struct problem *problem);

/* A file's contents. Its name says which syntax they have, and appears in messages. */
struct model_source {
	const char *name;
	smithyd_str bytes;
};

/* As model_load, from memory. Nothing of `sources` is kept. */
struct model *model_from_sources(const struct model_source *sources, size_t count,
				 struct problem *problem);

void model_free(struct model *model);

/* Every shape, those of the prelude and the other built-in ones included. */
struct model_shapes model_all_shapes(const struct model *model);

/* The shape with this absolute id, or NULL. */
const struct model_shape *model_find(const struct model *model, const char *id);

bool model_shapes_include(struct model_shapes shapes, const struct model_shape *shape);

/* Whether a shape is of that type, and no mixin. */
bool model_is_concrete(const struct model_shape *shape, enum model_type type);

/* What a service calls a shape: its name, unless the service renames it. */
const char *model_name_in_service(const struct model_shape *service,
				  const struct model_shape *shape);

/* A type's name in the IDL, such as "bigInteger". */
const char *model_type_name(enum model_type type);

/* Appends the model, less what is built in, as the reference implementation's JSON AST. */
void model_write_ast(const struct model *model, struct buffer *out);

/* Set a problem that starts with the place and id of a shape or member, and return false. */
bool model_shape_problem(const struct model_shape *shape, struct problem *problem,
			 const char *format, ...) PRINTF_LIKE(3, 4);
bool model_member_problem(const struct model_member *member, struct problem *problem,
			  const char *format, ...) PRINTF_LIKE(3, 4);

/* The value of a shape's trait, or NULL. */
static inline json_t *model_trait(const struct model_shape *shape, const char *id)
{
	return json_object_get(shape->traits, id);
}

/* The value of a trait on the member itself, or NULL. */
static inline json_t *model_member_trait(const struct model_member *member, const char *id)
{
	return json_object_get(member->traits, id);
}

/* The value of a trait on the member, or else on its target, or NULL. */
static inline json_t *model_effective_trait(const struct model_member *member, const char *id)
{
	json_t *own = model_member_trait(member, id);

	return own ? own : model_trait(member->target, id);
}

static inline bool model_is_unit(const struct model_shape *shape)
{
	return strcmp(shape->id, "smithy.api#Unit") == 0;
}

#endif
