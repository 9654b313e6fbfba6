/* Vary, for each set of protocols that a service can have. */
#include "protocol/vary.h"

#include "support/scenario.h"

#define BY_SDK \
	"Amz-Sdk-Invocation-Id, Amz-Sdk-Request, X-Amz-User-Agent, X-Amz-Date, X-Amz-Source-Arn"
#define TARGET "X-Amz-Target: S.Echo\n"

static const struct {
	const char *protocols[3];
	const char *request, *vary;
} cases[] = {
	{{"restJson1"}, "POST /Echo\n", NULL},
	{{"awsJson1_0"}, "POST /\n" TARGET, NULL},
	{{"simpleRestJson", "restJson1"}, "POST /Echo\n", BY_SDK},
	{{"simpleRestJson", "restJson1"}, "GET /\n" TARGET, BY_SDK},
	{{"restJson1", "awsJson1_0"}, "POST /Echo\n", NULL},
	{{"restJson1", "awsJson1_0"}, "GET /\n", "X-Amz-Target, Content-Type, " BY_SDK},
	{{"restJson1", "awsJson1_0"}, "POST /\n" TARGET, "X-Amz-Target, Content-Type"},
	{{"awsJson1_0", "awsJson1_1"}, "POST /\n" TARGET, "Content-Type"},
	{{"awsJson1_0", "rpcv2Cbor"}, "POST /\n" TARGET, "Smithy-Protocol"},
	{{"rpcv2Json", "rpcv2Cbor"}, "GET /\n", "Smithy-Protocol"},
	{{"simpleRestJson", "restJson1", "rpcv2Json"},
	 "POST /service/S/operation/Echo\nSmithy-Protocol: rpc-v2-json\n",
	 "Smithy-Protocol"},
};

static smithyd_str vary_of(struct passage *passage)
{
	vary_write(&passage->transaction, false);
	return response_header(&passage->response, SMITHYD_STR("Vary"));
}

TEST_EACH(vary_names_what_chooses_among_the_protocols, cases)
{
	struct rig_options options = {.endpoint.protocols = cases[_i].protocols};
	size_t *count = &options.endpoint.protocol_count;
	smithyd_str vary;

	while (*count < COUNT_OF(cases->protocols) && cases[_i].protocols[*count])
		++*count;
	serve(ECHO_SERVICE "structure Data {}", &options);
	vary = vary_of(send_request(cases[_i].request));
	ck_assert_msg(cases[_i].vary ? smithyd_str_is(vary, cases[_i].vary) : !vary.data,
		      "Vary is \"%.*s\"", STR_ARG(vary));
}
END_TEST

/* Each set of these is tried against each other, so that a claim cannot change without vary.c. */
static const struct header choosers[] = {
	{STR_INIT("Smithy-Protocol"), STR_INIT("rpc-v2-cbor")},
	{STR_INIT("X-Amz-Target"), STR_INIT("S.Echo")},
	{STR_INIT("Content-Type"), STR_INIT("application/x-amz-json-1.1")},
	{STR_INIT("Amz-Sdk-Request"), STR_INIT("attempt=1")},
	{STR_INIT("X-Amz-Date"), STR_INIT("1")},
	{STR_INIT("X-Amz-Source-Arn"), STR_INIT("arn:aws:cloudfront::1:distribution/a")},
	{STR_INIT("X-Amz-Cf-Id"), STR_INIT("a")},
};

struct choice {
	const struct protocol *protocol;
	unsigned named; /* the choosers that Vary has */
};

static struct choice choice_for(const struct endpoint *endpoint, const char *path, unsigned sent)
{
	struct header headers[COUNT_OF(choosers)];
	struct request request = {.path = smithyd_str_from(path), .headers = headers};
	struct response response = {0};
	struct transaction transaction = {.endpoint = endpoint,
					  .request = &request,
					  .response = &response,
					  .error_type = "E"};
	unsigned named = 0;

	for (size_t i = 0; i < COUNT_OF(choosers); i++)
		if (sent >> i & 1)
			headers[request.header_count++] = choosers[i];
	transaction_begin(&transaction);
	vary_write(&transaction, false);
	for (size_t i = 0; i < COUNT_OF(choosers); i++)
		if (strstr(buffer_str(&response.headers).data, choosers[i].name.data))
			named |= 1U << i;
	buffer_free(&response.headers);
	return (struct choice){transaction.dialect->protocol, named};
}

static bool caches_are_right(const struct endpoint *endpoint, const char *path)
{
	struct choice choices[1U << COUNT_OF(choosers)];

	for (unsigned i = 0; i < COUNT_OF(choices); i++)
		choices[i] = choice_for(endpoint, path, i);
	for (unsigned stored = 0; stored < COUNT_OF(choices); stored++)
		for (unsigned later = 0; later < COUNT_OF(choices); later++)
			if (!((stored ^ later) & choices[stored].named) &&
			    choices[stored].protocol != choices[later].protocol)
				return false;
	return true;
}

TEST(requests_that_match_by_vary_get_the_same_protocol)
{
	for (unsigned set = 1; set < 1U << PROTOCOL_COUNT; set++) {
		struct endpoint endpoint = {0};

		for (size_t i = 0; i < PROTOCOL_COUNT; i++)
			if (set >> i & 1)
				endpoint.dialects[endpoint.dialect_count++].protocol = protocols[i];
		ck_assert_msg(caches_are_right(&endpoint, "/") && caches_are_right(&endpoint, "/a"),
			      "the set of protocols %#x", set);
	}
}
END_TEST
