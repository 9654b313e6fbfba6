/*
 * A parsed pattern, free of any dialect: flags are applied, and every class is spelt out.
 *
 * Nodes live in the arena that made them. A function that takes nodes uses them up, and returns
 * NULL if one of them is NULL or memory runs out, so calls nest with one check at the end.
 */
#ifndef PATTERN_TREE_H
#define PATTERN_TREE_H

#include "base/arena.h"

#define TERM_UNBOUNDED UINT32_MAX
#define LAST_CODE_POINT 0x10ffff
#define FIRST_HIGH_SURROGATE 0xd800
#define FIRST_LOW_SURROGATE 0xdc00
#define LAST_SURROGATE 0xdfff

enum term_kind {
	TERM_SET,      /* one character */
	TERM_SEQUENCE, /* each child in turn */
	TERM_CHOICE,   /* any one child */
	TERM_REPEAT,   /* its child, from `least` to `most` times */
	TERM_GROUP,    /* its child, captured or atomic; `text` is PCRE2's opening for it */
	TERM_LOOK,     /* its child as a look-ahead or look-behind; `text` likewise */
	TERM_START,
	TERM_END,
	TERM_ASSERTION,      /* any other test of a position; `text` is PCRE2's for it */
	TERM_BACK_REFERENCE, /* `text` is PCRE2's for it */
};

enum term_greed {
	TERM_GREEDY,
	TERM_LAZY,
	TERM_POSSESSIVE
};

struct code_range {
	uint32_t first;
	uint32_t last;
};

struct term {
	enum term_kind kind;
	struct term *children;
	struct term *last_child;
	struct term *next;
	const char *text; /* in a set, Unicode properties as "\p{L}\P{N}", or NULL */

	struct code_range *ranges; /* of a set: in order, and with gaps between them */
	size_t range_count;
	size_t range_capacity;
	bool negated; /* only a set with properties is; otherwise the ranges are inverted */

	uint32_t least;
	uint32_t most;
	enum term_greed greed;

	/* Of a group that captures, from 1, and of a back reference, which has one or the other. */
	uint32_t number;
	const char *name;
	bool ignores_case; /* of a back reference */
};

/* A node with no children or members. The text is not copied. */
struct term *term_new(struct arena *arena, enum term_kind kind, const char *text);

/* Gives the parent a last child, and returns the parent. */
struct term *term_append(struct term *parent, struct term *child);

/* Adds the code points from `first` to `last` to a set that is not negated, and returns it. */
struct term *term_add_range(struct arena *arena, struct term *set, uint32_t first, uint32_t last);

/* A new set of one range. */
struct term *term_range(struct arena *arena, uint32_t first, uint32_t last);

/* What either matches. Sets become one set where they can, which needs no backtracking. */
struct term *term_union(struct arena *arena, struct term *a, struct term *b);

/* Set operations on terms that match exactly one character. */
struct term *term_complement(struct arena *arena, struct term *term);
struct term *term_intersection(struct arena *arena, struct term *a, struct term *b);

static inline bool term_looks_behind(const struct term *term)
{
	return term->kind == TERM_LOOK && term->text[2] == '<';
}

/* Whether the term is a set that its ranges describe in full. */
static inline bool term_is_ranges(const struct term *term)
{
	return term->kind == TERM_SET && !term->text;
}

/* Whether the term is a set of only ranges, not empty, and all between the two code points. */
static inline bool term_is_within(const struct term *term, uint32_t first, uint32_t last)
{
	return term_is_ranges(term) && term->range_count && term->ranges[0].first >= first &&
	       term->ranges[term->range_count - 1].last <= last;
}

#endif
