/*
 * The media types of a body in OpenAPI.
 *
 * They are the keys of "content", which is how version 3.1 describes Content-Type and Accept. So a
 * member that is bound to one of those headers shows here.
 */
#include "schema/slot.h"
#include "tools/openapi/writer.h"

const char *openapi_media_type(const struct openapi *openapi, const struct bound_message *bound)
{
	const struct bindings *bindings = bound->bindings;
	const struct shape *document = bindings->document.shape;

	if (dialect_is_raw(openapi->dialect, bindings))
		return bindings->raw_media_type.data;
	/* An answer with no members in its document is "{}"; a request then needs no body. */
	if (bindings->payload || document->member_count ||
	    (bound->role != ROLE_INPUT && !document->is_unit))
		return openapi->dialect->protocol->media_type.data;
	return NULL;
}

bool openapi_is_media_range(smithyd_str media_type)
{
	smithyd_str essence = str_split(&media_type, ';');

	str_split(&essence, '/');
	return essence.data && smithyd_str_is(str_trim(essence), "*");
}

/* A member's values are any text, and only a type and a subtype can be a key. */
static void add_type(struct openapi *openapi, json_t *types, smithyd_str type)
{
	if (!type.data || !memchr(type.data, '/', type.length))
		return;
	for (size_t i = 0; i < json_array_size(types); i++)
		if (str_equal_ignoring_case(node_string(json_array_get(types, i)), type))
			return;
	openapi_push(openapi, types, json_stringn(type.data, type.length));
}

static void add_known_values(struct openapi *openapi, json_t *types, const struct member *member)
{
	const struct shape *shape =
		member->kind == SMITHYD_KIND_LIST ? member->shape->members->shape : member->shape;

	if (member->default_slot && member->kind == SMITHYD_KIND_STRING)
		add_type(openapi, types, value_str(slot_value(member, member->default_slot)));
	for (size_t i = 0; i < shape->value_count; i++)
		add_type(openapi, types, shape->values[i].text);
}

static bool may_be_left_out(const struct openapi *openapi, const struct member *member)
{
	return member->default_slot ? openapi_omits_default(openapi, member) : !member->required;
}

json_t *openapi_media_types(struct openapi *openapi, const struct bound_message *bound,
			    const struct member *accept)
{
	const struct member *member = openapi_header_member(bound->bindings, "Content-Type");
	const char *usual_text = openapi_media_type(openapi, bound);
	smithyd_str usual = usual_text ? smithyd_str_from(usual_text) : (smithyd_str){0};
	bool is_open = member && member->kind != SMITHYD_KIND_ENUM;
	json_t *types = json_array();

	if (member)
		add_known_values(openapi, types, member);
	if (is_open && accept && bound->role == ROLE_OUTPUT)
		add_known_values(openapi, types, accept);
	/* A request must name one of an enum's values, but an answer may leave the member out. */
	if (is_open || !json_array_size(types) ||
	    (member && bound->role != ROLE_INPUT && may_be_left_out(openapi, member)))
		add_type(openapi, types, usual);
	if (!json_array_size(types) || (is_open && !(usual.data && openapi_is_media_range(usual))))
		add_type(openapi, types, SMITHYD_STR("*/*"));
	return types;
}

void openapi_add_content(struct openapi *openapi, json_t *holder, json_t *media_types,
			 json_t *schema)
{
	json_t *content = openapi_object_in(openapi, holder, "content");

	for (size_t i = 0; i < json_array_size(media_types); i++)
		openapi_add_alternative(
			openapi,
			openapi_object_in(openapi, content,
					  json_string_value(json_array_get(media_types, i))),
			json_incref(schema));
	openapi->failed |= !media_types;
	json_decref(media_types);
	json_decref(schema);
}

/* The Content-Type that a structure is sent with, as far as the model tells. */
static smithyd_str named_type(const struct bound_message *bound, const void *structure,
			      const char *usual)
{
	const struct member *member = openapi_header_member(bound->bindings, "Content-Type");
	const void *value = member ? slot_value(member, slot_in(structure, member)) : NULL;

	if (value && member->kind == SMITHYD_KIND_STRING)
		return value_str(value);
	if (value && member->kind == SMITHYD_KIND_ENUM && value_enum(member->shape, value))
		return value_enum(member->shape, value)->text;
	return smithyd_str_from(usual);
}

/* A type that is not listed falls back on the first, since a page opens on that one. */
json_t *openapi_example_content(struct openapi *openapi, const json_t *holder,
				const struct bound_message *bound, const void *structure)
{
	const json_t *contents = json_object_get(holder, "content");
	const char *usual = openapi_media_type(openapi, bound);
	json_t *types, *content;
	smithyd_str named;

	if (!usual)
		return NULL;
	named = named_type(bound, structure, usual);
	content = json_object_getn(contents, named.data, named.length);
	if (content)
		return content;
	types = openapi_media_types(openapi, bound, NULL);
	content = json_object_get(contents, json_string_value(json_array_get(types, 0)));
	openapi->failed |= !types;
	json_decref(types);
	return content;
}
