/* The ring of lines. */
#include "base/log/line_ring.h"

#include "support/test.h"

static struct line_ring ring;
static char copy[PIPE_BUF];

TEST(line_ring_gives_runs_of_one_tag_and_keeps_a_line_until_all_is_taken)
{
	line_ring_clear(&ring);
	ck_assert_int_eq(line_ring_first_tag(&ring), -1);
	line_ring_add(&ring, 0, SMITHYD_STR("one\n"), 0);
	line_ring_add(&ring, 0, SMITHYD_STR("two\n"), 0);
	line_ring_add(&ring, 1, SMITHYD_STR("three\n"), 0);
	assert_str_is(line_ring_peek(&ring, copy), "one\ntwo\n");
	line_ring_take(&ring, 5);
	assert_str_is(line_ring_peek(&ring, copy), "two\n");
	ck_assert_uint_eq(ring.taken, 1);
	line_ring_drop(&ring);
	ck_assert_int_eq(line_ring_first_tag(&ring), 1);
	assert_str_is(line_ring_peek(&ring, copy), "three\n");
	line_ring_take(&ring, 6);
	ck_assert_int_eq(line_ring_first_tag(&ring), -1);
}

TEST(line_ring_refuses_what_does_not_fit)
{
	static char text[PIPE_BUF + 1];
	smithyd_str line = str_make(text, PIPE_BUF);
	size_t count = 0;

	line_ring_clear(&ring);
	ck_assert(!line_ring_add(&ring, 0, str_make(text, sizeof(text)), 0));
	while (line_ring_add(&ring, 0, line, LINE_RING_SIZE / 2))
		count++;
	ck_assert_uint_eq(count, LINE_RING_SIZE / 2 / PIPE_BUF - 1);
	while (line_ring_add(&ring, 0, line, 0))
		count++;
	ck_assert_uint_eq(count, LINE_RING_SIZE / PIPE_BUF - 1);
	ck_assert_uint_eq(line_ring_peek(&ring, copy).length, PIPE_BUF);
	line_ring_drop(&ring);
	ck_assert(line_ring_add(&ring, 0, line, 0));
}

/* The end of the ring falls before each byte of a line and its header in turn. */
TEST_REPEATED(line_ring_wraps_anywhere, 12)
{
	line_ring_clear(&ring);
	ring.head = ring.tail = LINE_RING_SIZE - (size_t)_i;
	line_ring_add(&ring, 1, SMITHYD_STR("wrapped\n"), 0);
	line_ring_add(&ring, 1, SMITHYD_STR("next\n"), 0);
	assert_str_is(line_ring_peek(&ring, copy), "wrapped\nnext\n");
	line_ring_take(&ring, 13);
	ck_assert(ring.head == ring.tail);
	ck_assert(!ring.bytes[0] && !memcmp(ring.bytes, ring.bytes + 1, LINE_RING_SIZE - 1));
}
