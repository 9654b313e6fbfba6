/*
 * What is wrong with a value, and where.
 *
 * No path is tracked while all is well. A fault starts as a leaf at the value, and each container
 * that it passes on the way out wraps it in a step. So faults form a small tree, from which a
 * container can drop a branch when a repeated key replaces a value or a union tries another member.
 */
#ifndef CODEC_FAULT_H
#define CODEC_FAULT_H

#include "schema/schema.h"

/* The most faults that one answer reports. */
#define FAULT_MAX_REPORTED 10

/* In order of gravity. */
enum fault_kind {
	FAULT_CONSTRAINT, /* well-formed but not valid; decoding goes on, to find more */
	FAULT_MISMATCH,   /* not of the member's type; only an untagged union goes on */
	FAULT_SYNTAX,     /* not of any type */
	FAULT_MEMORY,
};

enum fault_form {
	/* Leaves */
	FAULT_REASON,  /* `text` says it all */
	FAULT_AT_BYTE, /* likewise, at offset `number` in the body */
	FAULT_MISSING,
	FAULT_LENGTH, /* which is `number` */
	FAULT_RANGE,
	FAULT_PATTERN,
	FAULT_FORMAT, /* `text` completes "Member must be ..." */
	FAULT_ENUM,
	FAULT_UNIQUE,

	/* Steps, around `inner` */
	FAULT_IN_MEMBER,
	FAULT_IN_ITEM,     /* at index `number` */
	FAULT_IN_KEY,      /* of the entry at index `number`; it adds nothing to the path */
	FAULT_IN_ENTRY,    /* under the key `text`, at index `number`; `member` is the map's key */
	FAULT_IN_STRANGER, /* a member that the model does not have, whose name is `text` */
};

struct fault {
	enum fault_kind kind;
	enum fault_form form;
	const struct member *member;
	size_t number;
	smithyd_str text;
	struct fault *inner;
	struct fault *next; /* only constraint faults have siblings */
};

/* Faults that a container has gathered, in order. All zero is empty. */
struct fault_list {
	struct fault *first;
	struct fault *last;
	size_t count;
};

/* The fault of running out of memory, which needs none. */
struct fault *fault_out_of_memory(void);

/* Likewise a mismatch that is never reported, and so has no words and gets no path. */
struct fault *fault_wrong_guess(void);

/* A copy of `fault` in the arena; or fault_out_of_memory. */
struct fault *fault_new(struct arena *arena, struct fault fault);

/* Wraps `inner` in `step`, whose kind and `inner` need not be set. */
struct fault *fault_wrap(struct arena *arena, struct fault *inner, struct fault step);

void fault_list_add(struct fault_list *list, struct fault *fault);

/* Removes each fault for which `drop(fault, data)` is true. */
void fault_list_drop(struct fault_list *list, bool (*drop)(const struct fault *, const void *),
		     const void *data);

/*
 * Describes up to FAULT_MAX_REPORTED leaves, and returns how many: none if memory runs out. Paths
 * are JSON pointers, by the members' names in the model. No value appears, and no key that is
 * @sensitive or within something that is.
 */
size_t fault_describe(struct arena *arena, const struct fault *fault, bool sensitive,
		      smithyd_violation *fields);

/* The message of the first, for a log. The fault may be NULL if memory ran out. */
COLD const char *fault_describe_first(struct arena *arena, const struct fault *fault,
				      bool sensitive);

#endif
