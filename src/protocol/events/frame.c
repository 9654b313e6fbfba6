/* Reads and writes frames, whatever they carry. */
#include "protocol/events/frame.h"

#include <stdlib.h>
#include <zlib.h>

#include "base/utf8.h"

#define CHECKSUM_SIZE 4
#define OVERHEAD (FRAME_PRELUDE_SIZE + CHECKSUM_SIZE)

const char frame_out_of_memory[] = "out of memory";

static const char payload_too_large[] = "a frame's payload may have at most 25165824 bytes";
static const char headers_too_large[] = "a frame's headers may have at most 131072 bytes";
static const char value_too_large[] = "a header's value may have at most 32767 bytes";

/* The bytes of each type's number, or of its length. */
static const uint8_t number_sizes[FRAME_UUID + 1] = {
	[FRAME_BYTE] = 1,  [FRAME_SHORT] = 2,  [FRAME_INTEGER] = 4,   [FRAME_LONG] = 8,
	[FRAME_BYTES] = 2, [FRAME_STRING] = 2, [FRAME_TIMESTAMP] = 8,
};

static bool has_length(enum frame_type type)
{
	return type == FRAME_BYTES || type == FRAME_STRING;
}

static uint32_t checksum(const char *bytes, size_t size)
{
	return (uint32_t)crc32_z(0, (const Bytef *)bytes, size);
}

/* Reading */

static uint64_t read_unsigned(const char *bytes, size_t size)
{
	uint64_t number = 0;

	for (size_t i = 0; i < size; i++)
		number = number << 8 | (uint8_t)bytes[i];
	return number;
}

static int64_t read_signed(const char *bytes, size_t size)
{
	uint64_t sign = size ? UINT64_C(1) << (8 * size - 1) : 0;

	return (int64_t)((read_unsigned(bytes, size) ^ sign) - sign);
}

const char *frame_measure(const char *prelude, size_t *size)
{
	uint64_t total = read_unsigned(prelude, 4), headers = read_unsigned(prelude + 4, 4);

	if (checksum(prelude, 8) != read_unsigned(prelude + 8, CHECKSUM_SIZE))
		return "the checksum of a frame's prelude is wrong";
	if (headers > FRAME_MAX_HEADERS)
		return headers_too_large;
	if (total < headers + OVERHEAD)
		return "a frame is too short for its headers";
	if (total - headers - OVERHEAD > FRAME_MAX_PAYLOAD)
		return payload_too_large;
	*size = (size_t)total;
	return NULL;
}

/* Takes bytes off the front. The absent string if there are too few. */
static smithyd_str take(smithyd_str *rest, size_t size)
{
	smithyd_str taken = str_make(rest->data, size);

	if (size > rest->length)
		return (smithyd_str){0};
	*rest = str_skip(*rest, size);
	return taken;
}

static const char *take_header(smithyd_str *rest, struct frame_header *header)
{
	static const char cut_off[] = "a header runs past the end of its frame's headers";
	size_t name_length = (uint8_t)*take(rest, 1).data, length;
	smithyd_str type, number;

	*header = (struct frame_header){.name = take(rest, name_length)};
	if (!header->name.data || !(type = take(rest, 1)).data)
		return cut_off;
	if (!name_length || !utf8_is_valid(header->name))
		return "a header's name is empty, or is not UTF-8";
	if ((uint8_t)*type.data > FRAME_UUID)
		return "a header has an unknown type";
	header->type = (enum frame_type)(uint8_t)*type.data;
	if (!(number = take(rest, number_sizes[header->type])).data)
		return cut_off;
	if (!has_length(header->type) && header->type != FRAME_UUID) {
		header->number = read_signed(number.data, number.length);
		return NULL;
	}
	length = header->type == FRAME_UUID ? 16 : read_unsigned(number.data, number.length);
	if (!(header->bytes = take(rest, length)).data)
		return cut_off;
	if (header->type == FRAME_STRING && !utf8_is_valid(header->bytes))
		return "a header's string is not UTF-8";
	return length > FRAME_MAX_VALUE ? value_too_large : NULL;
}

static int compare_names(const void *left, const void *right)
{
	smithyd_str a = ((const struct frame_header *)left)->name;
	smithyd_str b = ((const struct frame_header *)right)->name;

	return a.length == b.length ? memcmp(a.data, b.data, a.length)
				    : (int)a.length - (int)b.length;
}

static const char *read_headers(struct arena *arena, smithyd_str bytes, struct frame *frame)
{
	struct frame_header *headers, header;
	size_t count = 0;

	for (smithyd_str rest = bytes; rest.length; count++) {
		const char *complaint = take_header(&rest, &header);

		if (complaint)
			return complaint;
	}
	if (!(headers = ARENA_ARRAY(arena, struct frame_header, count)))
		return frame_out_of_memory;
	for (size_t i = 0; i < count; i++)
		take_header(&bytes, &headers[i]);
	qsort(headers, count, sizeof(*headers), compare_names);
	for (size_t i = 1; i < count; i++)
		if (compare_names(&headers[i - 1], &headers[i]) == 0)
			return "a frame has two headers of one name";
	frame->headers = headers;
	frame->header_count = count;
	return NULL;
}

const char *frame_read(struct arena *arena, smithyd_str bytes, struct frame *frame)
{
	size_t size = 0, headers_size;
	const char *complaint =
		bytes.length < FRAME_PRELUDE_SIZE ? NULL : frame_measure(bytes.data, &size);

	if (complaint)
		return complaint;
	if (!size || size != bytes.length)
		return "a frame does not have the length that it announces";
	if (checksum(bytes.data, size - CHECKSUM_SIZE) !=
	    read_unsigned(bytes.data + size - CHECKSUM_SIZE, CHECKSUM_SIZE))
		return "a frame's checksum is wrong";
	headers_size = read_unsigned(bytes.data + 4, 4);
	frame->payload = str_make(bytes.data + FRAME_PRELUDE_SIZE + headers_size,
				  size - headers_size - OVERHEAD);
	return read_headers(arena, str_make(bytes.data + FRAME_PRELUDE_SIZE, headers_size), frame);
}

const struct frame_header *frame_header(const struct frame *frame, smithyd_str name)
{
	return bsearch(&(struct frame_header){.name = name}, frame->headers, frame->header_count,
		       sizeof(*frame->headers), compare_names);
}

/* Writing */

static void write_number(char *at, uint64_t number, size_t size)
{
	for (; size-- > 0; number >>= 8)
		at[size] = (char)number;
}

static void append_number(struct buffer *out, uint64_t number, size_t size)
{
	char bytes[sizeof(number)];

	write_number(bytes, number, size);
	buffer_append(out, bytes, size);
}

struct frame_writer frame_begin(struct buffer *out)
{
	struct frame_writer writer = {.out = out, .start = out->length};

	buffer_append(out, (char[FRAME_PRELUDE_SIZE]){0}, FRAME_PRELUDE_SIZE);
	return writer;
}

const char *frame_add_header(struct frame_writer *writer, const struct frame_header *header)
{
	struct buffer *out = writer->out;

	if (header->name.length > FRAME_MAX_NAME)
		return "a header's name may have at most 255 bytes";
	if (header->bytes.length > FRAME_MAX_VALUE)
		return value_too_large;
	append_number(out, header->name.length, 1);
	buffer_append_str(out, header->name);
	append_number(out, header->type, 1);
	append_number(out,
		      has_length(header->type) ? header->bytes.length : (uint64_t)header->number,
		      number_sizes[header->type]);
	buffer_append_str(out, header->bytes);
	return NULL;
}

void frame_add_text(struct frame_writer *writer, const char *name, smithyd_str text)
{
	frame_add_header(writer,
			 &(struct frame_header){smithyd_str_from(name), FRAME_STRING, 0, text});
}

void frame_begin_payload(struct frame_writer *writer)
{
	writer->payload_start = writer->out->length;
}

const char *frame_end(struct frame_writer *writer)
{
	struct buffer *out = writer->out;
	size_t size = out->length - writer->start;
	size_t headers_size = writer->payload_start - writer->start - FRAME_PRELUDE_SIZE;
	char *frame;

	if (out->failed)
		return NULL;
	if (headers_size > FRAME_MAX_HEADERS)
		return headers_too_large;
	if (out->length - writer->payload_start > FRAME_MAX_PAYLOAD)
		return payload_too_large;
	frame = out->data + writer->start;
	write_number(frame, size + CHECKSUM_SIZE, 4);
	write_number(frame + 4, headers_size, 4);
	write_number(frame + 8, checksum(frame, 8), CHECKSUM_SIZE);
	append_number(out, checksum(frame, size), CHECKSUM_SIZE);
	return NULL;
}
