/* Settling between smithyd's own headers and given ones. */
#include "protocol/given_headers.h"

#include "support/test.h"

/* A line that starts with + is given; any other is smithyd's own. */
static const struct {
	const char *lines, *settled;
} cases[] = {
	{"+Retry-After=5\nA=1\nRetry-After=1\nB=2", "Retry-After: 5\r\nA: 1\r\nB: 2\r\n"},
	{"Retry-After=1\n+retry-after=5\n+Retry-After= ", "retry-after: 5\r\n"},
	{"+X-Error-Type=A\n+X-Error-Type=B", "X-Error-Type: B\r\n"},
	{"+X-Error-Type=A:b\nX-Error-Type=A", "X-Error-Type: A\r\n"},
	{"X-Amzn-Errortype=A\n+x-amzn-errortype=A:b\n+X-Amzn-Errortype=n#A",
	 "x-amzn-errortype: A:b\r\n"},
	{"+Vary=a,b,,c\n+Vary-X=1\n+Vary-X=1\nVary=B, d",
	 "Vary-X: 1\r\nVary-X: 1\r\nVary: B, d, a, c\r\n"},
	{"+Vary=a\n+Vary=*", "Vary: a, *\r\n"},
	{"+Vary=\nVary=a", "Vary: a\r\n"},
	{"Accept-Encoding=gzip\n+Accept-Encoding=br\n+Allow=",
	 "Allow: \r\nAccept-Encoding: gzip, br\r\n"},
	{"A=1\n+Cache-Control=a,b\nB=2", "A: 1\r\nCache-Control: a,b\r\nB: 2\r\n"},
	{"A=1\n+Content-Type=a/b\nB=2\nContent-Type=c/d\nC=3",
	 "A: 1\r\nContent-Type: a/b\r\nB: 2\r\nC: 3\r\n"},
	{"Cache-Control=no-cache\n+Cache-Control=a\n+Cache-Control=b",
	 "Cache-Control: a\r\nCache-Control: b\r\n"},
};

TEST_EACH(each_name_is_settled_by_its_rule, cases)
{
	struct response response = {0};

	for (smithyd_str rest = smithyd_str_from(cases[_i].lines); rest.data;) {
		smithyd_str value = str_split(&rest, '\n');
		smithyd_str name = str_split(&value, '=');

		if (name.data[0] == '+')
			given_header_add(&response, given_name_of(str_skip(name, 1)), value);
		else
			response_add_header(&response, name, value);
	}
	given_headers_settle(&response);
	ck_assert_str_eq(buffer_str(&response.headers).data, cases[_i].settled);
	buffer_free(&response.headers);
}
END_TEST

TEST(a_merged_list_may_be_longer_than_all_its_lines)
{
	struct response response = {0};

	response_add_header(&response, SMITHYD_STR("Vary"), SMITHYD_STR("b"));
	given_header_begin(&response, given_name_of(SMITHYD_STR("Vary")));
	for (int i = 0; i < 5000; i++)
		buffer_append_text(&response.headers, "a,");
	buffer_append_text(&response.headers, "\r\n");
	given_headers_settle(&response);
	ck_assert_uint_eq(response.headers.length, strlen("Vary: b\r\n") + 5000 * strlen(", a"));
	buffer_free(&response.headers);
}
END_TEST
