/*
 * JSON, read piece by piece or as a tree of nodes.
 *
 * jansson's parser will not do for models: it refuses or rounds large numbers, refuses half a
 * surrogate pair, and cannot say on which line a shape was.
 *
 * Each function starts at a token, and one that fails has set the scanner's problem.
 */
#ifndef MODEL_READ_JSON_H
#define MODEL_READ_JSON_H

#include "base/table.h"
#include "model/read/scanner.h"

/* A walk through an array or object. It starts all zero. */
struct json_walk {
	smithyd_str key;    /* of the object's current entry */
	const char *key_at; /* where that is written */
	size_t count;       /* of the entries so far */
	bool finished;      /* the walk reached the end with no problem */

	/* The keys so far. Few objects have so many as to need the table. */
	smithyd_str first_keys[8];
	struct table later_keys;
};

void json_reader_skip_space(struct scanner *scanner);

/* Move to the next value of an array or object, which the caller reads. False if there is none. */
bool json_reader_next_item(struct scanner *scanner, struct json_walk *walk);
bool json_reader_next_entry(struct scanner *scanner, struct json_walk *walk);

/* Reads any value as a new node. */
json_t *json_reader_node(struct scanner *scanner);

/* Reads any value and drops it. */
bool json_reader_skip_node(struct scanner *scanner);

/*
 * Looks ahead for the value under `key` in the object that starts here, without moving. NULL if
 * there is none, or if malformed text hides it; the problem then means nothing.
 */
const char *json_reader_find(const struct scanner *scanner, const char *key);

/* Checks that only white space is left. */
bool json_reader_finish(struct scanner *scanner);

#endif
