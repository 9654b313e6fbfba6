/* Writing C source: comments, literals and long lines, safe whatever text a model holds. */
#ifndef TOOLS_GEN_TEXT_H
#define TOOLS_GEN_TEXT_H

#include "base/buffer.h"

/*
 * Appends a model's documentation, which is CommonMark or HTML, as plain text: a line for each
 * paragraph or list item, an empty line between paragraphs, and code indented.
 */
void gen_docs_to_text(struct buffer *out, smithyd_str docs);

/*
 * Appends any bytes as a comment on lines of its own, `depth` tabs in. Lines are wrapped, unless
 * they open with four spaces. Empty text gives nothing.
 */
void gen_comment(struct buffer *out, int depth, smithyd_str text);

/* Appends a line of code under its docs. The remark goes after it if that fits, else with them. */
void gen_commented_line(struct buffer *out, int depth, const char *code, smithyd_str docs,
			smithyd_str remark);

/* Appends a line of code that holds none of a user's text, broken after commas if it is long. */
void gen_line(struct buffer *out, int depth, const char *format, ...) PRINTF_LIKE(3, 4);

/* Appends any bytes as a string literal. */
void gen_literal(struct buffer *out, smithyd_str text);

/* Appends a word as the shell reads it back: quoted, if it needs to be. */
void gen_shell_word(struct buffer *out, const char *word);

#endif
