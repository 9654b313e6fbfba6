/* alloy#simpleRestJson: HTTP bindings, and every body is JSON. */
#include "protocol/rest/rest.h"

#define DEFAULT_ARITY 1024

static enum claim claim(const struct protocol *protocol, const struct request *request)
{
	(void)protocol;
	(void)request;
	return CLAIM_PLAUSIBLE;
}

const struct protocol simple_rest_json_protocol = {
	.name = "simpleRestJson",
	.trait = "alloy#simpleRestJson",
	.codec = &json_codec,
	.rules = {.naming = NAMING_JSON_NAME,
		  .alloy = true,
		  .timestamp_format = TIMESTAMP_DATE_TIME,
		  .lenient_timestamps = true,
		  .omit_defaults = true,
		  .max_arity = DEFAULT_ARITY},
	.media_type = STR_INIT("application/json"),
	.http_bindings = true,
	/* The second is what smithy4s sends and looks for. */
	.error_headers = {STR_INIT("X-Error-Type"), STR_INIT("X-Amzn-Errortype")},
	.claim = claim,
	.find_operation = rest_find_operation,
};
