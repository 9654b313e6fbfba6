/* The forms and placements of traits. */
#include "unit/model/loading.h"

#define ALLOY \
	IDL "use alloy#discriminated\nuse alloy#jsonUnknown\nuse alloy#structurePattern\n" \
	    "map Documents { key: String, value: Document }\n"
#define MEMBERS(members) \
	IDL "structure S {\n" members "\n}\nlist Names { member: String }\n" \
	    "map Pairs { key: String, value: String }\nmap Lists { key: String, value: Names }\n" \
	    "list Nested { member: Names }\n@streaming blob Data\n"
#define PATTERN(pattern, target) \
	ALLOY "@structurePattern(pattern: '" pattern "', target: T) string P\n" target

static const char *const acceptable[] = {
	MEMBERS("@required @httpLabel a: Timestamp, @httpQuery('a') b: Names\n"
		"@httpQuery('A') c: Long, @httpQueryParams d: Lists, @httpHeader('X-A') e: Names\n"
		"@httpPrefixHeaders('') f: Pairs, @required @httpPayload g: Data\n"
		"@httpResponseCode h: Integer") "@http(method: 'PUT', uri: '/') operation O { "
						"input: S }",
	MEMBERS("@jsonName('b') a: Long, @jsonName('a') b: Long, @length(max: 0) c: Pairs"),
	IDL "@range(min: 1e400, max: 1e400) bigDecimal A",
	IDL "@mediaType('text/plain; charset=utf-8') string A",
	IDL "@mixin @httpError(404) structure M {}\n@error('client') structure E with [M] {}",
	IDL "@httpBasicAuth @auth([httpBasicAuth]) service S { operations: [O] }\n"
	    "@auth([]) @requestCompression(encodings: ['GZIP']) operation O {}",
	IDL
	"@aws.protocols#restJson1(http: ['h2', 'http/1.1'], eventStreamHttp: ['h2']) service S {}",
	IDL "@trait structure x { a: Float, b: Long, @required c: Long = 1\n}\n"
	    "@x(a: 'NaN', b: null) string A",
	ALLOY "@discriminated('k') union U { a: Unit, b: B, @jsonUnknown c: Document }\n"
	      "structure B { @jsonName('j') k: Long, @jsonUnknown rest: Documents }",
	PATTERN("{a}-{b}", "structure T { a: String, @required b: Timestamp }"),
	PATTERN("{value}@{label}", "union T { a: String, b: Long }"),
};

TEST_EACH(well_placed_traits_load_in_silence, acceptable)
{
	ck_assert_str_eq(warnings_of(acceptable[_i]), "");
}
END_TEST

static const struct refusal refusals[] = {
	{IDL "@pattern(1) string A", "3:1: t#A: @pattern must be a string"},
	{IDL "@pattern(1.5) string A", "@pattern must be a string"},
	{IDL "@sparse(true) list A { member: Long }", "@sparse must be an object"},
	{IDL "@tags('a') string A", "@tags must be a list"},
	{IDL "@length(min: '1') string A", "@length.min must be a whole number"},
	{IDL "@length(min: null) string A", "@length.min must be a whole number"},
	{IDL "@length(min: -1) string A", "@length.min must be at least 0"},
	{IDL "@length string A", "sets no bound"},
	{IDL "@length(min: 1) long A", "@length is on a long; it belongs on a string, blob"},
	{IDL "@range(min: '1') long A", "@range.min must be a number"},
	{IDL "@range(min: 1.00000000000000000001, max: 1) double A", "a min above its max"},
	{IDL "@enum([]) string A", "@enum must have a length of at least 1"},
	{IDL "@enum([{value: 'a'}, {name: 'B'}]) string A", "@enum[1] needs a member \"value\""},
	{IDL "@enum([{value: 'a'}, {value: 'a'}]) string A", "has the value \"a\" twice"},
	{IDL "@enumValue(1) string A", "belongs on a member of an enum"},
	{IDL "@error('user') structure A {}", "must be one of \"client\", \"server\""},
	{IDL "@error('client') @input structure A {}", "conflicts with @input"},
	{IDL "@timestampFormat('iso') timestamp A", "must be one of \"date-time\""},
	{IDL "@mediaType('text') string A", "is not a media type"},
	{IDL "@mediaType('a/b;\\r\\nX: y') string A", "has a control character"},
	{IDL "@uniqueItems @sparse list A { member: Long }", "conflicts with @sparse"},
	{IDL "@uniqueItems list A { member: B }\nstructure B { a: A, b: Float }",
	 "cannot compare t#B$b"},
	{IDL "@requiresLength blob A", "needs @streaming"},
	{IDL "@streaming union A { a: String }", "makes a an event"},
	{IDL "union A { @required a: String }", "@required is on a union's member"},
	{IDL "union A {\na: String = 'x'\n}", "@default is on a union's member"},
	{IDL "@String string A", "which is not a trait"},
	{IDL "@trait @length(max: 1) string x\n@x('ab') string A", "a length of at most 1"},
	{IDL "@trait map x { key: String, value: Boolean }\n@x(a: 1) string A",
	 "@x.a must be true or false"},
	{IDL "@mixin structure M { @range(min: 1) a: String }\nstructure A with [M] {}",
	 "3:37: t#A$a: @range is on a structure's member that targets String (a string)"},
	{MEMBERS("@jsonName('b') a: Long, b: Long"), "t#S$b: has the JSON name \"b\", as a does"},
	{MEMBERS("a: Data, b: Data"), "targets a stream, as a does"},
	{MEMBERS("a: Data") "structure T { s: S }", "which holds the stream a"},
	{MEMBERS("") "list T { member: Data }", "which a list cannot hold"},

	{IDL "@http(method: 'GET') operation O {}", "@http needs a member \"uri\""},
	{IDL "@http(method: 'G T', uri: '/') operation O {}", "a malformed method"},
	{IDL "@http(method: 'GET', uri: '/', code: 99) operation O {}",
	 "code must be at least 100"},
	{IDL "@http(method: 'GET', uri: '/') structure O {}", "it belongs on an operation"},
	{IDL "@httpError(404) structure E {}", "needs @error"},
	{IDL "@error('client') @httpError(1000) structure E {}", "must be at most 999"},
	{MEMBERS("@httpLabel a: String"), "4:1: t#S$a: @httpLabel needs @required"},
	{MEMBERS("@required @httpLabel a: Names"), "targets Names (a list)"},
	{MEMBERS("@required @httpLabel @httpQuery('a') a: Long"), "conflicts with @httpQuery"},
	{MEMBERS("@httpQuery('') a: Long"), "a length of at least 1"},
	{MEMBERS("@httpQuery('a') a: Nested"), "or a list of them"},
	{MEMBERS("@httpQuery('q') a: Long, @httpQuery('q') b: Long"),
	 "query parameter \"q\", as a is"},
	{MEMBERS("@httpQueryParams a: Names"), "a map of strings"},
	{MEMBERS("@httpHeader('a b') a: Long"), "cannot name a header"},
	{MEMBERS("@httpHeader('A') a: Blob"), "@httpHeader is on"},
	{MEMBERS("@httpHeader('x') a: Long, @httpHeader('X') b: Long"),
	 "the header \"X\", as a is"},
	{MEMBERS("@httpPrefixHeaders('x-') a: Lists"), "a map of strings that is not @sparse"},
	{MEMBERS("@httpPrefixHeaders('x-') a: Pairs, @httpHeader('X-B') b: Long"),
	 "the header of b"},
	{MEMBERS("@httpPayload a: Blob, @httpPayload b: Blob"), "is on the member a too"},
	{MEMBERS("@httpResponseCode a: Long"), "targets an integer"},
	{IDL "@input structure S { @httpResponseCode a: Integer }", "is in an input"},
	{MEMBERS("@hostLabel a: String"), "needs @required"},
	{IDL "@endpoint operation O {}", "needs a member \"hostPrefix\""},
	{IDL "@endpoint(hostPrefix: '{a}.') operation O { input := { @required a: String } }",
	 "has the label {a}; give the input a member"},
	{IDL "@endpoint(hostPrefix: '{a') operation O {}", "has a { with no }"},
	{IDL
	 "@endpoint(hostPrefix: 'a.') operation O { input := { @required @hostLabel a: String } }",
	 "has no {a} in its hostPrefix"},
	{IDL "@error('client') structure E { @required a: B }\n@streaming blob B",
	 "which an error cannot hold"},
	{IDL "@cors(origin: 'a\\nb') service S {}", "has a control character"},
	{IDL "@cors(maxAge: '1') service S {}", "@cors.maxAge must be a whole number"},
	{IDL "@httpApiKeyAuth(name: 'k', in: 'query', scheme: 's') service S {}", "only a header"},
	{IDL "@httpBearerAuth operation O {}", "it belongs on a service"},
	{IDL "service S { operations: [O] }\n@auth([httpBasicAuth]) operation O {}",
	 "t#O: @auth names smithy.api#httpBasicAuth, which is not a trait of t#S"},
	{IDL "@requestCompression(encodings: ['br']) operation O {}", "knows one encoding"},
	{IDL "@aws.protocols#awsJson1_0(http: ['http/1.1'], eventStreamHttp: ['h2']) service S {}",
	 "has \"h2\" in eventStreamHttp"},

	{ALLOY "@discriminated('k') union U { a: String }", "and a targets a string"},
	{ALLOY "@discriminated('k') union U { a: A }\nstructure A { @jsonName('k') b: Long }",
	 "uses the key \"k\", as t#A$b does"},
	{ALLOY "@discriminated('k') @alloy#untagged union U { a: Unit }",
	 "conflicts with @untagged"},
	{ALLOY "structure S { @jsonUnknown a: Document }", "a map of documents"},
	{ALLOY "union U { @jsonUnknown a: Documents }", "a union's that targets a document"},
	{ALLOY "@alloy#openEnum string A", "needs @enum"},
	{ALLOY "@alloy#uuidFormat blob A", "it belongs on a string"},
	{ALLOY "@alloy#offsetDateTimeFormat timestamp A", "add @timestampFormat(\"date-time\")"},
	{PATTERN("{a}", "string T"), "the absolute id of a structure or union"},
	{PATTERN("{nmae}", "structure T { name: Long }"), "did you mean name?"},
	{PATTERN("{a", "structure T { a: Long }"), "with no '}'"},
	{PATTERN("{a}-{a}", "structure T { a: Long }"), "has {a} twice"},
	{PATTERN("{a}{b}", "structure T { a: Long, b: Long }"), "cannot tell where {a} ends"},
	{PATTERN("{a}", "structure T { a: Long, b: Long }"), "add {b} to its pattern"},
	{PATTERN("{a}", "structure T { a: Documents }"), "cannot write t#T$a"},
	{PATTERN("{a}", "structure T { a: P }"), "is part of itself: P -> P"},
	{PATTERN("{a}", "union T { a: Long }"), "placeholders are {label} and {value}"},
	{PATTERN("{label}", "union T { a: Long }"), "a {label} and a {value}"},
};

TEST_EACH(a_wrong_trait_is_refused, refusals)
{
	assert_refused(refusals[_i].file, NULL, refusals[_i].message);
}
END_TEST

TEST(a_files_own_definition_cannot_loosen_a_known_trait)
{
	assert_refused("$version: '2'\nnamespace alloy\n@trait document discriminated\n"
		       "@discriminated(1) union U { a: Unit }",
		       NULL, "@discriminated must be a string");
}
END_TEST

TEST(a_trait_may_have_any_number_of_members)
{
	struct buffer file = {0};
	size_t length;

	buffer_append_text(&file, IDL "@trait structure wide {\n");
	for (int i = 0; i < 100; i++)
		buffer_format(&file, "m%d: %s\n", i, i == 77 ? "String" : "Integer");
	length = file.length;
	buffer_append_text(&file, "}\n@wide(m0: 1, m77: 'a', m99: 2) string A");
	model_free(load(buffer_str(&file).data, NULL));
	file.length = length;
	buffer_append_text(&file, "}\n@wide(m77: 1) string A");
	assert_refused(buffer_str(&file).data, NULL, "must be a string");
	buffer_free(&file);
}
