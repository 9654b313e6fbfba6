/* Frames, whatever they carry. */
#include "support/event_rig.h"
#include "support/test.h"

#define BYTES(text) \
	{ \
		text, sizeof(text) - 1 \
	}

static struct arena arena;
static struct buffer bytes;
static struct frame frame;

/* The complaint about a frame with these parts, or "" if `frame` now has it. */
static const char *verdict(smithyd_str headers, smithyd_str payload)
{
	const char *complaint;

	buffer_clear(&bytes);
	append_frame(&bytes, headers, payload);
	complaint = frame_read(&arena, buffer_str(&bytes), &frame);
	return complaint ? complaint : "";
}

static smithyd_str filler(size_t length)
{
	return str_make(memset(arena_alloc(&arena, length), 'x', length), length);
}

static const struct {
	smithyd_str wire;
	enum frame_type type;
	int64_t number;
	smithyd_str bytes;
} typed[] = {
	{BYTES("\1h\0"), FRAME_TRUE, 0, {0}},
	{BYTES("\1h\1"), FRAME_FALSE, 0, {0}},
	{BYTES("\1h\2\x80"), FRAME_BYTE, INT8_MIN, {0}},
	{BYTES("\1h\3\x7f\xfe"), FRAME_SHORT, INT16_MAX - 1, {0}},
	{BYTES("\1h\4\xff\xff\xff\xfe"), FRAME_INTEGER, -2, {0}},
	{BYTES("\1h\5\x80\0\0\0\0\0\0\0"), FRAME_LONG, INT64_MIN, {0}},
	{BYTES("\1h\6\0\2\0\xff"), FRAME_BYTES, 0, BYTES("\0\xff")},
	{BYTES("\1h\7\0\2\xc3\xa9"), FRAME_STRING, 0, BYTES("\xc3\xa9")},
	{BYTES("\1h\7\0\0"), FRAME_STRING, 0, BYTES("")},
	{BYTES("\1h\10\0\0\0\0\0\0\3\xe8"), FRAME_TIMESTAMP, 1000, {0}},
	{BYTES("\1h\11sixteen bytes..."), FRAME_UUID, 0, BYTES("sixteen bytes...")},
};

TEST_EACH(each_type_of_header_is_read_and_written, typed)
{
	struct buffer out = {0};
	struct frame_writer writer = frame_begin(&out);
	const struct frame_header *header;

	ck_assert_str_eq(verdict(typed[_i].wire, SMITHYD_STR("load")), "");
	ck_assert_ptr_null(frame_header(&frame, SMITHYD_STR("H")));
	header = frame_header(&frame, SMITHYD_STR("h"));
	ck_assert_int_eq(header->type, typed[_i].type);
	ck_assert_int_eq(header->number, typed[_i].number);
	ck_assert(smithyd_str_equal(header->bytes, typed[_i].bytes));
	assert_str_is(frame.payload, "load");

	ck_assert_ptr_null(frame_add_header(&writer, header));
	frame_begin_payload(&writer);
	buffer_append_text(&out, "load");
	ck_assert_ptr_null(frame_end(&writer));
	ck_assert(smithyd_str_equal(buffer_str(&out), buffer_str(&bytes)));
	buffer_free(&out);
}
END_TEST

TEST_EACH(a_header_cannot_run_into_the_payload, typed)
{
	smithyd_str wire = typed[_i].wire;

	for (size_t cut = 1; cut < wire.length; cut++)
		assert_contains(verdict(str_make(wire.data, cut), str_skip(wire, cut)),
				"runs past");
}
END_TEST

static const struct {
	smithyd_str wire;
	const char *complaint;
} wrong[] = {
	{BYTES("\0\0"), "name is empty"},
	{BYTES("\1\xff\0"), "is not UTF-8"},
	{BYTES("\1h\12"), "unknown type"},
	{BYTES("\1h\xff"), "unknown type"},
	{BYTES("\1h\7\0\1\xc3"), "string is not UTF-8"},
	{BYTES("\1h\0\2hh\0\1i\0\1h\1"), "two headers of one name"},
};

TEST_EACH(wrong_headers_are_refused, wrong)
{
	assert_contains(verdict(wrong[_i].wire, SMITHYD_STR("")), wrong[_i].complaint);
}
END_TEST

TEST(any_changed_bit_or_length_is_refused)
{
	smithyd_str whole;

	ck_assert_str_eq(verdict(typed[0].wire, SMITHYD_STR("load")), "");
	whole = buffer_str(&bytes);
	for (size_t bit = 0; bit < 8 * whole.length; bit++) {
		((uint8_t *)bytes.data)[bit / 8] ^= 1U << bit % 8;
		assert_contains(frame_read(&arena, whole, &frame), bit / 8 < FRAME_PRELUDE_SIZE
									   ? "prelude is wrong"
									   : "checksum is wrong");
		((uint8_t *)bytes.data)[bit / 8] ^= 1U << bit % 8;
	}
	for (size_t length = 0; length <= whole.length + 1; length++)
		ck_assert(!frame_read(&arena, str_make(whole.data, length), &frame) ==
			  (length == whole.length));
}
END_TEST

/* Four headers of bytes, which take that much room in all. */
static const char *write_sized(struct buffer *out, size_t headers_size, size_t payload_size)
{
	struct frame_writer writer = frame_begin(out);

	for (size_t i = 0; i < 4; i++) {
		size_t size = headers_size / 4 + (i ? 0 : headers_size % 4);
		struct frame_header header = {str_make(&"abcd"[i], 1), FRAME_BYTES, 0,
					      filler(size - 5)};

		ck_assert_ptr_null(frame_add_header(&writer, &header));
	}
	frame_begin_payload(&writer);
	buffer_append_str(out, filler(payload_size));
	return frame_end(&writer);
}

static const struct {
	size_t headers, payload;
	const char *complaint;
} sizes[] = {
	{131072, 25165824, ""},
	{131073, 0, "a frame's headers may have at most 131072 bytes"},
	{20, 25165825, "a frame's payload may have at most 25165824 bytes"},
};

TEST_EACH(the_limits_on_a_frame_are_exact, sizes)
{
	struct buffer out = {0};
	const char *complaint = write_sized(&out, sizes[_i].headers, sizes[_i].payload);
	smithyd_str headers = str_make(out.data + FRAME_PRELUDE_SIZE, sizes[_i].headers);

	ck_assert_str_eq(complaint ? complaint : "", sizes[_i].complaint);
	ck_assert_str_eq(
		verdict(headers, str_make(headers.data + headers.length, sizes[_i].payload)),
		sizes[_i].complaint);
	buffer_free(&out);
}
END_TEST

TEST_REPEATED(the_limits_on_a_header_are_exact, 2)
{
	struct frame_header named = {.name = filler(255 + _i)};
	struct frame_header valued = {SMITHYD_STR("h"), FRAME_BYTES, 0, filler(32767 + _i)};
	struct buffer out = {0};
	struct frame_writer writer = frame_begin(&out);

	ck_assert_int_eq(frame_add_header(&writer, &named) != NULL, _i);
	ck_assert_int_eq(frame_add_header(&writer, &valued) != NULL, _i);
	buffer_clear(&out);
	buffer_append(&out, _i ? "\1h\6\x80\0" : "\1h\6\x7f\xff", 5);
	buffer_append_str(&out, valued.bytes);
	ck_assert_str_eq(verdict(buffer_str(&out), SMITHYD_STR("")),
			 _i ? "a header's value may have at most 32767 bytes" : "");
	buffer_free(&out);
}
END_TEST
