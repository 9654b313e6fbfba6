/* Lists in the headers of HTTP whose items have a syntax of their own. */
#include "support/scenario.h"

/* A header's lines, the list that they are read as, and how that is written if not as it came. */
static const struct {
	const char *name, *lines, *items, *written;
} cases[] = {
	{"If-None-Match", "'a', W/'b,c', '', 'd\\'", "[''a'', 'W/'b,c'', '''', ''d\\'']", NULL},
	{"if-match", "'a' ,,W/'b'\n'c'", "[''a'', 'W/'b'', ''c'']", "'a', W/'b', 'c'"},
	{"If-Match", "*", "['*']", NULL},
	/* As a Smithy client sends tags. */
	{"If-Match", "'\\'a\\'', 'W/\\'b\\'', c", "[''a'', 'W/'b'', 'c']", "'a', W/'b', c"},
	{"ETag", "'a\\'b'", "['a'b']", NULL},

	{"Set-Cookie", "a='1'; Expires=Thu, 01 Jan 1970 00:00:01 GMT\nb=2",
	 "['a='1'; Expires=Thu, 01 Jan 1970 00:00:01 GMT', 'b=2']", NULL},
	{"WWW-Authenticate", "Digest realm='a', qop='auth'\nBasic",
	 "['Digest realm='a', qop='auth'', 'Basic']", NULL},
	{"Cookie", "a=1,2; b='3';;c=\nd=4", "['a=1,2', 'b='3'', 'c=', 'd=4']",
	 "a=1,2; b='3'; c=; d=4"},

	{"Link", "</a,b>; rel='next'; title='c\\', d', </e>",
	 "['</a,b>; rel='next'; title='c\\', d'', '</e>']", NULL},
	{"Link", "'</a>; rel=\\'next\\''", "['</a>; rel='next'']", "</a>; rel='next'"},
	{"Cache-Control", "private='a, b' , max-age=1", "['private='a, b'', 'max-age=1']",
	 "private='a, b', max-age=1"},
	/* A quote that is left open must not swallow the next item that is written. */
	{"Prefer", "a, b='c, d\ne", "['a', 'b='c, d', 'e']", "a, 'b=\\'c, d', e"},
	{"Prefer", "a='\\", "['a='\\']", "'a=\\'\\\\'"},
	{"Sec-CH-UA", "'A,B';v='1', 'C'", "[''A,B';v='1'', ''C'']", NULL},
	{"Clear-Site-Data", "'\\'cache\\''", "[''cache'']", "'cache'"},

	{"X-Tags", "'a', W/'b'", "['a', 'W/'b'']", "a, 'W/\\'b\\''"},
};

static void serve_list(const char *name)
{
	struct buffer model = {0};

	buffer_format(&model,
		      ECHO_SERVICE "structure Data { @httpHeader('%s') it: Texts }\n"
				   "list Texts { member: String }",
		      name);
	serve(buffer_str(&model).data, NULL);
	buffer_free(&model);
}

static void append_lines(struct buffer *out, const char *name, const char *values)
{
	for (smithyd_str rest = smithyd_str_from(values); rest.data;) {
		smithyd_str value = str_split(&rest, '\n');

		buffer_format(out, "%s: %.*s\n", name, STR_ARG(value));
	}
}

TEST_EACH(items_keep_the_syntax_of_their_header, cases)
{
	struct buffer request = {0}, input = {0}, response = {0};

	serve_list(cases[_i].name);
	buffer_append_text(&request, "POST /Echo\n");
	append_lines(&request, cases[_i].name, cases[_i].lines);
	buffer_format(&input, "{it: %s}", cases[_i].items);
	buffer_append_text(&response, "200\n");
	append_lines(&response, cases[_i].name,
		     cases[_i].written ? cases[_i].written : cases[_i].lines);
	buffer_append_text(&response, "Content-Type: application/json\n\n{}");

	ck_assert_str_eq(outcome_of(send_request(buffer_str(&request).data)),
			 buffer_str(&input).data);
	ck_assert_str_eq(response_of(send_request(buffer_str(&request).data)),
			 buffer_str(&response).data);
	buffer_free(&request);
	buffer_free(&input);
	buffer_free(&response);
}
END_TEST

TEST(a_tag_that_is_left_open_is_refused)
{
	serve_list("If-Match");
	ck_assert_str_eq(outcome_of(send_request("POST /Echo\nIf-Match: 'a', 'b")),
			 MISMATCH("/it", "a quoted item in the header is malformed"));
}
END_TEST
