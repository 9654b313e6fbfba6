/*
 * A service's shapes, compiled into the flat tables that the codecs walk: C layout, wire names,
 * defaults and constraints.
 *
 * A schema points into its model, which must outlive it. It never changes once compiled, so any
 * thread may read it. Only its roots are made at their first use, under a lock.
 */
#ifndef SCHEMA_SCHEMA_H
#define SCHEMA_SCHEMA_H

#include <smithyd/reflect.h>

#include "base/table.h"
#include "base/timestamp.h"
#include "model/model.h"

/* Which name a member has in a body. */
enum naming {
	NAMING_MEMBER,
	NAMING_JSON_NAME,
	NAMING_COUNT
};

/* How a slot shows whether it holds a value. */
enum presence {
	PRESENCE_IMPLIED,  /* by the value: a null pointer or 0 enum is absent, a number never is */
	PRESENCE_OPTIONAL, /* the value, then `present` */
	PRESENCE_NULLABLE, /* the value, then `present` and `is_null` */
};

/*
 * The commonest members, in the commonest form. A codec tries a few instructions for these, and
 * takes its general path for any other member and at the first sign of anything unusual.
 */
enum shortcut {
	SHORTCUT_NONE,
	SHORTCUT_STRING,
	SHORTCUT_BOOLEAN,
	SHORTCUT_INT32,
	SHORTCUT_INT64,
	SHORTCUT_DOUBLE,
	SHORTCUT_STRUCTURE, /* held by value, as an item is */
};

/* Readable bytes after a wire_key's text, so that it is compared and copied a word at a time. */
#define WIRE_KEY_PADDING 32

/* A name as a body has it: with its quotes and colon in JSON, and behind its head in CBOR. */
struct wire_key {
	const char *text;
	size_t length;
};

/* What a value must meet beyond its type. A member's trait replaces its target's. */
struct constraints {
	int64_t min, max;          /* of an integer, or of a length */
	double real_min, real_max; /* of a float or double */
	smithyd_str min_text;      /* the bounds as the model wrote them; absent for none */
	smithyd_str max_text;
	const struct pattern *pattern;
	smithyd_str pattern_text;
	const struct string_format *format;
	bool bounded; /* it has @range or @length */
	bool unique;
	bool only_simple_pattern; /* which is the commonest constraint on a string */
	bool duration;            /* alloy#durationSecondsFormat */
};

/*
 * A place that holds a value: a structure's or union's member, a list's item, a map's key or value.
 * Its bytes in the container are its slot.
 *
 * An event stream's `shape` is its union, but its slot has a smithyd_stream pointer. That is no
 * value, so whatever walks a structure finds the member absent.
 */
struct member {
	smithyd_kind kind;
	enum shortcut
		shortcut; /* only if it is not nullable, and its keys fit in WIRE_KEY_PADDING */
	enum presence presence;
	uint32_t offset;      /* of the slot in its container */
	uint32_t flag_offset; /* of `present` in the slot: after the value or its pointer */
	bool indirect;        /* the slot has a pointer to the value: a structure or union */
	bool points;          /* the slot starts with a pointer, to that or to bytes or elements */
	bool required;
	bool constrained;  /* `constraints` holds something to check */
	bool sensitive;    /* it or its target is @sensitive */
	bool internal;     /* @internal */
	bool keeps_offset; /* alloy#offsetDateTimeFormat */
	const struct shape *shape;
	uint64_t bit; /* in the first word of its structure's `needed`; 0 past that, with no
			 shortcut */
	struct wire_key keys[NAMING_COUNT]; /* in JSON */
	struct wire_key cbor_key;
	const void *default_slot; /* a slot that holds the default, or NULL */
	struct constraints constraints;

	uint32_t size; /* of the slot; 0 for a union's Unit member */
	uint32_t alignment;
	enum timestamp_format timestamp_format;
	const struct string_template *template; /* on the wire it is a @structurePattern string */
	smithyd_str names[NAMING_COUNT];        /* each ends in NUL */
	const struct model_member *source;      /* NULL for the root of an input, output or error */
};

struct enum_value {
	const char *name; /* NULL for a value of the 1.0 @enum trait that has none */
	smithyd_str text; /* an intEnum's is its number, in decimal */
	int32_t number;   /* in C: an enum's position from 1, or an intEnum's own number */
	bool hidden;      /* internal, so left out of messages */
	smithyd_str documentation;
};

enum union_encoding {
	UNION_TAGGED,
	UNION_DISCRIMINATED,
	UNION_UNTAGGED
};

/*
 * A type. In C, a list or map is a `struct collection` of elements, where a map's element is a
 * struct of its key and value. An enum is an int32_t. A union is an int32_t tag, which is 0 or its
 * member's position from 1, and then a C union. A structure with no members has one char.
 */
struct shape {
	smithyd_kind kind;
	uint32_t size;
	uint32_t alignment;
	uint32_t element_size; /* of a list or map */

	const struct member *members; /* a list has one; a map its key, then its value */
	size_t member_count;
	const uint64_t *needed; /* a bit for each member that is required or has a default */
	struct table members_by_name[NAMING_COUNT];
	const struct member *unknown; /* the member with alloy#jsonUnknown */

	enum union_encoding encoding;
	smithyd_str discriminator;

	/* Of an enum or intEnum. An open enum has them too, though its kind is string. */
	const struct enum_value *values;
	size_t value_count;
	struct table values_by_text;
	struct table values_by_number; /* by the bytes of an int32_t; empty unless there are many */
	bool open;

	bool streaming; /* a blob that is a smithyd_body, or an event stream */
	bool is_unit;
	const char *name;     /* in the service, so after `rename` */
	size_t index;         /* in the schema's `shapes` */
	uint64_t fingerprint; /* of its own layout; 0 if generated code has no such type */
	const struct model_shape *source;
};

/* Any list or map, as generated code declares it. */
struct collection {
	const void *elements;
	size_t count;
};

/* An input, an output or an error. */
struct message {
	struct member root;          /* its slot is the structure itself */
	const struct member *stream; /* the member that is a @streaming blob, or NULL */
	const struct member *events; /* the member that is an event stream, or NULL */
};

struct error {
	struct message message;
	size_t index; /* in the schema's `errors` */
	int status;
	bool is_server_fault;
	smithyd_str query_code; /* from @awsQueryError; absent without it */
	uint64_t fingerprint;   /* of its name and all that it holds */
};

struct operation {
	const char *name;
	const char *
		title; /* for people: the name, behind the schema's title and a dot if it has one */
	size_t index;  /* in the schema's `operations` */
	size_t number; /* among the operations of all services that are served together */
	const struct schema *schema;
	struct message input;
	struct message output;
	const struct error **errors; /* its own, then the service's; each once */
	size_t error_count;
	bool has_event_stream; /* in its input or its output */
	uint64_t fingerprint;  /* of its name and all that its input and output hold */
	const struct model_shape *source;
};

struct schema {
	const struct model_shape *service;
	const char *title; /* these three are as the options gave them */
	size_t position;
	size_t first_number;
	const struct operation *operations; /* in the model's order */
	size_t operation_count;
	struct table operations_by_name;
	const struct error **errors;
	size_t error_count;
	const struct shape **shapes; /* all that the operations reach */
	size_t shape_count;
	struct operation unrouted; /* stands for none: it has the service's errors, and no name */
	struct roots *roots;
	struct arena arena; /* holds all of the above */
};

struct schema_options {
	/* The ids of shapes and members whose @pattern is not compiled or enforced. */
	const char *const *waived_patterns;
	size_t waived_pattern_count;
	bool waive_all_patterns; /* for tools that check no values */

	/* Of one of several services that are served together; otherwise all zero. */
	const char *title;   /* that tells it from the others */
	size_t position;     /* among them */
	size_t first_number; /* of its operations */
};

/* NULL on a problem. */
struct schema *schema_compile(const struct model *model, const struct model_shape *service,
			      const struct schema_options *options, struct problem *problem);

void schema_free(struct schema *schema);

/* A structure, union, list or map as a value by itself. */
struct root {
	struct member member; /* its slot is the value */
	uint64_t fingerprint; /* of all that it holds */
};

/* The shape of such a value, by its absolute id or its name in the service; or NULL. */
const struct shape *schema_container(const struct schema *schema, const char *name);

/* NULL when memory runs out. */
const struct root *schema_root(const struct schema *schema, const struct shape *shape);

/* A structure of the same layout that shows only the members for which `keep` holds. */
const struct shape *shape_subset(struct arena *arena, const struct shape *shape,
				 bool (*keep)(const struct member *, const void *),
				 const void *data);

/* The member of that name, or NULL. */
static inline const struct member *shape_member(const struct shape *shape, enum naming naming,
						smithyd_str name)
{
	return table_get(&shape->members_by_name[naming], name);
}

/* The enum's value with that text, or the intEnum's with that number; or NULL. */
const struct enum_value *shape_value_by_text(const struct shape *shape, smithyd_str text);
const struct enum_value *shape_value_by_number(const struct shape *shape, int64_t number);

/* The operation of that name, or NULL. */
static inline const struct operation *schema_operation(const struct schema *schema,
						       smithyd_str name)
{
	return table_get(&schema->operations_by_name, name);
}

/* The operation's error of that name, or NULL. */
const struct error *operation_error(const struct operation *operation, const char *name);

/* A member's name in the model. */
static inline const char *member_name(const struct member *member)
{
	return member->names[NAMING_MEMBER].data;
}

/* Whether a member is a string on the wire, and in the model. */
static inline bool member_is_text(const struct member *member)
{
	return member->kind == SMITHYD_KIND_STRING || member->kind == SMITHYD_KIND_ENUM ||
	       member->template;
}

/* The media type of a string or blob that is sent as it is. Absent for any other member. */
smithyd_str member_raw_media_type(const struct member *member);

/* Whether a kind is stored as an integer of the model's own value. */
static inline bool kind_is_integer(smithyd_kind kind)
{
	return kind >= SMITHYD_KIND_BYTE && kind <= SMITHYD_KIND_INT_ENUM;
}

/* Whether every bit pattern of a kind is a value, so that absence needs a flag. */
static inline bool kind_is_scalar(smithyd_kind kind)
{
	return kind >= SMITHYD_KIND_BOOLEAN && kind <= SMITHYD_KIND_TIMESTAMP;
}

/* Whether a kind is stored as a pointer and a length in bytes. */
static inline bool kind_is_bytes(smithyd_kind kind)
{
	return kind >= SMITHYD_KIND_STRING && kind <= SMITHYD_KIND_DOCUMENT;
}

static inline bool kind_is_collection(smithyd_kind kind)
{
	return kind == SMITHYD_KIND_LIST || kind == SMITHYD_KIND_MAP;
}

static inline bool kind_is_record(smithyd_kind kind)
{
	return kind == SMITHYD_KIND_STRUCTURE || kind == SMITHYD_KIND_UNION;
}

#endif
