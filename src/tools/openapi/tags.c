/*
 * The tags by which tools group the operations of the OpenAPI document.
 *
 * Swagger UI shows an operation once under each of its tags, and generators make a class of each.
 * So an operation with @tags gets no others: its author has already said where it goes.
 */
#include "tools/openapi/writer.h"

static const struct model_shape *service_of(const struct openapi *openapi)
{
	return openapi->endpoint->schema->service;
}

/* Tags do not nest, so among several services it is the name that shows whose a group is. */
static json_t *tag_named(const struct openapi *openapi, smithyd_str name)
{
	if (openapi->part_count == 1)
		return json_stringn(name.data, name.length);
	if (smithyd_str_is(name, service_of(openapi)->name))
		return json_string(openapi->qualifier);
	return json_pack("s++%", openapi->qualifier, ".", name.data, name.length);
}

static json_t *tag_of(const struct openapi *openapi, const struct model_shape *binder)
{
	return tag_named(openapi,
			 smithyd_str_from(model_name_in_service(service_of(openapi), binder)));
}

json_t *openapi_operation_tags(struct openapi *openapi, const struct operation *operation)
{
	const json_t *own = model_trait(operation->source, "smithy.api#tags");
	json_t *tags = json_array();

	for (size_t i = 0; i < json_array_size(own); i++)
		if (node_string(json_array_get(own, i)).data)
			openapi_push(openapi, tags,
				     tag_named(openapi, node_string(json_array_get(own, i))));
	if (!json_array_size(tags))
		openapi_push(openapi, tags,
			     tag_of(openapi, service_of(openapi)->binders.items[operation->index]));
	return tags;
}

/* `listed` has the Tag Objects by their names. */
static void list_tag(struct openapi *openapi, json_t *listed, json_t *name)
{
	smithyd_str key = node_string(name);

	if (!key.data ||
	    (!node_get(listed, key) && json_object_setn_new(listed, key.data, key.length,
							    json_pack("{sO}", "name", name)) != 0))
		openapi->failed = true;
}

/* A tag of the model's own gets this too, if it has the name of the service or of a resource. */
static void document_tag(struct openapi *openapi, json_t *listed, const struct model_shape *binder)
{
	json_t *name = tag_of(openapi, binder);
	json_t *tag = name ? node_get(listed, node_string(name)) : NULL;

	if (json_object_size(tag) == 1) {
		openapi_document(openapi, tag, binder->traits);
		json_object_del(tag, "deprecated"); /* a tag has no such field */
	}
	openapi->failed |= !name;
	json_decref(name);
}

static void list_tags_of_part(struct openapi *openapi, json_t *listed)
{
	const struct schema *schema = openapi->endpoint->schema;

	/* Even with no operation, this heads the service's groups and holds its documentation. */
	if (openapi->part_count > 1) {
		json_t *name = tag_of(openapi, schema->service);

		list_tag(openapi, listed, name);
		json_decref(name);
	}
	for (size_t i = 0; i < schema->operation_count; i++) {
		json_t *names = openapi_operation_tags(openapi, &schema->operations[i]);

		for (size_t j = 0; j < json_array_size(names); j++)
			list_tag(openapi, listed, json_array_get(names, j));
		json_decref(names);
	}
	document_tag(openapi, listed, schema->service);
	for (size_t i = 0; i < schema->operation_count; i++)
		document_tag(openapi, listed, schema->service->binders.items[i]);
}

void openapi_list_tags(struct openapi *first, json_t *document)
{
	json_t *listed = json_object();

	for (size_t i = 0; i < first->part_count; i++)
		list_tags_of_part(&first->parts[i], listed);
	for (struct node_entry entry = {0}; node_next_entry(listed, &entry);)
		openapi_push(first, openapi_array_in(first, document, "tags"),
			     json_incref(entry.value));
	json_decref(listed);
}
