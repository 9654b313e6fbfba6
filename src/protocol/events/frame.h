/*
 * Amazon's framing of event streams, application/vnd.amazon.eventstream. A frame is:
 *
 *     its length, the headers' length, a CRC of those      the prelude
 *     typed headers, the payload, a CRC of all before it
 */
#ifndef PROTOCOL_EVENTS_FRAME_H
#define PROTOCOL_EVENTS_FRAME_H

#include "base/arena.h"
#include "base/buffer.h"

#define FRAME_PRELUDE_SIZE 12

/* The specification's limits, in bytes. */
#define FRAME_MAX_PAYLOAD 25165824
#define FRAME_MAX_HEADERS 131072
#define FRAME_MAX_NAME 255
#define FRAME_MAX_VALUE 32767

/* By their numbers on the wire. */
enum frame_type {
	FRAME_TRUE,
	FRAME_FALSE,
	FRAME_BYTE,
	FRAME_SHORT,
	FRAME_INTEGER,
	FRAME_LONG,
	FRAME_BYTES,
	FRAME_STRING,
	FRAME_TIMESTAMP, /* in milliseconds since 1970 */
	FRAME_UUID
};

struct frame_header {
	smithyd_str name;
	enum frame_type type;
	int64_t number;    /* of an integer or a timestamp */
	smithyd_str bytes; /* of bytes, a string or a UUID; with no NUL after them */
};

/* It points into the bytes that it was read from. */
struct frame {
	const struct frame_header *headers; /* sorted by name */
	size_t header_count;
	smithyd_str payload;
};

/* The functions that return text give NULL, or what is wrong. */

/* What frame_read gives when the arena fails. */
extern const char frame_out_of_memory[];

/* Checks FRAME_PRELUDE_SIZE bytes, and gives the size of the whole frame. */
const char *frame_measure(const char *prelude, size_t *size);

/* Reads bytes that must be exactly one frame. */
const char *frame_read(struct arena *arena, smithyd_str bytes, struct frame *frame);

/* The header of that name, or NULL. */
const struct frame_header *frame_header(const struct frame *frame, smithyd_str name);

/* A frame is written as: frame_begin, its headers, frame_begin_payload, the payload, frame_end. */
struct frame_writer {
	struct buffer *out;
	size_t start, payload_start;
};

struct frame_writer frame_begin(struct buffer *out);
const char *frame_add_header(struct frame_writer *writer, const struct frame_header *header);

/* For a name and a text that are known to be short. */
void frame_add_text(struct frame_writer *writer, const char *name, smithyd_str text);

void frame_begin_payload(struct frame_writer *writer);

/* A lack of memory is left in the buffer's `failed`. */
const char *frame_end(struct frame_writer *writer);

#endif
