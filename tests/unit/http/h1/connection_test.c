/* Whole requests and answers on a connection. */
#include <event2/event.h>

#include "talk.h"

static const struct {
	const char *said, *heard;
	bool ends;
} dialogues[] = {
	{GET("/a?b"), OK(9) "GET /a?b ", false},
	{POST("/", 2) "hi" POST("/", 1) "!", OK(9) "POST / hi" OK(8) "POST / !", false},
	{POST("/", 2) "hi\r\n" GET("/"), OK(9) "POST / hi" OK(6) "GET / ", false},
	{CHUNKED("/") "1\r\nh\r\n1;x\r\ni\r\n0\r\nA: b\r\n\r\n" GET("/"),
	 OK(9) "POST / hi" OK(6) "GET / ", false},
	{POST("/keep", 1) "!" GET("/"), OK(12) "POST /keep !" OK(6) "GET / ", false},
	{HEAD_OF("HEAD", "/") "\r\n" GET("/"), OK(7) OK(6) "GET / ", false},
	{HEAD_OF("GET", "/") "Connection: Upgrade\r\nUpgrade: h2c\r\n\r\n" GET("/"),
	 OK(6) "GET / " OK(6) "GET / ", false},
	{GET("/?q=café"), OK(14) "GET /?q=café ", false},
	{EXPECTING("/", 2), CONTINUE, false},
	{EXPECTING("/", 2) "hi", CONTINUE OK(9) "POST / hi", false},
	{EXPECTING("/", 0), OK(7) "POST / ", false},
	{"POST / HTTP/1.0\r\nExpect: 100-continue\r\nContent-Length: 1\r\n\r\n", "", false},
	{HEAD_OF("GET", "/") "Connection: close\r\n\r\n" GET("/"), LAST_OK(6) "GET / ", true},
	{"GET / HTTP/1.0\r\n\r\n", LAST_OK(6) "GET / ", true},
	{"GET / HTTP/1.0\r\nConnection: Keep-Alive\r\n\r\n",
	 "HTTP/1.1 200 OK\r\nContent-Length: 6\r\nConnection: keep-alive\r\n\r\nGET / ", false},
};

TEST_EACH(requests_are_answered_in_order, dialogues)
{
	struct rig rig = rig_default();

	begin(&rig, dialogues[_i].said);
	assert_heard(&rig, dialogues[_i].heard);
	ck_assert_int_eq(rig.ended, dialogues[_i].ends);
	ck_assert(!rig.reset);
	rig_close(&rig);
	ck_assert_uint_eq(rig.cleanups, rig.requests);
	ck_assert_uint_eq(rig.closed, 1);
}

static const char *const badly_framed[] = {
	HEAD_OF("GET", "/") "A: b\rC: d\r\n\r\n",
	HEAD_OF("GET", "/") "\rX",
	CHUNKED("/") "1\rXa\r\n0\r\n\r\n",
	CHUNKED("/") "1\r\naXX0\r\n\r\n",
	HEAD_OF("GET", "/") "A: b\r\n c\r\n\r\n",
	"GET /\r\n\r\n",
	"\x16\x03\x01",
};

TEST_EACH(bad_framing_gets_400_behind_earlier_answers_and_closes, badly_framed)
{
	struct rig rig = rig_default();
	char said[200];

	snprintf(said, sizeof(said), GET("/") "%s" GET("/"), badly_framed[_i]);
	begin(&rig, said);
	take_heard(&rig, OK(6) "GET / ", 0);
	assert_refused(&rig, 400, "Bad Request");
	ck_assert_uint_eq(rig.requests, 1);
	rig_close(&rig);
}

TEST(a_large_body_is_refused_in_place_of_100_continue)
{
	struct rig rig = rig_default();

	begin(&rig, EXPECTING("/", 8388609));
	assert_refused(&rig, 413, "max-body-size");
	ck_assert_ptr_null(strstr(rig.received.data, "Continue"));
	rig_close(&rig);
}

TEST(a_client_that_is_still_sending_gets_its_refusal)
{
	struct rig rig = rig_default();

	rig.tcp = rig.deaf = true;
	begin(&rig, POST("/", 9000000));
	ck_assert_uint_eq(say_pattern(&rig, 500000), 500000);
	rig.deaf = false;
	assert_refused(&rig, 413, "max-body-size");
	ck_assert_uint_eq(rig.closed, 0);
	rig_leave(&rig, false);
	run_until(&rig, rig.closed);
	rig_close(&rig);
}

TEST(a_refusal_of_head_has_no_body)
{
	struct rig rig = rig_default();

	begin(&rig, "HEAD / HTTP/1.1\r\n\r\n");
	assert_refused(&rig, 400, "Content-Length");
	ck_assert_str_eq(strstr(rig.received.data, "\r\n\r\n"), "\r\n\r\n");
	rig_close(&rig);
}

TEST(headers_count_against_the_memory_of_a_request)
{
	struct rig rig = rig_default();

	rig.limits.request_memory = 4096;
	begin(&rig, HEAD_OF("GET", "/"));
	for (int i = 0; i < 200; i++)
		say(&rig, "a: b\r\n");
	say(&rig, "\r\n");
	assert_refused(&rig, 431, "max-request-memory");
	rig_close(&rig);
}

/* Around the sizes at which a body is copied, leaves the input buffer, and blocks the socket. */
static const size_t body_sizes[] = {4089, 4090, 60000, 98252, 98253, 98254, 98255, 98256, 3000000};

TEST_EACH(bodies_of_any_size_come_and_go_whole, body_sizes)
{
	size_t size = body_sizes[_i];
	struct rig rig = rig_default();
	struct buffer said = {0};
	char head[100];

	buffer_format(&said, HEAD_OF("POST", "/") "Content-Length: %zu\r\n\r\n", size);
	append_pattern(&said, size);
	buffer_format(&said, CHUNKED("/") "%zx\r\n", size);
	append_pattern(&said, size);
	buffer_append_text(&said, "\r\n0\r\n\r\n" GET("/"));
	begin(&rig, buffer_str(&said).data);
	snprintf(head, sizeof(head), "HTTP/1.1 200 OK\r\nContent-Length: %zu\r\n\r\nPOST / ",
		 size + 7);
	take_heard(&rig, head, size);
	take_heard(&rig, head, size);
	assert_heard(&rig, OK(6) "GET / ");
	buffer_free(&said);
	rig_close(&rig);
}

TEST(a_large_head_deep_in_the_input_leaves_room_for_its_body)
{
	struct rig rig = rig_default();
	struct buffer said = {0};

	buffer_append_text(&said, POST("/", 34000));
	append_pattern(&said, 34000);
	buffer_append_text(&said, HEAD_OF("POST", "/") "Content-Length: 99000\r\nA: ");
	append_pattern(&said, 96 * 1024 - said.length - 4);
	buffer_append_text(&said, "\r\n\r\n");
	append_pattern(&said, 99000);
	begin(&rig, buffer_str(&said).data);
	take_heard(&rig, OK(34007) "POST / ", 34000);
	take_heard(&rig, OK(99007) "POST / ", 99000);
	buffer_free(&said);
	rig_close(&rig);
}

TEST(a_late_answer_keeps_its_place_and_does_not_call_back)
{
	struct rig rig = rig_default();

	begin(&rig, GET("/1") POST("/hold", 2) "hi" GET("/2"));
	say(&rig, GET("/3"));
	assert_heard(&rig, OK(7) "GET /1 ");
	rig_answer(&rig);
	ck_assert(rig.requests == 2 && rig.cleanups == 2);
	assert_heard(&rig, OK(13) "POST /hold hi" OK(7) "GET /2 " OK(7) "GET /3 ");
	ck_assert_uint_eq(rig.gone, 0);
	rig_close(&rig);
}

/* Bit 0: TCP. Bit 1: a reset. Bit 2: behind input that must wait. */
TEST_REPEATED(the_owner_hears_once_that_the_client_has_left, 8)
{
	struct rig rig = rig_default();

	rig.tcp = _i & 1;
	begin(&rig, POST("/hold", 2) "hi");
	say(&rig, _i & 4 ? GET("/") : "");
	ck_assert(rig.requests == 1 && rig.gone == 0);
	rig_leave(&rig, _i & 2);
	run_until(&rig, rig.gone);
	rig_answer(&rig);
	run_until(&rig, rig.closed);
	ck_assert_uint_eq(rig.gone, 1);
	ck_assert_uint_eq(rig.cleanups, rig.requests);
	rig_close(&rig);
}

TEST_REPEATED(a_client_that_half_closes_gets_every_answer, 2)
{
	struct rig rig = rig_default();

	rig.tcp = _i;
	begin(&rig, GET("/hold"));
	say(&rig, GET("/hold?2") GET("/"));
	shutdown(rig.client, SHUT_WR);
	for (size_t held = 1; held <= 2; held++) {
		run_until(&rig, rig.gone == held);
		rig_answer(&rig);
	}
	run_until(&rig, rig.ended);
	assert_heard(&rig, OK(10) "GET /hold " OK(12) "GET /hold?2 " OK(6) "GET / ");
	rig_close(&rig);
}

TEST(a_request_that_ends_early_is_refused)
{
	struct rig rig = rig_default();

	begin(&rig, POST("/", 5) "hi");
	shutdown(rig.client, SHUT_WR);
	assert_refused(&rig, 400, "ended before");
	ck_assert(rig.requests == 0 && rig.closed == 1);
	rig_close(&rig);
}

static void append_requests(struct buffer *out, const char *request, size_t count)
{
	while (count--)
		buffer_append_text(out, request);
}

TEST(a_client_that_never_reads_is_not_served_further)
{
	struct rig rig = rig_default();
	struct buffer said = {0};

	rig.deaf = true;
	rig.source_size = 3000;
	append_requests(&said, GET("/large"), 2000);
	begin(&rig, buffer_str(&said).data);
	ck_assert_uint_lt(rig.requests, 1000);
	rig.deaf = false;
	rig_settle(&rig);
	ck_assert_uint_eq(rig.received.length, 2000 * (strlen(OK(3000)) + 3000));
	buffer_free(&said);
	rig_close(&rig);
}

TEST(a_long_pipeline_is_batched_and_lets_others_in)
{
	struct rig rig = rig_default();
	struct buffer said = {0};

	append_requests(&said, GET("/"), 3000);
	ck_assert(rig_open(&rig));
	ck_assert_int_eq(write(rig.client, said.data, said.length), said.length);
	event_base_loop(rig.base, EVLOOP_ONCE);
	ck_assert(rig.requests > 1 && rig.requests < 500);
	/* A Unix socket charges each write some hundreds of bytes, and would block on 1,000. */
	rig.deaf = true;
	rig_settle(&rig);
	ck_assert_uint_gt(rig.requests, 1000);
	buffer_free(&said);
	rig_close(&rig);
}

TEST(closing_all_leaves_held_exchanges_valid)
{
	struct rig rig = rig_default();

	begin(&rig, POST("/hold", 2) "hi");
	http_loop_close_all(rig.loop);
	ck_assert(rig.gone == 0 && rig.closed == 0);
	assert_heard(&rig, "");
	ck_assert(rig.ended && rig.gone == 1 && rig.closed == 1 && rig.cleanups == 0);
	rig_answer(&rig);
	ck_assert_uint_eq(rig.cleanups, 1);
	rig_close(&rig);
}

TEST(freeing_the_loop_ends_what_is_held)
{
	struct rig rig = rig_default();

	begin(&rig, GET("/keep") GET("/hold"));
	rig_close(&rig);
	ck_assert(rig.gone == 1 && rig.closed == 1 && rig.cleanups == 2);
}
