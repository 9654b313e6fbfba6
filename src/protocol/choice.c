/* Finds the services that the settings name, or that can be served. */
#include "protocol/choice.h"

#include "base/log/log.h"

static void explain(struct model_shapes all, const char *name, size_t matches,
		    struct problem *problem)
{
	if (matches)
		problem_set(problem, "%zu services are named %s", matches, name);
	else
		problem_set(problem, "the model has no service %s", name);
	problem_append(problem, "; choose one of these with --service:");
	for (size_t i = 0; i < all.count; i++)
		problem_append(problem, "\n  %s", all.items[i]->id);
}

static const struct model_shape *find_named(struct model_shapes all, const char *name,
					    struct problem *problem)
{
	const struct model_shape *match = NULL;
	size_t matches = 0;

	for (size_t i = 0; i < all.count; i++) {
		if (strcmp(name, all.items[i]->id) == 0 || strcmp(name, all.items[i]->name) == 0) {
			match = all.items[i];
			matches++;
		}
	}
	if (matches != 1)
		explain(all, name, matches, problem);
	return matches == 1 ? match : NULL;
}

static bool choose_named(struct model_shapes all, const char *const *names, size_t count,
			 struct model_shapes *chosen, struct problem *problem)
{
	for (size_t i = 0; i < count; i++) {
		const struct model_shape *service = find_named(all, names[i], problem);

		if (!service)
			return false;
		if (!model_shapes_include(*chosen, service))
			chosen->items[chosen->count++] = service;
	}
	return true;
}

static void choose_servable(struct model_shapes all, const struct endpoint_options *options,
			    struct model_shapes *chosen)
{
	for (size_t i = 0; i < all.count; i++)
		if (endpoint_has_protocol(all.items[i], options))
			chosen->items[chosen->count++] = all.items[i];
	if (!chosen->count)
		*chosen = all;
	for (size_t i = 0; i < all.count; i++)
		if (!model_shapes_include(*chosen, all.items[i]))
			log_warning(
				"%s is left out, because %s", all.items[i]->id,
				options->protocol_count
					? "it has no protocol that --protocol names"
					: "it has no protocol that smithyd speaks; add a protocol "
					  "trait, or supply one with --protocol");
}

static bool warn_of_stray_operations(struct model_shapes shapes, struct model_shapes services,
				     struct arena *arena)
{
	bool *is_bound = ARENA_ARRAY(arena, bool, shapes.count);

	for (size_t i = 0; is_bound && i < services.count; i++)
		for (size_t j = 0; j < services.items[i]->operations.count; j++)
			is_bound[services.items[i]->operations.items[j]->index] = true;
	for (size_t i = 0; is_bound && i < shapes.count; i++)
		if (model_is_concrete(shapes.items[i], MODEL_OPERATION) && !is_bound[i])
			log_warning("%s is not served; add it to the operations of %s",
				    shapes.items[i]->id,
				    services.count == 1 ? services.items[0]->name : "a service");
	return is_bound;
}

static bool list_services(struct model_shapes shapes, struct arena *arena, struct model_shapes *all)
{
	size_t count = 0;

	for (size_t i = 0; i < shapes.count; i++)
		count += model_is_concrete(shapes.items[i], MODEL_SERVICE);
	all->items = ARENA_ARRAY(arena, const struct model_shape *, count);
	for (size_t i = 0; all->items && i < shapes.count; i++)
		if (model_is_concrete(shapes.items[i], MODEL_SERVICE))
			all->items[all->count++] = shapes.items[i];
	return all->items;
}

struct model_shapes choose_services(const struct model *model, const char *const *names,
				    size_t name_count, const struct endpoint_options *options,
				    struct arena *arena, struct problem *problem)
{
	struct model_shapes shapes = model_all_shapes(model), all = {0}, chosen = {0};

	if (!list_services(shapes, arena, &all) ||
	    !(chosen.items = ARENA_ARRAY(arena, const struct model_shape *, all.count)) ||
	    (!name_count && all.count && !warn_of_stray_operations(shapes, all, arena)))
		problem_out_of_memory(problem);
	else if (!all.count)
		problem_set(problem, "the model has no service; add a service shape that lists its "
				     "operations and has a protocol trait");
	else if (!name_count)
		choose_servable(all, options, &chosen);
	else if (!choose_named(all, names, name_count, &chosen, problem))
		chosen.count = 0;
	return chosen;
}

struct schema_options options_among(struct schema_options options, struct model_shapes services,
				    const struct schema *earlier)
{
	const struct model_shape *own;

	options.position = earlier ? earlier->position + 1 : 0;
	options.first_number = earlier ? earlier->first_number + earlier->operation_count : 0;
	own = services.items[options.position];
	options.title = services.count > 1 ? own->name : NULL;
	for (size_t i = 0; i < services.count; i++)
		if (services.items[i] != own && strcmp(services.items[i]->name, own->name) == 0)
			options.title = own->id;
	return options;
}
