/* aws.protocols#restJson1: HTTP bindings, JSON documents, and raw string and blob payloads. */
#include "protocol/rest/rest.h"

/* Its routes are simpleRestJson's too, so only the headers that AWS's clients add tell it apart. */
static enum claim claim(const struct protocol *protocol, const struct request *request)
{
	(void)protocol;
	for (size_t i = 0; i < request->header_count; i++) {
		smithyd_str name = request->headers[i].name;

		/* Not X-Amzn-*, which AWS's load balancers add to anyone's request. */
		if (str_has_prefix_ignoring_case(name, SMITHYD_STR("x-amz-")) ||
		    str_has_prefix_ignoring_case(name, SMITHYD_STR("amz-sdk-")))
			return CLAIM_LIKELY;
	}
	return CLAIM_PLAUSIBLE;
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
	.claim = claim,
	.find_operation = rest_find_operation,
};
