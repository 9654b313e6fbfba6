/* HTTP messages as plain data. */
#include "base/message.h"

#include "support/test.h"

TEST(message_finds_the_first_request_header_in_any_case)
{
	static const struct header headers[] = {
		{STR_INIT("X-Ab"), STR_INIT("other")},
		{STR_INIT("x-a"), STR_INIT("first")},
		{STR_INIT("X-A"), STR_INIT("second")},
	};
	struct request request = {.headers = headers, .header_count = COUNT_OF(headers)};

	assert_str_is(request_header(&request, SMITHYD_STR("X-A")), "first");
	ck_assert_ptr_null(request_header(&request, SMITHYD_STR("X")).data);
}
END_TEST

TEST(message_adds_and_finds_response_headers)
{
	struct response response = {0};

	ck_assert_ptr_null(response_header(&response, SMITHYD_STR("A")).data);
	response_add_header(&response, SMITHYD_STR("A"), SMITHYD_STR(""));
	response_add_header(&response, SMITHYD_STR("B"), SMITHYD_STR("x: y"));
	assert_str_is(buffer_str(&response.headers), "A: \r\nB: x: y\r\n");
	assert_str_is(response_header(&response, SMITHYD_STR("a")), "");
	assert_str_is(response_header(&response, SMITHYD_STR("b")), "x: y");
	ck_assert_ptr_null(response_header(&response, SMITHYD_STR("x")).data);
	buffer_free(&response.headers);
}
END_TEST

TEST(message_knows_which_bytes_a_header_may_hold)
{
	ck_assert(!header_name_is_valid(SMITHYD_STR("")));
	for (int byte = 0; byte < 256; byte++) {
		char text[] = {'a', (char)byte};
		bool visible = byte > ' ' && byte < 0x7f;

		ck_assert_int_eq(header_name_is_valid(str_make(text, 2)),
				 visible && !strchr("\"(),/:;<=>?@[\\]{}", byte));
		ck_assert_int_eq(header_value_is_valid(str_make(text, 2)),
				 visible || byte == ' ' || byte == '\t' || byte >= 0x80);
	}
}
END_TEST

TEST(message_knows_what_frames_a_response)
{
	ck_assert(header_is_framing(SMITHYD_STR("content-length")));
	ck_assert(header_is_framing(SMITHYD_STR("Transfer-Encoding")));
	ck_assert(!header_is_framing(SMITHYD_STR("Content-Type")));
	ck_assert(status_forbids_body(100) && status_forbids_body(204) && status_forbids_body(304));
	ck_assert(!status_forbids_body(200) && !status_forbids_body(404));
}
END_TEST
