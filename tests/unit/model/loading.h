/* Loading the small models of this layer's tests. */
#ifndef UNIT_MODEL_LOADING_H
#define UNIT_MODEL_LOADING_H

#include "model/model.h"
#include "support/test.h"

/* What comes before the shapes, which so start on line 3 of an IDL file. */
#define IDL "$version: \"2\"\nnamespace t\n"
#define IDL_1 "$version: \"1.0\"\nnamespace t\n"
#define AST(shapes) "{'smithy': '2.0', 'shapes': {" shapes "}}"

/*
 * In a file or an expected node, ' stands for a double quote. A file that starts with "{" is named
 * a.json, or b.json if it is the second; any other is a.smithy or b.smithy.
 */
struct refusal {
	const char *file;
	const char *message; /* a part of it, in which quotes are themselves */
};

/* Loads one or two files; `second` may be NULL. */
struct model *try_load(const char *first, const char *second, struct problem *problem);

/* The same, and the test fails if they are refused. The caller frees the model. */
struct model *load(const char *first, const char *second);

void assert_refused(const char *first, const char *second, const char *message);

/* The shape with this id, which must be there. */
const struct model_shape *shape_of(const struct model *model, const char *id);

/* Compares a node, written on one line, with the text. NULL is "null". */
void assert_node(const json_t *node, const char *expected);

/* Compares members' names or shapes' names, each followed by a space, with the text. */
void assert_members(const struct model_shape *shape, const char *names);
void assert_shapes(struct model_shapes shapes, const char *names);

/* What loading the file logs. It lasts until the next call. */
const char *warnings_of(const char *file);

#endif
