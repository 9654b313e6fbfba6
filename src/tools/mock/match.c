/*
 * Matching a request with an example's input.
 *
 * This is looser than value_equal, by what a client cannot help: the layout of a document's text,
 * the token that its SDK adds, and the distinctions that headers and queries lose.
 */
#include "tools/mock/match.h"

#include "base/message.h"
#include "schema/compare.h"
#include "schema/slot.h"
#include "tools/mock/answer.h"

/* Parsing costs time, and no layout makes a document this much longer than the example's. */
#define MOST_PADDING 65536

static bool slots_match(const struct member *member, const void *example, const void *given);

static bool documents_match(smithyd_str example, smithyd_str given)
{
	struct problem problem;
	json_t *first, *second;
	bool same;

	if (smithyd_str_equal(example, given))
		return true;
	if (given.length > example.length + MOST_PADDING)
		return false;
	first = node_parse("example", example, &problem);
	second = node_parse("request", given, &problem);
	same = first && second && node_equal(first, second);
	json_decref(first);
	json_decref(second);
	return same;
}

static bool members_match(const struct member *member, const void *example, const void *given)
{
	return slots_match(member, slot_in(example, member), slot_in(given, member));
}

static bool has_entry(const struct shape *shape, struct collection map, const void *entry,
		      bool any_case)
{
	for (size_t i = 0; i < map.count; i++) {
		const void *other = collection_at(shape, map, i);

		if (any_case && shape->members->kind == SMITHYD_KIND_STRING
			    ? str_equal_ignoring_case(value_str(entry), value_str(other))
			    : slot_equal(shape->members, entry, other))
			return members_match(&shape->members[1], entry, other);
	}
	return false;
}

static bool has_entries(const struct shape *shape, struct collection example,
			struct collection given, bool any_case)
{
	for (size_t i = 0; i < example.count; i++)
		if (!has_entry(shape, given, collection_at(shape, example, i), any_case))
			return false;
	return true;
}

static bool collections_match(const struct shape *shape, struct collection example,
			      struct collection given)
{
	if (example.count != given.count)
		return false;
	if (shape->kind == SMITHYD_KIND_MAP)
		return has_entries(shape, example, given, false);
	for (size_t i = 0; i < example.count; i++)
		if (!members_match(shape->members, collection_at(shape, example, i),
				   collection_at(shape, given, i)))
			return false;
	return true;
}

static bool records_match(const struct shape *shape, const void *example, const void *given)
{
	if (shape->kind == SMITHYD_KIND_UNION)
		return value_tag(example) == value_tag(given) &&
		       members_match(union_chosen(shape, example), example, given);
	for (size_t i = 0; i < shape->member_count; i++)
		if (!members_match(&shape->members[i], example, given))
			return false;
	return true;
}

static bool slots_match(const struct member *member, const void *example, const void *given)
{
	const void *first = slot_value(member, example);
	const void *second = slot_value(member, given);

	if (first && second && member->kind == SMITHYD_KIND_DOCUMENT)
		return documents_match(value_str(first), value_str(second));
	if (first && second && kind_is_collection(member->kind))
		return collections_match(member->shape, value_collection(first),
					 value_collection(second));
	if (first && second && kind_is_record(member->kind))
		return records_match(member->shape, first, second);
	return slot_equal(member, example, given);
}

static struct collection entries_of(const struct member *member, const void *structure)
{
	const void *value = slot_value(member, slot_in(structure, member));

	return value ? value_collection(value) : (struct collection){0};
}

/* Whether a key of the map of query parameters is there only because a member binds it too. */
static bool is_echo(const struct bindings *bindings, smithyd_value key, smithyd_value example)
{
	smithyd_str name = smithyd_value_str(key);

	for (size_t i = 0; i < bindings->bound_count; i++)
		if (bindings->bound[i].location == LOCATION_QUERY &&
		    smithyd_str_equal(bindings->bound[i].name, name))
			return !smithyd_value_is_set(smithyd_value_member(example, name.data));
	return false;
}

static bool bound_maps_match(const struct bindings *bindings, const struct binding *binding,
			     const void *example, const void *given)
{
	const struct member *member = binding->member;
	bool of_headers = binding->location == LOCATION_PREFIX_HEADERS;
	struct collection wanted = entries_of(member, example), sent = entries_of(member, given);
	size_t echoes = 0;

	for (size_t i = 0; !of_headers && i < sent.count; i++)
		echoes += is_echo(
			bindings,
			slot_handle(member->shape->members, collection_at(member->shape, sent, i)),
			slot_handle(member, slot_in(example, member)));
	return wanted.count == sent.count - echoes &&
	       has_entries(member->shape, wanted, sent, of_headers);
}

/* Outside a document, an empty list, and an empty payload of bytes, is the same as none. */
static bool is_blank(const struct member *member, const void *structure)
{
	const void *value = slot_value(member, slot_in(structure, member));

	if (value && member->kind == SMITHYD_KIND_LIST)
		return !value_collection(value).count;
	return !value || (member->kind == SMITHYD_KIND_BLOB && !value_str(value).length);
}

static bool is_blob_payload(const struct bindings *bindings, const struct member *member)
{
	return member->kind == SMITHYD_KIND_BLOB && bindings && bindings->payload &&
	       bindings->payload->source == member->source;
}

static bool input_member_matches(const struct bindings *bindings, const struct member *member,
				 const void *example, const void *given)
{
	const struct binding *binding = answer_binding(bindings, member);
	bool unsaid = !slot_value(member, slot_in(example, member));

	if (unsaid && model_member_trait(member->source, "smithy.api#idempotencyToken"))
		return true;
	/* A client sends Content-Length and Content-Type whether it is told to or not. */
	if (unsaid && binding && binding->location == LOCATION_HEADER &&
	    (header_is_framing(binding->name) ||
	     str_equal_ignoring_case(binding->name, SMITHYD_STR("Content-Type"))))
		return true;
	if (binding && member->kind == SMITHYD_KIND_MAP)
		return bound_maps_match(bindings, binding, example, given);
	if ((binding || is_blob_payload(bindings, member)) && is_blank(member, example) &&
	    is_blank(member, given))
		return true;
	return members_match(member, example, given);
}

bool input_matches(const struct operation *operation, const struct bindings *bindings,
		   const void *example, const void *given)
{
	const struct shape *shape = operation->input.root.shape;

	for (size_t i = 0; i < shape->member_count; i++)
		if (!input_member_matches(bindings, &shape->members[i], example, given))
			return false;
	return true;
}
