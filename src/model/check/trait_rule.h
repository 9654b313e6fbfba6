/* Rules on where a trait may stand and on what it may say there, once its form is known good. */
#ifndef MODEL_CHECK_TRAIT_RULE_H
#define MODEL_CHECK_TRAIT_RULE_H

#include "model/assemble/assembly.h"

#define NUMBER_TYPES \
	(TYPE_BIT(BYTE) | TYPE_BIT(SHORT) | TYPE_BIT(INTEGER) | TYPE_BIT(INT_ENUM) | \
	 TYPE_BIT(LONG) | TYPE_BIT(FLOAT) | TYPE_BIT(DOUBLE) | TYPE_BIT(BIG_INTEGER) | \
	 TYPE_BIT(BIG_DECIMAL))

/* What can be written in a URI or a header. */
#define TEXT_TYPES (NUMBER_TYPES | STRING_TYPES | TYPE_BIT(BOOLEAN) | TYPE_BIT(TIMESTAMP))

/* One trait on a flattened shape or member. */
struct trait_use {
	struct assembly *assembly;
	const struct model_shape *shape;
	const struct model_member *member; /* NULL for a trait of the shape itself */
	const struct model_shape *subject; /* the shape, or else the member's target */
	const json_t *traits;              /* all that stand beside it */
	const char *id;
	const json_t *value;
	const struct trait_rule *rule;
};

struct trait_placement {
	unsigned shapes;     /* the types that may have the trait */
	unsigned containers; /* the types whose members may have it, */
	unsigned targets;    /* if they target one of these */
	const char *words;
};

struct trait_rule {
	const char *id; /* NULL ends a list of rules */
	const struct trait_placement *placement;
	bool (*check)(const struct trait_use *use); /* of all else, or NULL */
	const char *conflict; /* a trait that cannot stand beside it, or NULL */
	bool is_exclusive;    /* one member of a shape may have it */
};

extern const struct trait_rule prelude_trait_rules[];
extern const struct trait_rule http_trait_rules[];
extern const struct trait_rule alloy_trait_rules[];

/* Placements that more than one of those lists use. */
extern const struct trait_placement on_service;
extern const struct trait_placement on_operation;
extern const struct trait_placement on_structure;
extern const struct trait_placement on_structure_member;
extern const struct trait_placement on_strings;
extern const struct trait_placement on_string_shape;
extern const struct trait_placement on_timestamps;

/* Sets a problem at the trait, whose message starts with the trait's name. Returns false. */
bool trait_problem(const struct trait_use *use, const char *format, ...) PRINTF_LIKE(2, 3);

/* Sets the problem that the trait's placement is not what its rule's words say. Returns false. */
bool trait_is_misplaced(const struct trait_use *use);

/* Checks that the trait with this id stands beside this one, or that it does not. */
bool trait_needs(const struct trait_use *use, const char *id);
bool trait_excludes(const struct trait_use *use, const char *id);

/* A member's key in JSON. */
smithyd_str trait_json_name(const struct model_member *member);

/* The rules that are about a shape as a whole. Each has set the problem if it fails. */
bool check_json_names(struct assembly *assembly, const struct model_shape *shape);
bool check_streams(struct assembly *assembly, const struct model_shape *shape);
bool check_auth(struct assembly *assembly, const struct model_shape *service);
bool check_http_names(struct assembly *assembly, const struct model_shape *shape);

#endif
