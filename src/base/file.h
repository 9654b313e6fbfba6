/* Reading the text files that users write. */
#ifndef BASE_FILE_H
#define BASE_FILE_H

#include "base/buffer.h"
#include "base/problem.h"

/*
 * Reads a file or pipe of at most `limit` bytes into the empty buffer `text`, as file_clean_text
 * leaves it. The caller frees the buffer, after a failure too.
 */
bool file_read_text(const char *path, size_t limit, struct buffer *text, struct problem *problem);

/*
 * Turns UTF-8, UTF-16 or UTF-32, with or without a byte-order mark and with any line ending, into
 * well-formed UTF-8 with "\n" and no NUL. Anything else is a problem that gives `name` and the
 * line.
 */
bool file_clean_text(const char *name, struct buffer *text, struct problem *problem);

#endif
