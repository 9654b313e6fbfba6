/* Prepares a mock's answers: an example's, mended where it must be, or one that is made up. */
#include "tools/mock/answer.h"

#include "base/log/log.h"
#include "protocol/body/checksum.h"
#include "protocol/events/writer.h"
#include "schema/literal.h"
#include "schema/reflect.h"
#include "schema/slot.h"
#include "tools/value_json.h"

#define FIRST_STATUS 200
#define LAST_STATUS 599

struct answer {
	struct sampler *sampler;
	const struct endpoint *endpoint;
	const struct operation *operation;
	const struct example *example;   /* or NULL */
	const struct bindings *bindings; /* or NULL */
	const struct error *error;       /* NULL for an output */
};

const struct binding *answer_binding(const struct bindings *bindings, const struct member *member)
{
	for (size_t i = 0; bindings && i < bindings->bound_count; i++)
		if (bindings->bound[i].member->source == member->source)
			return &bindings->bound[i];
	return NULL;
}

static bool is_valid(const struct answer *answer, struct sample_order order, const void *slot,
		     struct problem *problem)
{
	return sampler_accepts(answer->sampler, order, slot_value(order.member, slot), problem);
}

/* Making up */

static bool make_status(const struct answer *answer, struct sample_order order, void *slot)
{
	int usual = answer->endpoint->routes[answer->operation->index].status;
	struct problem problem;

	slot_mark_present(order.member, slot);
	for (int status = FIRST_STATUS - 1; status <= LAST_STATUS; status++) {
		value_set_integer(order.member->kind, slot, status < FIRST_STATUS ? usual : status);
		if (is_valid(answer, order, slot, &problem))
			return true;
	}
	value_set_integer(order.member->kind, slot, usual);
	return true;
}

/* The media type of the body, in the first protocol that has HTTP bindings. */
static smithyd_str body_type(const struct answer *answer)
{
	const struct dialect *dialect = answer->endpoint->dialects;

	while (!dialect->protocol->http_bindings)
		dialect++;
	if (answer->operation->output.events && !answer->error)
		return smithyd_str_from(framing_exists((struct framing){dialect, false})
						? AMAZON_EVENTS
						: SERVER_SENT_EVENTS);
	return dialect_is_raw(dialect, answer->bindings) ? answer->bindings->raw_media_type
							 : dialect->protocol->media_type;
}

/* For a header that tells the client how to read the body, the one value that does no harm. */
static smithyd_str harmless_header(const struct answer *answer, const struct binding *binding)
{
	if (!binding || binding->location != LOCATION_HEADER)
		return (smithyd_str){0};
	if (str_equal_ignoring_case(binding->name, SMITHYD_STR("Content-Encoding")))
		return SMITHYD_STR("identity");
	if (!str_equal_ignoring_case(binding->name, SMITHYD_STR("Content-Type")))
		return (smithyd_str){0};
	return body_type(answer);
}

bool answer_binds_checksum(const struct binding *binding)
{
	return binding && binding->location == LOCATION_HEADER &&
	       checksum_in_field(binding->name) != DIGEST_COUNT;
}

/* Models often give Retry-After as a string, which clients then read as seconds. */
static bool make_delay(const struct answer *answer, struct sample_order order, void *slot)
{
	struct problem problem;

	return order.binding && order.binding->location == LOCATION_HEADER &&
	       order.member->kind == SMITHYD_KIND_STRING &&
	       str_equal_ignoring_case(order.binding->name, SMITHYD_STR("Retry-After")) &&
	       smithyd_value_set_str(slot_handle(order.member, slot), SMITHYD_STR("1")) &&
	       is_valid(answer, order, slot, &problem);
}

static bool make_validly(const struct answer *answer, struct sample_order order, void *slot)
{
	smithyd_str harmless = harmless_header(answer, order.binding);
	struct problem problem;

	if (order.binding && order.binding->location == LOCATION_STATUS)
		return make_status(answer, order, slot);
	memset(slot, 0, order.member->size);
	if (!order.member->required && (harmless.data || answer_binds_checksum(order.binding) ||
					(order.binding && order.binding->framing)))
		return false;
	if (harmless.data && smithyd_value_set_str(slot_handle(order.member, slot), harmless) &&
	    is_valid(answer, order, slot, &problem))
		return true;
	return make_delay(answer, order, slot) || sample_make(answer->sampler, order, slot);
}

/* Fills a slot, or leaves it empty if that is allowed and nothing valid is found. */
static void make_up(const struct answer *answer, struct sample_order order, void *slot)
{
	const struct member *member = order.member;
	bool in_structure = member->source->container->type == MODEL_STRUCTURE;

	if (make_validly(answer, order, slot) ||
	    (in_structure && (!member->required || member->default_slot)))
		return;
	if (member->presence == PRESENCE_NULLABLE) {
		slot_set_null(member, slot);
		return;
	}
	order.forced = true;
	log_warning("%s: the mock finds no valid value for %s$%s, so %s; write one in @examples",
		    answer->operation->source->id, member->source->container->id,
		    member_name(member),
		    sample_make(answer->sampler, order, slot) ? "its answer breaks a constraint"
							      : "it cannot answer");
}

/* Mending */

static bool needs_value(const struct member *member)
{
	return member->required && !member->default_slot &&
	       member->kind != SMITHYD_KIND_EVENT_STREAM;
}

static void mend(const struct answer *answer, struct sample_order order, void *slot);

static void replace(const struct answer *answer, struct sample_order order, void *slot,
		    const char *cause)
{
	example_warn(answer->example, "%s$%s: %s; the mock makes up a value",
		     order.member->source->container->name, member_name(order.member), cause);
	make_up(answer, order, slot);
}

static void mend_members(const struct answer *answer, const struct shape *shape, size_t variant,
			 const void *container)
{
	for (size_t i = 0; i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];

		if (shape->kind != SMITHYD_KIND_UNION || value_tag(container) == (int32_t)i + 1)
			mend(answer, (struct sample_order){.member = member, .variant = variant},
			     slot_in(container, member));
	}
}

/* Replaces as little as it can: the parts first, and the whole only if it is still not valid. */
static void mend(const struct answer *answer, struct sample_order order, void *slot)
{
	const struct member *member = order.member;
	const void *value = slot_value(member, slot);
	struct problem problem;

	if (!value) {
		if (needs_value(member) && !slot_is_null(member, slot))
			replace(answer, order, slot, "it is required");
		return;
	}
	if (is_valid(answer, order, slot, &problem))
		return;
	if (kind_is_record(member->kind))
		mend_members(answer, member->shape, 0, value);
	for (size_t i = 0; kind_is_collection(member->kind) && i < value_collection(value).count;
	     i++)
		mend_members(answer, member->shape, i,
			     collection_at(member->shape, value_collection(value), i));
	if (!is_valid(answer, order, slot, &problem))
		replace(answer, order, slot, problem.text);
}

static void read_parts(const struct answer *answer, const struct shape *shape, const json_t *node,
		       const void *value);

/* Reads a structure or a list part by part, so that one ill-typed part does not lose the rest. */
static void read_member(const struct answer *answer, struct sample_order order, const json_t *node,
			void *slot)
{
	const struct shape *shape = order.member->shape;
	struct arena *arena = &answer->sampler->arena;
	struct problem problem;

	if ((shape->kind == SMITHYD_KIND_STRUCTURE && json_is_object(node)) ||
	    (shape->kind == SMITHYD_KIND_LIST && json_is_array(node))) {
		if (reflect_make(arena, slot_handle(order.member, slot), json_array_size(node)))
			read_parts(answer, shape, node, slot_value(order.member, slot));
		else
			answer->sampler->out_of_memory = true;
	} else if (json_is_null(node) && order.member->presence != PRESENCE_NULLABLE &&
		   order.member->source->container->type == MODEL_LIST &&
		   shape->kind != SMITHYD_KIND_DOCUMENT) {
		replace(answer, order, slot, "null needs @sparse");
	} else if (!literal_build(arena, order.member, node, slot, &(struct literal_options){0},
				  &problem)) {
		answer->sampler->out_of_memory |= value_lacked_memory(&problem);
		replace(answer, order, slot, problem.text);
	}
}

static void read_structure(const struct answer *answer, const struct bindings *bindings,
			   const struct shape *shape, const json_t *node, const void *structure)
{
	const char *key;
	json_t *part;

	json_object_foreach((json_t *)node, key, part)
	{
		if (!shape_member(shape, NAMING_MEMBER, smithyd_str_from(key)))
			example_warn(answer->example, "%s has no member %s; the mock leaves it out",
				     shape->name, key);
	}
	for (size_t i = 0; i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];
		struct sample_order order = {member, answer_binding(bindings, member), 0, false};

		part = json_object_get(node, member_name(member));
		if (part)
			read_member(answer, order, part, slot_in(structure, member));
		else if (needs_value(member))
			replace(answer, order, slot_in(structure, member), "it is required");
	}
}

static void read_parts(const struct answer *answer, const struct shape *shape, const json_t *node,
		       const void *value)
{
	if (shape->kind == SMITHYD_KIND_STRUCTURE)
		read_structure(answer, NULL, shape, node, value);
	for (size_t i = 0; i < json_array_size(node); i++)
		read_member(answer, (struct sample_order){.member = shape->members, .variant = i},
			    json_array_get(node, i),
			    collection_at(shape, value_collection(value), i));
}

static void *begin(struct answer *answer, const struct error *error, const struct message *message)
{
	const struct endpoint *endpoint = answer->endpoint;

	answer->error = error;
	if (endpoint->routes)
		answer->bindings = error ? &endpoint->error_bindings[error->index]
					 : &endpoint->output_bindings[answer->operation->index];
	return arena_calloc(&answer->sampler->arena, 1, message->root.size);
}

const void *answer_from_example(struct sampler *sampler, const struct endpoint *endpoint,
				const struct example *example)
{
	struct answer answer = {sampler, endpoint, example->operation, example, NULL, NULL};
	const struct shape *shape = example_message(example)->root.shape;
	void *structure = begin(&answer, example->error, example_message(example));

	if (!structure)
		return NULL;
	read_structure(&answer, answer.bindings, shape, example->answer, structure);
	for (size_t i = 0; i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];
		struct sample_order order = {member, answer_binding(answer.bindings, member), 0,
					     false};

		mend(&answer, order, slot_in(structure, member));
	}
	return structure;
}

void answer_read_part(struct sampler *sampler, const struct endpoint *endpoint,
		      const struct example *example, const struct member *member,
		      const json_t *node, void *slot)
{
	struct answer answer = {sampler, endpoint, example->operation, example, NULL, NULL};
	struct sample_order order = {.member = member};

	read_member(&answer, order, node, slot);
	mend(&answer, order, slot);
}

const void *answer_from_nothing(struct sampler *sampler, const struct endpoint *endpoint,
				const struct operation *operation, const struct error *error)
{
	struct answer answer = {sampler, endpoint, operation, NULL, NULL, NULL};
	const struct message *message = error ? &error->message : &operation->output;
	const struct shape *shape = message->root.shape;
	void *structure = begin(&answer, error, message);

	for (size_t i = 0; structure && i < shape->member_count; i++) {
		const struct member *member = &shape->members[i];
		struct sample_order order = {member, answer_binding(answer.bindings, member), 0,
					     false};

		if (member == message->events)
			continue;
		if (member->required || (!member->internal && member != shape->unknown))
			make_up(&answer, order, slot_in(structure, member));
	}
	return structure;
}
