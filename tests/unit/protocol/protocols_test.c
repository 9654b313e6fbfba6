/* Choosing among protocols, finding an operation in each, and how each frames errors. */
#include "support/scenario.h"

#define SHAPES \
	"service S { operations: [Echo, Nothing], errors: [UnexpectedServerError] }\n" \
	"@http(method: 'POST', uri: '/Echo')\n" \
	"operation Echo { input: Data, output: Data, errors: [InvalidInputError, " \
	"UnauthorisedError] }\n" \
	"@endpoint(hostPrefix: '{zone}.') @http(method: 'POST', uri: '/')\n" \
	"operation Nothing { input := { @required @hostLabel zone: String = 'z'\n} }\n" \
	"structure Data { @httpHeader('X-It') @jsonName('wire') it: Integer }\n" \
	"@error('client') structure InvalidInputError {}\n" \
	"@error('server') structure UnexpectedServerError {}\n" \
	"@aws.protocols#awsQueryError(code: 'Legacy', httpResponseCode: 403)\n" \
	"@error('client') @httpError(403) structure UnauthorisedError { message: String }"

#define TARGET "X-Amz-Target: S.Echo\n"
#define TYPE_1_0 "Content-Type: application/x-amz-json-1.0\n"
#define TYPE_1_1 "Content-Type: application/x-amz-json-1.1\n"
#define JSON "Content-Type: application/json\n"
#define CBOR "Content-Type: application/cbor\n"
#define MARK_JSON "Smithy-Protocol: rpc-v2-json\n"
#define MARK_CBOR "Smithy-Protocol: rpc-v2-cbor\n"
#define RPC "POST /service/S/operation/Echo\n"

static const struct scenario claims[] = {
	{"POST /Echo\n", "simpleRestJson"},
	{"POST /Echo\nX-Amzn-Trace-Id: 1\n", "simpleRestJson"},
	{"POST /Echo\nX-Amz-Date: 1\n", "restJson1"},
	{"POST /Echo\namz-sdk-invocation-id: 1\n", "restJson1"},
	{"POST /\n", "simpleRestJson"},
	{"POST /\n" TARGET, "awsJson1_0"},
	{"POST /\n" TARGET TYPE_1_0, "awsJson1_0"},
	{"POST /\n" TARGET TYPE_1_1, "awsJson1_1"},
	{"POST /\n" TYPE_1_1, "awsJson1_1"},
	{RPC MARK_JSON, "rpcv2Json"},
	{RPC MARK_CBOR "X-Amz-Date: 1\n", "rpcv2Cbor"},
	{RPC CBOR, "simpleRestJson"},
};

TEST_EACH(a_request_s_head_chooses_its_protocol, claims)
{
	serve(ALL_PROTOCOLS SHAPES, NULL);
	ck_assert_str_eq(send_request(claims[_i].given)->transaction.dialect->protocol->name,
			 claims[_i].outcome);
}
END_TEST

#define UNKNOWN "404 UnknownOperationException: "
#define NO_TARGET UNKNOWN "X-Amz-Target must be 'S.' and the name of an operation"
#define NO_PATH UNKNOWN "the path must end in /service/S/operation/ and the name of an operation"
#define ONLY_POST "405 UnknownOperationException: this path takes only POST"
#define UNSUPPORTED "415 UnsupportedMediaTypeException: the Content-Type must be "

static const struct {
	const char *protocol;
	struct scenario scenario;
} alone[] = {
	{"awsJson1_0", {"POST /\n" TARGET TYPE_1_0 "X-It: 1\n\n{'wire':2,'it':3}", "{it: 3}"}},
	{"awsJson1_0", {"POST /\n" TARGET TYPE_1_0, "{}"}},
	{"awsJson1_0",
	 {"POST /\nX-Amz-Target: S.Nothing\n" TYPE_1_0 "\n{'zone':'a'}", "{zone: 'a'}"}},
	{"awsJson1_0", {"POST /\nX-Amz-Target: S.echo\n", NO_TARGET}},
	{"awsJson1_0", {"POST /\nX-Amz-Target: t.S.Echo\n", NO_TARGET}},
	{"awsJson1_0", {"POST /\nX-Amz-Target: Echo\n", NO_TARGET}},
	{"awsJson1_0", {"POST /\n", NO_TARGET}},
	{"awsJson1_0",
	 {"POST /Echo\n" TARGET, UNKNOWN "every operation of this service is at the path /"}},
	{"awsJson1_0", {"GET /\n" TARGET, ONLY_POST}},
	{"awsJson1_0",
	 {"POST /\n" TARGET TYPE_1_1 "\n{}", UNSUPPORTED "application/x-amz-json-1.0"}},
	{"awsJson1_1", {"POST /\n" TARGET "\n{}", UNSUPPORTED "application/x-amz-json-1.1"}},

	{"rpcv2Json", {RPC MARK_JSON JSON "X-It: 1\n\n{'wire':2,'it':3}", "{it: 3}"}},
	{"rpcv2Json", {"POST /v1/service/S/operation/Echo\n" MARK_JSON, "{}"}},
	{"rpcv2Cbor", {"POST /service/t.S/operation/Echo\n" MARK_CBOR, "{}"}},
	{"rpcv2Json", {"POST /service/t.S/operation/Echo\n" MARK_JSON, NO_PATH}},
	{"rpcv2Cbor", {"POST /service/S/operation/t.Echo\n" MARK_CBOR, NO_PATH}},
	{"rpcv2Cbor", {"POST /\n" MARK_CBOR, NO_PATH}},
	{"rpcv2Cbor", {"GET /service/S/operation/Echo\n" MARK_CBOR, ONLY_POST}},
	{"rpcv2Cbor", {RPC MARK_JSON, MALFORMED("the header Smithy-Protocol must be rpc-v2-cbor")}},
	{"rpcv2Cbor",
	 {RPC MARK_CBOR TARGET,
	  MALFORMED("an RPC v2 request may not have X-Amz-Target or X-Amzn-Target")}},
	{"rpcv2Cbor", {RPC MARK_CBOR JSON "\n{}", UNSUPPORTED "application/cbor"}},
	{"rpcv2Cbor",
	 {RPC MARK_CBOR "Accept: application/json\n",
	  "406 NotAcceptableException: the answer is application/cbor, which Accept does not "
	  "allow"}},
};

TEST_EACH(each_rpc_protocol_finds_its_operation, alone)
{
	serve(ALL_PROTOCOLS SHAPES,
	      &(struct rig_options){
		      .endpoint = {.protocols = &alone[_i].protocol, .protocol_count = 1}});
	assert_request(alone[_i].scenario);
}
END_TEST

static const struct scenario outputs[] = {
	{"POST /\n" TARGET TYPE_1_0 "\n{'it':1}", "200\n" TYPE_1_0 "\n{'it':1}"},
	{"POST /\n" TARGET TYPE_1_1 "\n{'it':1}", "200\n" TARGET TYPE_1_1 "\n{'it':1}"},
	{"POST /\nX-Amz-Target: S.Nothing\n" TYPE_1_0, "200\n" TYPE_1_0 "\n"},
	{RPC MARK_JSON, "200\n" MARK_JSON JSON "\n{}"},
	{RPC MARK_CBOR, "200\n" MARK_CBOR CBOR "\nbfff"},
	{"POST /service/S/operation/Nothing\n" MARK_CBOR, "200\n" MARK_CBOR "\n"},
	{"POST /\n", "200\n\n"},
};

TEST_EACH(each_protocol_frames_an_output, outputs)
{
	serve(ALL_PROTOCOLS SHAPES, NULL);
	assert_response(outputs[_i]);
}
END_TEST

static const char *raise_error(const struct protocol *protocol, const char *name)
{
	static const smithyd_str message = STR_INIT("no");
	struct passage *passage = send_body(protocol, "");
	const struct error *error = operation_error(passage->transaction.operation, name);

	ck_assert(error &&
		  transaction_write(&passage->transaction, error, &message, &passage->cause));
	return response_of(passage);
}

#define NAMED(name) "X-Error-Type: " name "\nX-Amzn-Errortype: " name "\n"

static const struct {
	const struct protocol *protocol;
	const char *name;
	const char *response;
} errors[] = {
	{SIMPLE, "InvalidInputError", "400\n" NAMED("InvalidInputError") JSON "\n{}"},
	{SIMPLE, "UnexpectedServerError", "500\n" NAMED("UnexpectedServerError") JSON "\n{}"},
	{SIMPLE, "UnauthorisedError", "403\n" NAMED("UnauthorisedError") JSON "\n{'message':'no'}"},
	{REST, "UnauthorisedError",
	 "403\nX-Amzn-Errortype: UnauthorisedError\n" JSON "\n{'message':'no'}"},
	{AWS_1_0, "UnauthorisedError",
	 "403\n" TYPE_1_0 "\n{'__type':'t#UnauthorisedError','message':'no'}"},
	{AWS_1_1, "InvalidInputError", "400\n" TYPE_1_1 "\n{'__type':'InvalidInputError'}"},
	{RPC_JSON, "InvalidInputError",
	 "400\n" MARK_JSON JSON "\n{'__type':'t#InvalidInputError'}"},
	{RPC_CBOR, "InvalidInputError",
	 "400\n" MARK_CBOR CBOR "\nbf665f5f74797065737423496e76616c6964496e7075744572726f72ff"},
};

TEST_EACH(each_protocol_frames_a_modelled_error, errors)
{
	serve(ALL_PROTOCOLS SHAPES, NULL);
	ck_assert_str_eq(raise_error(errors[_i].protocol, errors[_i].name), errors[_i].response);
}
END_TEST

TEST(a_query_compatible_service_adds_the_old_code)
{
	serve("@aws.protocols#awsQueryCompatible @aws.protocols#awsJson1_0\n" SHAPES, NULL);
	assert_contains(raise_error(AWS_1_0, "UnauthorisedError"),
			"\nx-amzn-query-error: Legacy;Sender\n");
	assert_contains(raise_error(AWS_1_0, "UnexpectedServerError"),
			"\nx-amzn-query-error: UnexpectedServerError;Receiver\n");
}
END_TEST

#define NO_OBJECT "'message':'expected an object'}"

static const struct scenario own_errors[] = {
	{"GET /none\n", "404\n" NAMED("UnknownOperationException") JSON
	 "\n{'message':'no operation has this path'}"},
	{"POST /\nX-Amz-Date: 1\n" JSON "\n1",
	 "400\nX-Amzn-Errortype: SerializationException\n" JSON "\n{" NO_OBJECT},
	{"POST /\n" TARGET TYPE_1_0 "\n1",
	 "400\n" TYPE_1_0 "\n{'__type':'smithy.framework#SerializationException'," NO_OBJECT},
	{"POST /\n" TARGET TYPE_1_1 "\n1",
	 "400\n" TYPE_1_1 "\n{'__type':'SerializationException'," NO_OBJECT},
	{RPC MARK_JSON JSON "\n1",
	 "400\n" MARK_JSON JSON "\n{'__type':'smithy.framework#SerializationException'," NO_OBJECT},
};

TEST_EACH(smithyd_s_own_errors_are_framed_alike, own_errors)
{
	serve(ALL_PROTOCOLS SHAPES, NULL);
	assert_response(own_errors[_i]);
}
END_TEST

TEST(a_refusal_s_message_stays_text)
{
	struct passage *passage;

	serve(ALL_PROTOCOLS SHAPES, NULL);
	passage = send_body(AWS_1_1, "");
	transaction_refuse(&passage->transaction, 501, "%s", "\"\n\xff");
	ck_assert_str_eq(response_of(passage),
			 "501\n" TYPE_1_1
			 "\n{'__type':'NotImplementedException','message':'\\'\\n\xef\xbf\xbd'}");
}
END_TEST
