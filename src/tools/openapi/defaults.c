/*
 * The defaults that the OpenAPI document must not state as keywords.
 *
 * Generators such as openapi-typescript take a property with "default" to be always there. That is
 * false of a member that the server leaves out when it equals its default. One component serves
 * both directions, so it gives up the keyword if any answer can hold it.
 */
#include "tools/openapi/writer.h"

struct search {
	struct openapi *openapi;
	/* A queue, so that no chain of shapes is too long for the stack. */
	const struct shape **found;
	size_t count;
};

static bool is_answered(const struct openapi *openapi, const struct shape *shape)
{
	return table_get(&openapi->answered, smithyd_str_from(shape->source->id));
}

static void reach(struct search *search, const struct shape *shape)
{
	struct openapi *openapi = search->openapi;

	if (!shape->member_count || is_answered(openapi, shape))
		return;
	if (table_put(&openapi->answered, &openapi->arena, smithyd_str_from(shape->source->id),
		      shape))
		search->found[search->count++] = shape;
	else
		openapi->failed = true;
}

bool openapi_find_answered_shapes(struct openapi *openapi)
{
	const struct schema *schema = openapi->endpoint->schema;
	struct search search = {
		.openapi = openapi,
		.found = ARENA_ARRAY(&openapi->arena, const struct shape *, schema->shape_count)};

	if (!search.found)
		return false;
	for (size_t i = 0; i < schema->operation_count; i++)
		reach(&search, schema->operations[i].output.root.shape);
	for (size_t i = 0; i < schema->error_count; i++)
		reach(&search, schema->errors[i]->message.root.shape);
	for (size_t i = 0; i < search.count; i++)
		for (size_t j = 0; j < search.found[i]->member_count; j++)
			reach(&search, search.found[i]->members[j].shape);
	return !openapi->failed;
}

/* One component also serves all the services of a protocol, whichever of them answers with it. */
static bool is_answered_in_protocol(const struct openapi *openapi, const struct shape *shape)
{
	for (size_t i = 0; i < openapi->part_count; i++)
		if (openapi->parts[i].dialect->protocol == openapi->dialect->protocol &&
		    is_answered(&openapi->parts[i], shape))
			return true;
	return false;
}

bool openapi_omits_default(const struct openapi *openapi, const struct member *member)
{
	const struct codec_rules *rules = &openapi->dialect->rules;

	return member->default_slot && ((rules->omit_defaults && !member->required) ||
					(rules->omit_internal_defaults && member->internal));
}

void openapi_withhold_default(struct openapi *openapi, json_t *property,
			      const struct shape *structure, const struct member *member)
{
	const json_t *value = json_object_get(property, "default");
	struct buffer text = {0};

	if (!value || !is_answered_in_protocol(openapi, structure) ||
	    !openapi_omits_default(openapi, member))
		return;
	buffer_append_text(&text, "If it is absent, its value is `");
	node_write(&text, value, 0);
	buffer_append_text(&text, "`.");
	if (text.failed)
		openapi->failed = true;
	else
		openapi_add_paragraph(openapi, property, buffer_str(&text).data);
	buffer_free(&text);
	json_object_del(property, "default");
}
