/* Timeouts and draining. A slow machine delays these tests, but cannot fail them. */
#include <event2/event.h>

#include "http/loop.h"

#include "talk.h"

#define SHORT 20

/* Long enough never to pass by itself, so that only `age` makes it pass. */
#define LONG 60000

/* Makes every running deadline older, and has the loop look at them. */
static void age(struct rig *rig, unsigned milliseconds)
{
	struct deadlines *deadlines = &rig->loop->deadlines;

	rig_settle(rig);
	for (size_t kind = 0; kind < TIMEOUT_COUNT; kind++) {
		struct link *queue = &deadlines->queues[kind].deadlines;

		for (struct link *link = queue->next; link != queue; link = link->next)
			CONTAINER_OF(link, struct deadline, link)->started -= milliseconds;
	}
	event_active(deadlines->timer, EV_TIMEOUT, 0);
	rig_settle(rig);
}

TEST(the_timer_fires_for_a_deadline_that_is_earlier_than_the_one_it_is_set_for)
{
	struct rig rig = rig_default();

	rig.limits.head_timeout = LONG;
	rig.limits.body_timeout = SHORT;
	begin(&rig, POST("/", 5));
	assert_refused(&rig, 408, "body-timeout (20 ms)");
	rig_close(&rig);
}

TEST(a_connection_that_never_sends_is_just_closed)
{
	struct rig rig = rig_default();

	rig.limits.head_timeout = SHORT;
	begin(&rig, "");
	run_until(&rig, rig.ended);
	ck_assert(!rig.received.length && rig.closed == 1);
	rig_close(&rig);
}

TEST(idleness_counts_from_the_last_answer_whatever_empty_lines_come)
{
	struct rig rig = rig_default();

	rig.limits.idle_timeout = LONG;
	begin(&rig, GET("/"));
	age(&rig, LONG * 2 / 3);
	say(&rig, GET("/"));
	age(&rig, LONG * 2 / 3);
	say(&rig, "\r\n");
	ck_assert(!rig.ended && rig.loop->spare_size);
	age(&rig, LONG * 2 / 3);
	assert_heard(&rig, OK(6) "GET / " OK(6) "GET / ");
	ck_assert(rig.ended);
	rig_close(&rig);
}

static const struct {
	const char *start, *setting;
} trickles[] = {
	{"GET /", "head-timeout"},
	{GET("/") HEAD_OF("GET", "/") "A: ", "head-timeout"},
	{POST("/", 9), "body-timeout"},
	{CHUNKED("/") "1;", "body-timeout"},
	{POST("/upload", 9), "body-timeout"},
};

TEST_EACH(trickling_does_not_stretch_a_timeout, trickles)
{
	struct rig rig = rig_default();

	rig.limits.head_timeout = rig.limits.body_timeout = LONG;
	begin(&rig, trickles[_i].start);
	age(&rig, LONG * 2 / 3);
	say(&rig, "x");
	ck_assert(!rig.ended);
	age(&rig, LONG * 2 / 3);
	ck_assert(rig.ended);
	assert_refused(&rig, 408, trickles[_i].setting);
	rig_close(&rig);
}

TEST(an_upload_that_moves_earns_more_time)
{
	struct rig rig = rig_default();

	rig.limits.body_timeout = LONG;
	begin(&rig, POST("/upload", 1000000));
	for (int i = 0; i < 4; i++) {
		age(&rig, LONG * 2 / 3);
		say_pattern(&rig, 64 * 1024);
	}
	ck_assert(!rig.ended);
	age(&rig, LONG);
	assert_refused(&rig, 408, "body-timeout");
	ck_assert_uint_eq(rig.gone, 1);
	rig_close(&rig);
}

TEST(pauses_of_the_owner_do_not_renew_the_body_timeout)
{
	struct rig rig = rig_default();

	rig.limits.body_timeout = LONG;
	begin(&rig, POST("/upload", 9));
	for (int i = 0; i < 2; i++) {
		ck_assert(!rig.ended);
		age(&rig, LONG * 2 / 3);
		rig.appetite = 0;
		say(&rig, "x");
		age(&rig, LONG * 2);
		rig.appetite = 1;
		http_exchange_read(rig.held[0]);
		rig_settle(&rig);
	}
	assert_refused(&rig, 408, "body-timeout");
	rig_close(&rig);
}

TEST(a_call_that_never_answers_gets_504_and_the_connection_goes_on)
{
	struct rig rig = rig_default();

	rig.limits.handler_timeout = SHORT;
	begin(&rig, POST("/hold", 2) "hi" GET("/"));
	run_until(&rig, rig.requests == 2);
	assert_heard(&rig, "HTTP/1.1 504 Gateway Timeout\r\nContent-Length: 50\r\n\r\n"
			   "no answer was ready within handler-timeout (20 ms)" OK(6) "GET / ");
	ck_assert(rig.gone == 1 && rig.cleanups == 1);
	rig_answer(&rig);
	assert_heard(&rig, "");
	ck_assert(!rig.ended && rig.cleanups == 2);
	rig_close(&rig);
}

TEST(an_owner_that_stops_taking_is_blamed_and_the_client_is_not)
{
	struct rig rig = rig_default();

	rig.limits.body_timeout = rig.limits.handler_timeout = LONG;
	rig.appetite = 0;
	begin(&rig, POST("/upload", 9) "abcdef");
	for (int i = 0; i < 3; i++) {
		age(&rig, LONG * 2 / 3);
		rig.appetite = 1;
		http_exchange_read(rig.held[0]);
	}
	ck_assert(!rig.ended);
	age(&rig, LONG);
	assert_refused(&rig, 504, "handler-timeout");
	rig_close(&rig);
}

TEST(a_source_that_stalls_ends_its_connection)
{
	struct rig rig = rig_default();

	rig.limits.handler_timeout = LONG;
	rig.source_end = HTTP_PULL_WAIT;
	begin(&rig, GET("/download"));
	for (int i = 0; i < 3; i++) {
		age(&rig, LONG * 2 / 3);
		ck_assert(!rig.ended);
		rig.source_size++;
		http_exchange_wake(rig.held[0]);
	}
	age(&rig, LONG);
	ck_assert(rig.ended && !rig.refusals && rig.gone == 1 && rig.pulls_ended == 1);
	rig_close(&rig);
}

TEST_REPEATED(reading_slowly_renews_the_write_timeout_only_of_a_stream, 2)
{
	static char scratch[1 << 20];
	struct rig rig = rig_default();

	rig.limits.write_timeout = LONG;
	rig.limits.handler_timeout = SHORT;
	rig.deaf = true;
	rig.source_size = 4000000;
	begin(&rig, _i ? GET("/download") : GET("/large"));
	age(&rig, LONG * 2 / 3);
	ck_assert_int_gt(read(rig.client, scratch, sizeof(scratch)), 0);
	ck_assert_uint_eq(rig.closed, 0);
	age(&rig, LONG * 2 / 3);
	ck_assert_uint_eq(rig.closed, !_i);
	age(&rig, LONG);
	ck_assert(rig.closed == 1 && rig.cleanups == 1);
	rig_close(&rig);
}

TEST(lingering_is_bounded)
{
	struct rig rig = rig_default();

	begin(&rig, "\x16");
	ck_assert(rig.ended && !rig.closed);
	age(&rig, 5000);
	ck_assert_uint_eq(rig.closed, 1);
	rig_close(&rig);
}

TEST(a_client_that_keeps_sending_after_its_last_answer_has_write_timeout)
{
	struct rig rig = rig_default();

	rig.limits.write_timeout = 20000;
	begin(&rig, POST("/early", 8000000));
	for (int second = 0; second < 10; second++) {
		age(&rig, 1000);
		say(&rig, "more");
	}
	ck_assert(rig.ended && !rig.closed);
	for (int second = 0; second < 11; second++) {
		age(&rig, 1000);
		say(&rig, "more");
	}
	ck_assert_uint_eq(rig.closed, 1);
	rig_close(&rig);
}

TEST(a_skipped_body_has_body_timeout)
{
	struct rig rig = rig_default();

	rig.limits.body_timeout = LONG;
	begin(&rig, POST("/early", 9));
	age(&rig, LONG * 2 / 3);
	say(&rig, "a");
	ck_assert(!rig.ended);
	age(&rig, LONG * 2 / 3);
	assert_heard(&rig, OK(12) "POST /early ");
	ck_assert(rig.ended && rig.closed == 1);
	rig_close(&rig);
}

TEST(a_quiet_loop_gives_its_memory_back)
{
	struct rig rig = rig_default();

	begin(&rig, GET("/"));
	ck_assert_uint_gt(rig.loop->spare_size, 0);
	age(&rig, 5000);
	ck_assert_uint_eq(rig.loop->spare_size, 0);
	say(&rig, GET("/"));
	assert_heard(&rig, OK(6) "GET / " OK(6) "GET / ");
	rig_close(&rig);
}

/* Silent or idle, and then with or without a last request. */
TEST_REPEATED(draining_keeps_an_idle_connection_for_a_while, 4)
{
	struct rig rig = rig_default();

	rig.limits.drain_idle_timeout = LONG;
	begin(&rig, _i & 1 ? GET("/") : "");
	buffer_clear(&rig.received);
	age(&rig, LONG);
	http_loop_drain(rig.loop);
	age(&rig, LONG * 2 / 3);
	ck_assert(!rig.ended);
	if (_i & 2)
		say(&rig, GET("/") GET("/"));
	else
		age(&rig, LONG * 2 / 3);
	assert_heard(&rig, _i & 2 ? LAST_OK(6) "GET / " : "");
	ck_assert(rig.ended && !rig.reset);
	rig_close(&rig);
}

TEST(draining_waits_for_a_call_in_flight)
{
	struct rig rig = rig_default();

	rig.limits.drain_idle_timeout = SHORT;
	begin(&rig, GET("/hold"));
	http_loop_drain(rig.loop);
	age(&rig, LONG);
	rig_answer(&rig);
	assert_heard(&rig, LAST_OK(10) "GET /hold ");
	ck_assert(rig.ended);
	rig_close(&rig);
}
