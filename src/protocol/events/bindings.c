/* Works out where each member of each event goes. */
#include "protocol/events/bindings.h"

#include "base/log/log.h"
#include "schema/slot.h"

static bool is_payload(const struct member *member)
{
	return model_member_trait(member->source, "smithy.api#eventPayload");
}

static bool is_outside(const struct member *member, const void *data)
{
	(void)data;
	return is_payload(member) || model_member_trait(member->source, "smithy.api#eventHeader");
}

static bool is_in_document(const struct member *member, const void *data)
{
	return !is_outside(member, data);
}

static bool bind_event(struct arena *arena, const struct member *event,
		       struct event_bindings *bindings)
{
	const struct shape *shape = event->shape;

	*bindings = (struct event_bindings){
		.outside = shape_subset(arena, shape, is_outside, NULL),
		.document = {.kind = SMITHYD_KIND_STRUCTURE,
			     .shape = shape_subset(arena, shape, is_in_document, NULL),
			     .size = shape->size,
			     .flag_offset = shape->size},
		.is_error = model_trait(shape->source, "smithy.api#error"),
	};
	if (!bindings->outside || !bindings->document.shape)
		return false;
	for (size_t i = 0; i < bindings->outside->member_count; i++)
		if (is_payload(&bindings->outside->members[i]))
			bindings->payload = &bindings->outside->members[i];
	if (!bindings->payload)
		return true;
	bindings->raw_media_type = member_raw_media_type(bindings->payload);
	if (bindings->document.shape->member_count)
		log_warning("%s$%s has no place in a frame, since %s is the whole payload; give it "
			    "@eventHeader, or remove that @eventPayload",
			    shape->source->id, member_name(bindings->document.shape->members),
			    member_name(bindings->payload));
	return true;
}

const struct event_set *event_set_compile(struct arena *arena, const struct schema *schema,
					  const struct shape *shape)
{
	struct event_set *set = ARENA_NEW(arena, struct event_set);
	struct event_bindings *events =
		ARENA_ARRAY(arena, struct event_bindings, shape->member_count);

	if (!set || !events || !(set->root = schema_root(schema, shape)))
		return NULL;
	for (size_t i = 0; i < shape->member_count; i++)
		if (!bind_event(arena, &shape->members[i], &events[i]))
			return NULL;
	set->events = events;
	return set;
}

bool event_is_error(const struct event_set *set, const void *event)
{
	const struct member *member = union_chosen(event_set_union(set), event);

	return member && event_set_bindings(set, member)->is_error;
}
