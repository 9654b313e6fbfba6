/* Which operation a REST request reaches, and with which labels. */
#include <stdio.h>

#include "support/scenario.h"

struct route_row {
	const char *name, *method, *uri, *members;
};

#define LABEL(name) "@required @httpLabel " name ": String\n"

static const struct route_row routes[] = {
	{"Root", "GET", "/", ""},
	{"Literal", "GET", "/a/b", ""},
	{"Label", "GET", "/a/{x}", LABEL("x")},
	{"Greedy", "GET", "/a/{x+}", LABEL("x")},
	{"Deeper", "GET", "/a/b/c/d", ""},
	{"LabelFirst", "GET", "/{x}/b/c/e", LABEL("x")},
	{"Put", "PUT", "/a/{y}", LABEL("y")},
	{"Query", "GET", "/q", "@httpQuery('bound') bound: String"},
	{"Static", "GET", "/q?static", ""},
	{"Valued", "GET", "/q?static=1", ""},
	{"Both", "GET", "/q?static&more", ""},
	{"Middle", "GET", "/base/{f+}/end", LABEL("f")},
	{"Spaced", "GET", "/x%20y", ""},
};

#define NOT_FOUND "404 UnknownOperationException: no operation has this path"

static const struct scenario requests[] = {
	{"GET /", "Root {}"},
	{"GET /a/b", "Literal {}"},
	{"GET /a/c", "Label {x: 'c'}"},
	{"GET /a/B", "Label {x: 'B'}"},
	{"GET /a/b/c", "Greedy {x: 'b/c'}"},
	{"GET /a/b/c/d", "Deeper {}"},
	{"GET /a/b/c/e", "Greedy {x: 'b/c/e'}"},
	{"GET /q/b/c/e", "LabelFirst {x: 'q'}"},
	{"PUT /a/b", "Put {y: 'b'}"},

	{"GET /q", "Query {}"},
	{"GET /q?bound=1", "Query {bound: '1'}"},
	{"GET /q?bound=1&static", "Static {}"},
	{"GET /q?st%61tic=2", "Static {}"},
	{"GET /q?static=1", "Valued {}"},
	{"GET /q?more&static=1", "Both {}"},

	{"GET /base/a/end/b/end", "Middle {f: 'a/end/b'}"},
	{"GET /base/end/end", "Middle {f: 'end'}"},
	{"GET /base/end", NOT_FOUND},
	{"GET /base/a/end/b", NOT_FOUND},

	{"GET /a/b/", "Literal {}"},
	{"GET /a/b/c/", "Greedy {x: 'b/c'}"},
	{"GET /a/c//d", "Greedy {x: 'c//d'}"},
	{"GET /a/", NOT_FOUND},
	{"GET //", NOT_FOUND},

	{"GET /a/a%2Fb", "Label {x: 'a/b'}"},
	{"GET /a/%2520", "Label {x: '%20'}"},
	{"GET /a/1+1", "Label {x: '1+1'}"},
	{"GET /a/..", "Label {x: '..'}"},
	{"GET /a/café", "Label {x: 'café'}"},
	{"GET /%61/%62", "Literal {}"},
	{"GET /x%20y", "Spaced {}"},
	{"GET /a%2Fb", NOT_FOUND},
	{"GET /a/%zz", MISMATCH("/x", "a % in the URI is not followed by two hexadecimal digits")},
	{"GET /a/%ff", MISMATCH("/x", "the text is not UTF-8")},

	{"POST /a/b", "405 UnknownOperationException: this path takes only GET, HEAD, PUT"},
	{"HEAD /q", "Query {}"},
	{"HEAD /q?static", "Static {}"},
	{"HEAD /a/b/c", "Greedy {x: 'b/c'}"},
	{"HEAD /a/", NOT_FOUND},
};

static const char *routed(const char *request)
{
	static char text[256];
	struct passage *passage = send_request(request);

	if (!passage->input)
		return outcome_of(passage);
	snprintf(text, sizeof(text), "%s %s", passage->transaction.operation->name,
		 outcome_of(passage));
	return text;
}

/* The number of routes is prime, so each stride puts them in another order. */
TEST_REPEATED(the_most_specific_route_wins_in_any_order, COUNT_OF(routes) - 1)
{
	struct buffer model = {0}, names = {0};

	for (size_t i = 0; i < COUNT_OF(routes); i++) {
		const struct route_row *row = &routes[i * ((size_t)_i + 1) % COUNT_OF(routes)];

		buffer_format(&names, "%s ", row->name);
		buffer_format(&model, "@http(method: '%s', uri: '%s')\n", row->method, row->uri);
		buffer_format(&model, "operation %s { input := { %s } }\n", row->name,
			      row->members);
	}
	buffer_format(&model, "@alloy#simpleRestJson service S { operations: [%s] }",
		      buffer_str(&names).data);
	serve(buffer_str(&model).data, NULL);
	for (size_t i = 0; i < COUNT_OF(requests); i++)
		ck_assert_str_eq(routed(requests[i].given), requests[i].outcome);
	assert_contains(response_of(send_request("POST /a/b")), "\nAllow: GET, HEAD, PUT\n");
	buffer_free(&model);
	buffer_free(&names);
}
END_TEST

TEST(any_route_for_head_wins_over_one_for_get)
{
	serve("@alloy#simpleRestJson service S { operations: [Get, Peek, Post] }\n"
	      "@http(method: 'GET', uri: '/a/b') operation Get {}\n"
	      "@http(method: 'HEAD', uri: '/a/{x}')\n"
	      "operation Peek { input := { @required @httpLabel x: String } }\n"
	      "@http(method: 'POST', uri: '/c') operation Post {}",
	      NULL);
	ck_assert_str_eq(routed("HEAD /a/b"), "Peek {x: 'b'}");
	assert_contains(response_of(send_request("PUT /a/b")), "\nAllow: GET, HEAD\n");
	assert_contains(response_of(send_request("GET /a/c")), "\nAllow: HEAD\n");
	assert_contains(response_of(send_request("HEAD /c")), "\nAllow: POST\n");
}
END_TEST

TEST(operations_of_nested_resources_are_routed)
{
	serve("@alloy#simpleRestJson service S { resources: [Outer] }\n"
	      "resource Outer { resources: [Inner] }\n"
	      "resource Inner { operations: [Deep] }\n"
	      "@http(method: 'GET', uri: '/deep') operation Deep {}",
	      NULL);
	ck_assert_str_eq(routed("GET /deep"), "Deep {}");
}
END_TEST

TEST(a_host_prefix_counts_only_where_routes_would_clash)
{
	serve("@aws.protocols#restJson1 service S { operations: [Plain, Data, Alone] }\n"
	      "@http(method: 'GET', uri: '/a') operation Plain {}\n"
	      "@endpoint(hostPrefix: 'data.') @http(method: 'GET', uri: '/a') operation Data {}\n"
	      "@endpoint(hostPrefix: 'data.') @http(method: 'GET', uri: '/b') operation Alone {}",
	      NULL);
	ck_assert_str_eq(routed("GET /a\nHost: DATA.t"), "Data {}");
	ck_assert_str_eq(routed("GET /a\nHost: t"), "Plain {}");
	ck_assert_str_eq(routed("GET /b\nHost: t"), "Alone {}");
}
END_TEST
