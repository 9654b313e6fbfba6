/* Prepares how a mock answers each operation: its examples, its mirrors and its errors. */
#include "tools/mock/script.h"

#include "tools/mock/answer.h"
#include "tools/value_json.h"

static bool prepare_scenes(struct mock *mock, const struct operation *operation,
			   struct script *script)
{
	struct arena *arena = &mock->sampler.arena;
	struct scene **link = &script->scenes;
	struct example example;
	struct problem problem;

	for (size_t i = 0; example_at(operation, i, &example); i++) {
		struct scene *scene = ARENA_NEW(arena, struct scene);

		if (example.undeclared_error) {
			example_warn(&example,
				     "its error is not among the operation's; add it there");
			continue;
		}
		if (!scene || !(scene->answer = answer_from_example(&mock->sampler, mock->endpoint,
								    &example)))
			return false;
		if (!script->output && !example.error && example.answer)
			script->output = scene->answer;
		if (example.events && !(scene->playlist = playlist_from_example(
						&mock->sampler, mock->endpoint, &example)))
			return false;
		if (!script->playlist)
			script->playlist = scene->playlist;
		scene->title = smithyd_str_from(example.title);
		scene->error = example.error;
		scene->input = example_build(arena, &operation->input, example.input, &problem);
		if (!scene->input) {
			mock->sampler.out_of_memory |= value_lacked_memory(&problem);
			example_warn(&example, "no request can match its input: %s", problem.text);
		}
		*link = scene;
		link = &scene->next;
	}
	return true;
}

/* The input's stream is not the output's, and its media type would mislabel the events. */
static bool belongs_to_events(const struct message *output, const struct member *member,
			      const struct binding *binding)
{
	return member == output->events ||
	       (output->events && binding && binding->location == LOCATION_HEADER &&
		str_equal_ignoring_case(binding->name, SMITHYD_STR("Content-Type")));
}

static bool prepare_mirrors(struct mock *mock, const struct operation *operation,
			    struct script *script)
{
	const struct shape *output = operation->output.root.shape;
	const struct bindings *bindings = mock->endpoint->output_bindings;

	for (size_t i = 0; i < output->member_count; i++) {
		const struct member *to = &output->members[i];
		const struct member *from = shape_member(operation->input.root.shape, NAMING_MEMBER,
							 to->names[NAMING_MEMBER]);
		const struct binding *binding =
			answer_binding(bindings ? &bindings[operation->index] : NULL, to);
		struct mirror *mirror;

		if (!from || belongs_to_events(&operation->output, to, binding) ||
		    answer_binds_checksum(binding) || from->source->target != to->source->target ||
		    from->shape != to->shape)
			continue;
		mirror = ARENA_NEW(&mock->sampler.arena, struct mirror);
		if (!mirror)
			return false;
		*mirror = (struct mirror){from, to, binding, script->mirrors};
		script->mirrors = mirror;
	}
	return true;
}

/* The service's @paginated has defaults for its operations'. */
static smithyd_str token_path_of(const struct schema *schema, const struct operation *operation)
{
	const json_t *own = model_trait(operation->source, "smithy.api#paginated");
	const json_t *path = json_object_get(own, "outputToken");

	if (own && !path)
		path = json_object_get(model_trait(schema->service, "smithy.api#paginated"),
				       "outputToken");
	return node_string(path);
}

static const struct binding *status_binding(const struct endpoint *endpoint,
					    const struct operation *operation)
{
	const struct bindings *bindings =
		endpoint->routes ? &endpoint->output_bindings[operation->index] : NULL;

	for (size_t i = 0; bindings && i < bindings->bound_count; i++)
		if (bindings->bound[i].location == LOCATION_STATUS)
			return &bindings->bound[i];
	return NULL;
}

bool script_prepare(struct mock *mock, const struct operation *operation)
{
	struct script *script = &mock->scripts[operation->index];

	if (!prepare_scenes(mock, operation, script) || !prepare_mirrors(mock, operation, script))
		return false;
	if (!script->output)
		script->output =
			answer_from_nothing(&mock->sampler, mock->endpoint, operation, NULL);
	if (operation->output.events && !script->playlist &&
	    !(script->playlist = playlist_from_nothing(&mock->sampler, mock->endpoint, operation)))
		return false;
	script->token_path = token_path_of(mock->endpoint->schema, operation);
	script->status = status_binding(mock->endpoint, operation);
	return script->output && !mock->sampler.out_of_memory;
}

/* Errors */

static bool is_mocked(const struct mock *mock, const struct operation *operation)
{
	return mock->scripts[operation->index].output;
}

/* An operation with a real handler lends its examples too, so that adding one changes nothing. */
static bool take_errors_from_examples(struct mock *mock, const struct operation *operation)
{
	struct example example;

	for (const struct scene *scene = mock->scripts[operation->index].scenes; scene;
	     scene = scene->next)
		if (scene->error && !mock->errors[scene->error->index])
			mock->errors[scene->error->index] = scene->answer;
	for (size_t i = 0; example_at(operation, i, &example); i++) {
		const void **made = example.error ? &mock->errors[example.error->index] : NULL;

		if (made && !*made &&
		    !(*made = answer_from_example(&mock->sampler, mock->endpoint, &example)))
			return false;
	}
	return true;
}

static bool make_errors_up(struct mock *mock, const struct operation *operation)
{
	for (size_t i = 0; i < operation->error_count; i++) {
		const struct error *error = operation->errors[i];
		const void **made = &mock->errors[error->index];

		if (!*made && !(*made = answer_from_nothing(&mock->sampler, mock->endpoint,
							    operation, error)))
			return false;
	}
	return true;
}

static bool make_error_events_up(struct mock *mock, const struct operation *operation)
{
	const struct member *events = operation->output.events;
	const struct playlist *made = NULL;

	if (!events)
		return true;
	for (size_t i = 0; !made && i < operation->index; i++) {
		const struct member *earlier = operation->schema->operations[i].output.events;

		if (earlier && earlier->shape == events->shape)
			made = mock->scripts[i].error_events;
	}
	if (!made)
		made = playlists_of_errors(&mock->sampler, mock->endpoint, events->shape);
	mock->scripts[operation->index].error_events = made;
	return made;
}

bool script_prepare_errors(struct mock *mock)
{
	const struct schema *schema = mock->endpoint->schema;

	mock->errors = ARENA_ARRAY(&mock->sampler.arena, const void *, schema->error_count);
	if (!mock->errors)
		return false;
	for (size_t i = 0; i < schema->operation_count; i++)
		if (!take_errors_from_examples(mock, &schema->operations[i]))
			return false;
	for (size_t i = 0; i < schema->operation_count; i++)
		if (is_mocked(mock, &schema->operations[i]) &&
		    (!make_errors_up(mock, &schema->operations[i]) ||
		     !make_error_events_up(mock, &schema->operations[i])))
			return false;
	return !mock->sampler.out_of_memory;
}
