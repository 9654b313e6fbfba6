/* A growing run of bytes. */
#include "base/buffer.h"

#include <stdio.h>

#include "base/memory/budget.h"

#define FIRST_CAPACITY 512

bool buffer_resize(struct buffer *buffer, size_t capacity)
{
	char *data = account_resize(buffer->account, buffer->data, buffer->capacity, capacity);

	if (!data)
		return false;
	buffer->data = data;
	buffer->capacity = capacity;
	return true;
}

char *buffer_grow(struct buffer *buffer, size_t room)
{
	size_t capacity = buffer->capacity ? buffer->capacity * 2 : FIRST_CAPACITY;

	/* A budget counts all of the capacity, so a large buffer grows by less. */
	if (buffer->account && buffer->capacity > BUDGET_SMALL)
		capacity = buffer->capacity + buffer->capacity / 4;
	if (capacity <= buffer->length + room)
		capacity = buffer->length + room + FIRST_CAPACITY;
	buffer->failed = buffer->failed || room >= SIZE_MAX / 4 - buffer->length ||
			 !buffer_resize(buffer, capacity);
	return buffer->failed ? NULL : buffer->data + buffer->length;
}

void buffer_vformat(struct buffer *buffer, const char *format, va_list arguments)
{
	char *at = buffer_reserve(buffer, 0);
	size_t room = buffer->capacity - buffer->length;
	va_list again;
	int length;

	if (!at)
		return;
	va_copy(again, arguments);
	length = vsnprintf(at, room, format, arguments);
	if (length >= 0 && (size_t)length >= room) {
		at = buffer_reserve(buffer, (size_t)length);
		length = at ? vsnprintf(at, (size_t)length + 1, format, again) : -1;
	}
	va_end(again);
	if (length < 0)
		buffer->failed = true;
	else
		buffer->length += (size_t)length;
}

void buffer_format(struct buffer *buffer, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	buffer_vformat(buffer, format, arguments);
	va_end(arguments);
}

smithyd_str buffer_str(struct buffer *buffer)
{
	if (!buffer->data)
		return SMITHYD_STR("");
	buffer->data[buffer->length] = '\0';
	return str_make(buffer->data, buffer->length);
}

void buffer_free(struct buffer *buffer)
{
	account_free(buffer->account, buffer->data, buffer->capacity);
	*buffer = (struct buffer){.account = buffer->account};
}
