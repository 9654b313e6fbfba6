/*
 * An operation's parameters in OpenAPI, and what a response's headers share with them.
 *
 * No two parameters may have the same name and place, and version 3.1 ignores any for the headers
 * Accept, Authorization and Content-Type. Those are in media.c and security.c.
 */
#include "tools/openapi/writer.h"

json_t *openapi_field(struct openapi *openapi, const struct binding *binding)
{
	const struct member *member = binding->member;
	json_t *field = json_object();

	openapi_put_model_text(openapi, field, "description",
			       model_trait(member->source->target, "smithy.api#documentation"));
	openapi_document(openapi, field, member->source->traits);
	json_object_del(field, "externalDocs"); /* only schemas and operations may have them */
	if (binding->location == LOCATION_LABEL ||
	    (must_be_sent(member) && member->kind != SMITHYD_KIND_MAP))
		openapi_put(openapi, field, "required", json_true());
	openapi_put(openapi, field, "schema", openapi_schema(openapi, member, binding));
	return field;
}

void openapi_note_prefix_headers(struct openapi *openapi, json_t *object,
				 const struct bindings *bindings)
{
	for (size_t i = 0; i < bindings->bound_count; i++) {
		const struct binding *binding = &bindings->bound[i];
		const char *prefix;

		if (binding->location != LOCATION_PREFIX_HEADERS)
			continue;
		prefix = openapi_format(openapi, "%.*s", STR_ARG(binding->name));
		openapi_put(openapi, openapi_object_in(openapi, object, "x-prefix-headers"), prefix,
			    openapi_field(openapi, binding));
		openapi_add_paragraph(openapi, object,
				      openapi_format(openapi,
						     "Each header `%sNAME` is an entry of `%s`.",
						     prefix, member_name(binding->member)));
	}
}

const struct member *openapi_header_member(const struct bindings *bindings, const char *name)
{
	for (size_t i = 0; i < bindings->bound_count; i++)
		if (bindings->bound[i].location == LOCATION_HEADER &&
		    str_equal_ignoring_case(bindings->bound[i].name, smithyd_str_from(name)))
			return bindings->bound[i].member;
	return NULL;
}

void openapi_note_header(struct openapi *openapi, json_t *object, const struct binding *binding)
{
	const struct member *member = binding->member;
	const char *text =
		node_string(model_effective_trait(member->source, "smithy.api#documentation")).data;

	openapi_add_paragraph(
		openapi, object,
		openapi_format(openapi, "The header `%.*s` is the %smember `%s`.%s%s",
			       STR_ARG(binding->name), must_be_sent(member) ? "required " : "",
			       member_name(member), text ? " " : "", text ? text : ""));
}

/* Names and places */

static bool is_reserved(const struct binding *binding)
{
	return binding->location == LOCATION_HEADER &&
	       (str_equal_ignoring_case(binding->name, SMITHYD_STR("Accept")) ||
		str_equal_ignoring_case(binding->name, SMITHYD_STR("Authorization")) ||
		str_equal_ignoring_case(binding->name, SMITHYD_STR("Content-Type")));
}

/* What a binding's parameter is "in"; NULL if it has none. */
static const char *place_of(const struct binding *binding)
{
	switch (binding->location) {
	case LOCATION_LABEL:
		return "path";
	case LOCATION_QUERY:
	case LOCATION_QUERY_PARAMS:
		return "query";
	case LOCATION_HEADER:
		return is_reserved(binding) ? NULL : "header";
	default:
		return NULL;
	}
}

static bool same_name(const char *place, smithyd_str a, smithyd_str b)
{
	return strcmp(place, "header") == 0 ? str_equal_ignoring_case(a, b)
					    : smithyd_str_equal(a, b);
}

static bool binds_query(const struct bindings *bindings, smithyd_str name)
{
	for (size_t i = 0; i < bindings->bound_count; i++)
		if (bindings->bound[i].location == LOCATION_QUERY &&
		    smithyd_str_equal(bindings->bound[i].name, name))
			return true;
	return false;
}

static bool has_literal(const struct route *route, smithyd_str key)
{
	for (size_t i = 0; i < route->literal_count; i++)
		if (smithyd_str_equal(route->literals[i].key, key))
			return true;
	return false;
}

/* The name of a map of query parameters is not on the wire, so it yields to those that are. */
static smithyd_str name_of(struct openapi *openapi, const struct route *route,
			   const struct binding *binding)
{
	const struct bindings *bindings = openapi_input(openapi, route->operation).bindings;
	smithyd_str name = binding->member->names[NAMING_MEMBER];

	if (binding->location != LOCATION_QUERY_PARAMS)
		return binding->name;
	while (!openapi->failed && (binds_query(bindings, name) || has_literal(route, name)))
		name = smithyd_str_from(openapi_format(openapi, "%s_", name.data));
	return name;
}

static json_t *find_parameter(const json_t *description, const char *place, smithyd_str name)
{
	const json_t *parameters = json_object_get(description, "parameters");

	for (size_t i = 0; i < json_array_size(parameters); i++) {
		json_t *parameter = json_array_get(parameters, i);

		if (smithyd_str_is(node_string(json_object_get(parameter, "in")), place) &&
		    same_name(place, node_string(json_object_get(parameter, "name")), name))
			return parameter;
	}
	return NULL;
}

json_t *openapi_ensure_parameter(struct openapi *openapi, json_t *description, const char *place,
				 smithyd_str name)
{
	json_t *parameter = find_parameter(description, place, name);

	if (parameter)
		return parameter;
	return openapi_push(openapi, openapi_array_in(openapi, description, "parameters"),
			    json_pack("{ss% ss}", "name", name.data, name.length, "in", place));
}

json_t *openapi_parameter_of(struct openapi *openapi, const json_t *description,
			     const struct route *route, const struct binding *binding)
{
	const char *place = place_of(binding);

	return place ? find_parameter(description, place, name_of(openapi, route, binding)) : NULL;
}

/* Members. The model's checks have made sure that no two of them are bound to one name. */

static bool is_greedy(const struct route *route, smithyd_str label)
{
	for (size_t i = 0; i < route->segment_count; i++)
		if (route->segments[i].type == SEGMENT_GREEDY &&
		    smithyd_str_equal(route->segments[i].text, label))
			return true;
	return false;
}

static void add_member(struct openapi *openapi, json_t *description, const struct route *route,
		       const struct binding *binding)
{
	json_t *parameter = openapi_ensure_parameter(openapi, description, place_of(binding),
						     name_of(openapi, route, binding));

	if (json_object_update_new(parameter, openapi_field(openapi, binding)) != 0)
		openapi->failed = true;
	if (binding->location == LOCATION_QUERY_PARAMS ||
	    (binding->location == LOCATION_QUERY && binding->member->kind == SMITHYD_KIND_LIST)) {
		openapi_put_text(openapi, parameter, "style", "form");
		openapi_put(openapi, parameter, "explode", json_true());
	}
	if (binding->location == LOCATION_LABEL && is_greedy(route, binding->name)) {
		openapi_add_paragraph(openapi, parameter,
				      "It may span several segments of the path.");
		openapi_put(openapi, parameter, "x-greedy", json_true());
	}
}

void openapi_add_parameters(struct openapi *openapi, json_t *description, const struct route *route)
{
	const struct bindings *bindings = openapi_input(openapi, route->operation).bindings;

	for (size_t i = 0; i < bindings->bound_count; i++)
		if (place_of(&bindings->bound[i]))
			add_member(openapi, description, route, &bindings->bound[i]);
		else if (is_reserved(&bindings->bound[i]))
			openapi_note_header(openapi, description, &bindings->bound[i]);
}

/* Query literals */

static bool comes_earlier(const struct route *route, const struct route_literal *literal,
			  bool with_its_value)
{
	for (const struct route_literal *other = route->literals; other != literal; other++)
		if (smithyd_str_equal(other->key, literal->key) &&
		    (!with_its_value || smithyd_str_equal(other->value, literal->value)))
			return true;
	return false;
}

/* The values that a request must give a key. */
static json_t *literal_values(struct openapi *openapi, const struct route *route, smithyd_str key)
{
	json_t *values = json_array();

	for (size_t i = 0; i < route->literal_count; i++) {
		const struct route_literal *literal = &route->literals[i];

		if (literal->value.length && smithyd_str_equal(literal->key, key) &&
		    !comes_earlier(route, literal, true))
			openapi_push(openapi, values,
				     json_stringn(literal->value.data, literal->value.length));
	}
	openapi->failed |= !values;
	return values;
}

/* A list of strings that is bound to the key takes other values beside these. */
static void demand_values(struct openapi *openapi, json_t *parameter, json_t *values)
{
	json_t *schema = json_object_get(parameter, "schema");
	const json_t *item_type = json_object_get(json_object_get(schema, "items"), "type");

	json_object_del(parameter, "examples");
	if (smithyd_str_is(node_string(item_type), "string")) {
		for (size_t i = 0; i < json_array_size(values); i++)
			openapi_push(openapi, openapi_array_in(openapi, schema, "allOf"),
				     json_pack("{s{sO}}", "contains", "const",
					       json_array_get(values, i)));
	} else if (json_array_size(values) == 1) {
		openapi_put(openapi, parameter, "schema",
			    json_pack("{ss sO}", "type", "string", "enum", values));
	} else {
		openapi_put(openapi, parameter, "schema",
			    json_pack("{ss s{ss sO} sI sb}", "type", "array", "items", "type",
				      "string", "enum", values, "minItems",
				      (json_int_t)json_array_size(values), "uniqueItems", true));
	}
}

/* Any value will do for a literal that has none, but tools do not send an empty one. */
static void add_literal(struct openapi *openapi, json_t *description, const struct route *route,
			smithyd_str key)
{
	json_t *parameter = openapi_ensure_parameter(openapi, description, "query", key);
	json_t *values = literal_values(openapi, route, key);

	openapi_add_paragraph(openapi, parameter,
			      json_array_size(values)
				      ? "It selects this operation."
				      : "It selects this operation, whatever its value.");
	if (json_array_size(values))
		demand_values(openapi, parameter, values);
	else if (!json_object_get(parameter, "schema"))
		openapi_put(openapi, parameter, "schema",
			    json_pack("{ss s[s]}", "type", "string", "examples", "true"));
	json_object_del(json_object_get(parameter, "schema"), "default");
	openapi_put(openapi, parameter, "required", json_true());
	json_decref(values);
}

void openapi_add_literals(struct openapi *openapi, json_t *description, const struct route *route)
{
	for (size_t i = 0; i < route->literal_count; i++)
		if (!comes_earlier(route, &route->literals[i], false))
			add_literal(openapi, description, route, route->literals[i].key);
}
