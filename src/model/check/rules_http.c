/* The rules of the traits that bind a service to HTTP, and of the protocols' own. */
#include "base/message.h"
#include "model/check/trait_rule.h"

/* A member has at most one. */
enum binding {
	BINDING_LABEL,
	BINDING_QUERY,
	BINDING_QUERY_PARAMS,
	BINDING_HEADER,
	BINDING_PREFIX_HEADERS,
	BINDING_PAYLOAD,
	BINDING_RESPONSE_CODE,
	BINDING_COUNT,
};

static const char *const binding_ids[BINDING_COUNT] = {
	"smithy.api#httpLabel",        "smithy.api#httpQuery",         "smithy.api#httpQueryParams",
	"smithy.api#httpHeader",       "smithy.api#httpPrefixHeaders", "smithy.api#httpPayload",
	"smithy.api#httpResponseCode",
};

static const json_t *binding_of(const struct model_member *member, enum binding binding)
{
	return model_member_trait(member, binding_ids[binding]);
}

static bool check_binding(const struct trait_use *use)
{
	for (enum binding other = BINDING_LABEL; other < BINDING_COUNT; other++)
		if (strcmp(use->id, binding_ids[other]) != 0 &&
		    !trait_excludes(use, binding_ids[other]))
			return false;
	return true;
}

/* Whether the shape has one of the types, or is a list of such. */
static bool is_or_lists(const struct model_shape *shape, unsigned types)
{
	return type_is_in((shape->type == MODEL_LIST ? shape->members[0].target : shape)->type,
			  types);
}

static bool check_header_name(const struct trait_use *use, const json_t *name)
{
	return header_name_is_valid(node_string(name)) ||
	       trait_problem(use,
			     "has \"%s\", which cannot name a header; use letters, digits and -",
			     json_string_value(name));
}

static bool check_header_value(const struct trait_use *use, const json_t *value)
{
	return !value || header_value_is_valid(node_string(value)) ||
	       trait_problem(use, "has a control character, which no header can hold; remove it");
}

static bool check_label(const struct trait_use *use)
{
	return check_binding(use) && trait_needs(use, "smithy.api#required");
}

static bool check_query(const struct trait_use *use)
{
	return is_or_lists(use->subject, TEXT_TYPES) ? check_binding(use) : trait_is_misplaced(use);
}

static bool check_header(const struct trait_use *use)
{
	return check_query(use) && check_header_name(use, use->value);
}

static bool check_query_params(const struct trait_use *use)
{
	return is_or_lists(use->subject->members[1].target, STRING_TYPES) ? check_binding(use)
									  : trait_is_misplaced(use);
}

static bool check_prefix_headers(const struct trait_use *use)
{
	smithyd_str prefix = node_string(use->value);

	if (!type_is_in(use->subject->members[1].target->type, STRING_TYPES) ||
	    model_trait(use->subject, "smithy.api#sparse"))
		return trait_is_misplaced(use);
	if (!prefix.length)
		return check_binding(use);
	for (size_t i = 0; i < use->shape->member_count; i++) {
		const struct model_member *other = &use->shape->members[i];

		if (other != use->member &&
		    str_has_prefix_ignoring_case(node_string(binding_of(other, BINDING_HEADER)),
						 prefix))
			return trait_problem(use,
					     "would take the header of %s too; change one of them",
					     other->name);
	}
	return check_binding(use) && check_header_name(use, use->value);
}

static bool check_response_code(const struct trait_use *use)
{
	if (model_trait(use->shape, "smithy.api#input"))
		return trait_problem(use, "is in an input; move it to the operation's output");
	return check_binding(use);
}

static bool check_http(const struct trait_use *use)
{
	return header_name_is_valid(node_string(json_object_get(use->value, "method"))) ||
	       trait_problem(use, "has a malformed method; use one such as \"GET\"");
}

static bool check_names_differ(struct assembly *assembly, const struct model_shape *shape,
			       enum binding binding)
{
	struct table names = {0};

	for (size_t i = 0; i < shape->member_count; i++) {
		const struct model_member *member = &shape->members[i];
		smithyd_str name = node_string(binding_of(member, binding));
		const struct model_member *other;
		smithyd_str key;

		if (!name.data)
			continue;
		key = binding == BINDING_HEADER ? assembly_fold(assembly, name) : name;
		other = key.data ? table_get(&names, key) : NULL;
		if (other)
			return model_member_problem(
				member, assembly->problem,
				"is bound to the %s \"%s\", as %s is; give each its own",
				binding == BINDING_HEADER ? "header" : "query parameter", name.data,
				other->name);
		if (!key.data || !table_put(&names, &assembly->scratch, key, member))
			return problem_out_of_memory(assembly->problem);
	}
	return true;
}

bool check_http_names(struct assembly *assembly, const struct model_shape *shape)
{
	return check_names_differ(assembly, shape, BINDING_HEADER) &&
	       check_names_differ(assembly, shape, BINDING_QUERY);
}

static bool check_http_error(const struct trait_use *use)
{
	return trait_needs(use, "smithy.api#error");
}

static bool check_host_label(const struct trait_use *use)
{
	return trait_needs(use, "smithy.api#required");
}

/* Takes the next {label} from what is left of a hostPrefix; or the absent string. */
static smithyd_str next_host_label(smithyd_str *prefix)
{
	str_split(prefix, '{');
	return prefix->data ? str_split(prefix, '}') : (smithyd_str){0};
}

static bool is_host_label(const struct model_member *member, smithyd_str name)
{
	return smithyd_str_is(name, member->name) &&
	       model_member_trait(member, "smithy.api#hostLabel");
}

static bool check_host_label_is_used(const struct trait_use *use, const struct model_member *member,
				     smithyd_str prefix)
{
	if (!model_member_trait(member, "smithy.api#hostLabel"))
		return true;
	for (smithyd_str label; (label = next_host_label(&prefix)).data;)
		if (smithyd_str_is(label, member->name))
			return true;
	return trait_problem(
		use, "has no {%s} in its hostPrefix; add that, or take @hostLabel off the member",
		member->name);
}

static bool check_endpoint(const struct trait_use *use)
{
	const struct model_shape *input = use->shape->input;
	smithyd_str prefix = node_string(json_object_get(use->value, "hostPrefix"));

	for (smithyd_str rest = prefix, label; (label = next_host_label(&rest)).data;) {
		size_t i = 0;

		if (!rest.data)
			return trait_problem(
				use, "has a { with no } in its hostPrefix; close the label");
		while (i < input->member_count && !is_host_label(&input->members[i], label))
			i++;
		if (i == input->member_count)
			return trait_problem(use,
					     "has the label {%.*s}; give the input a member of "
					     "that name, with @required and @hostLabel",
					     STR_ARG(label));
	}
	for (size_t i = 0; i < input->member_count; i++)
		if (!check_host_label_is_used(use, &input->members[i], prefix))
			return false;
	return true;
}

static bool check_media_type(const struct trait_use *use)
{
	smithyd_str parameters = node_string(use->value);
	smithyd_str subtype = str_trim(str_split(&parameters, ';'));
	smithyd_str type = str_split(&subtype, '/');

	if (!header_name_is_valid(type) || !subtype.data || !header_name_is_valid(subtype))
		return trait_problem(use, "is not a media type; write one such as \"text/plain\"");
	return check_header_value(use, use->value);
}

static bool check_cors(const struct trait_use *use)
{
	static const char *const lists[] = {"additionalAllowedHeaders", "additionalExposedHeaders"};
	const json_t *origins = json_object_get(use->value, "origins");

	for (size_t i = 0; i < COUNT_OF(lists); i++) {
		const json_t *names = json_object_get(use->value, lists[i]);

		for (size_t j = 0; j < json_array_size(names); j++)
			if (!check_header_value(use, json_array_get(names, j)))
				return false;
	}
	for (struct node_entry origin = {0}; node_next_entry(origins, &origin);)
		if (!check_header_value(use, origin.value))
			return false;
	return check_header_value(use, json_object_get(use->value, "origin"));
}

static bool check_api_key(const struct trait_use *use)
{
	const json_t *scheme = json_object_get(use->value, "scheme");

	if (smithyd_str_is(node_string(json_object_get(use->value, "in")), "header"))
		return check_header_name(use, json_object_get(use->value, "name")) &&
		       check_header_value(use, scheme);
	return !scheme ||
	       trait_problem(use, "has a scheme, which only a header can carry; remove it");
}

static bool check_compression(const struct trait_use *use)
{
	const json_t *encodings = json_object_get(use->value, "encodings");
	bool is_gzip = json_array_size(encodings);

	for (size_t i = 0; i < json_array_size(encodings); i++)
		is_gzip &= str_equal_ignoring_case(node_string(json_array_get(encodings, i)),
						   SMITHYD_STR("gzip"));
	return is_gzip || trait_problem(use, "knows one encoding; write encodings: [\"gzip\"]");
}

static bool check_protocol(const struct trait_use *use)
{
	const json_t *versions = json_object_get(use->value, "http");
	const json_t *for_streams = json_object_get(use->value, "eventStreamHttp");

	for (size_t i = 0; i < json_array_size(for_streams); i++) {
		const json_t *version = json_array_get(for_streams, i);
		bool is_listed = !json_array_size(versions) &&
				 smithyd_str_is(node_string(version), "http/1.1");

		for (size_t j = 0; !is_listed && j < json_array_size(versions); j++)
			is_listed = node_equal(version, json_array_get(versions, j));
		if (!is_listed)
			return trait_problem(use,
					     "has \"%s\" in eventStreamHttp; add it to http too",
					     json_string_value(version));
	}
	return true;
}

static const struct trait_placement on_label = {
	0, TYPE_BIT(STRUCTURE), TEXT_TYPES,
	"a structure's member that targets a string, number, boolean or timestamp"};
static const struct trait_placement on_text = {0, TYPE_BIT(STRUCTURE), TEXT_TYPES | TYPE_BIT(LIST),
					       "a structure's member that targets a string, "
					       "number, boolean or timestamp, or a list of them"};
static const struct trait_placement on_query_map = {
	0, TYPE_BIT(STRUCTURE), TYPE_BIT(MAP),
	"a structure's member that targets a map of strings, or of lists of strings"};
static const struct trait_placement on_header_map = {
	0, TYPE_BIT(STRUCTURE), TYPE_BIT(MAP),
	"a structure's member that targets a map of strings that is not @sparse"};
static const struct trait_placement on_status = {0, TYPE_BIT(STRUCTURE),
						 TYPE_BIT(INTEGER) | TYPE_BIT(INT_ENUM),
						 "a structure's member that targets an integer"};
static const struct trait_placement on_host_label = {0, TYPE_BIT(STRUCTURE), STRING_TYPES,
						     "a structure's member that targets a string"};
static const struct trait_placement on_content = {TYPE_BIT(BLOB) | STRING_TYPES,
						  .words = "a blob or string shape"};

const struct trait_rule http_trait_rules[] = {
	{"smithy.api#cors", &on_service, .check = check_cors},
	{"smithy.api#endpoint", &on_operation, .check = check_endpoint},
	{"smithy.api#hostLabel", &on_host_label, .check = check_host_label},
	{"smithy.api#http", &on_operation, .check = check_http},
	{"smithy.api#httpApiKeyAuth", &on_service, .check = check_api_key},
	{"smithy.api#httpBasicAuth", .placement = &on_service},
	{"smithy.api#httpBearerAuth", .placement = &on_service},
	{"smithy.api#httpChecksumRequired", .placement = &on_operation},
	{"smithy.api#httpDigestAuth", .placement = &on_service},
	{"smithy.api#httpError", &on_structure, .check = check_http_error},
	{"smithy.api#httpHeader", &on_text, .check = check_header},
	{"smithy.api#httpLabel", &on_label, .check = check_label},
	{"smithy.api#httpPayload", &on_structure_member, check_binding, .is_exclusive = true},
	{"smithy.api#httpPrefixHeaders", &on_header_map, check_prefix_headers,
	 .is_exclusive = true},
	{"smithy.api#httpQuery", &on_text, .check = check_query},
	{"smithy.api#httpQueryParams", &on_query_map, check_query_params, .is_exclusive = true},
	{"smithy.api#httpResponseCode", &on_status, check_response_code, .is_exclusive = true},
	{"smithy.api#mediaType", &on_content, .check = check_media_type},
	{"smithy.api#requestCompression", &on_operation, .check = check_compression},
	{"aws.protocols#awsJson1_0", &on_service, .check = check_protocol},
	{"aws.protocols#awsJson1_1", &on_service, .check = check_protocol},
	{"aws.protocols#awsQueryCompatible", .placement = &on_service},
	{"aws.protocols#restJson1", &on_service, .check = check_protocol},
	{"smithy.protocols#rpcv2Cbor", &on_service, .check = check_protocol},
	{"smithy.protocols#rpcv2Json", &on_service, .check = check_protocol},
	{0},
};
