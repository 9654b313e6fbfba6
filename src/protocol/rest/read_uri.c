/* Reads a request's URI: the operation that it names, its labels and its query. */
#include "codec/text.h"
#include "protocol/rest/reading.h"
#include "protocol/router.h"
#include "protocol/uri.h"

bool rest_find_operation(struct transaction *transaction, const struct request *request)
{
	struct router_result result;

	if (!router_match(transaction->endpoint->router, request, transaction->arena, &result))
		return transaction_refuse_for_memory(transaction);
	if (likely(result.route &&
		   result.route->operation->schema == transaction->endpoint->schema)) {
		transaction->operation = result.route->operation;
		transaction->labels = result.labels;
		return true;
	}
	if (result.allowed.data)
		return transaction_refuse_method(transaction, result.allowed);
	return transaction_refuse(transaction, 404, "no operation has this path");
}

static bool unescape(struct decoder *decoder, smithyd_str text, enum uri_part part,
		     smithyd_str *plain)
{
	enum uri_status status = uri_decode(decoder->arena, text, part, plain);

	if (unlikely(status == URI_MALFORMED))
		return decoder_fail(decoder, FAULT_MISMATCH,
				    "a % in the URI is not followed by two hexadecimal digits");
	return likely(status == URI_OK) || decoder_fail_for_memory(decoder);
}

static void decode_from_uri(struct decoder *decoder, const struct member *member, smithyd_str text,
			    enum uri_part part, void *slot)
{
	if (unescape(decoder, text, part, &text))
		text_decode(decoder, member, text, TIMESTAMP_DATE_TIME, slot);
}

void rest_read_label(struct reading *reading, const struct binding *binding, void *slot)
{
	decode_from_uri(reading->decoder, binding->member,
			reading->transaction->labels[binding->label], URI_PATH, slot);
}

static void decode_parameter(struct reading *reading, const struct member *member,
			     smithyd_str value, void *slot)
{
	if (!value.data && reading->transaction->dialect->smithy4s &&
	    member->kind == SMITHYD_KIND_BOOLEAN)
		value = SMITHYD_STR("true");
	decode_from_uri(reading->decoder, member, value, URI_QUERY, slot);
}

static bool add_parameter(struct reading *reading, struct collection_reader *list,
			  smithyd_str value)
{
	void *slot = collection_add(reading->decoder, list);

	if (slot)
		decode_parameter(reading, list->member->shape->members, value, slot);
	return slot && collection_took_item(reading->decoder, list);
}

bool rest_read_query(struct reading *reading, const struct binding *binding, void *slot)
{
	const struct member *member = binding->member;
	smithyd_str query = reading->request->query;
	struct collection_reader list;
	struct uri_parameter parameter;

	collection_begin(&list, member);
	while (uri_next_parameter(&query, &parameter)) {
		if (!uri_means(parameter.key, URI_QUERY, binding->name))
			continue;
		if (member->kind != SMITHYD_KIND_LIST) {
			decode_parameter(reading, member, parameter.value, slot);
			return true;
		}
		if (!add_parameter(reading, &list, parameter.value))
			return true;
	}
	/* A client cannot send an empty list, so that is what a required one is by default. */
	if (!list.count &&
	    !(member->kind == SMITHYD_KIND_LIST && member->required && !member->default_slot))
		return false;
	reading_end_collection(reading->decoder, &list, slot);
	return true;
}

/* A string takes the first of a key's values, and a list all of them. */
static void read_parameter_values(struct reading *reading, const struct member *member,
				  const struct pair *pair, void *slot)
{
	struct collection_reader list;

	if (member->kind != SMITHYD_KIND_LIST) {
		decode_parameter(reading, member, pair->value, slot);
		return;
	}
	for (collection_begin(&list, member); pair; pair = pair->next)
		if (!add_parameter(reading, &list, pair->value))
			return;
	reading_end_collection(reading->decoder, &list, slot);
}

bool rest_read_query_map(struct reading *reading, const struct member *member, void *slot)
{
	struct uri_parameter parameter;
	smithyd_str query = reading->request->query;
	struct pair *pairs;
	size_t count = 0;

	while (uri_next_parameter(&query, &parameter))
		count++;
	if (!(pairs = ARENA_ARRAY(reading->decoder->arena, struct pair, count)))
		return reading_fail_for_memory(reading);
	query = reading->request->query;
	for (struct pair *pair = pairs; uri_next_parameter(&query, &parameter); pair++) {
		pair->value = parameter.value;
		if (!unescape(reading->decoder, parameter.key, URI_QUERY, &pair->key))
			return true;
	}
	return rest_read_pairs(reading, member, pairs, count, read_parameter_values, slot);
}
