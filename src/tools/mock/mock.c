/*
 * The mock: a plugin that answers from the model alone.
 *
 * Every answer is prepared at start-up and never changes. A call picks one, or copies one and lays
 * its own input over it.
 */
#include "tools/mock/mock.h"

#include <stdlib.h>

#include "base/log/log.h"
#include "call/call.h"
#include "schema/compare.h"
#include "schema/slot.h"
#include "service/auth.h"
#include "tools/mock/answer.h"
#include "tools/mock/match.h"
#include "tools/mock/play.h"
#include "tools/value_json.h"

/* An entry of @examples, ready to be matched and sent. */
struct scene {
	const void *input;
	const struct error *error; /* NULL for an output */
	const void *answer;
	const struct playlist *playlist; /* NULL if the example gives no events */
	struct scene *next;
};

/* An output member that repeats an input member. */
struct mirror {
	const struct member *from;
	const struct member *to;
	const struct binding *binding; /* of `to`, or NULL */
	struct mirror *next;
};

/* How one operation is answered. */
struct script {
	struct scene *scenes;
	const void *output;              /* when no scene matches, before the mirrors */
	const struct playlist *playlist; /* unless a scene has its own; NULL with no event stream */
	struct mirror *mirrors;
	smithyd_str token_path; /* from the output to its pagination token, or absent */
};

struct mock {
	const struct endpoint *endpoint;
	struct sampler sampler;
	struct script *scripts; /* by operation */
};

/* Answering */

static void apply_mirror(const struct mock *mock, const struct mirror *mirror, const void *input,
			 void *output)
{
	const struct member *to = mirror->to;
	const void *slot = slot_in(input, mirror->from);
	const void *value = slot_value(mirror->from, slot);
	bool stays_null = slot_is_null(mirror->from, slot) && to->presence == PRESENCE_NULLABLE;
	struct problem problem;

	if (!value && !stays_null && to->required && !to->default_slot)
		return;
	if (value && (to->constrained || to->template || mirror->binding) &&
	    !sample_is_valid(&mock->sampler.rules, to, mirror->binding, value, &problem))
		return;
	smithyd_value_set(slot_handle(to, slot_in(output, to)), slot_handle(mirror->from, slot));
}

static void *copy_structure(smithyd_call *call, const struct shape *shape, const void *structure)
{
	void *copy = smithyd_alloc(call, shape->size);

	return copy ? memcpy(copy, structure, shape->size) : NULL;
}

/*
 * Makes this the last page: a token would have a paginator ask for it again, for ever. The
 * structures on the way to the token are shared, so they are copied.
 */
static void drop_token(smithyd_call *call, const struct shape *shape, void *structure,
		       smithyd_str path)
{
	const struct member *member = shape_member(shape, NAMING_MEMBER, str_split(&path, '.'));
	void *slot = member ? slot_in(structure, member) : NULL;
	const void *value = member ? slot_value(member, slot) : NULL;
	void *copy;

	if (!value)
		return;
	if (!path.data && !member->required) {
		memset(slot, 0, member->size);
	} else if (!path.data) {
		if (member->kind == SMITHYD_KIND_MAP)
			smithyd_value_make(call, slot_handle(member, slot), 0);
		else
			smithyd_value_set_str(slot_handle(member, slot), SMITHYD_STR(""));
	} else if (member->kind == SMITHYD_KIND_STRUCTURE && member->indirect &&
		   (copy = copy_structure(call, member->shape, value))) {
		memcpy(slot, (const void *)&copy, sizeof(copy));
		drop_token(call, member->shape, copy, path);
	}
}

/* Whether a mirror would hand a paginator the very token that an example gave it. */
static bool repeats_announced_token(const struct script *script, const struct mirror *mirror,
				    const void *input)
{
	const struct member *to = mirror->to;
	const void *given = slot_value(mirror->from, slot_in(input, mirror->from));

	if (!given || !smithyd_str_equal(to->names[NAMING_MEMBER], script->token_path))
		return false;
	for (const struct scene *scene = script->scenes; scene; scene = scene->next) {
		const void *announced =
			scene->error ? NULL : slot_value(to, slot_in(scene->answer, to));

		if (announced && value_equal(to->shape, given, announced))
			return true;
	}
	return false;
}

static smithyd_status answer(smithyd_call *call, smithyd_value handle)
{
	const struct operation *operation = call_operation(call);
	const struct mock *mock =
		(struct mock *)smithyd_call_state(call) + operation->schema->position;
	const struct script *script = &mock->scripts[operation->index];
	const struct bindings *bindings = mock->endpoint->input_bindings;
	const struct member *root = &operation->output.root;
	const void *input = handle.place_;
	void *output;

	for (const struct scene *scene = script->scenes; scene; scene = scene->next) {
		if (!input_matches(operation, bindings ? &bindings[operation->index] : NULL,
				   scene->input, input))
			continue;
		if (scene->error)
			return play_answer(call, input,
					   slot_handle(&scene->error->message.root, scene->answer),
					   NULL);
		return play_answer(call, input, slot_handle(root, scene->answer),
				   scene->playlist ? scene->playlist : script->playlist);
	}
	output = copy_structure(call, root->shape, script->output);
	if (!output)
		return smithyd_call_fail(call, "out of memory");
	if (script->token_path.data)
		drop_token(call, root->shape, output, script->token_path);
	for (const struct mirror *mirror = script->mirrors; mirror; mirror = mirror->next)
		if (!repeats_announced_token(script, mirror, input))
			apply_mirror(mock, mirror, input, output);
	return play_answer(call, input, slot_handle(root, output), script->playlist);
}

/* Preparing */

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
		scene->error = example.error;
		scene->input = example_build(arena, &operation->input, example.input, &problem);
		if (!scene->input) {
			mock->sampler.out_of_memory |= value_lacked_memory(&problem);
			example_warn(&example, "no request can match its input: %s", problem.text);
			continue;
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

static bool prepare_script(struct mock *mock, const struct operation *operation)
{
	struct script *script = &mock->scripts[operation->index];

	if (!prepare_scenes(mock, operation, script) || !prepare_mirrors(mock, operation, script))
		return false;
	if (!script->output)
		script->output = answer_from_nothing(&mock->sampler, mock->endpoint, operation);
	if (operation->output.events && !script->playlist &&
	    !(script->playlist = playlist_from_nothing(&mock->sampler, mock->endpoint, operation)))
		return false;
	script->token_path = token_path_of(mock->endpoint->schema, operation);
	return script->output && !mock->sampler.out_of_memory;
}

/* The plugin's state is a mock for each service, by its position, and then one that is all zero. */
static void free_mocks(void *state)
{
	for (struct mock *mock = state; mock->endpoint; mock++)
		sampler_free(&mock->sampler);
	free(state);
}

/* Takes the operations that have no handler, and counts them. False when memory runs out. */
static bool begin_mock(struct mock *mock, smithyd_service *service, const struct endpoint *endpoint,
		       size_t *count)
{
	const struct schema *schema = endpoint->schema;

	mock->endpoint = endpoint;
	mock->sampler.rules = sample_rules(&endpoint->dialects[0].rules);
	mock->scripts = ARENA_ARRAY(&mock->sampler.arena, struct script, schema->operation_count);
	for (size_t i = 0; mock->scripts && i < schema->operation_count; i++) {
		const struct operation *operation = &schema->operations[i];
		smithyd_handler *handler;

		if (service_handled_by(service, operation))
			continue;
		if (!prepare_script(mock, operation))
			return false;
		handler = service_handle(service, operation, answer);
		handler_mark_as_mock(handler);
		if (operation->input.stream)
			smithyd_handler_set_whole_body(handler);
		++*count;
	}
	return mock->scripts;
}

smithyd_status mock_init(smithyd_service *service)
{
	struct mock *mocks = calloc(service->api_count + 1, sizeof(*mocks));
	struct problem whose;
	size_t count = 0;

	if (!mocks)
		return smithyd_service_fail(service, "out of memory");
	smithyd_service_set_state(service, mocks, free_mocks);
	for (size_t i = 0; i < service->api_count; i++)
		if (!begin_mock(&mocks[i], service, service_endpoint(service, i), &count))
			return smithyd_service_fail(service, "out of memory");
	if (service->api_count == 1)
		problem_set(&whose, "%s", service->apis->schema->service->id);
	else
		problem_set(&whose, "%zu services", service->api_count);
	log_warning("this is a MOCK of %zu of the %zu operations of %s: their answers are made up, "
		    "and they ask for no credentials%s",
		    count, service->handler_count, whose.text,
		    auth_verifies_signatures(service) ? " unless they take SigV4" : "");
	return SMITHYD_OK;
}
