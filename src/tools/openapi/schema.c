/*
 * Shapes as JSON Schema.
 *
 * Structures, unions and enums are components, under their names in the service. The rest is
 * written in place, since a member's constraints replace its target's. A component that the model
 * does not name has a dot in its name, which no shape has.
 */
#include "base/base64.h"
#include "schema/format.h"
#include "schema/slot.h"
#include "schema/template.h"
#include "tools/openapi/writer.h"

static json_t *of_type(const char *type, const char *format)
{
	return format ? json_pack("{ss ss}", "type", type, "format", format)
		      : json_pack("{ss}", "type", type);
}

json_t *openapi_reference(struct openapi *openapi, const char *name)
{
	return json_pack("{so}", "$ref", openapi_pointer(openapi, name));
}

/* Definitions wait in a queue, so that no chain of shapes is too long for the stack. */
static json_t *reference_to_shape(struct openapi *openapi, const struct shape *shape)
{
	if (!json_object_get(openapi->schemas, shape->name) &&
	    openapi_put(openapi, openapi->schemas, shape->name, json_object()))
		openapi->queue[openapi->queue_length++] = shape;
	return openapi_reference(openapi, shape->name);
}

static const char *wire_name(const struct openapi *openapi, const struct member *member)
{
	return member->names[openapi->dialect->rules.naming].data;
}

static const struct member *unknown_member(const struct openapi *openapi, const struct shape *shape)
{
	return openapi->dialect->rules.alloy ? shape->unknown : NULL;
}

/* Values */

static void put_bounds(struct openapi *openapi, json_t *schema, const struct member *member,
		       const char *min_key, const char *max_key)
{
	const struct constraints *constraints = &member->constraints;

	if (constraints->min_text.data)
		openapi_put(openapi, schema, min_key, node_new_number(constraints->min_text));
	if (constraints->max_text.data)
		openapi_put(openapi, schema, max_key, node_new_number(constraints->max_text));
}

static json_t *number_schema(struct openapi *openapi, const struct member *member)
{
	static const struct {
		const char *type, *format;
		int bits; /* where the format alone does not give the range */
	} numbers[] = {
		[SMITHYD_KIND_BYTE] = {"integer", "int32", 8},
		[SMITHYD_KIND_SHORT] = {"integer", "int32", 16},
		[SMITHYD_KIND_INTEGER] = {"integer", "int32", 0},
		[SMITHYD_KIND_LONG] = {"integer", "int64", 0},
		[SMITHYD_KIND_FLOAT] = {"number", "float", 0},
		[SMITHYD_KIND_DOUBLE] = {"number", "double", 0},
		[SMITHYD_KIND_BIG_INTEGER] = {"integer", NULL, 0},
		[SMITHYD_KIND_BIG_DECIMAL] = {"number", NULL, 0},
	};
	json_t *schema = of_type(numbers[member->kind].type, numbers[member->kind].format);
	int bits = numbers[member->kind].bits;

	if (bits) {
		openapi_put(openapi, schema, "minimum", json_integer(-(1 << (bits - 1))));
		openapi_put(openapi, schema, "maximum", json_integer((1 << (bits - 1)) - 1));
	}
	put_bounds(openapi, schema, member, "minimum", "maximum");
	return schema;
}

static json_t *timestamp_schema(enum timestamp_format format)
{
	if (format == TIMESTAMP_EPOCH_SECONDS)
		return of_type("number", "epoch-seconds");
	return of_type("string", format == TIMESTAMP_HTTP_DATE ? "http-date" : "date-time");
}

static json_t *constrain_text(struct openapi *openapi, json_t *schema, const struct member *member)
{
	const struct constraints *constraints = &member->constraints;

	if (constraints->format)
		openapi_put_text(openapi, schema, "format", constraints->format->openapi);
	put_bounds(openapi, schema, member, "minLength", "maxLength");
	if (constraints->pattern_text.data)
		openapi_put(openapi, schema, "pattern",
			    json_stringn(constraints->pattern_text.data,
					 constraints->pattern_text.length));
	return schema;
}

static json_t *base64_schema(void)
{
	return json_pack("{ss ss ss}", "type", "string", "format", "byte", "contentEncoding",
			 "base64");
}

/* @length counts bytes, and JSON Schema the characters of their base64. */
static json_t *blob_schema(struct openapi *openapi, const struct member *member)
{
	const struct constraints *constraints = &member->constraints;
	json_t *schema = base64_schema();

	if (constraints->min > 0 && constraints->min <= INT32_MAX)
		openapi_put(openapi, schema, "minLength",
			    json_integer((json_int_t)base64_encoded_length(constraints->min)));
	if (constraints->max >= 0 && constraints->max <= INT32_MAX)
		openapi_put(openapi, schema, "maxLength",
			    json_integer((json_int_t)base64_encoded_length(constraints->max)));
	return schema;
}

static json_t *list_schema(struct openapi *openapi, const struct member *member,
			   const struct binding *binding)
{
	json_t *schema = of_type("array", NULL);

	openapi_put(openapi, schema, "items",
		    openapi_schema(openapi, member->shape->members, binding));
	put_bounds(openapi, schema, member, "minItems", "maxItems");
	if (member->constraints.unique)
		openapi_put(openapi, schema, "uniqueItems", json_true());
	return schema;
}

static json_t *map_schema(struct openapi *openapi, const struct member *member,
			  const struct binding *binding)
{
	const struct member *key = member->shape->members;
	json_t *schema = of_type("object", NULL);

	if (key->constrained || key->kind == SMITHYD_KIND_ENUM)
		openapi_put(openapi, schema, "propertyNames", openapi_schema(openapi, key, NULL));
	openapi_put(openapi, schema, "additionalProperties",
		    openapi_schema(openapi, key + 1, binding));
	put_bounds(openapi, schema, member, "minProperties", "maxProperties");
	return schema;
}

static json_t *template_schema(struct openapi *openapi, const struct member *member)
{
	json_t *schema = constrain_text(openapi, of_type("string", NULL), member);

	openapi_put_text(openapi, schema, "x-structure-pattern", member->template->source.data);
	return schema;
}

static json_t *value_schema(struct openapi *openapi, const struct member *member,
			    const struct binding *binding)
{
	const struct shape *shape = member->shape;

	if (member->template)
		return template_schema(openapi, member);
	switch (member->kind) {
	case SMITHYD_KIND_BOOLEAN:
		return of_type("boolean", NULL);
	case SMITHYD_KIND_TIMESTAMP:
		return timestamp_schema(openapi_timestamp_format(openapi, member, binding));
	case SMITHYD_KIND_STRING:
	case SMITHYD_KIND_ENUM:
		if (binding && binding->base64)
			return base64_schema();
		return constrain_text(openapi,
				      shape->value_count ? reference_to_shape(openapi, shape)
							 : of_type("string", NULL),
				      member);
	case SMITHYD_KIND_INT_ENUM: {
		json_t *schema = reference_to_shape(openapi, shape);

		put_bounds(openapi, schema, member, "minimum", "maximum");
		return schema;
	}
	case SMITHYD_KIND_BLOB:
		return blob_schema(openapi, member);
	case SMITHYD_KIND_DOCUMENT:
		return json_object();
	case SMITHYD_KIND_LIST:
		return list_schema(openapi, member, binding);
	case SMITHYD_KIND_MAP:
		return map_schema(openapi, member, binding);
	case SMITHYD_KIND_STRUCTURE:
	case SMITHYD_KIND_UNION:
		return shape->is_unit ? of_type("object", NULL)
				      : reference_to_shape(openapi, shape);
	default:
		return number_schema(openapi, member);
	}
}

static json_t *allow_null(struct openapi *openapi, json_t *schema)
{
	const char *type = json_string_value(json_object_get(schema, "type"));

	if (json_object_get(schema, "$ref")) {
		json_t *either = json_pack("{s[O{ss}] sO*}", "anyOf", schema, "type", "null",
					   "default", json_object_get(schema, "default"));

		/* Tools look for a default only on the property itself. */
		json_object_del(schema, "default");
		json_decref(schema);
		return either;
	}
	if (type)
		openapi_put(openapi, schema, "type", json_pack("[ss]", type, "null"));
	return schema;
}

json_t *openapi_schema(struct openapi *openapi, const struct member *member,
		       const struct binding *binding)
{
	json_t *schema = value_schema(openapi, member, binding);
	const void *fallback =
		member->default_slot ? slot_value(member, member->default_slot) : NULL;
	struct problem problem;
	json_t *node;

	/* A component carries its own docs. */
	if (!json_object_get(schema, "$ref") && !member->shape->is_unit)
		openapi_document(openapi, schema, member->source->target->traits);
	if (!binding && member->presence == PRESENCE_NULLABLE)
		schema = allow_null(openapi, schema);
	if (fallback && (node = openapi_value(openapi, member, binding, fallback, &problem)))
		openapi_put(openapi, schema, "default", node);
	return schema;
}

json_t *openapi_property_schema(struct openapi *openapi, const struct member *member)
{
	json_t *schema = openapi_schema(openapi, member, NULL);

	openapi_document(openapi, schema, member->source->traits);
	return schema;
}

/* Components */

static void define_structure(struct openapi *openapi, json_t *schema, const struct shape *shape)
{
	openapi_put_text(openapi, schema, "type", "object");
	for (size_t i = 0; i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];
		const char *name = wire_name(openapi, member);
		json_t *property;

		if (member == unknown_member(openapi, shape)) {
			openapi_put(openapi, schema, "additionalProperties", json_true());
			continue;
		}
		property = openapi_property_schema(openapi, member);
		openapi_withhold_default(openapi, property, shape, member);
		if (openapi->dialect->rules.explicit_nulls && !member->required)
			property = allow_null(openapi, property);
		/* A client may leave out a required member that has a default. */
		if (member->required && !member->default_slot)
			openapi_push(openapi, openapi_array_in(openapi, schema, "required"),
				     json_string(name));
		openapi_put(openapi, openapi_object_in(openapi, schema, "properties"), name,
			    property);
	}
}

/* A schema for the strings that are not among a union's tags. */
static json_t *other_tags(struct openapi *openapi, const struct shape *shape)
{
	json_t *tags = json_array();

	for (size_t i = 0; i < shape->member_count; i++)
		if (&shape->members[i] != shape->unknown)
			openapi_push(openapi, tags,
				     json_string(wire_name(openapi, &shape->members[i])));
	if (json_array_size(tags))
		return json_pack("{ss s{so}}", "type", "string", "not", "enum", tags);
	json_decref(tags);
	return of_type("string", NULL);
}

static json_t *tagged_variant(struct openapi *openapi, const struct shape *shape,
			      const struct member *member)
{
	const char *tag = wire_name(openapi, member);

	if (member == unknown_member(openapi, shape))
		return json_pack("{ss ss so si}", "title", tag, "type", "object", "propertyNames",
				 other_tags(openapi, shape), "minProperties", 1);
	return json_pack("{ss ss s{so} s[s] sb}", "title", tag, "type", "object", "properties", tag,
			 openapi_property_schema(openapi, member), "required", tag,
			 "additionalProperties", false);
}

static json_t *with_discriminator(const struct shape *shape, json_t *tag_schema)
{
	const char *name = shape->discriminator.data;

	return json_pack("{ss s{so} s[s]}", "type", "object", "properties", name, tag_schema,
			 "required", name);
}

/* Each variant is a component, since a discriminator's mapping holds only references. */
static json_t *discriminated_variant(struct openapi *openapi, json_t *schema,
				     const struct shape *shape, const struct member *member)
{
	const char *tag = wire_name(openapi, member);
	const char *name = openapi_format(openapi, "%s.%s", shape->name, member_name(member));
	json_t *variant, *discriminator;

	if (member == shape->unknown)
		return with_discriminator(shape, other_tags(openapi, shape));
	variant = json_pack(
		"{ss s[oo]}", "title", tag, "allOf",
		with_discriminator(shape, json_pack("{ss ss}", "type", "string", "const", tag)),
		openapi_schema(openapi, member, NULL));
	openapi_document(openapi, variant, member->source->traits);
	openapi_put(openapi, openapi->schemas, name, variant);
	/* To a client, a tag that the mapping lacks is an error; in an open union it is not. */
	if (!shape->unknown) {
		discriminator = openapi_object_in(openapi, schema, "discriminator");
		openapi_put_text(openapi, discriminator, "propertyName", shape->discriminator.data);
		openapi_put(openapi, openapi_object_in(openapi, discriminator, "mapping"), tag,
			    openapi_pointer(openapi, name));
	}
	return openapi_reference(openapi, name);
}

static void define_union(struct openapi *openapi, json_t *schema, const struct shape *shape)
{
	enum union_encoding encoding =
		openapi->dialect->rules.alloy ? shape->encoding : UNION_TAGGED;

	for (size_t i = 0; i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];
		/* Untagged members may overlap: the first that fits is taken. */
		json_t *variants = openapi_array_in(openapi, schema,
						    encoding == UNION_UNTAGGED ? "anyOf" : "oneOf");

		if (encoding == UNION_UNTAGGED)
			openapi_push(openapi, variants, openapi_property_schema(openapi, member));
		else if (encoding == UNION_DISCRIMINATED)
			openapi_push(openapi, variants,
				     discriminated_variant(openapi, schema, shape, member));
		else
			openapi_push(openapi, variants, tagged_variant(openapi, shape, member));
	}
	/* What Swagger UI would make up for "Try it out" is often not valid. */
	openapi_add_sample(openapi, schema, shape);
}

static void define_enum(struct openapi *openapi, json_t *schema, const struct shape *shape)
{
	bool numbers = shape->kind == SMITHYD_KIND_INT_ENUM;
	struct buffer meanings = {0};

	openapi_put_text(openapi, schema, "type", numbers ? "integer" : "string");
	if (numbers)
		openapi_put_text(openapi, schema, "format", "int32");
	for (size_t i = 0; i < shape->value_count; i++) {
		const struct enum_value *value = &shape->values[i];

		openapi_push(openapi,
			     openapi_array_in(openapi, schema, shape->open ? "examples" : "enum"),
			     numbers ? json_integer(value->number)
				     : json_stringn(value->text.data, value->text.length));
		if (!numbers && !value->documentation.data)
			continue;
		buffer_format(&meanings, "- `%.*s`", STR_ARG(value->text));
		if (numbers)
			buffer_format(&meanings, " (%s)", value->name);
		if (value->documentation.data)
			buffer_format(&meanings, ": %.*s", STR_ARG(value->documentation));
		buffer_append_char(&meanings, '\n');
	}
	if (meanings.length)
		openapi_add_paragraph(openapi, schema, buffer_str(&meanings).data);
	openapi->failed |= meanings.failed;
	buffer_free(&meanings);
}

static void define_shape(struct openapi *openapi, json_t *schema, const struct shape *shape)
{
	openapi_put_model_text(openapi, schema, "title",
			       model_trait(shape->source, "smithy.api#title"));
	openapi_document(openapi, schema, shape->source->traits);
	if (shape->kind == SMITHYD_KIND_STRUCTURE)
		define_structure(openapi, schema, shape);
	else if (shape->kind == SMITHYD_KIND_UNION)
		define_union(openapi, schema, shape);
	else
		define_enum(openapi, schema, shape);
}

void openapi_define_shapes(struct openapi *openapi)
{
	for (size_t i = 0; i < openapi->queue_length; i++)
		define_shape(openapi, json_object_get(openapi->schemas, openapi->queue[i]->name),
			     openapi->queue[i]);
}

json_t *openapi_subset_schema(struct openapi *openapi, const struct shape *subset,
			      const char *suffix)
{
	const char *name = openapi_format(openapi, "%s.%s", subset->name, suffix);

	if (!json_object_get(openapi->schemas, name))
		define_shape(openapi, openapi_put(openapi, openapi->schemas, name, json_object()),
			     subset);
	return openapi_reference(openapi, name);
}

/* Bodies */

json_t *openapi_bytes_schema(struct openapi *openapi, const struct member *member)
{
	json_t *schema = of_type("string", "binary");

	put_bounds(openapi, schema, member, "minLength", "maxLength");
	openapi_document(openapi, schema, member->source->traits);
	return schema;
}

static json_t *blob_payload_schema(struct openapi *openapi, const struct bindings *bindings)
{
	const struct member *payload = bindings->payload;
	json_t *schema;

	if (dialect_is_raw(openapi->dialect, bindings))
		return openapi_bytes_schema(openapi, payload);
	/* With either keyword on a whole body, Swagger UI would send a file's own bytes. */
	schema = openapi_property_schema(openapi, payload);
	json_object_del(schema, "format");
	json_object_del(schema, "contentEncoding");
	openapi_add_paragraph(openapi, schema, "Bytes in base64, as a JSON string.");
	return schema;
}

json_t *openapi_body_schema(struct openapi *openapi, const struct bound_message *bound)
{
	const struct member *payload = bound->bindings->payload;
	const struct shape *shape = bound->bindings->document.shape;

	if (payload && payload->kind == SMITHYD_KIND_BLOB)
		return blob_payload_schema(openapi, bound->bindings);
	if (payload)
		return openapi_property_schema(openapi, payload);
	if (shape == bound->message->root.shape)
		return reference_to_shape(openapi, shape);
	return openapi_subset_schema(openapi, shape,
				     bound->role == ROLE_INPUT ? "RequestBody" : "ResponseBody");
}

static json_t *object_of_strings(const char *first, const char *second)
{
	return json_pack("{ss s{s{ss} s{ss}} s[ss]}", "type", "object", "properties", first, "type",
			 "string", second, "type", "string", "required", first, second);
}

json_t *openapi_refusal_schema(struct openapi *openapi, bool with_fields)
{
	const char *name = with_fields ? "smithyd.BadRequest" : "smithyd.Error";
	json_t *schema;

	if (json_object_get(openapi->schemas, name))
		return openapi_reference(openapi, name);
	schema = json_pack("{ss ss s{s{ss}} s[s]}", "description",
			   "An error of the server's own, which the model does not have.", "type",
			   "object", "properties", "message", "type", "string", "required",
			   "message");
	if (with_fields)
		openapi_put(openapi, json_object_get(schema, "properties"), "fieldList",
			    json_pack("{ss so}", "type", "array", "items",
				      object_of_strings("path", "message")));
	openapi_put(openapi, openapi->schemas, name, schema);
	return openapi_reference(openapi, name);
}
