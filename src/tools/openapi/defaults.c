/*
 * The defaults that the OpenAPI document must not state as keywords.
 *
 * Generators such as openapi-typescript take a property with "default" to be always there. That is
 * false of a member that the server leaves out when it equals its default. One component serves
 * both directions, so it gives up the keyword if any answer can hold it.
 */
#include "tools/openapi/writer.h"

struct search {
	bool *is_answered;
	/* A queue, so that no chain of shapes is too long for the stack. */
	const struct shape **found;
	size_t count;
};

static void reach(struct search *search, const struct shape *shape)
{
	if (!shape->member_count || search->is_answered[shape->index])
		return;
	search->is_answered[shape->index] = true;
	search->found[search->count++] = shape;
}

bool openapi_find_answered_shapes(struct openapi *openapi)
{
	const struct schema *schema = openapi->endpoint->schema;
	struct search search = {
		.is_answered = arena_calloc(&openapi->arena, schema->shape_count, sizeof(bool)),
		.found = ARENA_ARRAY(&openapi->arena, const struct shape *, schema->shape_count)};

	if (!search.is_answered || !search.found)
		return false;
	for (size_t i = 0; i < schema->operation_count; i++)
		reach(&search, schema->operations[i].output.root.shape);
	for (size_t i = 0; i < schema->error_count; i++)
		reach(&search, schema->errors[i]->message.root.shape);
	for (size_t i = 0; i < search.count; i++)
		for (size_t j = 0; j < search.found[i]->member_count; j++)
			reach(&search, search.found[i]->members[j].shape);
	openapi->is_answered = search.is_answered;
	return true;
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

	if (!value || !openapi->is_answered[structure->index] ||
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
