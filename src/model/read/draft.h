/*
 * Model files as they were written, whichever their syntax: ids may be relative or name nothing,
 * and nothing is merged. The readers make drafts, and the assembler makes a model of them.
 *
 * Drafts live in one arena and point into the files' text. Both outlast the assembly.
 */
#ifndef MODEL_READ_DRAFT_H
#define MODEL_READ_DRAFT_H

#include "base/spelling.h"
#include "base/table.h"
#include "model/read/scanner.h"

/* An array that grows in an arena. All zero, it is empty. */
#define ARRAY_OF(type) \
	struct { \
		type *items; /* NOLINT(bugprone-macro-parentheses) */ \
		size_t count; \
	}

/* Adds a copy of the item, which may move the others. False when memory runs out. */
#define ARRAY_ADD(arena, array, ...) \
	(draft_make_room(arena, (void *)&(array).items, (array).count, \
			 sizeof(__typeof__(*(array).items))) && \
	 ((array).items[(array).count++] = (__VA_ARGS__), true))

/* The part of ARRAY_ADD that allocates. `items` is the address of the array's pointer. */
bool draft_make_room(struct arena *arena, void *items, size_t count, size_t size);

/* A set of shape types. */
#define TYPE_BIT(type) (1U << MODEL_##type)
#define ANY_TYPE (~0U)
#define VALUE_TYPES (TYPE_BIT(OPERATION) - 1) /* what a member may target */
#define STRING_TYPES (TYPE_BIT(STRING) | TYPE_BIT(ENUM))
#define NAMED_MEMBER_TYPES \
	(TYPE_BIT(STRUCTURE) | TYPE_BIT(UNION) | TYPE_BIT(ENUM) | TYPE_BIT(INT_ENUM))

static inline bool type_is_in(enum model_type type, unsigned types)
{
	return types >> type & 1;
}

/* The ways in which a shape names another, members apart, in the order that they are printed. */
enum link_kind {
	LINK_MIXIN,
	LINK_INPUT,
	LINK_OUTPUT,
	LINK_IDENTIFIER,
	LINK_PROPERTY,
	LINK_PUT,
	LINK_CREATE,
	LINK_READ,
	LINK_UPDATE,
	LINK_DELETE,
	LINK_LIST,
	LINK_OPERATION,
	LINK_COLLECTION_OPERATION,
	LINK_RESOURCE,
	LINK_ERROR,
	LINK_RENAME,
	LINK_FOR, /* the resource that elided members come from; only the IDL has it */
	LINK_KIND_COUNT,
};

enum link_form {
	LINK_FORM_ONE,
	LINK_FORM_LIST,
	LINK_FORM_BY_NAME, /* an object from names to shapes */
	LINK_FORM_TO_NAME, /* an object from shapes to names */
};

struct link_rule {
	const char *key; /* of the property */
	enum link_form form;
	unsigned owners;      /* the types that have the property */
	unsigned targets;     /* the types that it may name */
	const char *expected; /* those, in words */
};

extern const struct link_rule link_rules[LINK_KIND_COUNT];

/* A shape's id where a file mentions it. */
struct reference {
	smithyd_str id;
	struct model_place place;
	struct definition *target; /* once it is resolved */
};

struct draft_link {
	enum link_kind kind;
	smithyd_str name; /* in the forms that have one */
	struct reference to;
};

struct draft_member {
	smithyd_str name;
	struct model_place place;
	struct reference to; /* its id is absent when the target is elided */
};

struct draft_trait {
	smithyd_str member; /* absent for a trait of the shape itself */
	smithyd_str id;
	json_t *value; /* NULL when none is written */
	struct model_place place;
};

struct draft_file {
	bool is_idl;
	bool is_built_in;
	bool is_version_1;
	smithyd_str space; /* the namespace; absent in JSON and before the statement */
	struct table uses; /* from a name to the absolute id, ending in NUL, that `use` gave it */
	ARRAY_OF(const char *) used_ids;
};

/* A shape's definition, or an `apply` to a shape or member. */
struct draft {
	const struct draft_file *file;
	bool is_apply;
	enum model_type type;
	smithyd_str id; /* absolute; of an `apply`, as written and then just its member part */
	struct model_place place;
	smithyd_str version;
	ARRAY_OF(struct draft_member) members;
	ARRAY_OF(struct draft_link) links;
	ARRAY_OF(struct draft_trait) traits;
	struct draft *next; /* of those about the same shape, once they are resolved */
};

/* A metadata entry, or with no key a string that was written as an unquoted shape id. */
struct draft_value {
	const struct draft_file *file;
	smithyd_str key;
	json_t *value;
	struct model_place place;
};

/* All that the files hold, in the order that it was read. */
struct drafts {
	struct arena arena;
	json_t *nodes; /* an array that owns every node in the drafts */
	ARRAY_OF(struct draft *) shapes;
	ARRAY_OF(struct draft_value) metadata;
	ARRAY_OF(struct draft_value) unquoted_ids;
};

/* What a reader of either syntax works with. A function that fails has set the problem. */
struct reader {
	struct scanner scanner;
	struct drafts *drafts;
	struct draft_file *file;
};

/* The readers. Each adds all of a file to the drafts. */
bool ast_read(struct reader *reader);
bool idl_read(struct reader *reader);

/* Whether JSON text is meant as a model, by its top-level "smithy" key. */
bool ast_is_model(const struct reader *reader);

/* Adds an empty draft, or returns NULL. */
struct draft *draft_new(struct reader *reader);

/* Sets the file's version from the text at `at`. */
bool draft_set_version(struct reader *reader, smithyd_str version, const char *at);

/* Sets a draft's type from its name at `at`, if the file's version has such a type. */
bool draft_set_type(struct reader *reader, struct draft *draft, smithyd_str name, const char *at);

/* Refuses `feature`, a plural noun, in a 1.0 file. */
bool draft_needs_version_2(const struct draft_file *file, const struct model_place *place,
			   const char *feature, struct problem *problem);

/* The kind of link under a key in a shape of this type, weighing each key; or LINK_KIND_COUNT. */
enum link_kind draft_find_link(enum model_type type, struct spelling *key);

/* Logs a problem's first line as a warning. */
void draft_warn(const struct problem *problem);

/*
 * Reports a key that means nothing, whose message is already in `problem`. A slip of the pen in
 * the IDL is an error. Anything else may come from a later Smithy, and gets a warning.
 */
bool draft_tolerate(const struct draft_file *file, const struct spelling *key,
		    const struct problem *problem);

/* Reports a property that the draft's type lacks, as draft_tolerate does. */
bool draft_unknown_property(struct reader *reader, struct spelling *key, const char *at);

/* Gives the drafts a new node to own, and returns it. NULL stays NULL. */
json_t *draft_keep(struct reader *reader, json_t *node);

bool draft_add_member(struct reader *reader, struct draft *draft, struct draft_member member);
bool draft_add_link(struct reader *reader, struct draft *draft, struct draft_link link);
bool draft_add_trait(struct reader *reader, struct draft *draft, struct draft_trait trait);
bool draft_add_metadata(struct reader *reader, struct draft_value entry);

/* Adds a trait that the syntax implies, such as @default for "=", and takes the new value. */
bool draft_imply_trait(struct reader *reader, struct draft *draft, struct draft_trait trait);

#endif
