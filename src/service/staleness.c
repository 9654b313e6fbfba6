/* Finds out whether a plugin's generated header still fits the model, and if not, what changed. */
#include "service/registry.h"

/* What is known of one header. A plugin registers many operations with the same. */
struct staleness {
	const smithyd_abi_model *header;
	struct table shapes; /* the header's, by name */
	bool *reached;       /* by schema index: compared already, or waiting to be */
	const struct shape **waiting;
};

static struct staleness *staleness_for(struct api *api, struct arena *arena,
				       const smithyd_abi_model *header)
{
	struct staleness *staleness = api->staleness;

	if (staleness && staleness->header == header)
		return staleness;
	if (!(staleness = ARENA_NEW(arena, struct staleness)))
		return NULL;
	staleness->header = header;
	staleness->reached = ARENA_ARRAY(arena, bool, api->schema->shape_count);
	staleness->waiting = ARENA_ARRAY(arena, const struct shape *, api->schema->shape_count);
	for (size_t i = 0; i < header->shape_count; i++)
		if (!table_put(&staleness->shapes, arena, smithyd_str_from(header->shapes[i].name),
			       &header->shapes[i]))
			return NULL;
	return api->staleness = staleness->reached && staleness->waiting ? staleness : NULL;
}

static void reach(struct staleness *staleness, const struct shape *shape, size_t *count)
{
	if (!staleness->reached[shape->index]) {
		staleness->reached[shape->index] = true;
		staleness->waiting[(*count)++] = shape;
	}
}

/* The first shape within a message that the header has in another layout, or NULL. */
static const struct shape *find_changed(struct staleness *staleness, const struct message *message)
{
	size_t count = 0;

	reach(staleness, message->root.shape, &count);
	for (size_t i = 0; i < count; i++) {
		const struct shape *shape = staleness->waiting[i];
		const smithyd_abi_shape *known =
			table_get(&staleness->shapes, smithyd_str_from(shape->name));

		if (known && shape->fingerprint && known->fingerprint != shape->fingerprint)
			return shape;
		for (size_t j = 0; j < shape->member_count; j++)
			reach(staleness, shape->members[j].shape, &count);
	}
	return NULL;
}

bool staleness_check(smithyd_service *service, const smithyd_abi_model *header,
		     const struct operation *operation, uint64_t fingerprint,
		     struct problem *problem)
{
	struct staleness *staleness =
		staleness_for(api_of(service, operation->schema), &service->arena, header);
	bool fits = fingerprint == operation->fingerprint;
	const struct shape *changed = NULL;

	if (!staleness)
		return problem_out_of_memory(problem);
	if (!fits) {
		memset(staleness->reached, 0, operation->schema->shape_count * sizeof(bool));
		if (!(changed = find_changed(staleness, &operation->input)))
			changed = find_changed(staleness, &operation->output);
	}
	/* An error that the header does not have is no fault: the plugin cannot raise it. */
	for (size_t i = 0; fits && i < operation->error_count; i++) {
		const struct message *error = &operation->errors[i]->message;

		if (table_get(&staleness->shapes, smithyd_str_from(error->root.shape->name)))
			fits = !(changed = find_changed(staleness, error));
	}
	if (fits)
		return true;
	if (changed)
		problem_set(problem, "the plugin is stale: %s, which %s uses, has changed",
			    changed->source->id, operation->title);
	else
		problem_set(problem, "the plugin is stale: the input or output of %s has changed",
			    operation->title);
	return problem_append(problem, " since its header was generated; run `%s` and rebuild it",
			      header->command);
}
