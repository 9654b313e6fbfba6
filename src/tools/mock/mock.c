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
#include "tools/mock/choice.h"
#include "tools/mock/play.h"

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

/* The output for a request that no example answers, or NULL when memory runs out. */
static void *improvise(const struct cue *cue, int status)
{
	const struct script *script = cue->script;
	const struct shape *shape = call_operation(cue->call)->output.root.shape;
	void *output = copy_structure(cue->call, shape, script->output);

	if (!output)
		return NULL;
	if (script->token_path.data)
		drop_token(cue->call, shape, output, script->token_path);
	for (const struct mirror *mirror = script->mirrors; mirror; mirror = mirror->next)
		if (!repeats_announced_token(script, mirror, cue->input))
			apply_mirror(cue->mock, mirror, cue->input, output);
	if (status) {
		const struct member *member = script->status->member;

		slot_mark_present(member, slot_in(output, member));
		value_set_integer(member->kind, slot_in(output, member), status);
	}
	return output;
}

/* Where the model binds the header, a second line could break its constraints. */
static bool binds_preference_applied(const struct cue *cue, const struct error *error)
{
	const struct endpoint *endpoint = cue->mock->endpoint;
	const struct bindings *bindings;

	if (!cue_is_rest(cue))
		return false;
	bindings = error ? &endpoint->error_bindings[error->index]
			 : &endpoint->output_bindings[call_operation(cue->call)->index];
	for (size_t i = 0; i < bindings->bound_count; i++)
		if (bindings->bound[i].location == LOCATION_HEADER &&
		    str_equal_ignoring_case(bindings->bound[i].name,
					    SMITHYD_STR(PREFERENCE_APPLIED)))
			return true;
	return false;
}

static smithyd_status perform(const struct cue *cue, struct choice choice)
{
	const struct message *message =
		choice.error ? &choice.error->message : &call_operation(cue->call)->output;
	const void *structure = choice.scene   ? choice.scene->answer
				: choice.error ? cue->mock->errors[choice.error->index]
					       : improvise(cue, choice.status);
	struct performance performance = {0};

	if (!structure)
		return smithyd_call_fail(cue->call, "out of memory");
	performance.answer = slot_handle(&message->root, structure);
	if (!choice.error)
		performance.playlist = choice.playlist ? choice.playlist : cue->script->playlist;
	if (cue->wanted.applied.data && !binds_preference_applied(cue, choice.error))
		performance.applied = cue->wanted.applied;
	return play_answer(cue->call, cue->input, &performance);
}

static smithyd_status answer(smithyd_call *call, smithyd_value input)
{
	const struct operation *operation = call_operation(call);
	const struct mock *mock =
		(struct mock *)smithyd_call_state(call) + operation->schema->position;
	struct cue cue = {.call = call,
			  .mock = mock,
			  .script = &mock->scripts[operation->index],
			  .input = input.place_};
	struct choice choice;

	/* RFC 7240 wants this with no Prefer too, or a cache would give the usual answer to all. */
	smithyd_call_add_header(call, "Vary", SMITHYD_STR("Prefer"));
	if (!preferences_read(call, &cue.wanted))
		return smithyd_call_fail(call, "out of memory");
	return choice_make(&cue, &choice) ? perform(&cue, choice) : choice_refuse(&cue);
}

/* Starting */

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
		if (!script_prepare(mock, operation))
			return false;
		handler = service_handle(service, operation, answer);
		handler_mark_as_mock(handler);
		if (operation->input.stream)
			smithyd_handler_set_whole_body(handler);
		++*count;
	}
	return mock->scripts && script_prepare_errors(mock);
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
