/*
 * Making a model of drafts, in steps: declare the shapes, resolve every id, flatten the mixins,
 * upgrade 1.0 shapes, and check the result.
 *
 * A function that fails has set the assembly's problem.
 */
#ifndef MODEL_ASSEMBLE_ASSEMBLY_H
#define MODEL_ASSEMBLE_ASSEMBLY_H

#include "model/definition.h"

/* On members, traits and links, with each counted again in every shape that inherits it. */
#define ASSEMBLY_MAX_PARTS 2000000

struct assembly {
	struct model *model;
	struct drafts *drafts;
	const struct model *known_traits; /* see built_in.h */
	struct problem *problem;
	struct arena scratch; /* emptied after each shape of each step */
	size_t parts;
	struct table trait_rules; /* by trait id */
};

/*
 * Fills an empty model, whose arena already holds the drafts' file names and IDL text. With no
 * `known_traits` it is that model itself that is made, and nothing is checked.
 */
bool assemble(struct model *model, struct drafts *drafts, const struct model *known_traits,
	      struct problem *problem);

/* The steps, each in a file of its own. */
bool resolve_drafts(struct assembly *assembly);
bool rename_old_traits(struct assembly *assembly);
bool flatten_shapes(struct assembly *assembly);
bool upgrade_shapes(struct assembly *assembly);
bool check_shapes(struct assembly *assembly);
bool check_trait_values(struct assembly *assembly);
bool check_services(struct assembly *assembly);
bool check_traits(struct assembly *assembly);

/* The id that alloy has for a shape of smithy4s.api; any other id as it is. */
smithyd_str old_names_shape(smithyd_str id);

/* Runs a step on each shape in turn. */
bool assembly_each(struct assembly *assembly,
		   bool (*step)(struct assembly *assembly, struct definition *definition));

/* A relation between shapes that must have no cycle. */
struct relation {
	/* The next shape that `from` leads to, or NULL. `*cursor` starts at 0. */
	struct definition *(*next)(const struct definition *from, size_t *cursor);
	const char *cycle; /* what a cycle is called */
	const char *mend;
};

/* Refuses a cycle. Runs `step`, if there is one, on each shape after all that it leads to. */
bool assembly_each_in_order(struct assembly *assembly, const struct relation *relation,
			    bool (*step)(struct assembly *assembly, struct definition *definition));

/* The shape that defines a trait, a known one before the model's own; or NULL. */
const struct model_shape *assembly_trait(const struct assembly *assembly, smithyd_str id);

/* Sets a problem at a place, about a shape and a member of it, which may be NULL. */
bool assembly_problem(struct assembly *assembly, const struct model_place *place,
		      const struct model_shape *shape, const char *member, const char *format, ...)
	PRINTF_LIKE(5, 6);

/* Passes on the result of an allocation, setting the problem if it failed. */
static inline bool assembly_has(struct assembly *assembly, bool allocated)
{
	return allocated || problem_out_of_memory(assembly->problem);
}

/* Counts parts of a shape against the limit. */
bool assembly_count(struct assembly *assembly, const struct definition *definition, size_t parts);

/* A copy that the model owns, or NULL. */
const char *assembly_copy(struct assembly *assembly, smithyd_str text);

/* Sets a key, first making an object that the model owns if `*object` is NULL. */
bool assembly_put(struct assembly *assembly, json_t **object, smithyd_str key, json_t *value);

/* A name in lower case, in the scratch arena; absent when memory runs out. */
smithyd_str assembly_fold(struct assembly *assembly, smithyd_str name);

/*
 * Enters a value under a name, whatever its case, in a table in the scratch arena. If the name is
 * taken, the table stays as it is. `*earlier` becomes the value that has the name, or NULL.
 */
bool assembly_claim_name(struct assembly *assembly, struct table *names, smithyd_str name,
			 const void *value, const void **earlier);

/* A draft's place in the form that may outlive the assembly. */
struct model_place assembly_lasting_place(const struct draft *draft, struct model_place place);

#endif
