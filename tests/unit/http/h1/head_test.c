/* Requests that are answered by their head, and bodies that come only when they are asked for. */
#include <stdio.h>

#include "talk.h"

#define EARLY OK(12) "POST /early "
#define LAST_EARLY LAST_OK(12) "POST /early "
#define NEXT OK(6) "GET / "

static const struct {
	const char *head, *body;
} skipped[] = {
	{POST("/early", 5), "hello"},
	{POST("/early", 27), GET("/")}, /* which must not be served */
	{CHUNKED("/early"), "2\r\nhi\r\n1;x\r\n!\r\n0\r\nA: b\r\n\r\n"},
};

TEST_EACH(a_small_unwanted_body_is_skipped_after_the_answer, skipped)
{
	struct rig rig = rig_default();

	begin(&rig, skipped[_i].head);
	assert_heard(&rig, EARLY);
	for (const char *at = skipped[_i].body; *at; at++)
		rig_send(&rig, str_make(at, 1));
	say(&rig, GET("/"));
	assert_heard(&rig, NEXT);
	ck_assert(!rig.ended && rig.requests == 2 && rig.cleanups == 2);
	rig_close(&rig);
}

TEST_REPEATED(the_largest_body_that_is_skipped, 2)
{
	struct rig rig = rig_default();

	rig.tcp = true;
	begin(&rig, _i ? POST("/early", 65537) : POST("/early", 65536));
	assert_heard(&rig, _i ? LAST_EARLY : EARLY);
	ck_assert_uint_eq(say_pattern(&rig, 65536 + (size_t)_i), 65536 + (size_t)_i);
	say(&rig, GET("/"));
	run_until(&rig, rig.ended || rig.received.length);
	assert_heard(&rig, _i ? "" : NEXT);
	ck_assert(rig.ended == _i && !rig.reset);
	rig_close(&rig);
}

static const char *const unskippable_chunks[] = {"800001\r\n", "2\r\nhiXX", "x\r\n"};

TEST_EACH(chunks_that_prove_large_or_malformed_end_the_connection_in_order, unskippable_chunks)
{
	struct rig rig = rig_default();

	rig.tcp = rig.deaf = true;
	begin(&rig, CHUNKED("/early"));
	say(&rig, unskippable_chunks[_i]);
	ck_assert_uint_eq(say_pattern(&rig, 300000), 300000);
	rig.deaf = false;
	run_until(&rig, rig.ended);
	assert_heard(&rig, EARLY);
	ck_assert(!rig.reset && !rig.refusals);
	rig_close(&rig);
}

TEST(a_connection_that_was_said_to_stay_open_outlasts_large_chunks)
{
	struct rig rig = rig_default();

	begin(&rig, CHUNKED("/early") "100000\r\n");
	assert_heard(&rig, EARLY);
	ck_assert_uint_eq(say_pattern(&rig, 1 << 20), 1 << 20);
	say(&rig, "\r\n0\r\n\r\n" GET("/"));
	assert_heard(&rig, NEXT);
	rig_close(&rig);
}

TEST(no_100_continue_comes_before_an_answer_to_the_head)
{
	struct rig rig = rig_default();

	begin(&rig, EXPECTING("/early", 2));
	assert_heard(&rig, LAST_EARLY);
	ck_assert(rig.ended && !rig.reset);
	rig_close(&rig);
}

TEST(a_client_that_leaves_in_a_skipped_body_is_told_nothing_more)
{
	struct rig rig = rig_default();

	begin(&rig, POST("/early", 5) "hi");
	shutdown(rig.client, SHUT_WR);
	run_until(&rig, rig.ended);
	assert_heard(&rig, EARLY);
	ck_assert(!rig.refusals && rig.closed == 1);
	rig_close(&rig);
}

TEST(a_body_is_skipped_behind_an_exchange_that_is_still_held)
{
	struct rig rig = rig_default();

	begin(&rig, POST("/unread", 5));
	http_exchange_answer_with(rig.held[0], &(struct response){.status = 200, .has_date = true});
	say(&rig, "hello" GET("/"));
	assert_heard(&rig, OK(0) NEXT);
	rig_answer(&rig);
	assert_heard(&rig, "");
	ck_assert(!rig.ended && rig.cleanups == 2);
	rig_close(&rig);
}

/* Around the size of the input buffer, and of the limit. */
static const size_t peeked_sizes[] = {1, 90000, 120000, 200000, 200001, 700000};

TEST_REPEATED(a_stream_that_was_gathered_comes_from_its_start, 2 * COUNT_OF(peeked_sizes))
{
	size_t size = peeked_sizes[_i / 2];
	struct rig rig = rig_default();
	struct buffer said = {0};
	char head[100];

	rig.limits.body_size = 200000;
	if (_i % 2)
		buffer_append_text(&said, CHUNKED("/peek"));
	else
		buffer_format(&said, HEAD_OF("POST", "/peek") "Content-Length: %zu\r\n\r\n", size);
	for (size_t at = 0, count; at < size; at += count) {
		count = size - at < 2300 ? size - at : 2300; /* whole periods of the pattern */
		if (_i % 2)
			buffer_format(&said, "%zx\r\n", count);
		append_pattern(&said, count);
		buffer_append_text(&said, _i % 2 ? "\r\n" : "");
	}
	buffer_append_text(&said, _i % 2 ? "0\r\n\r\n" GET("/") : GET("/"));
	begin(&rig, buffer_str(&said).data);
	ck_assert_uint_eq(rig.gathered, size <= 200000 ? size : 0);
	snprintf(head, sizeof(head), "HTTP/1.1 200 OK\r\nContent-Length: %zu\r\n\r\nPOST /peek ",
		 size + 11);
	take_heard(&rig, head, size);
	assert_heard(&rig, NEXT);
	buffer_free(&said);
	rig_close(&rig);
}
