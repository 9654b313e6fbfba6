/*
 * Node values: traits and metadata, held as jansson trees.
 *
 * jansson refuses integers past 64 bits and rounds decimals, and models hold both. So a number
 * that is not a json_integer is kept as its exact text in a marked string. Tell strings from
 * numbers only with the functions here; jansson's own serve for objects, arrays, booleans and null.
 * All accept NULL.
 */
#ifndef MODEL_NODE_H
#define MODEL_NODE_H

#include <jansson.h>

#include "base/arena.h"
#include "base/buffer.h"
#include "base/problem.h"

bool node_is_number(const json_t *node);

/* A string's bytes, which end in NUL; absent for any other node. */
smithyd_str node_string(const json_t *node);

/* A number's exact text, which ends in NUL; absent for any other node or when memory runs out. */
smithyd_str node_number(const json_t *node, struct arena *arena);

/* A new number from well-formed JSON number text, or NULL when memory runs out. */
json_t *node_new_number(smithyd_str text);

/* Orders two nodes, which must be numbers, by value: -1, 0 or 1. */
int node_compare_numbers(const json_t *a, const json_t *b);

/* An object's value under a key, which may hold NUL; NULL if there is none. */
static inline json_t *node_get(const json_t *object, smithyd_str key)
{
	return json_object_getn(object, key.data, key.length);
}

/* One entry of an object. Its key ends in NUL. */
struct node_entry {
	smithyd_str key;
	json_t *value;
	void *position;
};

/* Moves an entry, all zero at first, through an object in order. False at the end. */
bool node_next_entry(const json_t *object, struct node_entry *entry);

/* Whether two nodes are the same value: numbers by value, objects in any order. */
bool node_equal(const json_t *a, const json_t *b);

/* A new tree from JSON text, or NULL and a problem that gives `name`, the line and the column. */
json_t *node_parse(const char *name, smithyd_str text, struct problem *problem);

/* Appends a node as JSON, indented by `indent` spaces a level, or on one line for 0. */
void node_write(struct buffer *out, const json_t *node, int indent);

#endif
