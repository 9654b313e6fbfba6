/* Prepares the events of a mock's answers: an example's, or ones that are made up. */
#include "tools/mock/events.h"

#include "base/log/log.h"
#include "protocol/events/writer.h"
#include "schema/slot.h"
#include "tools/mock/answer.h"
#include "tools/value_json.h"

static bool fits_framing(struct framing framing, const struct event_set *set, const void *event,
			 struct problem *problem)
{
	struct buffer out = {0};
	struct arena scratch = {0};
	struct encoder encoder = {.out = &out, .arena = &scratch};
	const char *cause = event_write(&encoder, framing, set, event, (smithyd_str){0});

	if (cause && (!encoder.fault || encoder.fault->kind == FAULT_MEMORY))
		problem_out_of_memory(problem);
	else if (cause)
		problem_set(problem, "%s", cause);
	buffer_free(&out);
	arena_free(&scratch);
	return !cause;
}

/* Frames have limits that the model does not state, such as that on a header's length. */
static bool can_be_sent(struct sampler *sampler, const struct endpoint *endpoint,
			const struct event_set *set, const void *event, struct problem *problem)
{
	for (size_t i = 0; i < endpoint->dialect_count; i++) {
		for (int server_sent = 0; server_sent < 2; server_sent++) {
			struct framing framing = {&endpoint->dialects[i], server_sent};

			if (framing_exists(framing) &&
			    !fits_framing(framing, set, event, problem)) {
				sampler->out_of_memory |= value_lacked_memory(problem);
				return false;
			}
		}
	}
	return true;
}

static void *new_event(struct sampler *sampler, const struct event_set *set,
		       const struct member *member)
{
	void *event = arena_alloc(&sampler->arena, event_set_union(set)->size);

	sampler->out_of_memory |= !event;
	if (event)
		union_choose(event_set_union(set), event, member);
	return event;
}

const void *sample_event(struct sampler *sampler, const struct endpoint *endpoint,
			 const struct event_set *set, const struct member *member,
			 struct problem *problem)
{
	const struct shape *outside = event_set_bindings(set, member)->outside;
	void *event = new_event(sampler, set, member);

	if (!event || (!member->shape->is_unit &&
		       !sample_make(sampler, (struct sample_order){.member = member},
				    slot_in(event, member)))) {
		problem_set(problem, "no value meets its constraints");
		return NULL;
	}
	if (can_be_sent(sampler, endpoint, set, event, problem))
		return event;
	for (size_t i = 0; i < outside->member_count; i++) {
		const struct member *part = &outside->members[i];

		if (!part->required)
			memset(slot_in(slot_value(member, slot_in(event, member)), part), 0,
			       part->size);
	}
	return can_be_sent(sampler, endpoint, set, event, problem) ? event : NULL;
}

static struct playlist *new_playlist(struct sampler *sampler, size_t capacity)
{
	struct playlist *playlist = ARENA_NEW(&sampler->arena, struct playlist);

	if (playlist)
		playlist->events = ARENA_ARRAY(&sampler->arena, const void *, capacity);
	return playlist && playlist->events ? playlist : NULL;
}

const struct playlist *playlist_from_nothing(struct sampler *sampler,
					     const struct endpoint *endpoint,
					     const struct operation *operation)
{
	const struct shape *shape = operation->output.events->shape;
	const struct event_set *set = endpoint_events(endpoint, shape);
	struct playlist *playlist = new_playlist(sampler, shape->member_count);
	struct problem problem;

	for (size_t i = 0; playlist && i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];
		const void *event;

		if (event_set_bindings(set, member)->is_error)
			continue;
		if ((event = sample_event(sampler, endpoint, set, member, &problem)))
			playlist->events[playlist->count++] = event;
		else
			log_warning("%s: the mock leaves out the event %s$%s: %s; write one in "
				    "@examples",
				    operation->source->id, shape->source->id, member_name(member),
				    problem.text);
	}
	return playlist;
}

const struct playlist *playlists_of_errors(struct sampler *sampler, const struct endpoint *endpoint,
					   const struct shape *shape)
{
	const struct event_set *set = endpoint_events(endpoint, shape);
	struct playlist *playlists =
		ARENA_ARRAY(&sampler->arena, struct playlist, shape->member_count);
	const void **events = ARENA_ARRAY(&sampler->arena, const void *, shape->member_count);
	struct problem problem;

	if (!playlists || !events)
		return NULL;
	for (size_t i = 0; i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];

		if (!event_set_bindings(set, member)->is_error)
			continue;
		if ((events[i] = sample_event(sampler, endpoint, set, member, &problem)))
			playlists[i] = (struct playlist){&events[i], 1};
		else
			log_warning("%s$%s: the mock cannot make this error up: %s; write one in "
				    "@examples",
				    shape->source->id, member_name(member), problem.text);
	}
	return playlists;
}

static const void *read_event(struct sampler *sampler, const struct endpoint *endpoint,
			      const struct example *example, const json_t *node,
			      struct problem *problem)
{
	const struct shape *shape = example->operation->output.events->shape;
	const struct event_set *set = endpoint_events(endpoint, shape);
	void *entry = json_object_size(node) == 1 ? json_object_iter((json_t *)node) : NULL;
	const struct member *member =
		entry ? shape_member(shape, NAMING_MEMBER,
				     smithyd_str_from(json_object_iter_key(entry)))
		      : NULL;
	void *event = member ? new_event(sampler, set, member) : NULL;

	if (!event) {
		problem_set(problem, "it must be an object with one member of %s", shape->name);
		return NULL;
	}
	if (!member->shape->is_unit && json_is_null(json_object_iter_value(entry))) {
		problem_set(problem, "%s is null", member_name(member));
		return NULL;
	}
	if (!member->shape->is_unit)
		answer_read_part(sampler, endpoint, example, member, json_object_iter_value(entry),
				 slot_in(event, member));
	return can_be_sent(sampler, endpoint, set, event, problem) ? event : NULL;
}

const struct playlist *playlist_from_example(struct sampler *sampler,
					     const struct endpoint *endpoint,
					     const struct example *example)
{
	const struct event_set *set =
		endpoint_events(endpoint, example->operation->output.events->shape);
	size_t count = example_event_count(example);
	struct playlist *playlist = new_playlist(sampler, count);
	struct problem problem;

	for (size_t i = 0; playlist && i < count; i++) {
		const void *event = read_event(sampler, endpoint, example,
					       example_event_at(example, i), &problem);

		if (!event) {
			example_warn(example, "event %zu: %s; the mock leaves it out", i + 1,
				     problem.text);
			continue;
		}
		playlist->events[playlist->count++] = event;
		if (event_is_error(set, event) && i + 1 < count) {
			example_warn(example,
				     "event %zu is an error, so the mock leaves out what follows",
				     i + 1);
			break;
		}
	}
	return playlist;
}
