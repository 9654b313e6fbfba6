/* What holds for any split of the input, any failed allocation, and in steady state. */
#include "http/h1/connection.h"

#include "support/allocation.h"
#include "talk.h"

static const char *const requests[] = {
	GET("/a?b=é#c"),
	"\r\n" HEAD_OF("HEAD", "http://h") "A:  b \r\nB:\r\n\r\n",
	POST("/", 5) "hello",
	POST("/hold", 5) "hello",
	POST("/keep", 5) "hello",
	EXPECTING("/", 2) "hi",
	CHUNKED("/") "3;a=b\r\nabc\r\n10 ; a = \"b\"\r\n0123456789abcdef\r\n0\r\nA: b\r\n\r\n",
	POST("/peek", 5) "hello",
	CHUNKED("/early") "2\r\nhi\r\n0\r\n\r\n",
	"GET / HTTP/1.0\r\nConnection: keep-alive\r\n\r\n",
};

static void make_pipeline(struct buffer *out, uint64_t *seed)
{
	static const char damage[] = "\r\n\t :;0f\"\x7f";

	for (int i = 0; i < 3; i++)
		buffer_append_text(out, requests[test_random(seed) % COUNT_OF(requests)]);
	if (test_random(seed) % 3)
		out->data[test_random(seed) % out->length] =
			damage[test_random(seed) % sizeof(damage)];
}

/* What the client hears when it sends `first` bytes, and then `step` at a time. */
static struct buffer converse(smithyd_str said, size_t head_size, size_t first, size_t step)
{
	struct rig rig = rig_default();
	struct buffer heard = {0};

	rig.limits.head_size = head_size;
	begin(&rig, "");
	for (size_t count = first; said.length; count = step) {
		count = count < said.length ? count : said.length;
		rig_send(&rig, str_make(said.data, count));
		said = str_skip(said, count);
	}
	shutdown(rig.client, SHUT_WR);
	for (rig_settle(&rig); rig.held_count; rig_settle(&rig))
		rig_answer(&rig);
	ck_assert(rig.ended && rig.received.length);
	buffer_append_str(&heard, buffer_str(&rig.received));
	rig_close(&rig);
	return heard;
}

TEST_REPEATED(splitting_at_any_byte_changes_nothing, 40)
{
	uint64_t seed = (uint64_t)_i;
	size_t head_size = _i % 4 ? 1000 : 20 + test_random(&seed) % 50;
	struct buffer said = {0};
	struct buffer whole;

	make_pipeline(&said, &seed);
	whole = converse(buffer_str(&said), head_size, said.length, 0);
	for (size_t at = 0; at < said.length; at++) {
		struct buffer split = converse(buffer_str(&said), head_size, at, at ? SIZE_MAX : 1);

		ck_assert_msg(smithyd_str_equal(buffer_str(&split), buffer_str(&whole)),
			      "split at %zu, \"%s\" is not \"%s\"", at, split.data, whole.data);
		buffer_free(&split);
	}
	buffer_free(&whole);
	buffer_free(&said);
}

/* Takes every path that allocates. Says whether it reached the end. */
static bool converse_at_length(smithyd_str said)
{
	struct rig rig = rig_default();
	bool whole = false;

	rig.source_size = 300000;
	if (rig_open(&rig)) {
		rig_send(&rig, said);
		whole = strstr(buffer_str(&rig.received).data, "plain HTTP") && rig.requests == 7 &&
			!strstr(rig.received.data, "HTTP/1.1 500");
	}
	rig_close(&rig);
	return whole;
}

TEST(a_failed_allocation_neither_crashes_nor_leaks)
{
	struct buffer said = {0};

	buffer_append_text(&said, GET("/keep") EXPECTING("/", 200000));
	append_pattern(&said, 200000);
	buffer_append_text(&said, GET("/large") GET("/download") POST("/upload", 2) "hi");
	buffer_append_text(&said, CHUNKED("/pipe") "1\r\na\r\n0\r\n\r\n" GET("/") "\x16");
	for (size_t nth = 1;; nth++) {
		bool whole;

		allocation_watch(nth);
		whole = converse_at_length(buffer_str(&said));
		ck_assert_uint_eq(allocation_live(), 0);
		if (!allocation_stop()) {
			ck_assert(whole && nth > 20);
			break;
		}
	}
	buffer_free(&said);
}

TEST(no_memory_for_an_exchange_fails_only_its_connection)
{
	struct rig rig = rig_default();

	ck_assert(rig_open(&rig));
	allocation_watch(1);
	say(&rig, GET("/"));
	ck_assert(allocation_stop() && rig.ended && rig.closed == 1);
	rig_leave(&rig, false);
	rig.client = rig_connect(&rig);
	rig.ended = false;
	say(&rig, GET("/"));
	assert_heard(&rig, OK(6) "GET / ");
	rig_close(&rig);
}

TEST(sixty_four_busy_connections_call_no_malloc)
{
	static char scratch[1 << 17];
	struct rig rig = rig_default();
	struct buffer said = {0};
	int clients[RIG_MOST_HELD];

	buffer_append_text(&said, POST("/hold", 60000));
	append_pattern(&said, 60000);
	ck_assert(rig_open(&rig));
	for (size_t i = 0; i < COUNT_OF(clients); i++)
		clients[i] = rig_connect(&rig);
	/* On a slow machine the pool must not take the pauses of this test for quiet. */
	rig.loop->deadlines.queues[TIMEOUT_SPARE].duration = 600000;
	for (int round = 0; round < 2; round++) {
		allocation_watch(0);
		for (size_t i = 0; i < COUNT_OF(clients); i++)
			ck_assert_int_eq(write(clients[i], said.data, said.length), said.length);
		run_until(&rig, rig.held_count == COUNT_OF(clients));
		while (rig.held_count)
			rig_answer(&rig);
		rig_settle(&rig);
		for (size_t i = 0; i < COUNT_OF(clients); i++)
			ck_assert_int_gt(read(clients[i], scratch, sizeof(scratch)), 60000);
		allocation_stop();
		ck_assert_int_eq(allocation_count() == 0, round == 1);
	}
	for (size_t i = 0; i < COUNT_OF(clients); i++)
		close(clients[i]);
	buffer_free(&said);
	rig_close(&rig);
}

TEST(memory_follows_what_has_come_and_not_what_is_announced)
{
	struct rig rig = rig_default();
	struct connection *connection;

	begin(&rig, POST("/", 8000000));
	connection = CONTAINER_OF(rig.loop->channels.next, struct connection, channel.link);
	say_pattern(&rig, 200000);
	ck_assert_uint_lt(connection->exchange->parser.gathered.capacity, 500000);
	say_pattern(&rig, 7800000);
	ck_assert(rig.requests == 1 && !connection->exchange);
	ck_assert_uint_lt(rig.loop->spare_size, 1 << 20);
	rig_close(&rig);
}
