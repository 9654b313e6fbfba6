/* Hosts, expectations and lists of tokens. */
#include "http/fields.h"

#include "base/message.h"
#include "support/test.h"

static const char *const hosts[] = {
	"",
	"a",
	"A-1.example.",
	"a_b~c",
	"a:",
	"a:080",
	"192.0.2.1:80",
	"caf%C3%a9",
	"%2Frun%2Fa.sock",
	"!$&'()*+,;=",
	"[::]",
	"[::1]:80",
	"[2001:DB8::192.0.2.1]",
	"[v1F.a:b]:1",
	"[1111:2222:3333:4444:5555:6666:255.255.255.255]",
};

TEST_EACH(a_host_is_valid, hosts)
{
	ck_assert_msg(field_is_host(smithyd_str_from(hosts[_i])), "%s", hosts[_i]);
}

static const char *const no_hosts[] = {
	"a b/c@d",
	"a b",
	"a\tb",
	"a/",
	"u@a",
	"a?",
	"a#",
	"a\\b",
	"\"a\"",
	"café",
	":",
	":80",
	"a:b",
	"a:-1",
	"a:1:2",
	"a:1 ",
	"a%",
	"a%4",
	"a%4g",
	"a%g4",
	"::1",
	"[",
	"[]",
	"[::1",
	"::1]",
	"[a]",
	"[::1]a",
	"[::1]]",
	"a[::1]",
	"[1::2::3]",
	"[192.0.2.1]",
	"[fe80::1%25a]",
	"[v]",
	"[v1]",
	"[v.a]",
	"[v1.]",
	"[vg.a]",
	"[v1.a/]",
	"[1111:2222:3333:4444:5555:6666:7777:8888:9999:0000]",
};

TEST_EACH(a_host_is_invalid, no_hosts)
{
	ck_assert_msg(!field_is_host(smithyd_str_from(no_hosts[_i])), "%s", no_hosts[_i]);
}

TEST(a_name_has_exactly_the_characters_that_a_uri_allows)
{
	for (int code = 0; code < 256; code++) {
		char c = (char)code;
		bool is_allowed = ascii_is_letter(c) || ascii_is_digit(c) ||
				  (c && strchr("-._~!$&'()*+,;=", c));

		ck_assert_msg(field_is_host(str_make(&c, 1)) == is_allowed, "%d", code);
	}
}

static const struct {
	const char *value;
	enum expectation expectation;
} expectations[] = {
	{"", EXPECTS_NOTHING},
	{" , ", EXPECTS_NOTHING},
	{"100-Continue", EXPECTS_CONTINUE},
	{",100-continue\t, 100-continue,", EXPECTS_CONTINUE},
	{"100-continue=1", EXPECTS_OTHER},
	{"more, 100-continue", EXPECTS_OTHER},
};

TEST_EACH(expect_is_a_list, expectations)
{
	ck_assert_int_eq(field_expectation(smithyd_str_from(expectations[_i].value)),
			 expectations[_i].expectation);
}

static const struct {
	const char *value;
	bool has_close;
} options[] = {
	{"close", true}, {"a,\tCLOSE\t,b", true}, {",,close", true},  {"close,", true},
	{"", false},     {"closed", false},       {"a close", false}, {"clo,se,", false},
};

TEST_EACH(a_token_is_found_in_a_list, options)
{
	ck_assert(header_lists(smithyd_str_from(options[_i].value), SMITHYD_STR("close")) ==
		  options[_i].has_close);
}
