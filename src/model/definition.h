/* What a model holds beyond its public face. Only this layer includes it. */
#ifndef MODEL_DEFINITION_H
#define MODEL_DEFINITION_H

#include "model/read/draft.h"

/* What a shape itself says about one of its members. */
struct member_origin {
	json_t *own_traits;
	bool is_inherited; /* a mixin has it */
	bool is_declared;  /* the shape's definition has it */
};

struct link {
	enum link_kind kind;
	bool is_inherited;
	const char *name; /* NULL in the forms that have none */
	struct definition *target;
	const struct model_place *place; /* only until the model is assembled */
};

struct definition {
	struct model_shape shape; /* first, so that a shape leads back here */
	bool is_built_in;
	json_t *own_traits;            /* those of `shape` that no mixin gave it */
	const char *own_version;       /* NULL if it has none */
	struct member_origin *origins; /* one for each member */
	ARRAY_OF(struct link) links;   /* each once */
	struct table members_by_name;  /* empty unless there are many */

	/* The rest means something only until the model is assembled. */
	const struct draft *draft; /* the first that defines it */
	struct draft *drafts;      /* all that are about it, in the order that they were read */
	struct draft *last_draft;
	const struct model_member *stream;        /* the first member that targets one, or NULL */
	const struct model_shape *pattern_target; /* of its @structurePattern, or NULL */
	bool is_in_unique_list;                   /* a list with @uniqueItems leads to it */
};

struct model {
	struct arena arena;
	json_t *nodes; /* an array that owns every object of traits, and the like */
	json_t *metadata;
	struct table by_id; /* of definitions */
	ARRAY_OF(const struct model_shape *) shapes;
};

static inline struct definition *definition_of(const struct model_shape *shape)
{
	return (struct definition *)shape;
}

static inline bool shape_is_mixin(const struct model_shape *shape)
{
	return model_trait(shape, "smithy.api#mixin");
}

/* The member of that name, or NULL. */
const struct model_member *shape_member(const struct model_shape *shape, smithyd_str name);

/* The same, but when there is none the members' names have been weighed against the one written. */
const struct model_member *shape_spell_member(const struct model_shape *shape,
					      struct spelling *name);

/* A type's name after "a" or "an". */
const char *type_with_article(enum model_type type);

#endif
