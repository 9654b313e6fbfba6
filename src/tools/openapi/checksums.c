/* The headers that @httpChecksumRequired and aws.protocols#httpChecksum imply, in OpenAPI. */
#include "base/digest/digest.h"
#include "tools/openapi/writer.h"

#define MD5_TRAIT "smithy.api#httpChecksumRequired"
#define AWS_TRAIT "aws.protocols#httpChecksum"

static smithyd_str header_of(struct openapi *openapi, smithyd_str algorithm)
{
	struct buffer name = {0};
	const char *text;

	for (size_t i = 0; i < algorithm.length; i++)
		buffer_append_char(&name, ascii_to_lower(algorithm.data[i]));
	text = openapi_format(openapi, "x-amz-checksum-%.*s", STR_ARG(buffer_str(&name)));
	openapi->failed |= name.failed;
	buffer_free(&name);
	return smithyd_str_from(text);
}

/* A header that a member binds has been described already. */
static void describe(struct openapi *openapi, json_t *field, smithyd_str algorithm,
		     const char *more)
{
	if (json_object_get(field, "schema"))
		return;
	openapi_add_paragraph(openapi, field,
			      openapi_format(openapi, "The %.*s checksum of the body, in base64.%s",
					     STR_ARG(algorithm), more));
	openapi_put(openapi, field, "schema", json_pack("{ss}", "type", "string"));
}

static json_t *add_content_md5(struct openapi *openapi, json_t *description)
{
	json_t *parameter = openapi_ensure_parameter(openapi, description, "header",
						     SMITHYD_STR("Content-MD5"));

	describe(openapi, parameter, SMITHYD_STR("MD5"), "");
	return parameter;
}

static void add_algorithm(struct openapi *openapi, json_t *description, smithyd_str algorithm)
{
	describe(openapi,
		 openapi_ensure_parameter(openapi, description, "header",
					  header_of(openapi, algorithm)),
		 algorithm, "");
}

/* The enum that lists a request's algorithms, or NULL. */
static const struct shape *request_algorithms(const struct operation *operation)
{
	smithyd_str name = node_string(json_object_get(model_trait(operation->source, AWS_TRAIT),
						       "requestAlgorithmMember"));
	const struct member *member =
		name.data ? shape_member(operation->input.root.shape, NAMING_MEMBER, name) : NULL;

	return member && member->shape->value_count ? member->shape : NULL;
}

static bool needs_any_checksum(const struct operation *operation)
{
	return json_is_true(json_object_get(model_trait(operation->source, AWS_TRAIT),
					    "requestChecksumRequired"));
}

bool openapi_has_request_checksums(const struct operation *operation)
{
	return model_trait(operation->source, MD5_TRAIT) || request_algorithms(operation) ||
	       needs_any_checksum(operation);
}

void openapi_add_request_checksums(struct openapi *openapi, json_t *description,
				   const struct operation *operation)
{
	const struct shape *listed = request_algorithms(operation);

	if (model_trait(operation->source, MD5_TRAIT))
		openapi_put(openapi, add_content_md5(openapi, description), "required",
			    json_true());
	for (size_t i = 0; listed && i < listed->value_count; i++)
		add_algorithm(openapi, description, listed->values[i].text);
	if (!needs_any_checksum(operation))
		return;
	for (enum digest_kind kind = 0; !listed && kind < DIGEST_COUNT; kind++)
		add_algorithm(openapi, description, smithyd_str_from(digest_name(kind)));
	openapi_add_paragraph(openapi, description,
			      "The request must have a checksum of its body.");
}

void openapi_add_response_checksums(struct openapi *openapi, json_t *response,
				    const struct operation *operation)
{
	const json_t *trait = model_trait(operation->source, AWS_TRAIT);
	const json_t *algorithms = json_object_get(trait, "responseAlgorithms");

	for (size_t i = 0; i < json_array_size(algorithms); i++) {
		smithyd_str algorithm = node_string(json_array_get(algorithms, i));

		if (algorithm.data)
			describe(openapi,
				 openapi_ensure_header(openapi, response,
						       header_of(openapi, algorithm)),
				 algorithm, " A request must ask for checksums to get one.");
	}
}
