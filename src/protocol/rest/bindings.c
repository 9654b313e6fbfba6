/* Works out where each member of a message goes, and checks that against the route. */
#include "protocol/rest/bindings.h"

#include "base/log/log.h"
#include "base/message.h"

/* Which messages a binding trait has effect in. Elsewhere its member is in the body. */
static const struct {
	const char *trait;
	enum location location;
	bool in_input, in_output, in_error;
} traits[] = {
	{"smithy.api#httpLabel", LOCATION_LABEL, true, false, false},
	{"smithy.api#httpQuery", LOCATION_QUERY, true, false, false},
	{"smithy.api#httpQueryParams", LOCATION_QUERY_PARAMS, true, false, false},
	{"smithy.api#httpHeader", LOCATION_HEADER, true, true, true},
	{"smithy.api#httpPrefixHeaders", LOCATION_PREFIX_HEADERS, true, true, true},
	{"smithy.api#httpPayload", LOCATION_PAYLOAD, true, true, true},
	{"smithy.api#httpResponseCode", LOCATION_STATUS, false, true, false},
};

static struct binding binding_of(const struct member *member, enum message_role role)
{
	for (size_t i = 0; member->source->traits && i < COUNT_OF(traits); i++) {
		const json_t *value = model_member_trait(member->source, traits[i].trait);
		bool applies = role == ROLE_INPUT    ? traits[i].in_input
			       : role == ROLE_OUTPUT ? traits[i].in_output
						     : traits[i].in_error;

		if (value && applies)
			return (struct binding){.location = traits[i].location,
						.member = member,
						.name = node_string(value)};
	}
	return (struct binding){.location = LOCATION_BODY, .member = member};
}

static bool is_in_body(const struct member *member, const void *role)
{
	return binding_of(member, *(const enum message_role *)role).location == LOCATION_BODY;
}

static bool is_bound(const struct member *member, const void *role)
{
	return !is_in_body(member, role);
}

static bool bind_label(struct binding *binding, const struct route *route, struct problem *problem)
{
	const struct member *member = binding->member;

	binding->name = member->names[NAMING_MEMBER];
	for (size_t i = 0; i < route->segment_count; i++) {
		const struct route_segment *segment = &route->segments[i];

		if (segment->type == SEGMENT_LITERAL)
			continue;
		if (!smithyd_str_equal(segment->text, binding->name))
			binding->label++;
		else if (segment->type == SEGMENT_GREEDY && !member_is_text(member))
			return model_member_problem(member->source, problem,
						    "a greedy label must be a string; change its "
						    "target, or drop the + in \"%s\"",
						    route->uri.data);
		else
			return true;
	}
	return model_member_problem(member->source, problem,
				    "it has @httpLabel, but the uri \"%s\" of %s has no {%s}; add "
				    "that, or remove the trait",
				    route->uri.data, route->operation->name, binding->name.data);
}

static bool check_labels(const struct route *route, struct problem *problem)
{
	const struct shape *input = route->operation->input.root.shape;

	for (size_t i = 0; i < route->segment_count; i++) {
		smithyd_str name = route->segments[i].text;
		const struct member *member = shape_member(input, NAMING_MEMBER, name);

		if (route->segments[i].type != SEGMENT_LITERAL &&
		    (!member || binding_of(member, ROLE_INPUT).location != LOCATION_LABEL))
			return model_shape_problem(
				route->operation->source, problem,
				"the label {%.*s} in \"%s\" has no member; give its input a member "
				"\"%.*s\" with @required and @httpLabel",
				STR_ARG(name), route->uri.data, STR_ARG(name));
	}
	return true;
}

static void bind_header(struct bindings *bindings, struct binding *binding, enum message_role role)
{
	const struct member *member = binding->member;
	const struct member *item =
		member->kind == SMITHYD_KIND_LIST ? member->shape->members : member;

	binding->base64 = item->kind == SMITHYD_KIND_STRING &&
			  model_effective_trait(item->source, "smithy.api#mediaType");
	binding->framing = header_is_framing(binding->name);
	binding->contest = given_name_of(binding->name).contest;
	if (member->kind == SMITHYD_KIND_LIST && member_is_text(item) && !binding->base64)
		binding->syntax = header_list_syntax(binding->name);
	bindings->any_media_type |=
		str_equal_ignoring_case(binding->name, SMITHYD_STR("Content-Type"));
	if (role != ROLE_INPUT && binding->framing &&
	    !str_equal_ignoring_case(binding->name, SMITHYD_STR("Date")) &&
	    !str_equal_ignoring_case(binding->name, SMITHYD_STR("Content-Length")))
		log_warning("%s$%s is never sent: only the connection sets the header %s",
			    member->source->container->id, member_name(member), binding->name.data);
}

static void bind_payload(struct bindings *bindings, const struct member *member)
{
	bindings->payload = member;
	bindings->requires_length =
		model_effective_trait(member->source, "smithy.api#requiresLength");
	bindings->raw_media_type = member_raw_media_type(member);
	bindings->any_media_type |= member->kind == SMITHYD_KIND_BLOB &&
				    !model_effective_trait(member->source, "smithy.api#mediaType");
}

/* The members that nothing binds make up the body, unless something else must be all of it. */
static bool check_document(const struct bindings *bindings, struct problem *problem)
{
	const struct shape *document = bindings->document.shape;

	if (bindings->payload && document->member_count)
		return model_member_problem(document->members[0].source, problem,
					    "it has no place, since %s is the whole body; bind it "
					    "to a header, or remove that @httpPayload",
					    member_name(bindings->payload));
	for (size_t i = 0; i < document->member_count; i++)
		if (document->members[i].shape->streaming)
			return model_member_problem(document->members[i].source, problem,
						    "it is a stream, which a REST protocol sends "
						    "as the whole body; give it @httpPayload");
	return true;
}

bool bindings_compile(struct bindings *bindings, struct arena *arena, const struct message *message,
		      enum message_role role, const struct route *route, struct problem *problem)
{
	const struct shape *outside = shape_subset(arena, message->root.shape, is_bound, &role);
	const struct shape *document = shape_subset(arena, message->root.shape, is_in_body, &role);
	struct binding *bound =
		outside ? ARENA_ARRAY(arena, struct binding, outside->member_count) : NULL;

	if (!bound || !document)
		return problem_out_of_memory(problem);
	*bindings =
		(struct bindings){.bound = bound, .outside = outside, .document = message->root};
	bindings->document.shape = document;
	if (route && !check_labels(route, problem))
		return false;
	for (size_t i = 0; i < outside->member_count; i++) {
		struct binding binding = binding_of(&outside->members[i], role);

		if (route && binding.location == LOCATION_LABEL &&
		    !bind_label(&binding, route, problem))
			return false;
		if (binding.location == LOCATION_HEADER)
			bind_header(bindings, &binding, role);
		if (binding.location == LOCATION_PAYLOAD)
			bind_payload(bindings, binding.member);
		else
			bound[bindings->bound_count++] = binding;
	}
	return check_document(bindings, problem);
}
