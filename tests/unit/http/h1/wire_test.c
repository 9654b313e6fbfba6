/* Single requests and responses, in memory. */
#include "http/wire.h"

#include "support/test.h"

#define GET "GET / HTTP/1.1\r\nHost: h\r\n"
#define POST "POST / HTTP/1.1\r\nHost: h\r\n"
#define CHUNKED POST "Transfer-Encoding: chunked\r\n\r\n"
#define X50 "xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx"
#define X200 X50 X50 X50 X50

static const struct http_limits limits = {.head_size = 200, .body_size = 20};

static const struct {
	const char *bytes, *method, *path, *query, *body;
} served[] = {
	{GET "\r\n", "GET", "/", NULL, ""},
	{"\r\n" GET "\r\n", "GET", "/", NULL, ""},
	{"GET /a%2Fb?x=1?y HTTP/1.0\r\n\r\n", "GET", "/a%2Fb", "x=1?y", ""},
	{"GET /a? HTTP/1.0\r\n\r\n", "GET", "/a", "", ""},
	{"GET /a?b#c HTTP/1.0\r\n\r\n", "GET", "/a", "b", ""},
	{"GET /a#b?c HTTP/1.0\r\n\r\n", "GET", "/a", NULL, ""},
	{"GET /é?q=café HTTP/1.0\r\n\r\n", "GET", "/é", "q=café", ""},
	{"re-Index.2 / HTTP/1.0\r\n\r\n", "re-Index.2", "/", NULL, ""},
	{"GET / HTTP/1.2\r\nHost: h\r\n\r\n", "GET", "/", NULL, ""},
	{"OPTIONS * HTTP/1.0\r\n\r\n", "OPTIONS", "*", NULL, ""},
	{"GET HTTP://h:80/a?b HTTP/1.0\r\n\r\n", "GET", "/a", "b", ""},
	{"GET https://h?b/c HTTP/1.0\r\n\r\n", "GET", "/", "b/c", ""},
	{POST "Content-Length: 0\r\n\r\n", "POST", "/", NULL, ""},
	{POST "content-length: 3\r\n\r\nabcGET", "POST", "/", NULL, "abc"},
	{POST "Content-Length: 20\r\n\r\n12345678901234567890", "POST", "/", NULL,
	 "12345678901234567890"},
	{CHUNKED "0\r\n\r\n", "POST", "/", NULL, ""},
	{CHUNKED "2;a=\"b\"\r\n\r\n\r\nA\r\n 123456789\r\n0\r\nSum: 1\r\n\r\n", "POST", "/", NULL,
	 "\r\n 123456789"},
	{POST "Connection: Upgrade, close\r\nUpgrade: h2c\r\nTransfer-Encoding: Chunked\r\n\r\n"
	      "1\r\na\r\n0\r\n\r\n",
	 "POST", "/", NULL, "a"},
};

TEST_EACH(a_request_is_parsed, served)
{
	struct arena arena = {0};
	struct http_refusal refusal = {0};
	struct request request;
	char padding[1 + BODY_PADDING];

	ck_assert_msg(http_parse_request(&arena, smithyd_str_from(served[_i].bytes), &limits,
					 &request, &refusal),
		      "%s", refusal.message);
	assert_str_is(request.method, served[_i].method);
	ck_assert_str_eq(request.path.data, served[_i].path);
	assert_str_is(request.path, served[_i].path);
	ck_assert_pstr_eq(request.query.data, served[_i].query);
	assert_str_is(request.body, served[_i].body);
	memcpy(padding, request.body.data + request.body.length, sizeof(padding));
	ck_assert_int_eq(padding[0], '\0');
	arena_free(&arena);
}

TEST(headers_are_trimmed_and_end_in_nul)
{
	const char *bytes =
		GET "A: \t b: c \t\r\nEmpty:\r\nBlank:  \r\nA:é\r\n"
		    "b:\r\nc:\r\nd:\r\ne:\r\nf:\r\ng:\r\nh:\r\ni:\r\nj:\r\nk:\r\nl:\r\nm:z\r\n\r\n";
	static const char *const expected[][2] = {
		{"Host", "h"}, {"A", "b: c"}, {"Empty", ""}, {"Blank", ""}, {"A", "é"}};
	struct arena arena = {0};
	struct http_refusal refusal;
	struct request request;

	ck_assert(http_parse_request(&arena, smithyd_str_from(bytes), &limits, &request, &refusal));
	ck_assert_uint_eq(request.header_count, 17);
	for (size_t i = 0; i < COUNT_OF(expected); i++) {
		ck_assert_str_eq(request.headers[i].name.data, expected[i][0]);
		ck_assert_str_eq(request.headers[i].value.data, expected[i][1]);
		assert_str_is(request.headers[i].value, expected[i][1]);
	}
	assert_str_is(request.headers[16].value, "z");
	ck_assert(!request.body_length);
	arena_free(&arena);
}

static const struct {
	const char *bytes, *name, *host, *path;
	size_t header_count;
} absolute[] = {
	{"GET http://a.x/p HTTP/1.1\r\nhost: b.x\r\nA: b\r\n\r\n", "host", "a.x", "/p", 2},
	{"GET http://A.x:80?q HTTP/1.1\r\nHost:\r\n\r\n", "Host", "A.x:80", "/", 1},
	{"GET https://[::1]:1// HTTP/1.0\r\n\r\n", "Host", "[::1]:1", "//", 1},
};

TEST_EACH(the_host_of_a_target_replaces_the_header, absolute)
{
	struct arena arena = {0};
	struct http_refusal refusal;
	struct request request;

	ck_assert(http_parse_request(&arena, smithyd_str_from(absolute[_i].bytes), &limits,
				     &request, &refusal));
	ck_assert_uint_eq(request.header_count, absolute[_i].header_count);
	ck_assert_str_eq(request.headers[0].name.data, absolute[_i].name);
	ck_assert_str_eq(request.headers[0].value.data, absolute[_i].host);
	assert_str_is(request.headers[0].value, absolute[_i].host);
	ck_assert_str_eq(request.path.data, absolute[_i].path);
	arena_free(&arena);
}

static const struct {
	const char *line;
	bool is_valid;
} chunk_lines[] = {
	{"02", true},
	{"2;a", true},
	{"2;a=b;c;d=e", true},
	{"2 ; a = b", true},
	{"2\t;\ta\t=\t\"b\"\t;\tc ;d", true},
	{"2;a=\"\"", true},
	{"2;a=\"; \\\"\\\\é\"", true},
	{"2;!#$%&'*+-.^_`|~=!#$%&'*+-.^_`|~", true},
	{" 2", false},
	{"2 ", false},
	{"2\t", false},
	{"0 2", false},
	{"0x2", false},
	{"+2", false},
	{";a", false},
	{"2;", false},
	{"2;;a", false},
	{"2;a ", false},
	{"2;a b", false},
	{"2;=b", false},
	{"2;a=", false},
	{"2;a=b ", false},
	{"2;a=b=c", false},
	{"2;a=b\"c\"", false},
	{"2;a=\"b", false},
	{"2;a=\"b\"c", false},
	{"2;a=\"b\\\"", false},
	{"2;a=\"\r\n\"", false},
	{"2;a=\"\\\n\"", false},
	{"2;a\n", false},
	{"2;a\r", false},
	{"2;é", false},
};

TEST_EACH(a_chunk_line_follows_the_grammar_exactly, chunk_lines)
{
	const char *line = chunk_lines[_i].line;
	struct arena arena = {0};
	struct http_refusal refusal;
	struct request request;
	smithyd_str first = arena_format(&arena, CHUNKED "%s\r\nab\r\n1\r\nc\r\n0\r\n\r\n", line);
	smithyd_str later =
		arena_format(&arena, CHUNKED "1;x\r\na\r\n%s\r\nbc\r\n0 ;x\r\n\r\n", line);

	for (int i = 0; i < 2; i++) {
		bool is_served =
			http_parse_request(&arena, i ? later : first, &limits, &request, &refusal);

		ck_assert_msg(is_served == chunk_lines[_i].is_valid, "%s", line);
		if (is_served)
			assert_str_is(request.body, "abc");
		else
			assert_contains(refusal.message, "chunk is malformed");
	}
	arena_free(&arena);
}

static const struct {
	const char *bytes;
	int status;
	const char *cause;
} refused[] = {
	{"\x16", 400, "plain HTTP"},
	{" / HTTP/1.1\r\n", 400, "method"},
	{"\n" GET "\r\n", 400, "method"},
	{"\rGET", 400, "method"},
	{"GET /\r\n\r\n", 400, "HTTP/1.1 and CRLF"},
	{"GET /a b HTTP/1.1\r\n", 400, "percent-encode"},
	{"GET /a\x7f HTTP/1.1\r\n", 400, "percent-encode"},
	{"GET / HTTP/1.1\nHost: h\n\n", 400, "CRLF"},
	{"GET / http/1.1\r\n", 400, "HTTP/1.1"},
	{"GET  HTTP/1.0\r\n\r\n", 400, "must start with"},
	{"GET a HTTP/1.0\r\n\r\n", 400, "must start with"},
	{"GET ?a HTTP/1.0\r\n\r\n", 400, "must start with"},
	{"GET http:///a HTTP/1.0\r\n\r\n", 400, "must start with"},
	{"GET * HTTP/1.0\r\n\r\n", 400, "must start with"},
	{"OPTIONS *?a HTTP/1.0\r\n\r\n", 400, "must start with"},
	{"GET http://?a HTTP/1.0\r\n\r\n", 400, "must start with"},
	{"GET http://:80/ HTTP/1.0\r\n\r\n", 400, "host must be"},
	{"GET http://u@h/ HTTP/1.0\r\n\r\n", 400, "host must be"},
	{"GET http://h/ HTTP/1.0\r\nHost: a b\r\n\r\n", 400, "host must be"},
	{"GET http://h/ HTTP/1.1\r\n\r\n", 400, "Host"},
	{"GET / HTTP/1.2\r\n\r\n", 400, "Host"},
	{"CONNECT h:443 HTTP/1.0\r\n\r\n", 400, "must start with"},
	{"GET / HTTP/3.0\r\n", 505, "HTTP/1.0"},
	{"GET / HTTP/0.9\r\n", 505, "HTTP/1.0"},
	{"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n", 505, "HTTP/1.0"},
	{GET "A: b\rC: d\r\n\r\n", 400, "header is malformed"},
	{GET "A:\rC: d\r\n\r\n", 400, "header is malformed"},
	{GET "A: b\nC: d\r\n\r\n", 400, "header is malformed"},
	{GET "A:\nC: d\r\n\r\n", 400, "header is malformed"},
	{GET "\rX", 400, "header is malformed"},
	{GET "\n", 400, "header is malformed"},
	{GET "A: b\r\n c\r\n\r\n", 400, "header is malformed"},
	{GET "A: b\r\n\tc: d\r\n\r\n", 400, "header is malformed"},
	{GET "A:\r\n c: d\r\n\r\n", 400, "header is malformed"},
	{GET "A: b\r\n \r\n\r\n", 400, "header is malformed"},
	{"GET / HTTP/1.0\r\n A: b\r\n\r\n", 400, "header is malformed"},
	{GET "A b: c\r\n\r\n", 400, "header is malformed"},
	{GET ": c\r\n\r\n", 400, "header is malformed"},
	{GET "A\r\n\r\n", 400, "header is malformed"},
	{GET "A: \x01\r\n\r\n", 400, "header is malformed"},
	{POST "Content-Length : 1\r\n\r\na", 400, "header is malformed"},
	{"GET / HTTP/1.1\r\n\r\n", 400, "Host"},
	{GET "host: h\r\n\r\n", 400, "Host"},
	{POST "Content-Length: 1\r\nContent-Length: 2\r\n\r\nab", 400, "length is unclear"},
	{POST "Content-Length: 1, 1\r\n\r\na", 400, "length is unclear"},
	{POST "Content-Length: -1\r\n\r\n", 400, "length is unclear"},
	{POST "Content-Length:\r\n\r\n", 400, "length is unclear"},
	{POST "Content-Length: 99999999999999999999\r\n\r\n", 400, "length is unclear"},
	{POST "Content-Length: 5\r\nTransfer-Encoding: chunked\r\n\r\n", 400, "length is unclear"},
	{POST "Transfer-Encoding: chunked\r\nContent-Length: 0\r\n\r\n", 400, "length is unclear"},
	{POST "Transfer-Encoding:\r\nContent-Length: 1\r\n\r\na", 400, "length is unclear"},
	{POST "Transfer-Encoding: chunked\r\nTransfer-Encoding: chunked\r\n\r\n", 400, "unclear"},
	{POST "Transfer-Encoding: chunked, gzip\r\n\r\n", 400, "length is unclear"},
	{"POST / HTTP/1.0\r\nTransfer-Encoding: chunked\r\n\r\n", 400, "length is unclear"},
	{POST "Transfer-Encoding: gzip\r\n\r\n", 400, "length is unclear"},
	{POST "Transfer-Encoding:\r\n\r\n", 400, "length is unclear"},
	{POST "Transfer-Encoding: , chunked\r\n\r\n", 400, "length is unclear"},
	{POST "Transfer-Encoding: chunked,\r\n\r\n", 400, "length is unclear"},
	{POST "Transfer-Encoding: chunked;a=b\r\n\r\n", 400, "length is unclear"},
	{POST "Transfer-Encoding: gzip\r\nTransfer-Encoding: chunked\r\n\r\n", 501, "chunked"},
	{POST "Transfer-Encoding: gzip, chunked\r\n\r\n", 501, "chunked"},
	{POST "Expect: 100-continue, more\r\n\r\n", 417, "100-continue"},
	{POST "Expect: more\r\nExpect: 100-continue\r\n\r\n", 417, "100-continue"},
	{POST "Expect: 200-ok\r\n\r\n", 417, "100-continue"},
	{CHUNKED "1\na\r\n0\r\n\r\n", 400, "chunk is malformed"},
	{CHUNKED "1\rXa\r\n0\r\n\r\n", 400, "chunk is malformed"},
	{CHUNKED "1\r\naXX0\r\n\r\n", 400, "chunk is malformed"},
	{CHUNKED "1\r\n\r\n0\r\n\r\n", 400, "chunk is malformed"},
	{CHUNKED "1;a=\"\n\"\r\na\r\n0\r\n\r\n", 400, "chunk is malformed"},
	{CHUNKED "g\r\n", 400, "chunk is malformed"},
	{CHUNKED "\r\n", 400, "chunk is malformed"},
	{CHUNKED "10000000000000000\r\n", 400, "chunk is malformed"},
	{CHUNKED "0\r\n\n", 400, "chunk is malformed"},
	{CHUNKED "0\r\nA: b\r\n c\r\n\r\n", 400, "chunk is malformed"},
	{"GET /" X200, 414, "max-head-size (200 bytes)"},
	{GET "A: " X200, 431, "max-head-size (200 bytes)"},
	{CHUNKED "1;" X200, 431, "max-head-size"},
	{CHUNKED "0\r\nA: " X200, 431, "max-head-size"},
	{POST "Content-Length: 21\r\n\r\n", 413, "max-body-size (20 bytes)"},
	{CHUNKED "1\r\na\r\n14\r\n", 413, "max-body-size"},
	{CHUNKED "1\r\na\r\nffffffffffffffff\r\n", 413, "max-body-size"},
	{GET, 400, "ended before"},
	{POST "Content-Length: 2\r\n\r\na", 400, "ended before"},
};

TEST_EACH(a_bad_request_is_refused_with_its_cause, refused)
{
	struct arena arena = {0};
	struct http_refusal refusal;
	struct request request;

	ck_assert(!http_parse_request(&arena, smithyd_str_from(refused[_i].bytes), &limits,
				      &request, &refusal));
	assert_contains(refusal.message, refused[_i].cause);
	ck_assert_int_eq(refusal.status, refused[_i].status);
	arena_free(&arena);
}

TEST(a_head_may_be_exactly_as_large_as_the_limit)
{
	smithyd_str bytes = SMITHYD_STR(GET "\r\n");
	struct http_limits exact = {.head_size = bytes.length};
	struct arena arena = {0};
	struct http_refusal refusal;
	struct request request;

	ck_assert(http_parse_request(&arena, bytes, &exact, &request, &refusal));
	exact.head_size--;
	ck_assert(!http_parse_request(&arena, bytes, &exact, &request, &refusal));
	ck_assert_int_eq(refusal.status, 431);
	ck_assert_ptr_null(request.method.data);
	arena_free(&arena);
}

static const struct {
	const char *method;
	int status;
	smithyd_optional_int64 length;
	const char *bytes;
} written[] = {
	{"GET", 200, {0}, "HTTP/1.1 200 OK\r\nDate: d\r\nContent-Length: 2\r\n\r\nhi"},
	{"GET", 299, SMITHYD_SOME(7), "HTTP/1.1 299 \r\nDate: d\r\nContent-Length: 2\r\n\r\nhi"},
	{"GET", 999, {0}, "HTTP/1.1 999 \r\nDate: d\r\nContent-Length: 2\r\n\r\nhi"},
	{"HEAD", 200, {0}, "HTTP/1.1 200 OK\r\nDate: d\r\n\r\n"},
	{"HEAD", 200, SMITHYD_SOME(7), "HTTP/1.1 200 OK\r\nDate: d\r\nContent-Length: 7\r\n\r\n"},
	{"GET", 100, {0}, "HTTP/1.1 100 Continue\r\nDate: d\r\n\r\n"},
	{"HEAD", 204, SMITHYD_SOME(7), "HTTP/1.1 204 No Content\r\nDate: d\r\n\r\n"},
	{"GET", 205, {0}, "HTTP/1.1 205 Reset Content\r\nDate: d\r\nContent-Length: 0\r\n\r\n"},
	{"GET", 304, {0}, "HTTP/1.1 304 Not Modified\r\nDate: d\r\n\r\n"},
};

TEST_EACH(a_response_is_framed_by_its_status_and_method, written)
{
	struct request request = {.method = smithyd_str_from(written[_i].method)};
	struct response response = {
		.status = written[_i].status, .length = written[_i].length, .has_date = true};
	struct buffer out = {0};

	response_add_header(&response, SMITHYD_STR("Date"), SMITHYD_STR("d"));
	buffer_append_text(&response.body, "hi");
	http_write_response(&out, &request, &response);
	assert_str_is(buffer_str(&out), written[_i].bytes);
	buffer_free(&response.headers);
	buffer_free(&response.body);
	buffer_free(&out);
}

static const struct response unsendable[] = {
	{.status = 200, .headers.failed = true},
	{.status = 200, .body.failed = true},
	{.status = 99},
	{.status = 1000},
};

TEST_EACH(an_unsendable_response_becomes_a_dated_500, unsendable)
{
	struct buffer out = {0};

	http_write_response(&out, &(struct request){0}, &unsendable[_i]);
	assert_contains(buffer_str(&out).data, "HTTP/1.1 500 Internal Server Error\r\nDate: ");
	assert_contains(buffer_str(&out).data, " GMT\r\nContent-Length: 0\r\n\r\n");
	buffer_free(&out);
}
