/* aws.protocols#awsJson1_0 and #awsJson1_1: POST / with the operation in X-Amz-Target. */
#include "protocol/headers.h"
#include "protocol/transaction.h"

#define TARGET SMITHYD_STR("X-Amz-Target")

static enum claim claim(const struct protocol *protocol, const struct request *request)
{
	bool typed = media_type_is(request_header(request, SMITHYD_STR("Content-Type")),
				   protocol->media_type);

	if (!smithyd_str_is(request->path, "/"))
		return CLAIM_FALLBACK;
	if (!request_header(request, TARGET).data)
		return typed ? CLAIM_LIKELY : CLAIM_FALLBACK;
	return typed ? CLAIM_CERTAIN : CLAIM_STRONG;
}

static bool addresses(const struct protocol *protocol, const struct model_shape *service,
		      const struct request *request)
{
	smithyd_str target = request_header(request, TARGET);

	(void)protocol;
	return smithyd_str_is(request->path, "/") &&
	       smithyd_str_is(str_split(&target, '.'), service->name);
}

static bool find_operation(struct transaction *transaction, const struct request *request)
{
	const struct schema *schema = transaction->endpoint->schema;
	smithyd_str operation = request_header(request, TARGET);
	smithyd_str service = str_split(&operation, '.');

	if (!smithyd_str_is(request->path, "/"))
		return transaction_refuse(transaction, 404,
					  "every operation of this service is at the path %.*s/",
					  STR_ARG(transaction->endpoint->base_path));
	if (!smithyd_str_is(request->method, "POST"))
		return transaction_refuse_method(transaction, SMITHYD_STR("POST"));
	if (schema->title && !smithyd_str_is(service, schema->service->name))
		return transaction_refuse(
			transaction, 404,
			"X-Amz-Target must name a service, and after a dot its operation");
	if (smithyd_str_is(service, schema->service->name) && operation.data)
		transaction->operation = schema_operation(schema, operation);
	return transaction->operation ||
	       transaction_refuse(transaction, 404,
				  "X-Amz-Target must be \"%s.\" and the name of an operation",
				  schema->service->name);
}

/* All that the two versions share. */
#define AWS_JSON \
	.codec = &json_codec, \
	.rules = {.naming = NAMING_MEMBER, \
		  .timestamp_format = TIMESTAMP_EPOCH_SECONDS, \
		  .ignore_type_in_unions = true, \
		  .omit_internal_defaults = true, \
		  .max_arity = SIZE_MAX}, \
	.checks_content_type = true, .always_typed = true, .amazon = true, \
	.forbids_renamed_errors = true, .claim = claim, .addresses = addresses, \
	.find_operation = find_operation

const struct protocol aws_json_1_0_protocol = {
	.name = "awsJson1_0",
	.trait = "aws.protocols#awsJson1_0",
	.media_type = STR_INIT("application/x-amz-json-1.0"),
	.error_type_field = ERROR_TYPE_ID,
	AWS_JSON,
};

const struct protocol aws_json_1_1_protocol = {
	.name = "awsJson1_1",
	.trait = "aws.protocols#awsJson1_1",
	.media_type = STR_INIT("application/x-amz-json-1.1"),
	.error_type_field = ERROR_TYPE_NAME,
	.answers_with_target = true, /* its specification allows it, and its suite demands it */
	AWS_JSON,
};
