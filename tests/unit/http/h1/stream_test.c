/* Bodies in pieces. */
#include "talk.h"

#define CLOSING_OK "HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n"

static const struct {
	const char *said;
	int64_t announced;
	ptrdiff_t end;
	const char *heard;
	bool ends;
} dialogues[] = {
	{GET("/download") GET("/"), 3, HTTP_PULL_END, OK(3) "abc" OK(6) "GET / ", false},
	{GET("/download"), 2, HTTP_PULL_END, OK(2) "ab", false},
	{GET("/download"), 0, HTTP_PULL_FAILED, OK(0), false},
	{GET("/download"), -1, HTTP_PULL_END, CHUNKED_OK "00003\r\nabc\r\n0\r\n\r\n", false},
	{"GET /download HTTP/1.0\r\nConnection: keep-alive\r\n\r\n", -1, HTTP_PULL_END,
	 CLOSING_OK "abc", true},
	{HEAD_OF("HEAD", "/download") "\r\n", 3, HTTP_PULL_FAILED, OK(3), false},
	{HEAD_OF("HEAD", "/download") "\r\n", -1, HTTP_PULL_FAILED, "HTTP/1.1 200 OK\r\n\r\n",
	 false},
	{GET("/download") GET("/"), 4, HTTP_PULL_END, OK(4) "abc", true},
	{GET("/download") GET("/"), -1, HTTP_PULL_FAILED, CHUNKED_OK "00003\r\nabc\r\n", true},
	{EXPECTING("/pipe", 2) "hi" GET("/"), 0, 0, CONTINUE OK(2) "hi" OK(6) "GET / ", false},
};

TEST_EACH(an_answer_in_pieces_is_framed_so_that_a_break_shows, dialogues)
{
	struct rig rig = rig_default();

	rig.source_size = 3;
	rig.source_announced = dialogues[_i].announced;
	rig.source_end = dialogues[_i].end;
	begin(&rig, dialogues[_i].said);
	assert_heard(&rig, dialogues[_i].heard);
	ck_assert_int_eq(rig.ended, dialogues[_i].ends);
	ck_assert(!rig.reset && !rig.gone && rig.pulls_ended == 1);
	ck_assert(dialogues[_i].said[0] != 'H' || !rig.pulled);
	rig_close(&rig);
}

TEST(a_broken_answer_with_no_framing_resets_the_connection)
{
	struct rig rig = rig_default();

	rig.tcp = true;
	rig.source_size = 3;
	rig.source_end = HTTP_PULL_FAILED;
	begin(&rig, "GET /download HTTP/1.0\r\n\r\n");
	run_until(&rig, rig.ended);
	ck_assert(rig.reset && rig.pulls_ended == 1);
	rig_close(&rig);
}

TEST(a_download_goes_at_the_pace_of_a_client_that_has_half_closed)
{
	struct rig rig = rig_default();

	rig.deaf = true;
	rig.source_size = rig.source_announced = 4000000;
	begin(&rig, GET("/download"));
	shutdown(rig.client, SHUT_WR);
	rig_settle(&rig);
	ck_assert_uint_lt(rig.pulled, 1000000);
	rig.deaf = false;
	run_until(&rig, rig.ended);
	take_heard(&rig, OK(4000000), 4000000);
	ck_assert(!rig.gone && rig.pulls_ended == 1);
	rig_close(&rig);
}

TEST(a_source_that_waits_is_asked_again_when_woken)
{
	struct rig rig = rig_default();

	rig.source_end = HTTP_PULL_WAIT;
	begin(&rig, GET("/download"));
	rig.source_size = 2;
	assert_heard(&rig, CHUNKED_OK);
	http_exchange_wake(rig.held[0]);
	ck_assert_uint_eq(rig.pulled, 0);
	assert_heard(&rig, "00002\r\nab\r\n");
	rig_leave(&rig, true);
	rig_settle(&rig);
	ck_assert(rig.gone == 1 && rig.pulls_ended == 1 && rig.cleanups == 1);
	rig_close(&rig);
}

TEST_REPEATED(pulls_end_for_an_answer_that_comes_after_the_client_has_left, 2)
{
	struct rig rig = rig_default();

	begin(&rig, GET("/hold"));
	rig_leave(&rig, true);
	run_until(&rig, rig.closed);
	rig_answer_in_pieces(&rig);
	ck_assert_uint_eq(rig.pulls_ended, 0);
	if (_i)
		run_until(&rig, rig.pulls_ended);
	rig_close(&rig);
	ck_assert(rig.pulls_ended == 1 && rig.cleanups == 1);
}

TEST(an_upload_goes_at_the_pace_of_the_owner)
{
	struct rig rig = rig_default();
	struct buffer said = {0};
	size_t sent;

	rig.limits.body_size = 10;
	rig.appetite = 1000;
	append_pattern(&said, 3000000);
	buffer_append_text(&said, GET("/"));
	begin(&rig, POST("/upload", 3000000));
	sent = rig_send(&rig, buffer_str(&said));
	ck_assert(rig.taken == 1000 && sent < 1000000);
	rig.appetite = SIZE_MAX;
	http_exchange_read(rig.held[0]);
	rig_settle(&rig);
	rig_send(&rig, str_skip(buffer_str(&said), sent));
	take_heard(&rig, OK(3000013) "POST /upload ", 3000000);
	assert_heard(&rig, OK(6) "GET / ");
	buffer_free(&said);
	rig_close(&rig);
}

TEST(an_answer_flows_while_its_request_still_comes)
{
	struct rig rig = rig_default();

	begin(&rig, CHUNKED("/pipe") "2\r\nhi\r\n");
	assert_heard(&rig, CHUNKED_OK "00002\r\nhi\r\n");
	say(&rig, "1\r\n!\r\n0\r\n\r\n" POST("/pipe", 2000000));
	ck_assert_uint_eq(say_pattern(&rig, 2000000), 2000000);
	take_heard(&rig, "00001\r\n!\r\n0\r\n\r\n" OK(2000000), 2000000);
	ck_assert(!rig.ended && rig.pulls_ended == 2);
	rig_close(&rig);
}

TEST(continue_is_sent_when_the_owner_starts_reading)
{
	struct rig rig = rig_default();

	begin(&rig, EXPECTING("/unread", 2));
	assert_heard(&rig, "");
	http_exchange_read(rig.held[0]);
	assert_heard(&rig, CONTINUE);
	say(&rig, "hi");
	assert_heard(&rig, OK(15) "POST /unread hi");
	rig_close(&rig);
}

TEST(an_answer_closes_the_connection_only_if_the_body_has_not_all_come)
{
	struct rig rig = rig_default();

	begin(&rig, POST("/unread", 2) "hi" EXPECTING("/unread", 2));
	rig_answer(&rig);
	assert_heard(&rig, OK(13) "POST /unread ");
	rig_answer(&rig);
	assert_heard(&rig, LAST_OK(13) "POST /unread ");
	ck_assert(rig.ended && !rig.closed && !rig.taken);
	rig_close(&rig);
}

TEST(a_stream_has_a_limit_of_its_own)
{
	struct rig rig = rig_default();

	rig.limits.stream_size = 4;
	begin(&rig, CHUNKED("/upload") "4\r\nabcd\r\n");
	say(&rig, "1\r\n");
	assert_refused(&rig, 413, "max-stream-size (4 bytes)");
	ck_assert(rig.gone == 1 && rig.taken == 4);
	rig_answer(&rig);
	rig_close(&rig);
}

TEST(a_broken_chunk_is_refused)
{
	struct rig rig = rig_default();

	begin(&rig, CHUNKED("/upload") "1\r\na");
	say(&rig, "b");
	assert_refused(&rig, 400, "chunk is malformed");
	ck_assert_uint_eq(rig.gone, 1);
	rig_close(&rig);
}

TEST(a_broken_chunk_behind_the_head_of_an_answer_only_closes)
{
	struct rig rig = rig_default();

	begin(&rig, CHUNKED("/pipe") "1\r\na");
	say(&rig, "b");
	assert_heard(&rig, CHUNKED_OK "00001\r\na\r\n");
	ck_assert(rig.ended && !rig.refusals && rig.gone == 1 && rig.pulls_ended == 1);
	rig_close(&rig);
}

TEST_REPEATED(a_paused_upload_is_given_up_only_if_the_client_left_it_short, 2)
{
	struct rig rig = rig_default();

	begin(&rig, POST("/unread", 3));
	say(&rig, _i ? "abc" : "ab");
	shutdown(rig.client, SHUT_WR);
	rig_settle(&rig);
	http_exchange_read(rig.held[0]);
	if (_i)
		assert_heard(&rig, OK(16) "POST /unread abc");
	else
		assert_refused(&rig, 400, "ended before");
	ck_assert(rig.gone == !_i && rig.taken == (_i ? 3 : 0));
	rig_close(&rig);
}
