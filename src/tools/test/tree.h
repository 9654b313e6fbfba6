/*
 * Values as plain trees, so that one comparison serves JSON, CBOR and decoded structs. Nothing here
 * uses the codecs, whose work it judges.
 *
 * A tree points into its arena and into what it was read from. Each reader fills in an all-zero
 * tree, and leaves its `key` and `next` alone.
 */
#ifndef TOOLS_TEST_TREE_H
#define TOOLS_TEST_TREE_H

#include "codec/codec.h"

enum tree_type {
	TREE_WORD,   /* null, true, false, undefined, NaN, Infinity or -Infinity */
	TREE_NUMBER, /* in JSON's grammar, of any size */
	TREE_TEXT,
	TREE_BYTES,
	TREE_LIST,
	TREE_MAP,
	TREE_TAG, /* CBOR's: its number is the text, and it has one part */
};

/* Where the order of keys matters. */
enum key_order {
	ORDER_NOWHERE,
	ORDER_HERE,
	ORDER_THROUGHOUT
};

struct tree {
	enum tree_type type;
	smithyd_str text;
	enum key_order order;
	struct tree *first; /* part */
	struct tree *last;
	size_t count;

	smithyd_str key; /* in the map that holds it */
	struct tree *next;
};

/* Adds an all-zero part, with a key if the tree is a map. NULL when memory runs out. */
struct tree *tree_add(struct arena *arena, struct tree *tree, smithyd_str key);

/* A map's part with that key, or NULL. */
struct tree *tree_find(const struct tree *tree, smithyd_str key);

/* Makes the tree a value with no parts. False for absent text, as when memory has run out. */
bool tree_set(struct tree *tree, enum tree_type type, smithyd_str text);

/* Makes the tree a number, or the word for one that is not finite. False when memory runs out. */
bool tree_set_real(struct arena *arena, struct tree *tree, double number);

/* Read one whole value. */
bool tree_from_json(struct arena *arena, struct tree *tree, smithyd_str text,
		    struct problem *problem);
bool tree_from_cbor(struct arena *arena, struct tree *tree, smithyd_str bytes,
		    struct problem *problem);

/* Reads a member's value, or null for NULL, with the model's names. Timestamps become numbers. */
bool tree_from_value(struct arena *arena, struct tree *tree, const struct member *member,
		     const void *value, struct problem *problem);

/* Sets `order` where alloy#preserveKeyOrder applies, in a tree of `value` under these rules. */
void tree_mark_order(struct tree *tree, const struct member *member, const void *value,
		     const struct codec_rules *rules);

/* Appends a tree, or NULL, on one line: as JSON, with CBOR's notation for what JSON lacks. */
void tree_print(struct buffer *out, const struct tree *tree);

/*
 * Whether two trees are the same value: numbers exactly, maps in any order unless `expected` says
 * otherwise. Appends each difference to `report`, headed by `subject` and its path.
 */
bool tree_compare(struct buffer *report, const char *subject, const struct tree *expected,
		  const struct tree *actual);

#endif
