/* HTTP/2's streams as the owner of their exchanges sees them. */
#include <stdio.h>
#include <unistd.h>

#include "client.h"
#include "support/allocation.h"

#define WIDE (1 << 30)

#define assert_head(client, id, text) assert_str_is(buffer_str(&(client)->streams[id].head), text)

TEST(h2_gives_a_request_as_http_1_does)
{
	struct client client = {.rig = rig_default()};
	const struct request *request;

	client_open(&client, WIDE);
	client_request(&client, 1, "GET", "/hold?a=b#c", "cookie a=1\nhost H\nx y\ncookie b=2\n",
		       true);
	request = &client.rig.held[0]->request;
	assert_str_is(request->path, "/hold");
	assert_str_is(request->query, "a=b");
	assert_str_is(request->body, "");
	ck_assert(request->header_count == 3 && request->body_length == 0);
	assert_str_is(request_header(request, SMITHYD_STR("Host")), "h");
	assert_str_is(request_header(request, SMITHYD_STR("Cookie")), "a=1; b=2");
	ck_assert_uint_eq(client.rig.gone, 0);
	rig_answer(&client.rig);
	client_hear(&client);
	ck_assert(client_has(&client, 1, "GET /hold?a=b ", 0));
	client_close(&client);
}
END_TEST

TEST(h2_hands_over_a_body_that_came_with_its_head)
{
	struct client client = {.rig = rig_default()};
	struct buffer bytes = {0};

	client_open(&client, WIDE);
	append_request(&bytes, 1, "POST", "/early", "content-length 2\n", false);
	append_frame(&bytes, NGHTTP2_DATA, NGHTTP2_FLAG_END_STREAM, 1, SMITHYD_STR("hi"));
	rig_send(&client.rig, buffer_str(&bytes));
	client_hear(&client);
	ck_assert(client_has(&client, 1, "POST /early hi", 0) && !client.streams[1].reset);
	buffer_free(&bytes);
	client_close(&client);
}
END_TEST

TEST(h2_ignores_trailers_and_padding)
{
	struct client client = {.rig = rig_default()};

	client_open(&client, WIDE);
	client_request(&client, 1, "POST", "/hold", "", false);
	client_send(&client, NGHTTP2_DATA, NGHTTP2_FLAG_PADDED, 1, SMITHYD_STR("\2hi\0\0"));
	client_send(&client, NGHTTP2_HEADERS, NGHTTP2_FLAG_END_HEADERS | NGHTTP2_FLAG_END_STREAM, 1,
		    SMITHYD_STR("\0\1a\1b"));
	ck_assert(client.rig.held[0]->request.header_count == 1 &&
		  client.rig.held[0]->request.body_length == -1);
	assert_str_is(client.rig.held[0]->request.body, "hi");
	rig_answer(&client.rig);
	client_close(&client);
}
END_TEST

static const struct {
	const char *method;
	int status;
	const char *lines, *head, *body;
} answers[] = {
	{"GET", 200, "X-A:  B \r\nKeep-Alive: 5\r\nUpgrade: x\r\nX-Empty: \r\n",
	 ":status: 200\nx-a: B\nx-empty: \ncontent-length: 10\n", "GET /hold "},
	{"HEAD", 200, "", ":status: 200\ncontent-length: 11\n", ""},
	{"GET", 204, "", ":status: 204\n", ""},
	{"GET", 205, "", ":status: 205\ncontent-length: 0\n", ""},
	{"GET", 304, "", ":status: 304\n", ""},
};

TEST_EACH(h2_frames_an_answer_by_its_status_and_method, answers)
{
	struct client client = {.rig = rig_default()};

	client_open(&client, WIDE);
	client_request(&client, 1, answers[_i].method, "/hold", "", true);
	client.rig.held[0]->response.status = answers[_i].status;
	buffer_append_text(&client.rig.held[0]->response.headers, answers[_i].lines);
	rig_answer(&client.rig);
	client_hear(&client);
	assert_head(&client, 1, answers[_i].head);
	ck_assert(client_has(&client, 1, answers[_i].body, 0));
	client_close(&client);
}
END_TEST

TEST_REPEATED(h2_sends_any_number_of_headers, 8)
{
	struct client client = {.rig = rig_default()};
	int last = 25 + _i;
	char end[64];

	client_open(&client, WIDE);
	client_request(&client, 1, "GET", "/hold", "", true);
	client.rig.held[0]->response.has_date = false;
	for (int i = 0; i <= last; i++)
		buffer_format(&client.rig.held[0]->response.headers, "A: %d\r\n", i);
	rig_answer(&client.rig);
	client_hear(&client);
	snprintf(end, sizeof(end), "a: %d\ndate: ", last);
	assert_contains(buffer_str(&client.streams[1].head).data, end);
	client_close(&client);
}
END_TEST

TEST(h2_opens_no_window_until_the_owner_asks)
{
	struct client client = {.rig = rig_default()};

	client_open(&client, WIDE);
	client_request(&client, 1, "POST", "/unread", "expect 100-continue\n", false);
	ck_assert(!client_upload(&client, 1, 3000000) && !client.streams[1].granted);
	assert_head(&client, 1, "");
	client_request(&client, 3, "POST", "/", "", false);
	ck_assert(client_upload(&client, 3, 3000000) && client_has(&client, 3, "POST / ", 3000000));

	client.rig.appetite = 100000;
	http_exchange_read(client.rig.held[0]);
	client_hear(&client);
	assert_head(&client, 1, ":status: 100\n");
	ck_assert(!client_upload(&client, 1, 3000000) && client.streams[1].sent < 300000);
	client.rig.appetite = SIZE_MAX;
	http_exchange_read(client.rig.held[0]);
	client_hear(&client);
	ck_assert(client_upload(&client, 1, 3000000));
	ck_assert(client_has(&client, 1, "POST /unread ", 3000000));
	client_close(&client);
}
END_TEST

static const struct {
	const char *path;
	size_t size;
	const char *text;
	size_t echoed;
} sizes[] = {
	{"/", 300000, "POST / ", 300000},
	{"/", 300001, "the body is larger than max-body-size (300000 bytes)", 0},
	{"/peek", 300000, "POST /peek ", 300000},
	{"/peek", 400000, "POST /peek ", 400000},
	{"/upload", 400001, "the body is larger than max-stream-size (400000 bytes)", 0},
	{"/pipe", 400000, "", 400000},
};

TEST_EACH(h2_holds_a_body_of_unknown_length_to_its_limit, sizes)
{
	struct client client = {.rig = rig_default()};

	client.rig.limits.body_size = 300000;
	client.rig.limits.stream_size = 400000;
	client_open(&client, WIDE);
	client_request(&client, 1, "POST", sizes[_i].path, "", false);
	ck_assert(client_upload(&client, 1, sizes[_i].size));
	ck_assert(client_has(&client, 1, sizes[_i].text, sizes[_i].echoed));
	if (client.rig.held_count)
		rig_answer(&client.rig);
	client_close(&client);
}
END_TEST

TEST(h2_pulls_only_as_the_window_opens)
{
	struct client client = {.rig = rig_default()};

	client.rig.source_size = 1000000;
	client_open(&client, 10);
	client_request(&client, 1, "GET", "/download", "", true);
	ck_assert(client.streams[1].body.length == 10 && client.rig.pulled <= 64 << 10);
	client_send_word(&client, NGHTTP2_WINDOW_UPDATE, 1, 1000000);
	ck_assert(client_has(&client, 1, "", 1000000) && client.rig.pulls_ended == 1);
	client_close(&client);
}
END_TEST

TEST(h2_tells_the_owner_of_a_reset_and_drops_its_answer)
{
	struct client client = {.rig = rig_default()};

	client_open(&client, WIDE);
	client_request(&client, 1, "GET", "/hold", "", true);
	client_send_word(&client, NGHTTP2_RST_STREAM, 1, NGHTTP2_CANCEL);
	ck_assert_uint_eq(client.rig.gone, 1);
	rig_answer_in_pieces(&client.rig);
	client_hear(&client);
	ck_assert(client.rig.pulls_ended == 1 && client.rig.cleanups == 1 && !client.rig.pulled);
	assert_head(&client, 1, "");
	client_close(&client);
}
END_TEST

TEST(h2_keeps_little_of_a_quiet_lasting_exchange_and_never_times_it_out)
{
	struct budget budget = {.limit = 1 << 30};
	struct client client = {.rig = rig_default()};
	size_t before;

	client.rig.budget = &budget;
	client.rig.lasting = true;
	client.rig.limits.body_timeout = client.rig.limits.handler_timeout = 1;
	client_open(&client, WIDE);
	before = budget_used(&budget);
	for (uint32_t id = 1; id < CLIENT_STREAMS; id += 2) {
		client_request(&client, id, "POST", "/pipe", "", false);
		client_send(&client, NGHTTP2_DATA, 0, id, SMITHYD_STR("one"));
	}
	ck_assert_uint_lt((budget_used(&budget) - before) / (CLIENT_STREAMS / 2), 8192);
	usleep(20000);
	client_send(&client, NGHTTP2_DATA, NGHTTP2_FLAG_END_STREAM, 1, SMITHYD_STR("two"));
	ck_assert(client_has(&client, 1, "onetwo", 0) && !client.streams[3].reset);
	client_close(&client);
	ck_assert_uint_eq(budget_used(&budget), 0);
}
END_TEST

TEST(h2_serves_a_connection_that_is_adopted_while_draining)
{
	struct client client = {.rig = rig_default()};
	struct buffer bytes = {0};

	ck_assert(rig_open(&client.rig) && nghttp2_hd_inflate_new(&client.inflater) == 0);
	http_loop_drain(client.rig.loop);
	buffer_append_text(&bytes, NGHTTP2_CLIENT_MAGIC);
	append_frame(&bytes, NGHTTP2_SETTINGS, 0, 0, SMITHYD_STR(""));
	append_request(&bytes, 1, "GET", "/", "", true);
	rig_send(&client.rig, buffer_str(&bytes));
	client_hear(&client);
	ck_assert(client_has(&client, 1, "GET / ", 0));
	ck_assert(client.goaways == 2 && client.last_stream == 1);
	ck_assert(client.rig.ended && !client.rig.reset);
	buffer_free(&bytes);
	client_close(&client);
}
END_TEST

#ifndef HAVE_SANITIZER
TEST(h2_calls_no_malloc_in_the_steady_state)
{
	struct client client = {.rig = rig_default()};
	struct buffer bytes = {0};

	client_open(&client, WIDE);
	for (uint32_t id = 1; id < 40; id += 2) {
		buffer_clear(&bytes);
		append_request(&bytes, id, "GET", "/early", "a b\n", true);
		allocation_watch(0);
		rig_send(&client.rig, buffer_str(&bytes));
		allocation_stop();
		buffer_clear(&client.rig.received);
	}
	ck_assert(client.rig.requests == 20 && allocation_count() == 0);
	buffer_free(&bytes);
	client_close(&client);
}
END_TEST
#endif

TEST(h2_loses_nothing_when_an_allocation_fails)
{
	struct buffer bytes = {0};
	bool failed = true;

	buffer_append_text(&bytes, NGHTTP2_CLIENT_MAGIC);
	append_frame(&bytes, NGHTTP2_SETTINGS, 0, 0, SMITHYD_STR(""));
	append_request(&bytes, 1, "POST", "/pipe", "cookie a\nexpect 100-continue\n", false);
	append_frame(&bytes, NGHTTP2_DATA, NGHTTP2_FLAG_END_STREAM, 1, SMITHYD_STR("hi"));
	append_request(&bytes, 3, "GET", "/download", "", true);
	append_request(&bytes, 5, "POST", "/early", "", false);
	append_request(&bytes, 7, "GET", "/", "expect more\n", true);
	for (size_t nth = 1; failed; nth++) {
		struct rig rig = rig_default();

		rig.source_size = 100;
		allocation_watch(nth);
		if (rig_open(&rig))
			rig_send(&rig, buffer_str(&bytes));
		rig_close(&rig);
		failed = allocation_stop();
		ck_assert_uint_eq(allocation_live(), 0);
		ck_assert(failed || (rig.requests == 3 && rig.refusals == 1));
	}
	buffer_free(&bytes);
}
END_TEST
