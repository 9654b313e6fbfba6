/* Models that load and would then misbehave, and their near neighbours that are fine. */
#include "service/advice/advice.h"

#include "support/allocation.h"
#include "support/capture.h"
#include "support/endpoint_rig.h"
#include "support/test.h"

#define JSON "@aws.protocols#awsJson1_0 "
#define SERVICE(traits) JSON traits " service S { operations: [O] }\n"
#define BARE(traits) SERVICE(traits) "operation O {}\n"
#define INPUT(members) SERVICE("") "operation O { input := {\n" members "\n} }\n"
#define OUTPUT(members) SERVICE("") "operation O { output := {\n" members "\n} }\n"
#define REST(http, body) \
	"@aws.protocols#restJson1 service S { operations: [O] }\n" \
	"@http(method: 'POST', " http ") operation O {\n" body "\n}\n"
#define FAILING(traits) \
	SERVICE("") "operation O { errors: [E] }\n@error('client') " traits " structure E {}"
#define PAGED(shared, own) \
	SERVICE(shared) \
	"@paginated(" own ") operation O {\n" \
	"input := { token: String, size: Integer }\n" \
	"output := { next: String, names: Names, page: Page }\n}\n" \
	"structure Page { next: String, names: Names }\n" \
	"list Names { member: String }\n"
#define TOKENS "inputToken: 'token', outputToken: 'next'"
#define REFINED "@trait @smithy4s.meta#refinement(targetType: 'a.B') structure even {}\n"

static struct settings settings;

static void open_rig(struct endpoint_rig *rig, const char *shapes)
{
	struct problem problem;
	bool opened;

	capture_start();
	opened = endpoint_rig_open(rig, shapes, NULL, &problem);
	capture_end();
	ck_assert_msg(opened, "%s", problem.text);
}

/* What is logged, or NULL and a problem. */
static const char *try_advice(const char *shapes, const char *setting, const char *value,
			      struct problem *problem)
{
	struct endpoint_rig rig;
	const char *log;
	bool accepted;

	settings_init(&settings);
	ck_assert(!setting || settings_set(&settings, setting, value, problem));
	open_rig(&rig, shapes);
	capture_start();
	accepted = advice_give(rig.model, rig.endpoint, &settings, problem);
	log = capture_end();
	endpoint_rig_close(&rig);
	settings_free(&settings);
	return accepted ? log : NULL;
}

static const char *advice_with(const char *shapes, const char *setting, const char *value)
{
	struct problem problem;
	const char *log = try_advice(shapes, setting, value, &problem);

	ck_assert_msg(log, "%s", problem.text);
	return log;
}

struct example {
	const char *shapes;
	const char *message;
};

static const struct example warned[] = {
	/* Authentication and protocols */
	{BARE("@acme#token"), "t#S: its trait acme#token has no definition, so if that is an "
			      "authentication scheme, callers are not checked against it; load"},
	{BARE("@httpBearerAuth @acme#token(a: 1)"), "acme#token has no definition"},
	{BARE("@aws.auth#brandNew"), "aws.auth#brandNew has no definition"},
	{BARE("@aws.apigateways#authorizer('a')"), "has no definition"},
	{SERVICE("") "@aws.auth#sigv4(name: 'a') operation O {}",
	 "t#O: aws.auth#sigv4 checks no caller on an operation; put it on the service"},
	{SERVICE("") "@aws.protocols#sigv4 operation O {}", "checks no caller on an operation"},
	{SERVICE("") "@ticket operation O {}\n@trait @authDefinition structure ticket {}",
	 "t#ticket checks no caller"},
	{BARE("@aws.protocols#restXml"), "does not speak its protocol aws.protocols#restXml"},
	{BARE("@alloy.proto#grpc"), "accept this with --protocol awsJson1_0"},
	{BARE("@own") "@trait @protocolDefinition structure own {}", "its protocol t#own"},

	/* Defaults */
	{INPUT("@range(min: 5, max: 9) count: Integer = 200"),
	 "t.smithy:5:24: t#OInput$count: its default breaks a constraint: the value must be "
	 "between 5 and 9, inclusive; a default is used unchecked, so change it or the constraint"},
	{OUTPUT("@range(max: 1) a: Double = 1.5"), "must be less than or equal to 1"},
	{INPUT("@range(min: 0) a: Float = 'NaN'"), "must be greater than or equal to 0"},
	{INPUT("@range(max: 1e30) a: BigDecimal = 1e31"), "must be less than or equal"},
	{INPUT("@required @range(min: 1) a: Long = -1"), "must be greater than or equal to 1"},
	{INPUT("@length(min: 1) a: String = ''"), "must have length greater than or equal to 1"},
	{INPUT("@length(max: 1) a: Blob = 'YWI='"), "must have length less than or equal to 1"},
	{INPUT("a: A = 'x'") "@pattern('^[0-9]+$') string A", "pattern: ^[0-9]+$"},
	{INPUT("a: alloy#UUID = 'none'"), "must be a UUID"},
	{INPUT("a: alloy#Duration = 0.0000000001"), "must be a duration"},
	{INPUT("a: A = 3") "intEnum A {\nB = 1\n}",
	 "its default is not valid: it is none of the intEnum's constants; change it"},
	{INPUT("a: A = []") "@length(min: 1) list A { member: String }", "must have length"},
	{INPUT("a: A = {}") "@length(min: 1) map A { key: String, value: Long }", "must have len"},
	{INPUT("a: A = [1, 1]") "@uniqueItems list A { member: Long }", "must have unique values"},
	{INPUT("a: A = [1, 7]") "list A { @range(max: 5) member: Long }", "the value at /1 must"},
	{INPUT("@alloy#defaultValue(7) @range(max: 5) a: Long"), "its default breaks"},
	{INPUT("@alloy#nullable @range(max: 5) a: Long = 7"), "its default breaks"},
	{INPUT("a: A = 7\nb: A = 7") "@default(7) @range(max: 5) long A",
	 "t#A: its default breaks a constraint"},
	{INPUT("@range(max: 5) a: A = 7") "@default(7) long A", "t#OInput$a: its default breaks"},
	{INPUT("a: A = 0\nb: A = 0\nc: A = 0") "@range(min: 1) long A",
	 "t#OInput$a: its default is 0, but a value must be greater than or equal to 1; a default "
	 "is used unchecked, so change it or the @range, or in a Smithy 1.0 file add @box (and in "
	 "2 more places)"},
	{INPUT("a: A") "@default(7) long A", "t#OInput$a: the default of t#A does not apply"},

	/* Pagination */
	{PAGED("", "inputToken: 'tokne', outputToken: 'next'"),
	 "t#O: the inputToken of its @paginated names \"tokne\", which is not a member of OInput, "
	 "so clients cannot page; did you mean token?"},
	{PAGED("", "inputToken: 'token', outputToken: 'page.cursor'"),
	 "\"cursor\", which is not a member of Page, so clients cannot page; add that member"},
	{PAGED("", TOKENS ", items: 'names.member'"), "not a member of Names"},
	{PAGED("", TOKENS ", items: ''"), "names \"\""},
	{PAGED("", TOKENS ", pageSize: 'limit'"), "the pageSize of its @paginated names \"limit\""},
	{PAGED("", TOKENS ", items: 'page'"), "is structure; name a member that is a list or map"},
	{PAGED("", TOKENS ", pageSize: 'token'"), "name a member that is an integer"},
	{PAGED("@paginated(pageSize: 'limit')", TOKENS), "pageSize of the service's @paginated"},
	{PAGED("", "inputToken: 'token'"), "its @paginated has no outputToken"},
	{PAGED("", "inputTokn: 'token', outputToken: 'next'"), "did you mean inputToken?"},
	{PAGED("", "inputToken: 1, outputToken: 'next'"), "is ignored; make that a string"},

	/* Other traits whose form is open */
	{SERVICE("") "@aws.protocols#httpChecksum(requestChecksumRequird: true) operation O {}",
	 "did you mean requestChecksumRequired?"},
	{SERVICE("") "@aws.protocols#httpChecksum(requestChecksumRequired: 'true') operation O {}",
	 "make that true or false"},
	{SERVICE("") "@aws.protocols#httpChecksum(responseAlgorithms: 'CRC32') operation O {}",
	 "make that a list"},
	{BARE("@aws.auth#sigv4(nmae: 'a')"), "t#S: @sigv4 has no member \"nmae\"; did you mean"},
	{SERVICE("") "@longPoll(timeoutMillis: '1') operation O {}", "make that a whole number"},

	/* Long polls, queries and statuses */
	{JSON "service S { operations: [O, P] }\n@longPoll(timeoutMillis: 30001) operation O {}\n"
	      "@longPoll(timeoutMillis: 70000) operation P {}",
	 "t#O: its @longPoll waits up to 30001 ms, but a call gets 504 after 30000 ms; set "
	 "handler-timeout to at least 70000ms (and in 1 more place)"},
	{REST("uri: '/?mode=fast'", "input := { @httpQuery('mode') a: String }"),
	 "t#OInput$a: its @httpQuery \"mode\" is also in the uri \"/?mode=fast\" of O"},
	{REST("uri: '/?x&a%20b&a%20b'", "input := { @httpQuery('a b') a: String }"), "also in"},
	{REST("uri: '/', code: 600", ""), "t#O: the code 600 of its @http is not an HTTP status"},
	{REST("uri: '/', code: 404", ""), "take its output for an error"},
	{REST("uri: '/', code: 204", "output := { a: String }"), "output's a is never sent"},
	{REST("uri: '/', code: 304", "output := { @httpPayload a: Blob }"), "a is never sent"},
	{REST("uri: '/'", "output := {\n@httpResponseCode a: Integer = 20\n}"), "its default 20"},
	{FAILING("@httpError(999)"), "t#E: the code 999 of its @httpError is not a final"},
	{FAILING("@httpError(100)"), "the code 100 of its @httpError is not a final"},
	{FAILING("@httpError(200)"), "take it for an output"},

	/* Checks that are not made */
	{INPUT("a: A, b: A") "@alloy.common#emailFormat string A",
	 "t#A: smithyd does not check alloy.common#emailFormat, so any string reaches the handler; "
	 "add a @pattern, or check the value there\n"},
	{INPUT("@alloy.common#cidrFormat a: String, @alloy.common#cidrFormat b: String"),
	 "there (and in 1 more place)"},
	{INPUT("@pattern('@') a: A, b: A") "@alloy.common#emailFormat string A", "t#A: smithyd"},
	{INPUT("a: A") "map A { key: String, value: B }\nunion B { a: A, @idRef b: String }",
	 "t#B$b: smithyd does not check smithy.api#idRef"},
	{INPUT("a: A") REFINED "@even integer A", "t#A: t#even is a smithy4s refinement"},
	{INPUT("a: A") REFINED "@even list A { member: Long }", "t#A: t#even is a smithy4s"},
	{SERVICE("") REFINED "operation O { input := @even {} }", "t#OInput: t#even is a"},
	{SERVICE("") "@smithy.contracts#conditions({}) operation O {}",
	 "t#O: smithyd does not check smithy.contracts#conditions"},
	{INPUT("@alloy#durationFormat a: BigDecimal"), "alloy#durationSecondsFormat"},
	{OUTPUT("a: A") "@alloy#untagged union A { a: Long }",
	 "t#A: alloy#untagged is ignored, since only simpleRestJson has it"},
	{OUTPUT("@alloy#unknownFieldRetention a: Document"),
	 "smithyd does not know the trait alloy#unknownFieldRetention"},
};

TEST_EACH(each_cause_gets_one_line, warned)
{
	const char *log = advice_with(warned[_i].shapes, NULL, NULL);

	assert_contains(log, "warning: t.smithy:");
	assert_contains(log, warned[_i].message);
	ck_assert_msg(strchr(log, '\n')[1] == '\0', "more than one line: %s", log);
}
END_TEST

static const char *const fine[] = {
	BARE("@aws.apigateway#authorizer('a') @smithy4s.meta#packedInputs @aws.api#service "
	     "@aws.iam#defineConditionKeys({}) @title('a') @smithy.rules#endpointRuleSet"),
	BARE("@httpBearerAuth @aws.auth#sigv4(name: 'a') @aws.auth#sigv4a(name: 'a')"),
	BARE("@owner") "@trait structure owner {}",
	BARE("@acme#token @auth([acme#token])"),
	BARE("@acme#sigv4 @auth([acme#sigv4])"),
	BARE("@sigv4 @httpBearerAuth") "@trait structure sigv4 {}\n@trait structure httpBearerAuth "
				       "{}",
	SERVICE("@aws.auth#sigv4(name: 'a')") "@aws.auth#sigv4(name: 'a') @acme#a operation O {}",
	INPUT("@range(min: 5, max: 9) a: Integer = 9\n@range(max: 8.8) b: Float = 8.8\n"
	      "@length(max: 1) c: String = '\xc3\xa9'\n@range(min: 1) d: Long = null\n"
	      "@length(min: 2, max: 2) e: Blob = 'YWI='\nf: PrimitiveLong = null"),
	INPUT("@range(max: 9) a: A = 7") "@range(max: 5) long A",
	INPUT("a: A = 3") "@alloy#openEnum intEnum A {\nB = 1\n}",
	INPUT("a: A = ''") "@streaming @length(min: 1) blob A",
	INPUT("a: A = 'x-1'") "@alloy#structurePattern(pattern: '{a}-{b}', target: B) string A\n"
			      "structure B { @required a: String, @required b: Long }",
	PAGED("", TOKENS ", items: 'names', pageSize: 'size'"),
	PAGED("@paginated(" TOKENS ")", "items: 'page.names', outputToken: 'page.next'"),
	PAGED("@paginated(inputToken: 'other')", TOKENS),
	BARE("@paginated(" TOKENS ")"),
	SERVICE("") "@longPoll(timeoutMillis: 30000) operation O {}",
	REST("uri: '/?mode=a'",
	     "input := { @httpQuery('Mode') a: String, @httpHeader('mode') b: Long }"),
	REST("uri: '/', code: 299", ""),
	REST("uri: '/', code: 302", ""),
	REST("uri: '/', code: 204", "output := { @httpHeader('A') a: String }"),
	REST("uri: '/', code: 204", "output := {\n@httpResponseCode a: Integer = 0\nb: Long }"),
	REST("uri: '/', code: 404", "") "apply O @suppress(['HttpResponseCodeSemantics'])",
	SERVICE("") "@http(method: 'GET', uri: '/', code: 600) operation O {}",
	FAILING("@httpError(304)"),
	FAILING("@httpError(200) @suppress(['HttpResponseCodeSemantics'])"),
	INPUT("a: A, @pattern('@') b: B") "@alloy.common#emailFormat @pattern('@') string A\n"
					  "@alloy.common#emailFormat string B",
	OUTPUT("@alloy.common#emailFormat a: String, @even b: Long") REFINED,
	INPUT("@acme#secret @alloy#uuidFormat @idempotencyToken @smithy4s.meta#unwrap a: String"),
	ECHO_SERVICE "structure Data { a: A }\n@alloy#untagged union A { a: Long }",
	BARE("") "structure Unreached {\n@idRef @length(min: 1) a: String = ''\n}\n"
		 "@longPoll(timeoutMillis: 99000) @paginated(items: 'a') operation P {}",
};

TEST_EACH(a_sound_service_gets_no_warning, fine)
{
	ck_assert_str_eq(advice_with(fine[_i], NULL, NULL), "");
}
END_TEST

static const struct example refused[] = {
	{BARE("@aws.protocols#sigv4(name: 'a')"),
	 "t#S: its trait aws.protocols#sigv4 has no definition, so it would check no caller; write "
	 "aws.auth#sigv4, or load the file that defines it"},
	{BARE("@aws.api#sigV4a"), "write aws.auth#sigv4a"},
	{BARE("@aws.apigateway#cognitoUserPools"), "write aws.auth#cognitoUserPools"},
	{BARE("@aws.auth#httpBearerAuth"), "write smithy.api#httpBearerAuth"},
	{BARE("@alloy#httpBasicAuth"), "write smithy.api#httpBasicAuth"},
	{BARE("@httpBasicAuth @smithy#httpApiKeyAuth"), "write smithy.api#httpApiKeyAuth"},
	{JSON "service S with [M] {}\n@mixin @acme#httpDigestAuth service M {}", "DigestAuth"},
};

TEST_EACH(a_scheme_from_the_wrong_namespace_is_refused, refused)
{
	struct problem problem;

	ck_assert_ptr_null(try_advice(refused[_i].shapes, NULL, NULL, &problem));
	assert_contains(problem.text, refused[_i].message);
}
END_TEST

TEST(the_settings_decide_some_warnings)
{
	const char *poll = SERVICE("") "@longPoll(timeoutMillis: 70000) operation O {}";

	ck_assert_str_eq(advice_with(poll, "handler-timeout", "70000ms"), "");
	ck_assert_str_eq(advice_with(poll, "handler-timeout", "0"), "");
	assert_contains(advice_with(poll, "handler-timeout", "1m"), "after 60000 ms");
	ck_assert_str_eq(advice_with(BARE("@aws.protocols#restXml"), "protocol", "awsJson1_0"), "");
	assert_contains(advice_with(BARE("@acme#token"), "auth", "none"),
			"has no definition, and is ignored");
}
END_TEST

TEST(a_default_is_not_shown)
{
	const char *log = advice_with(
		INPUT("a: A = 'hunter2'") "@sensitive @length(min: 9) string A", NULL, NULL);

	assert_contains(log, "its default breaks");
	ck_assert_ptr_null(strstr(log, "hunter2"));
}
END_TEST

TEST(running_out_of_memory_fails_the_load)
{
	struct endpoint_rig rig;
	struct problem problem;
	const char *log;
	size_t nth = 1;

	settings_init(&settings);
	open_rig(&rig,
		 INPUT("@idRef @length(min: 2) a: String = 'x'\nb: A = [1, 1]") "@uniqueItems list "
										"A { member: Long "
										"}");
	for (;; nth++) {
		bool done;

		capture_start();
		allocation_watch(nth);
		done = advice_give(rig.model, rig.endpoint, &settings, &problem);
		ck_assert_uint_eq(allocation_live(), 0);
		log = capture_end();
		if (!allocation_stop())
			break;
		ck_assert(!done);
		ck_assert_str_eq(problem.text, "out of memory");
	}
	ck_assert_uint_gt(nth, 3);
	assert_contains(log, "unique values");
	endpoint_rig_close(&rig);
}
END_TEST
