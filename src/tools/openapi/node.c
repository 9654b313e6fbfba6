/* Building the OpenAPI document's tree. */
#include "tools/openapi/writer.h"

json_t *openapi_put(struct openapi *openapi, json_t *object, const char *key, json_t *value)
{
	if (json_object_set_new(object, key, value) == 0)
		return value;
	openapi->failed = true;
	return NULL;
}

json_t *openapi_push(struct openapi *openapi, json_t *array, json_t *value)
{
	if (json_array_append_new(array, value) == 0)
		return value;
	openapi->failed = true;
	return NULL;
}

void openapi_put_text(struct openapi *openapi, json_t *object, const char *key, const char *text)
{
	openapi_put(openapi, object, key, json_string(text));
}

void openapi_put_model_text(struct openapi *openapi, json_t *object, const char *key,
			    const json_t *node)
{
	smithyd_str text = node_string(node);

	if (text.data)
		openapi_put(openapi, object, key, json_stringn(text.data, text.length));
}

json_t *openapi_object_in(struct openapi *openapi, json_t *parent, const char *key)
{
	json_t *child = json_object_get(parent, key);

	return child ? child : openapi_put(openapi, parent, key, json_object());
}

json_t *openapi_array_in(struct openapi *openapi, json_t *parent, const char *key)
{
	json_t *child = json_object_get(parent, key);

	return child ? child : openapi_put(openapi, parent, key, json_array());
}

const char *openapi_format(struct openapi *openapi, const char *format, ...)
{
	va_list arguments;
	smithyd_str text;

	va_start(arguments, format);
	text = arena_vformat(&openapi->arena, format, arguments);
	va_end(arguments);
	openapi->failed |= !text.data;
	return text.data ? text.data : "";
}

void openapi_add_paragraph(struct openapi *openapi, json_t *object, const char *text)
{
	const char *before = json_string_value(json_object_get(object, "description"));

	openapi_put_text(openapi, object, "description",
			 before ? openapi_format(openapi, "%s\n\n%s", before, text) : text);
}

void openapi_add_alternative(struct openapi *openapi, json_t *holder, json_t *schema)
{
	json_t *before = json_object_get(holder, "schema");
	json_t *alternatives =
		json_object_size(before) == 1 ? json_object_get(before, "anyOf") : NULL;
	json_t *list;

	if (!before || !schema || node_equal(before, schema)) {
		openapi_put(openapi, holder, "schema", schema);
		return;
	}
	/* The list is copied, since several media types may share what was there. */
	list = alternatives ? json_array() : json_pack("[O]", before);
	openapi->failed |= alternatives && json_array_extend(list, alternatives) != 0;
	openapi_push(openapi, list, schema);
	openapi_put(openapi, holder, "schema", json_pack("{so}", "anyOf", list));
}

static void note_deprecation(struct openapi *openapi, json_t *object, const json_t *trait)
{
	const char *since = node_string(json_object_get(trait, "since")).data;
	const char *message = node_string(json_object_get(trait, "message")).data;

	openapi_put(openapi, object, "deprecated", json_true());
	if (since || message)
		openapi_add_paragraph(openapi, object,
				      openapi_format(openapi, "Deprecated%s%s%s%s",
						     since ? " since " : "", since ? since : "",
						     message ? ": " : ".", message ? message : ""));
}

void openapi_document(struct openapi *openapi, json_t *object, const json_t *traits)
{
	const json_t *deprecated = json_object_get(traits, "smithy.api#deprecated");
	void *link = json_object_iter(json_object_get(traits, "smithy.api#externalDocumentation"));

	openapi_put_model_text(openapi, object, "description",
			       json_object_get(traits, "smithy.api#documentation"));
	if (deprecated)
		note_deprecation(openapi, object, deprecated);
	if (link && node_string(json_object_iter_value(link)).data) {
		json_t *external = openapi_put(openapi, object, "externalDocs", json_object());

		openapi_put_text(openapi, external, "description", json_object_iter_key(link));
		openapi_put_model_text(openapi, external, "url", json_object_iter_value(link));
	}
}
