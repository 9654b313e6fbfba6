/* aws.protocols#restJson1: HTTP bindings, JSON documents, and raw string and blob payloads. */
#include "protocol/rest/rest.h"

#define INVOCATION_ID "Amz-Sdk-Invocation-Id"
#define ATTEMPT "Amz-Sdk-Request"
#define USER_AGENT "X-Amz-User-Agent"
#define SIGNING_DATE "X-Amz-Date"
#define SOURCE_ARN "X-Amz-Source-Arn"

/* With origin access control, CloudFront signs anyone's request, and names its distribution. */
static bool is_signed_by_cloudfront(const struct request *request)
{
	smithyd_str arn = request_header(request, SMITHYD_STR(SOURCE_ARN));

	str_split(&arn, ':'); /* "arn" */
	str_split(&arn, ':'); /* the partition */
	return smithyd_str_is(str_split(&arn, ':'), "cloudfront");
}

/*
 * Its routes are simpleRestJson's too, so only what AWS's clients send tells it apart. That is no
 * prefix, since AWS's proxies add X-Amz-* and X-Amzn-* to anyone's request. Older clients have no
 * header of their own, but they sign.
 */
static enum claim claim(const struct protocol *protocol, const struct request *request)
{
	bool is_signed = false;

	(void)protocol;
	for (size_t i = 0; i < request->header_count; i++) {
		smithyd_str name = request->headers[i].name;

		if (str_equal_ignoring_case(name, SMITHYD_STR(INVOCATION_ID)) ||
		    str_equal_ignoring_case(name, SMITHYD_STR(ATTEMPT)) ||
		    str_equal_ignoring_case(name, SMITHYD_STR(USER_AGENT)))
			return CLAIM_LIKELY;
		is_signed |= str_equal_ignoring_case(name, SMITHYD_STR(SIGNING_DATE));
	}
	return is_signed && !is_signed_by_cloudfront(request) ? CLAIM_LIKELY : CLAIM_PLAUSIBLE;
}

const struct protocol rest_json_1_protocol = {
	.name = "restJson1",
	.trait = "aws.protocols#restJson1",
	.codec = &json_codec,
	.rules = {.naming = NAMING_JSON_NAME,
		  .timestamp_format = TIMESTAMP_EPOCH_SECONDS,
		  .refuse_offsets = true,
		  .ignore_type_in_unions = true,
		  .omit_internal_defaults = true,
		  .max_arity = SIZE_MAX},
	.media_type = STR_INIT("application/json"),
	.http_bindings = true,
	.raw_payloads = true,
	.checks_content_type = true,
	.checks_accept = true,
	.amazon = true,
	.forbids_renamed_errors = true,
	.error_headers = {STR_INIT("X-Amzn-Errortype")},
	.chosen_by = STR_INIT(INVOCATION_ID ", " ATTEMPT ", " USER_AGENT ", " SIGNING_DATE
					    ", " SOURCE_ARN),
	.claim = claim,
	.find_operation = rest_find_operation,
};
