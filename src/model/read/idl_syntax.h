/*
 * The small parts of the IDL's grammar: white space, comments, names and node values.
 *
 * Each function starts at its first character and stops after its last. One that fails has set the
 * problem. Strings last as long as the drafts.
 */
#ifndef MODEL_READ_IDL_SYNTAX_H
#define MODEL_READ_IDL_SYNTAX_H

#include "model/read/draft.h"

struct idl {
	struct reader reader; /* first, so that a pointer to its scanner leads back here */
	smithyd_str gap;      /* the last run of white space, which may hold documentation */
	smithyd_str input_suffix;
	smithyd_str output_suffix;
};

/* Skips spaces and tabs. */
void idl_skip_spaces(struct idl *idl);

/* Skips those, and newlines, commas and comments too. */
void idl_skip_gap(struct idl *idl);

/* Skips at least one space or tab, which comes before `what`. */
bool idl_expect_spaces(struct idl *idl, const char *what);

/* Skips the end of a line, or of the file, and the gap after it. */
bool idl_expect_break(struct idl *idl);

/* Moves past `c`. */
bool idl_expect(struct idl *idl, char c);

/* Refuses `feature`, a plural noun, where the scanner is, and returns false. */
bool idl_refuse_version_2_1(struct idl *idl, const char *feature, const char *fix);

/* Gives the text of the /// comments in the gap that ends here; absent if there are none. */
bool idl_documentation(struct idl *idl, smithyd_str *text);

/* Each reads what it names, or says that `what` was expected. */
bool idl_identifier(struct idl *idl, const char *what, smithyd_str *name);
bool idl_namespace(struct idl *idl, smithyd_str *space);
bool idl_shape_id(struct idl *idl, const char *what, struct reference *to);

/* Reads an identifier or a quoted string. */
bool idl_key(struct idl *idl, smithyd_str *key);

/* Reads a quoted string or a text block. */
bool idl_text(struct idl *idl, smithyd_str *text);

/* Reads a key of `object`, which must not hold it yet, and moves to its value. */
bool idl_entry_key(struct idl *idl, const json_t *object, smithyd_str *key);

/*
 * Skips a gap, and tells whether another item comes before `closing`. If not, the caller expects
 * `closing`, which also reports a file that ends too soon.
 */
bool idl_has_item(struct idl *idl, char closing);

/* Reads a node value, which the drafts own. */
json_t *idl_value(struct idl *idl);

/* Reads a trait's parentheses. The drafts own the value, which is NULL if they are empty. */
bool idl_trait_body(struct idl *idl, json_t **value);

#endif
