/* The table of traits and their effects. */
#include "model/trait_effect.h"

#include "base/spelling.h"
#include "model/shape_id.h"

const struct trait_group trait_groups[] = {
	{EFFECT_HONOURED, "smithy.api",
	 "auth authDefinition box cors default endpoint enum enumValue error eventHeader "
	 "eventPayload hostLabel http httpApiKeyAuth httpBasicAuth httpBearerAuth "
	 "httpChecksumRequired httpDigestAuth httpError httpHeader httpLabel httpPayload "
	 "httpPrefixHeaders httpQuery httpQueryParams httpResponseCode internal jsonName length "
	 "mediaType mixin optionalAuth pattern range requestCompression required requiresLength "
	 "sensitive sparse streaming timestampFormat uniqueItems"},
	{EFFECT_HONOURED, "smithy.protocols", "rpcv2Cbor rpcv2Json"},
	{EFFECT_HONOURED, "alloy",
	 "dateFormat defaultValue discriminated durationSecondsFormat jsonUnknown "
	 "localDateTimeFormat localTimeFormat monthDayFormat nullable offsetDateTimeFormat "
	 "offsetTimeFormat openEnum preserveKeyOrder simpleRestJson structurePattern untagged "
	 "uuidFormat yearFormat yearMonthFormat zonedDateTimeFormat zoneIdFormat zoneOffsetFormat"},
	{EFFECT_HONOURED, "aws.api", "awsChunked"},
	{EFFECT_HONOURED, "aws.auth", "cognitoUserPools sigv4 sigv4a unsignedPayload"},
	{EFFECT_HONOURED, "aws.protocols",
	 "awsJson1_0 awsJson1_1 awsQueryCompatible awsQueryError httpChecksum restJson1"},

	{EFFECT_FOR_TOOLS, "smithy.api", "examples"},
	{EFFECT_FOR_TOOLS, "smithy.test",
	 "eventStreamTests httpMalformedRequestTests httpRequestTests httpResponseTests"},

	{EFFECT_FOR_HANDLER, "smithy.api",
	 "idempotencyToken idempotent longPoll noReplace paginated readonly"},

	{EFFECT_UNCHECKED, "smithy.api", "idRef"},
	{EFFECT_UNCHECKED, "smithy.contracts", "conditions"},
	{EFFECT_UNCHECKED, "alloy", "durationFormat"},
	{EFFECT_UNCHECKED, "alloy.common", NULL},
	{EFFECT_UNCHECKED, "smithy4s.meta", "refinement"},

	{EFFECT_UNSPOKEN, "alloy.proto", "grpc"},
	{EFFECT_UNSPOKEN, "aws.protocols", "awsQuery ec2Query restXml"},

	{EFFECT_UNKNOWN, "smithy.api", NULL},
	{EFFECT_UNKNOWN, "smithy.contracts", NULL},
	{EFFECT_UNKNOWN, "smithy.protocols", NULL},
	{EFFECT_UNKNOWN, "alloy", NULL},
	{EFFECT_UNKNOWN, "aws.auth", NULL},
	{EFFECT_UNKNOWN, "aws.protocols", NULL},

	{EFFECT_NONE, "smithy.api",
	 "addedDefault clientOptional deprecated documentation externalDocumentation input "
	 "metadata nestedProperties notProperty output private property protocolDefinition "
	 "recommended references resourceIdentifier retryable since suppress tags title trait "
	 "traitValidators unitType unstable xmlAttribute xmlFlattened xmlName xmlNamespace"},
	{EFFECT_NONE, "smithy.openapi", NULL},
	{EFFECT_NONE, "smithy.rules", NULL},
	{EFFECT_NONE, "smithy.test", NULL},
	{EFFECT_NONE, "smithy.waiters", NULL},
	{EFFECT_NONE, "alloy", "dataExamples uncheckedExamples urlFormFlattened urlFormName"},
	{EFFECT_NONE, "alloy.openapi", NULL},
	{EFFECT_NONE, "alloy.proto", NULL},
	{EFFECT_NONE, "aws.api", NULL},
	{EFFECT_NONE, "aws.apigateway", NULL},
	{EFFECT_NONE, "aws.cloudformation", NULL},
	{EFFECT_NONE, "aws.customizations", NULL},
	{EFFECT_NONE, "aws.endpoints", NULL},
	{EFFECT_NONE, "aws.iam", NULL},
	{EFFECT_NONE, "aws.protocols", "ec2QueryName"},
	{EFFECT_NONE, "smithy4s.meta", NULL},
	{0},
};

enum trait_effect trait_effect_of(smithyd_str id)
{
	struct shape_id parts = shape_id_split(id);
	enum trait_effect otherwise = EFFECT_UNLISTED;

	for (const struct trait_group *group = trait_groups; group->space; group++) {
		if (!smithyd_str_is(parts.space, group->space))
			continue;
		if (!group->names)
			otherwise = group->effect;
		for (smithyd_str names = smithyd_str_from(group->names); names.data;)
			if (smithyd_str_equal(str_split(&names, ' '), parts.name))
				return group->effect;
	}
	return otherwise;
}

bool trait_is_nearly_listed(smithyd_str id)
{
	struct shape_id parts = shape_id_split(id);
	struct spelling name = {.written = parts.name};

	for (const struct trait_group *group = trait_groups; group->space; group++)
		for (smithyd_str names = smithyd_str_from(group->names);
		     names.data && smithyd_str_is(parts.space, group->space);)
			spelling_consider_as(&name, str_split(&names, ' '), group->space);
	return name.nearest;
}
