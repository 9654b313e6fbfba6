/*
 * The state and the parts of the parser of patterns.
 *
 * The dialect is ECMA 262 on code points, with the leniency of its Annex B. Java's syntax is read
 * as Java reads it wherever ECMA 262 would refuse it or make nonsense of it. A function that
 * returns a term returns NULL on failure; with no `error`, memory ran out.
 */
#ifndef PATTERN_PARSER_H
#define PATTERN_PARSER_H

#include "base/problem.h"
#include "pattern/tree.h"

/* How deep groups and classes may nest. */
#define PATTERN_MOST_DEPTH 64

enum pattern_flag {
	PATTERN_IGNORE_CASE = 1, /* of ASCII letters only, as in Java */
	PATTERN_MULTILINE = 2,
	PATTERN_DOT_ALL = 4,
};

struct pattern_parser {
	struct arena *arena;
	const char *at; /* in well-formed UTF-8 that ends at its only NUL */
	const char *error;
	unsigned flags;
	int depth;
	uint32_t group_count; /* of those so far that capture */
	bool captures;        /* there may be a back reference, so groups must capture */
	bool named_surrogate; /* the class being read has named half of a surrogate pair */
};

/* The tree of a pattern, in the arena. NULL, and a problem that says why, if it is not one. */
struct term *pattern_parse(struct arena *arena, smithyd_str source, struct problem *problem);

/* Notes the first error, which is at the parser's position. */
static inline struct term *pattern_fail(struct pattern_parser *parser, const char *error)
{
	if (!parser->error)
		parser->error = error;
	return NULL;
}

/* Moves past the text if it comes next. */
static inline bool pattern_take(struct pattern_parser *parser, const char *text)
{
	size_t length = strlen(text);

	if (strncmp(parser->at, text, length) != 0)
		return false;
	parser->at += length;
	return true;
}

/* Reads a character, or an escape that stands for one character or for a set of them. */
struct term *pattern_parse_character(struct pattern_parser *parser);

/* Reads what follows the "[" of a class. */
struct term *pattern_parse_class(struct pattern_parser *parser);

/* Whether the term is a set of nothing but high surrogates, or of low ones. */
bool pattern_is_high_half(const struct term *term);
bool pattern_is_low_half(const struct term *term);

/* The characters whose surrogates are in those two sets. */
struct term *pattern_join_halves(struct arena *arena, const struct term *high,
				 const struct term *low);

/* The set of \d, \h, \s or \w by its letter, or the line terminators for 'n'. */
struct term *pattern_shorthand(struct arena *arena, char letter);

/* The set that \p{name} stands for. */
struct term *pattern_property(struct pattern_parser *parser, smithyd_str name);

/* Whether [:name:] is one of POSIX's classes. pattern_property knows those too. */
bool pattern_is_posix_class(smithyd_str name);

#endif
