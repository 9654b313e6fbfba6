/* rpcv2Cbor and rpcv2Json: POST {prefix}/service/{Service}/operation/{Operation}. */
#include "protocol/transaction.h"

static bool is_marked(const struct protocol *protocol, const struct request *request)
{
	return smithyd_str_equal(request_header(request, protocol->marker.name),
				 protocol->marker.value);
}

static enum claim claim(const struct protocol *protocol, const struct request *request)
{
	return is_marked(protocol, request) ? CLAIM_MARKED : CLAIM_FALLBACK;
}

/* Takes the last segment off a path. The absent string if there is none. */
static smithyd_str take_last_segment(smithyd_str *path)
{
	const char *slash = memrchr(path->data, '/', path->length);
	smithyd_str segment =
		slash ? str_between(slash + 1, path->data + path->length) : (smithyd_str){0};

	path->length -= slash ? segment.length + 1 : 0;
	return segment;
}

/* The CBOR protocol also takes the service's id with a dot for the "#"; the JSON one must not. */
static bool names_service(const struct protocol *protocol, const struct model_shape *service,
			  smithyd_str text)
{
	smithyd_str id = smithyd_str_from(service->id);
	smithyd_str namespace = str_split(&id, '#');

	if (protocol == &rpc_v2_cbor_protocol && str_has_prefix(text, namespace) &&
	    text.length > namespace.length && text.data[namespace.length] == '.')
		text = str_skip(text, namespace.length + 1);
	return smithyd_str_is(text, service->name);
}

static bool addresses(const struct protocol *protocol, const struct model_shape *service,
		      const struct request *request)
{
	smithyd_str path = request->path;

	take_last_segment(&path);
	return smithyd_str_is(take_last_segment(&path), "operation") &&
	       names_service(protocol, service, take_last_segment(&path)) &&
	       smithyd_str_is(take_last_segment(&path), "service");
}

static bool find_operation(struct transaction *transaction, const struct request *request)
{
	const struct protocol *protocol = transaction->dialect->protocol;
	const struct schema *schema = transaction->endpoint->schema;
	bool is_ours = addresses(protocol, schema->service, request);
	smithyd_str path = request->path;
	const struct operation *operation =
		is_ours ? schema_operation(schema, take_last_segment(&path)) : NULL;

	if (!operation)
		return transaction_refuse(
			transaction, 404,
			"the path must end in /service/%s/operation/ and the name of an operation",
			is_ours || !schema->title ? schema->service->name : "SERVICE");
	if (!smithyd_str_is(request->method, "POST"))
		return transaction_refuse_method(transaction, SMITHYD_STR("POST"));
	if (!is_marked(protocol, request))
		return transaction_refuse(transaction, 400, "the header Smithy-Protocol must be %s",
					  protocol->marker.value.data);
	/* A proxy that decides by such a header could otherwise be shown one operation and pass
	 * another. */
	if (request_header(request, SMITHYD_STR("X-Amz-Target")).data ||
	    request_header(request, SMITHYD_STR("X-Amzn-Target")).data)
		return transaction_refuse(
			transaction, 400,
			"an RPC v2 request may not have X-Amz-Target or X-Amzn-Target");
	transaction->operation = operation;
	return true;
}

/* All that the two encodings share. */
#define RPC_V2 \
	.rules = {.naming = NAMING_MEMBER, \
		  .timestamp_format = TIMESTAMP_EPOCH_SECONDS, \
		  .fixed_timestamp_format = true, \
		  .quoted_big_numbers = true, \
		  .ignore_type_in_unions = true, \
		  .omit_internal_defaults = true, \
		  .max_arity = SIZE_MAX}, \
	.checks_content_type = true, .checks_accept = true, .error_type_field = ERROR_TYPE_ID, \
	.claim = claim, .addresses = addresses, .find_operation = find_operation

const struct protocol rpc_v2_cbor_protocol = {
	.name = "rpcv2Cbor",
	.trait = "smithy.protocols#rpcv2Cbor",
	.codec = &cbor_codec,
	.media_type = STR_INIT("application/cbor"),
	.marker = {STR_INIT("Smithy-Protocol"), STR_INIT("rpc-v2-cbor")},
	RPC_V2,
};

const struct protocol rpc_v2_json_protocol = {
	.name = "rpcv2Json",
	.trait = "smithy.protocols#rpcv2Json",
	.codec = &json_codec,
	.media_type = STR_INIT("application/json"),
	.marker = {STR_INIT("Smithy-Protocol"), STR_INIT("rpc-v2-json")},
	RPC_V2,
};
