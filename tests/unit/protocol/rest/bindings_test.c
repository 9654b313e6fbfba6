/* Members in labels, the query, headers, the status and the payload. */
#include "support/scenario.h"

#define GET "GET /bound/1/a_1/x"
#define WITH(members) "{id: 1, pair: {foo: 'a', bar: 1}, rest: 'x', " members "}"
#define JSON "Content-Type: application/json\n"

static const char *const rest_names[] = {"simpleRestJson", "restJson1"};

static void serve_in(const char *model, const char *const *name, bool smithy4s)
{
	serve(model,
	      &(struct rig_options){
		      .endpoint = {.protocols = name, .protocol_count = 1, .smithy4s = smithy4s}});
}

static const struct scenario inputs[] = {
	{"GET /bound/-007/%5F1/x", "{id: -7, pair: {foo: '', bar: 1}, rest: 'x'}"},
	{"GET /bound/1.0/a_1/x", MISMATCH("/id", "expected an integer")},
	{"GET /bound/+1/a_1/x", MISMATCH("/id", "expected an integer")},
	{"GET /bound/-01%00x/a_1/x", MISMATCH("/id", "expected an integer")},

	{GET "?text=a+b%2B", WITH("text: 'a b+', all: <'text': ['a b+']>")},
	{GET "?text", WITH("text: '', all: <'text': ['']>")},
	{GET "?text=a=b&&text=c", WITH("text: 'a=b', all: <'text': ['a=b', 'c']>")},
	{GET "?int=2&x+y=%26&%69nt=1",
	 WITH("ints: [2, 1], all: <'int': ['2', '1'], 'x y': ['&']>")},
	{GET "?double=-Infinity", WITH("double: -inf, all: <'double': ['-Infinity']>")},
	{GET "?decimal=00.10", WITH("decimal: 0.10, all: <'decimal': ['00.10']>")},
	{GET "?time=1970-01-01T00%3A00%3A01Z",
	 WITH("time: @1, all: <'time': ['1970-01-01T00:00:01Z']>")},
	{GET "?flag", MISMATCH("/flag", "expected true or false")},
	{GET "?int=1,2", MISMATCH("/ints/0", "expected an integer")},
	{GET "?byte=128", MISMATCH("/byte", "the number does not fit in a byte (-128 to 127)")},
	{GET "?suit=x", INVALID("/suit", "satisfy enum value set: [hearts, spades]")},
	{GET "?%ff=1", MISMATCH("/all", "a key is not UTF-8")},

	{GET "\nx-text: 'b,c', a\nX-Text: d", WITH("headerText: ''b,c', a'")},
	{GET "\nX-List: 'b,c', a", WITH("headerList: ['b,c', 'a']")},
	{GET "\nX-List: a,, b\nx-list: '\\'\\\\', ''", WITH("headerList: ['a', 'b', ''\\', '']")},
	{GET "\nX-List:", WITH("headerList: []")},
	{GET "\nX-Dates: Thu, 01 Jan 1970 00:00:01 GMT, Thu, 01 Jan 1970 00:00:02.5 GMT",
	 WITH("headerDates: [@1, @2.500000000]")},
	{GET "\nX-Json: e30=\nX-Level: 10", WITH("headerLevel: 10, headerJson: '{}'")},
	{GET "\nX-META-Ab: 1\nX-Meta-c: 2\nx-meta-aB: 3\nX-Meta-c:",
	 WITH("meta: <'ab': '1, 3', 'c': '2'>")},
	{GET "\nX-List: 'a", MISMATCH("/headerList", "a quoted item in the header is malformed")},
	{GET "\nX-List: 'a'b", MISMATCH("/headerList", "a quoted item in the header is malformed")},
	{GET "\nX-Json: /w==", MISMATCH("/headerJson", "the text is not UTF-8")},
	{GET "\nX-Text: caf\xe9", MISMATCH("/headerText", "the text is not UTF-8")},
};

TEST_EACH(both_rest_protocols_read_bindings_alike, inputs)
{
	for (size_t i = 0; i < COUNT_OF(rest_names); i++) {
		serve_in(bound_model, &rest_names[i], false);
		assert_request(inputs[_i]);
	}
}
END_TEST

#define REQUIRED_BODY "\n{'id':1,'pair':'a_1','rest':'x'}"

static const struct scenario outputs[] = {
	{GET "\nX-List: 'b,c'\nX-List: a, '\\'', ' ', ''",
	 "200\nX-List: 'b,c', a, '\\'', ' ', ''\n" JSON REQUIRED_BODY},
	{GET "\nX-Dates: Thu, 01 Jan 1970 00:00:01 GMT,Thu, 01 Jan 1970 00:00:02 GMT",
	 "200\nX-Dates: Thu, 01 Jan 1970 00:00:01 GMT, Thu, 01 Jan 1970 00:00:02 GMT\n" JSON
		 REQUIRED_BODY},
	{GET "\nX-Float: NaN\nX-Pair: b_02\nX-Json: e30=\nX-Meta-A: 1",
	 "200\nX-Float: NaN\nX-Pair: b_2\nX-Json: e30=\nX-Meta-a: 1\n" JSON REQUIRED_BODY},
};

TEST_EACH(headers_are_written, outputs)
{
	serve(bound_model, NULL);
	assert_response(outputs[_i]);
}
END_TEST

TEST(compat_smithy4s_changes_three_things)
{
	static const struct echo epoch = {"{'time':'1970-01-01T00:00:01.5Z'}",
					  "{time: @1.500000000}", "{'time':1.5}"};

	serve_in(kinds_model, &rest_names[0], true);
	assert_echo(SIMPLE, &epoch);

	serve_in(bound_model, &rest_names[0], true);
	ck_assert_str_eq(outcome_of(send_request(GET "?flag&text")),
			 WITH("text: '', flag: true, all: <'flag': [''], 'text': ['']>"));
	ck_assert_str_eq(response_of(send_request(GET "\nX-List: a, b\nX-List: c")),
			 "200\nX-List: a, b\nX-List: c\n" JSON REQUIRED_BODY);

	serve_in(bound_model, &rest_names[1], true);
	ck_assert_str_eq(outcome_of(send_request(GET "\nX-List: a, b")),
			 WITH("headerList: ['a', 'b']"));
}
END_TEST

static void serve_members(const char *const *name, const char *members)
{
	struct buffer model = {0};

	buffer_format(&model,
		      ECHO_SERVICE "structure Data {\n%s\n}\n"
				   "structure Loose { int: Integer }\n"
				   "structure Strict { @required int: Integer }\n"
				   "@mediaType('text/csv') string Csv\n"
				   "@streaming @requiresLength blob Sized\n"
				   "list Strings { member: String }\n"
				   "map Meta { key: String, value: String }",
		      members);
	serve_in(buffer_str(&model).data, name, false);
	buffer_free(&model);
}

#define POST "POST /Echo\n"
#define NO_RESPONSE NULL

/* A structure's members, a request, what that is read as, and the response that echoes it. */
struct shaped {
	const char *members, *request, *outcome, *response;
};

static void assert_shaped(const char *const *name, const struct shaped *row)
{
	struct passage *passage;

	serve_members(name, row->members);
	passage = send_request(row->request);
	ck_assert_str_eq(outcome_of(passage), row->outcome);
	if (row->response)
		ck_assert_str_eq(response_of(passage), row->response);
}

static const struct shaped simple_rows[] = {
	{"@httpPayload it: String", POST "\n'a'", "{it: 'a'}", "200\n" JSON "\n'a'"},
	{"@httpPayload it: Csv", POST "\n'a'", "{it: 'a'}", "200\n" JSON "\n'a'"},
	{"@httpPayload it: Blob", POST "\n'AP8='", "{it: #00ff}", "200\n" JSON "\n'AP8='"},
	{"@httpPayload it: Strings", POST "\n['a']", "{it: ['a']}", "200\n" JSON "\n['a']"},
	{"@httpPayload it: String", POST, "{}", "200\n\n"},
	{"@httpPayload it: String", POST "\nnull", "{}", "200\n\n"},
	{"@httpPayload it: String = 'x'", POST, "{it: 'x'}", "200\n\n"},
	{"@httpPayload @alloy#nullable it: String", POST "\nnull", "{it: null}",
	 "200\n" JSON "\nnull"},
	{"@httpPayload it: Loose", POST, "{it: {}}", "200\n" JSON "\n{}"},
	{"@httpPayload it: Strict", POST, "{}", "200\n\n"},
	{"@required @httpPayload it: Strict", POST, INVALID("/it/int", "not be null"), NO_RESPONSE},
	{"@required @httpPayload it: String", POST, INVALID("/it", "not be null"), NO_RESPONSE},
	{"int: Integer", POST "Content-Type: text/html\nAccept: text/html\n\n{'int':1}", "{int: 1}",
	 "200\n" JSON "\n{'int':1}"},

	{"@httpHeader('X') it: Integer, int: Integer", POST "\n{'it':1}", "{}",
	 "200\n" JSON "\n{}"},
	{"@httpHeader('X') it: Integer = 1", POST, "{it: 1}", "200\n" JSON "\n{}"},
	{"@required @httpHeader('X') it: Integer, int: Integer", POST "\n{'it':1}",
	 INVALID("/it", "not be null"), NO_RESPONSE},
	{"@length(max: 1) @httpQuery('a') it: Strings", "POST /Echo?a&a",
	 WRONG_LENGTH(2, "/it", "less than or equal to 1"), NO_RESPONSE},
	{"@required @httpQuery('a') it: Strings", POST, "{it: []}", NO_RESPONSE},
	{"@httpQueryParams it: Meta", "POST /Echo?a=1&a=2", "{it: <'a': '1'>}", NO_RESPONSE},
	{"@httpPrefixHeaders('') it: Meta", POST "A: 1", "{it: <'a': '1'>}", NO_RESPONSE},
	{"@required @httpQuery('a') a: String, @required b: String", POST,
	 "400 ValidationException: 2 validation errors detected. Value at '/a' failed to satisfy "
	 "constraint: Member must not be null; Value at '/b' failed to satisfy constraint: Member "
	 "must not be null",
	 NO_RESPONSE},

	{"@httpResponseCode it: Integer", POST "\n{'it':201}", "{it: 201}", "201\n" JSON "\n{}"},
	{"@httpResponseCode it: Integer, int: Integer", POST "\n{'it':204,'int':1}",
	 "{it: 204, int: 1}", "204\n\n"},
};

TEST_EACH(simple_rest_json_binds, simple_rows)
{
	assert_shaped(&rest_names[0], &simple_rows[_i]);
}
END_TEST

#define UNSUPPORTED "415 UnsupportedMediaTypeException: "
#define NOT_ACCEPTABLE \
	"406 NotAcceptableException: the answer is application/json, which Accept does not allow"

static const struct shaped amazon_rows[] = {
	{"@httpPayload it: String", POST "Content-Type: text/plain\n\n'a'", "{it: ''a''}",
	 "200\nContent-Type: text/plain\n\n'a'"},
	{"@httpPayload it: Csv", POST "Content-Type: text/csv\n\na,b", "{it: 'a,b'}",
	 "200\nContent-Type: text/csv\n\na,b"},
	{"@httpPayload it: Blob", POST "Content-Type: image/png\nContent-Encoding: gzip\n\na",
	 "{it: #61}", "200\nContent-Type: application/octet-stream\n\na"},
	{"@httpHeader('Content-Type') type: String, @httpPayload it: String",
	 POST "Content-Type: a/b\n\na", "{type: 'a/b', it: 'a'}", "200\nContent-Type: a/b\n\na"},
	{"@httpPayload it: Loose", POST, "{}", "200\n\n"},
	{"@httpPayload it: Loose", POST JSON "\n{}", "{}", "200\n\n"},
	{"@httpHeader('X') it: Integer = 1", POST, "{it: 1}", "200\nX: 1\n" JSON "\n{}"},
	{"@required @httpPayload it: Sized", POST "Transfer-Encoding: chunked\n\n0\r\n\r\n",
	 "411 LengthRequiredException: Echo needs a Content-Length (@requiresLength)", NO_RESPONSE},

	{"int: Integer", POST "Content-Type: Application/JSON; charset=UTF-8\nAccept: */*\n\n{}",
	 "{}", NO_RESPONSE},
	{"int: Integer", POST "Accept: text/html\nAccept: application/*;q=0.1", "{}", NO_RESPONSE},
	{"int: Integer", POST "Accept: text/html", NOT_ACCEPTABLE, NO_RESPONSE},
	{"int: Integer", POST "Accept: */*, application/json;q=0.0", NOT_ACCEPTABLE, NO_RESPONSE},
	{"int: Integer", POST "\n{}", UNSUPPORTED "the Content-Type must be application/json",
	 NO_RESPONSE},
	{"@httpPayload it: Csv", POST JSON "\na", UNSUPPORTED "the Content-Type must be text/csv",
	 NO_RESPONSE},
	{"@httpHeader('X') it: Integer", POST JSON "\n{}", UNSUPPORTED "Echo takes no body",
	 NO_RESPONSE},
};

TEST_EACH(rest_json_1_binds, amazon_rows)
{
	assert_shaped(&rest_names[1], &amazon_rows[_i]);
}
END_TEST

#define BREAKS_LINE "a header cannot hold a line break or other control character"

/* In awsJson these members are in the body, which can carry any value to the REST writer. */
static const struct scenario header_mistakes[] = {
	{"{'text':'a\\r\\nSet-Cookie: b'}", "at '/text': " BREAKS_LINE},
	{"{'list':['a','\\u0000']}", "at '/list/1': " BREAKS_LINE},
	{"{'meta':{'a':'\\n'}}", "at '/meta/a': " BREAKS_LINE},
	{"{'meta':{'a: b':''}}", "at '/meta/a: b': the key cannot be part of a header's name"},
	{"{'meta':{'length':'0'}}",
	 "at '/meta/length': only the connection sets the header of this name"},
	{"{'text':'written first','status':99}", "at '/status': a status must be from 200 to 999"},
};

TEST_EACH(a_handler_cannot_break_the_head, header_mistakes)
{
	const struct endpoint_rig *rig =
		serve(ECHO_SERVICE "structure Data {\n"
				   "  @httpHeader('X-Text') text: String\n"
				   "  @httpHeader('X-List') list: Strings\n"
				   "  @httpPrefixHeaders('Content-') meta: Meta\n"
				   "  @httpResponseCode status: Integer\n"
				   "}\n"
				   "list Strings { member: String }\n"
				   "map Meta { key: String, value: String }",
		      NULL);
	struct passage passage = {0};

	ck_assert(passage_call(&passage, rig, REST, "Echo", SMITHYD_STR("")));
	ck_assert(!passage_answer(&passage, send_body(AWS_1_0, header_mistakes[_i].given)->input));
	ck_assert_str_eq(passage.cause, header_mistakes[_i].outcome);
	ck_assert_str_eq(response_of(&passage),
			 "500\nX-Amzn-Errortype: InternalFailure\n" JSON
			 "\n{'message':'the server could not answer; its log says why'}");
	passage_free(&passage);
}
END_TEST

TEST(the_example_of_smithy4s_is_served)
{
	serve("@alloy#simpleRestJson service S { operations: [Hello] }\n"
	      "@http(method: 'POST', uri: '/{name}', code: 201)\n"
	      "operation Hello { input: Person }\n"
	      "structure Person { @httpLabel @required name: String, @httpQuery('town') town: "
	      "String }",
	      NULL);
	ck_assert_str_eq(outcome_of(send_request("POST /Ann?town=Oslo")),
			 "{name: 'Ann', town: 'Oslo'}");
	ck_assert_str_eq(response_of(send_request("POST /Ann")), "201\n\n");
}
END_TEST
