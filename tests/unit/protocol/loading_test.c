/* Models that cannot be served, and those that earn a warning. */
#include "support/scenario.h"

#define SERVICE "@alloy#simpleRestJson service S { operations: [A] }\n"
#define AT(uri, members) \
	SERVICE "@http(method: 'GET', uri: '" uri "') operation A { input := { " members " } }"
#define LABEL(name) "@required @httpLabel " name ": String\n"
#define RENAMING \
	" service S { operations: [A], errors: [E], rename: {'t#E': 'F'} }\n" \
	"@http(method: 'GET', uri: '/') operation A {}\n" \
	"@error('client') structure E {}"

static const struct scenario refusals[] = {
	{SERVICE "operation A {}", "t#A: it has no @http, which a REST protocol needs; add one"},
	{AT("/{x}", ""), "the label {x} in '/{x}' has no member; give its input a member 'x'"},
	{AT("/", LABEL("x")), "$x: it has @httpLabel, but the uri '/' of A has no {x}"},
	{AT("/{x+}", "@required @httpLabel x: Integer"), "a greedy label must be a string"},
	{AT("a", ""), "does not start with /"},
	{AT("/a//b", ""), "has an empty segment"},
	{AT("/a/..", ""), "has a dot segment"},
	{AT("/a#b", ""), "has a fragment"},
	{AT("/a?", ""), "ends in ?"},
	{AT("/100%", ""), "has a % that starts no escape"},
	{AT("/a{x}", LABEL("x")), "has a label that is not a whole segment"},
	{AT("/{x}/{x}", LABEL("x")), "has the same label twice"},
	{AT("/{x+}/{y+}", LABEL("x") LABEL("y")), "has two greedy labels"},
	{AT("/a?x={x}", LABEL("x")), "has a label in its query"},
	{AT("/", "@httpHeader('a b') x: String"), "'a b', which cannot name a header"},
	{AT("/", "@httpPrefixHeaders('a b') x: Map") "\nmap Map { key: String, value: String }",
	 "'a b', which cannot name a header"},
	{SERVICE "@http(method: 'GET IT', uri: '/') operation A {}", "has a malformed method"},
	{SERVICE "@http(method: 'GET', uri: '/', code: 100) operation A {}",
	 "the code 100 of its @http cannot end a request"},
	{AT("/", "@httpPayload x: Odd") "\n@mediaType('a/b;\\n') string Odd",
	 "has a control character"},
	{"@alloy#simpleRestJson service S { operations: [A], errors: [E] }\n"
	 "@http(method: 'GET', uri: '/') operation A {}\n"
	 "@error('client') structure E { @httpPayload x: String, y: String }",
	 "t#E$y: it has no place, since x is the whole body"},
	{AT("/", "@httpPayload x: String, y: String"),
	 "$y: it has no place, since x is the whole body"},
	{SERVICE "@http(method: 'GET', uri: '/')\n"
		 "operation A { output := { @httpPayload x: Blob, @httpQuery('y') y: Long } }",
	 "$y: it has no place, since x is the whole body"},
	{"@aws.protocols#restJson1 service S { operations: [A] }\n"
	 "@http(method: 'PUT', uri: '/') operation A { input := { @required x: Flow } }\n"
	 "@streaming blob Flow",
	 "$x: it is a stream, which a REST protocol sends as the whole body"},
	{"@alloy#simpleRestJson service S { operations: [A, B] }\n"
	 "@http(method: 'GET', uri: '/{x}?a&b') operation A { input := { " LABEL(
		 "x") "} }\n"
		      "@http(method: 'GET', uri: '/{y}/?b&a') operation B { input := { " LABEL(
			      "y") "} }",
	 "t#B: its route GET /{y}/?b&a clashes with GET /{x}?a&b of t#A"},
	{"@aws.protocols#awsJson1_0" RENAMING,
	 "it renames the error t#E, which awsJson1_0 does not allow"},
	{"@aws.protocols#restJson1" RENAMING,
	 "it renames the error t#E, which restJson1 does not allow"},
	{"service S {}", "t#S: it has no protocol trait; add one of alloy#simpleRestJson, "},
	{"@aws.protocols#restXml service S {}",
	 "smithyd does not speak its protocol aws.protocols#restXml"},
	{"@aws.protocols#awsQuery service S {}",
	 "smithyd does not speak its protocol aws.protocols#awsQuery"},
	{"@aws.protocols#awsJson1_0(http: ['http/1.1'], eventStreamHttp: ['h2']) service S {}",
	 "eventStreamHttp"},
};

TEST_EACH(a_model_that_cannot_be_served_is_refused_with_its_place, refusals)
{
	const char *message = refusal_of(refusals[_i].given, NULL);

	assert_contains(message, refusals[_i].outcome);
	ck_assert_ptr_eq(strstr(message, "t.smithy:"), message);
}
END_TEST

static const char *const servable[] = {
	"@aws.protocols#awsJson1_0 service S { operations: [A] }\noperation A {}",
	"@aws.protocols#awsJson1_0(http: ['h2', 'http/1.1'], eventStreamHttp: ['h2']) service S {}",
	"@aws.protocols#awsJson1_0(http: ['h2']) service S {}",
	"@aws.protocols#restXml @aws.protocols#restJson1 service S {}",
	"@alloy#simpleRestJson" RENAMING,
};

TEST_EACH(a_sound_model_loads_in_silence, servable)
{
	ck_assert_str_eq(warnings_of_serving(servable[_i]), "");
}
END_TEST

static const struct scenario warnings[] = {
	{SERVICE "@http(method: 'get', uri: '/') operation A {}",
	 "t#A: no request will have the method of its @http; write that in upper case"},
	{AT("/", "limit: Integer"),
	 "t#A: limit is read from the body, which few clients send with GET; give it @httpQuery"},
	{AT("/", "") "\noperation B {}", "t#B is not served; add it to the operations of S"},
	{"@aws.protocols#awsJson1_0(http: ['h3']) service S {}",
	 "t#S: its awsJson1_0 trait allows neither http/1.1 nor h2"},
	{SERVICE "@http(method: 'GET', uri: '/') operation A { errors: [E, F] }\n"
		 "@error('client') structure E {}\n@error('client') @httpError(400) structure F {}",
	 "t#A: the errors E and F both have status 400; only X-Error-Type tells them apart"},
	{SERVICE "@http(method: 'GET', uri: '/')\n"
		 "operation A { output := { @httpHeader('Connection') x: String } }",
	 "t#AOutput$x is never sent: only the connection sets the header Connection"},
	{SERVICE
	 "@http(method: 'PUT', uri: '/')\n"
	 "operation A { input := { @required @httpPayload x: Flow } }\n@streaming blob Flow",
	 "t#A: simpleRestJson sends its @streaming blob whole"},
	{SERVICE "@http(method: 'GET', uri: '/')\n"
		 "operation A { output := { @httpPayload x: Events } }\n"
		 "@streaming union Events { e: E }\nstructure E { @eventPayload x: Blob, y: Long }",
	 "t#E$y has no place in a frame, since x is the whole payload"},
};

TEST_EACH(a_doubtful_model_loads_with_a_warning, warnings)
{
	assert_contains(warnings_of_serving(warnings[_i].given), warnings[_i].outcome);
}
END_TEST

static const struct scenario wrong_protocols[] = {
	{"rest", "there is no protocol 'rest'; --protocol takes alloy#simpleRestJson, "},
	{"restJson1", "it does not have the trait aws.protocols#restJson1; add that, or let "
		      "--protocol name one of its own: alloy#simpleRestJson"},
};

TEST_EACH(only_a_service_s_own_protocols_can_be_chosen, wrong_protocols)
{
	struct rig_options options = {
		.endpoint = {.protocols = &wrong_protocols[_i].given, .protocol_count = 1}};

	assert_contains(refusal_of("@alloy#simpleRestJson service S {}", &options),
			wrong_protocols[_i].outcome);
}
END_TEST
