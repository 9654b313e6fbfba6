/* The steps of schema_compile, and the state that they share. For src/schema only. */
#ifndef SCHEMA_COMPILER_H
#define SCHEMA_COMPILER_H

#include "schema/schema.h"

struct compiler {
	const struct model *model;
	const struct schema_options *options;
	struct problem *problem;
	struct schema *schema;
	struct arena *arena;   /* the schema's */
	struct shape **shapes; /* by model index; NULL for one that has not been reached */
	struct error **errors; /* likewise */
	const struct operation **last_raiser; /* by an error's index: the last that listed it */
	struct table patterns;                /* by their text, so that each is compiled once */
	struct shape_visit *visits;           /* by schema index, for fingerprints */
	unsigned walk;                        /* counts the walks that have marked `visits` */
};

/* A model shape's table, or NULL when memory runs out. A new one is left for shapes_compile. */
struct shape *shape_reach(struct compiler *compiler, const struct model_shape *source);

/* Compiles each shape that has been reached, and all that those reach. */
bool shapes_compile(struct compiler *compiler);

/* Fills in `member->constraints`, from the traits of its source and its source's target. */
bool constraints_compile(struct compiler *compiler, struct member *member);

/* Fills in the values of an enum, an intEnum or a string with @enum. False when memory runs out. */
bool enum_compile(struct arena *arena, struct shape *shape);

/* Gives every shape and member its size and offset, as a C compiler would. */
void layout_compute(struct schema *schema);

/* Prepares a finished schema to make roots. False when memory runs out. */
bool roots_prepare(struct compiler *compiler);

/* The fingerprint of one shape's own layout. */
uint64_t fingerprint_shape(const struct shape *shape);

/* The fingerprint of a name, and of all that two structures hold; `second` may be NULL. */
bool fingerprint_closure(struct compiler *compiler, const char *name, const struct shape *first,
			 const struct shape *second, uint64_t *fingerprint);

#endif
