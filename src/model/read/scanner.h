/*
 * What reading JSON and reading the IDL have in common: places, problems, strings and numbers.
 *
 * A function that fails has set the scanner's problem. Strings that it returns need not end in
 * NUL, and last as long as the text and the arena.
 */
#ifndef MODEL_READ_SCANNER_H
#define MODEL_READ_SCANNER_H

#include "model/model.h"

/* How deeply arrays and objects may nest in a node value. */
#define SCANNER_MAX_DEPTH 256

struct scanner {
	const char *at;
	const char *end;
	bool is_idl;
	bool has_comments; /* JSON in which // starts one */
	unsigned depth;
	struct arena *arena;
	struct problem *problem;

	/* Lines are counted only when a place is wanted, from where the last one was. */
	const char *start;
	struct model_place last_place;
};

/* A scanner at the start of well-formed UTF-8 that is followed by a NUL. */
struct scanner scanner_make(const char *name, smithyd_str text, struct arena *arena,
			    struct problem *problem);

/* The place of a byte of the text. */
struct model_place scanner_place(struct scanner *scanner, const char *at);

/* Sets a problem at a byte of the text, and returns false. */
bool scanner_problem(struct scanner *scanner, const char *at, const char *format, ...)
	PRINTF_LIKE(3, 4);

/* Sets the problem "expected `what`, but found ..." where the scanner is, and returns false. */
bool scanner_expected(struct scanner *scanner, const char *what);

/* Moves past `c` if that comes next. */
static inline bool scanner_take(struct scanner *scanner, char c)
{
	if (*scanner->at != c)
		return false;
	scanner->at++;
	return true;
}

/* The letters, digits and underscores that come next, without moving. */
smithyd_str scanner_peek_word(const struct scanner *scanner);

/* Moves past `word` if that is all of the next word. */
bool scanner_take_word(struct scanner *scanner, const char *word);

/* Moves past true, false or null if one comes next, and returns it; else NULL and no problem. */
json_t *scanner_take_keyword(struct scanner *scanner);

/*
 * From an opening `quotes` ("\"" or "\"\"\""), moves past the closing ones and gives what lies
 * between, with its escapes checked but still there.
 */
bool scanner_raw_string(struct scanner *scanner, smithyd_str quotes, smithyd_str *raw);

/* Replaces the checked escapes in a string. Half a surrogate pair becomes U+FFFD. */
bool scanner_unescape(struct scanner *scanner, smithyd_str *text);

/* Reads a quoted string, or says that `what` was expected. */
bool scanner_string(struct scanner *scanner, const char *what, smithyd_str *text);

/* Reads a number as a new node. */
json_t *scanner_number(struct scanner *scanner);

/* Passes on a new node, setting the problem if making it failed. */
json_t *scanner_made(struct scanner *scanner, json_t *node);

/* Reads the array or object that `fill` adds to `container`, within the limit on depth. */
json_t *scanner_nested(struct scanner *scanner, json_t *container,
		       bool (*fill)(struct scanner *scanner, json_t *container));

/* Add a value to an array or object, and take its reference. A NULL value is a failure. */
bool scanner_append(struct scanner *scanner, json_t *array, json_t *value);
bool scanner_put(struct scanner *scanner, json_t *object, smithyd_str key, json_t *value);

/* Sets the problem that the key at `at` is its object's second of that name. */
bool scanner_repeated_key(struct scanner *scanner, const char *at, smithyd_str key);

#endif
