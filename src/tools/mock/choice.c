/* Chooses among a mock's answers, or says what there is to choose from. */
#include "tools/mock/choice.h"

#include "base/log/escape.h"
#include "schema/slot.h"
#include "tools/mock/match.h"

#define FIRST_STATUS 200
#define FIRST_ERROR_STATUS 400
#define REFUSAL_STATUS 422
#define REFUSAL_TYPE "MockPreferenceException"

/* The status that `code` asks for, or 0 if it is not three digits. */
static int wanted_status(const struct cue *cue)
{
	smithyd_str code = cue->wanted.code;
	int status = 0;

	for (size_t i = 0; code.length == 3 && i < code.length; i++) {
		if (!ascii_is_digit(code.data[i]))
			return 0;
		status = status * 10 + (code.data[i] - '0');
	}
	return status;
}

static bool has_status_member(const struct cue *cue)
{
	return cue->script->status && cue_is_rest(cue);
}

/* Of an output that does not give its own, in the request's protocol. */
static int usual_status(const struct cue *cue)
{
	return cue_is_rest(cue)
		       ? cue->mock->endpoint->routes[call_operation(cue->call)->index].status
		       : FIRST_STATUS;
}

static int output_status(const struct cue *cue, const void *output)
{
	const struct member *member = has_status_member(cue) ? cue->script->status->member : NULL;
	const void *value = member ? slot_value(member, slot_in(output, member)) : NULL;

	if (member && !value && member->default_slot)
		value = slot_value(member, member->default_slot);
	return value && value_tag(value) ? value_tag(value) : usual_status(cue);
}

/* Whether the output can be given a status. One that reads as an error must be in an example. */
static bool output_takes(const struct cue *cue, int32_t status)
{
	const struct binding *binding = cue->script->status;
	struct problem problem;

	if (!has_status_member(cue))
		return status == usual_status(cue);
	return status >= FIRST_STATUS &&
	       (status < FIRST_ERROR_STATUS || status == usual_status(cue)) &&
	       sample_is_valid(&cue->mock->sampler.rules, binding->member, binding, &status,
			       &problem);
}

static const char *error_name(const struct error *error)
{
	return error->message.root.shape->name;
}

static bool error_has_code(const struct cue *cue, const struct error *error)
{
	return error->status == wanted_status(cue) ||
	       smithyd_str_is(cue->wanted.code, error_name(error));
}

/*
 * Whether `code` names the error event that ends a playlist. Such an event has no status. An error
 * that the operation declares too is sent as an ordinary one.
 */
static bool playlist_has_code(const struct cue *cue, const struct playlist *playlist)
{
	const struct operation *operation = call_operation(cue->call);
	const struct shape *shape;
	const void *last;
	const char *name;

	if (!playlist || !playlist->count)
		return false;
	shape = operation->output.events->shape;
	last = playlist->events[playlist->count - 1];
	name = union_chosen(shape, last)->shape->name;
	return event_is_error(endpoint_events(cue->mock->endpoint, shape), last) &&
	       smithyd_str_is(cue->wanted.code, name) && !operation_error(operation, name);
}

static size_t event_kind_count(const struct operation *operation)
{
	return operation->output.events ? operation->output.events->shape->member_count : 0;
}

static bool scene_has_code(const struct cue *cue, const struct scene *scene)
{
	if (!cue->wanted.code.data)
		return true;
	if (scene->error)
		return error_has_code(cue, scene->error);
	return output_status(cue, scene->answer) == wanted_status(cue) ||
	       playlist_has_code(cue, scene->playlist);
}

static bool scene_matches(const struct cue *cue, const struct scene *scene)
{
	const struct operation *operation = call_operation(cue->call);
	const struct bindings *bindings = cue->mock->endpoint->input_bindings;

	return scene->input &&
	       input_matches(operation, bindings ? &bindings[operation->index] : NULL, scene->input,
			     cue->input);
}

static bool choose_scene(struct choice *choice, const struct scene *scene)
{
	*choice =
		(struct choice){.scene = scene, .error = scene->error, .playlist = scene->playlist};
	return true;
}

static bool choose_output(const struct cue *cue, struct choice *choice, int status)
{
	if (!output_takes(cue, status))
		return false;
	choice->status = has_status_member(cue) ? status : 0;
	return true;
}

/* A title as it is comes before any decoding of it, since a title may itself hold "%20". */
static bool choose_by_title(const struct cue *cue, struct choice *choice)
{
	for (enum title_encoding encoding = 0; encoding < TITLE_ENCODING_COUNT; encoding++)
		for (const struct scene *scene = cue->script->scenes; scene; scene = scene->next)
			if (preference_is_title(cue->wanted.example, encoding, scene->title) &&
			    scene_has_code(cue, scene))
				return choose_scene(choice, scene);
	return false;
}

/* For a request that matches no example with that code. */
static bool choose_by_code(const struct cue *cue, struct choice *choice)
{
	const struct operation *operation = call_operation(cue->call);
	int status = wanted_status(cue);

	/* Asking for the usual success keeps the mirrors, as asking for nothing does. */
	if (status == output_status(cue, cue->script->output) && choose_output(cue, choice, status))
		return true;
	for (const struct scene *scene = cue->script->scenes; scene; scene = scene->next)
		if (scene_has_code(cue, scene))
			return choose_scene(choice, scene);
	for (size_t i = 0; i < operation->error_count; i++) {
		if (error_has_code(cue, operation->errors[i])) {
			choice->error = operation->errors[i];
			return true;
		}
	}
	for (size_t i = 0; i < event_kind_count(operation); i++) {
		if (playlist_has_code(cue, &cue->script->error_events[i])) {
			choice->playlist = &cue->script->error_events[i];
			return true;
		}
	}
	return choose_output(cue, choice, status);
}

bool choice_make(const struct cue *cue, struct choice *choice)
{
	*choice = (struct choice){0};
	if (cue->wanted.example.data)
		return choose_by_title(cue, choice);
	for (const struct scene *scene = cue->script->scenes; scene; scene = scene->next)
		if (scene_has_code(cue, scene) && scene_matches(cue, scene))
			return choose_scene(choice, scene);
	return !cue->wanted.code.data || choose_by_code(cue, choice);
}

/* Refusing */

static void append_quoted(struct buffer *out, smithyd_str text)
{
	buffer_append_char(out, '"');
	log_append_escaped(out, text, true);
	buffer_append_char(out, '"');
}

static void describe_request(struct buffer *out, const struct cue *cue)
{
	buffer_format(out, "the mock cannot follow the Prefer header: %s has no %s",
		      call_operation(cue->call)->name,
		      cue->wanted.example.data ? "example " : "answer");
	if (cue->wanted.example.data)
		append_quoted(out, cue->wanted.example);
	if (cue->wanted.code.data) {
		buffer_append_text(out, " with the code ");
		append_quoted(out, cue->wanted.code);
	}
}

static void list_answers(struct buffer *out, const struct cue *cue)
{
	const struct operation *operation = call_operation(cue->call);
	const struct scene *scenes = cue->script->scenes;

	buffer_format(out, ". Its codes are %d (the output)",
		      output_status(cue, cue->script->output));
	for (size_t i = 0; i < operation->error_count; i++)
		buffer_format(out, ", %d (%s)", operation->errors[i]->status,
			      error_name(operation->errors[i]));
	for (size_t i = 0; i < event_kind_count(operation); i++) {
		const char *name = operation->output.events->shape->members[i].shape->name;

		if (cue->script->error_events[i].count && !operation_error(operation, name))
			buffer_format(out, ", %s (an error event)", name);
	}
	buffer_append_text(out, scenes ? ". Its examples are " : ". It has no examples");
	for (const struct scene *scene = scenes; scene; scene = scene->next) {
		append_quoted(out, scene->title);
		buffer_format(out, " (%d)%s",
			      scene->error ? scene->error->status
					   : output_status(cue, scene->answer),
			      scene->next ? ", " : "");
	}
}

/* A test that looks only at the status must not take the refusal for the error that it wanted. */
static bool could_be_mistaken(const struct cue *cue, int status)
{
	const struct operation *operation = call_operation(cue->call);

	for (size_t i = 0; i < operation->error_count; i++)
		if (operation->errors[i]->status == status)
			return true;
	return status == wanted_status(cue);
}

smithyd_status choice_refuse(const struct cue *cue)
{
	smithyd_refusal refusal = {.status = REFUSAL_STATUS, .type = REFUSAL_TYPE};
	struct buffer text = {0};

	while (could_be_mistaken(cue, refusal.status))
		refusal.status++;
	describe_request(&text, cue);
	list_answers(&text, cue);
	if (!text.failed)
		refusal.message = smithyd_copy(cue->call, buffer_str(&text));
	buffer_free(&text);
	if (!refusal.message.data)
		return smithyd_call_fail(cue->call, "out of memory");
	/* smithyd_call_reject would cut a long list short. */
	if (!answer_begin(cue->call))
		return SMITHYD_FAILED;
	transaction_write_unmodelled(&cue->call->transaction, &refusal);
	answer_end(cue->call);
	return SMITHYD_OK;
}
