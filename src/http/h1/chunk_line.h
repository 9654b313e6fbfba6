/*
 * The line that begins a chunk, byte by byte (RFC 9112, 7.1.1).
 *
 * llhttp refuses the white space that the grammar allows around an extension, and its versions
 * differ on the rest. So extensions are checked here, and llhttp sees the line without them.
 */
#ifndef HTTP_H1_CHUNK_LINE_H
#define HTTP_H1_CHUNK_LINE_H

/* What the bytes so far end in. */
enum chunk_line {
	CHUNK_LINE_START,
	CHUNK_LINE_SIZE,
	CHUNK_LINE_BEFORE_SEMICOLON,
	CHUNK_LINE_BEFORE_NAME,
	CHUNK_LINE_NAME,
	CHUNK_LINE_AFTER_NAME,
	CHUNK_LINE_BEFORE_VALUE,
	CHUNK_LINE_TOKEN,
	CHUNK_LINE_QUOTED,
	CHUNK_LINE_ESCAPE,
	CHUNK_LINE_AFTER_QUOTED,
	CHUNK_LINE_ENDED, /* by a CR */
	CHUNK_LINE_MALFORMED
};

/* The state after one more byte of a line that has not ended. */
enum chunk_line chunk_line_next(enum chunk_line state, char next);

#endif
