/*
 * A growing run of bytes.
 *
 * An all-zero buffer is empty. A failed allocation sets `failed`, which stays set until the buffer
 * is cleared, so a writer appends freely and checks once at the end.
 */
#ifndef BASE_BUFFER_H
#define BASE_BUFFER_H

#include <stdarg.h>

#include "base/compiler.h"
#include "base/str.h"

struct account;

struct buffer {
	char *data;
	size_t length;
	size_t capacity;
	bool failed;
	struct account *account; /* that its memory comes from, or NULL */
};

/* The part of buffer_reserve that allocates. */
char *buffer_grow(struct buffer *buffer, size_t room);

/* Gives the buffer just this capacity, which is more than its length. False if it fails. */
bool buffer_resize(struct buffer *buffer, size_t capacity);

/* Makes room for `room` more bytes and a NUL. Returns where they go, or NULL. */
static inline char *buffer_reserve(struct buffer *buffer, size_t room)
{
	if (unlikely(room >= buffer->capacity - buffer->length))
		return buffer_grow(buffer, room);
	return buffer->data + buffer->length;
}

/* Takes in what was written from buffer_reserve's result up to `end`. */
static inline void buffer_commit(struct buffer *buffer, const char *end)
{
	buffer->length = (size_t)(end - buffer->data);
}

static inline void buffer_append(struct buffer *buffer, const void *bytes, size_t length)
{
	char *at = buffer_reserve(buffer, length);

	if (likely(at && length)) {
		memcpy(at, bytes, length);
		buffer->length += length;
	}
}

static inline void buffer_append_str(struct buffer *buffer, smithyd_str text)
{
	buffer_append(buffer, text.data, text.length);
}

static inline void buffer_append_text(struct buffer *buffer, const char *text)
{
	buffer_append(buffer, text, strlen(text));
}

static inline void buffer_append_char(struct buffer *buffer, char c)
{
	buffer_append(buffer, &c, 1);
}

void buffer_format(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2, 3);
void buffer_vformat(struct buffer *buffer, const char *format, va_list arguments) PRINTF_LIKE(2, 0);

/* The contents, ending in NUL and never absent. They last until the buffer next changes. */
smithyd_str buffer_str(struct buffer *buffer);

/* Empties the buffer and keeps its memory. */
static inline void buffer_clear(struct buffer *buffer)
{
	buffer->length = 0;
	buffer->failed = false;
}

/* Empties the buffer and frees its memory. It keeps its account. */
void buffer_free(struct buffer *buffer);

/* Empties the buffer, and frees its memory if that is more than `keep` bytes. */
static inline void buffer_reset(struct buffer *buffer, size_t keep)
{
	if (unlikely(buffer->capacity > keep))
		buffer_free(buffer);
	buffer_clear(buffer);
}

#endif
