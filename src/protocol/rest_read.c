/* Reads an input from a request's labels, query, headers and body. */
#include <stdlib.h>

#include "base/utf8.h"
#include "codec/containers.h"
#include "codec/json_reader.h"
#include "codec/repeats.h"
#include "codec/text.h"
#include "protocol/headers.h"
#include "protocol/rest.h"
#include "protocol/router.h"
#include "protocol/uri.h"

/* Each function that reads a member returns whether the request had anything for it. */
struct reading {
	const struct transaction *transaction;
	const struct request *request;
	struct decoder *decoder;
};

bool rest_find_operation(struct transaction *transaction)
{
	struct router_result result;

	if (!router_match(transaction->endpoint->router, transaction->request, transaction->arena,
			  &result))
		return transaction_refuse_for_memory(transaction);
	if (likely(result.route)) {
		transaction->operation = result.route->operation;
		transaction->labels = result.labels;
		return true;
	}
	if (result.allowed.data)
		return transaction_refuse_method(transaction, result.allowed);
	return transaction_refuse(transaction, 404, "no operation has this path");
}

/* True, so that the fault is taken as the member's. */
static bool run_out_of_memory(struct reading *reading)
{
	decoder_fail_for_memory(reading->decoder);
	return true;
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

static void end_collection(struct decoder *decoder, struct collection_reader *collection,
			   void *slot)
{
	slot_mark_present(collection->member, slot);
	collection_end(decoder, collection, slot);
}

static bool read_query(struct reading *reading, const struct binding *binding, void *slot)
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
	/* A client has no way to send an empty list, so that is what a required one is by default.
	 */
	if (!list.count &&
	    !(member->kind == SMITHYD_KIND_LIST && member->required && !member->default_slot))
		return false;
	end_collection(reading->decoder, &list, slot);
	return true;
}

/* A query parameter or a prefixed header, on its way into a map. */
struct pair {
	smithyd_str key; /* decoded */
	smithyd_str value;
	struct pair *next; /* the next with this key */
	bool repeats;      /* an earlier one has this key */
};

/* Links the pairs that have the same key. */
static bool link_pairs(struct decoder *decoder, struct pair *pairs, size_t count)
{
	static const struct shape string = {.kind = SMITHYD_KIND_STRING};
	static const struct member key = {.kind = SMITHYD_KIND_STRING, .shape = &string};
	const size_t *first;

	if (!repeats_find(decoder, &key, &pairs->key, count, sizeof(*pairs), &first))
		return false;
	for (size_t i = count; first && i-- > 0;) {
		pairs[i].repeats = first[i] != i;
		if (pairs[i].repeats) {
			pairs[i].next = pairs[first[i]].next;
			pairs[first[i]].next = &pairs[i];
		}
	}
	return true;
}

/* Reads the value of a map's entry from all the pairs that have its key. */
typedef void pair_reader(struct reading *reading, const struct member *member,
			 const struct pair *pair, void *slot);

static bool read_pairs(struct reading *reading, const struct member *member, struct pair *pairs,
		       size_t count, pair_reader *read_value, void *slot)
{
	struct decoder *decoder = reading->decoder;
	struct collection_reader map;

	if (!count && (!member->required || member->default_slot))
		return false;
	if (!link_pairs(decoder, pairs, count))
		return true;
	collection_begin(&map, member);
	for (size_t i = 0; i < count; i++) {
		void *value;

		if (pairs[i].repeats)
			continue;
		if (!utf8_is_valid(pairs[i].key)) {
			decoder_fail(decoder, FAULT_MISMATCH, "a key is not UTF-8");
			return true;
		}
		if (!(value = collection_add_key(decoder, &map, pairs[i].key)))
			return true;
		read_value(reading, &member->shape->members[1], &pairs[i], value);
		if (!collection_took_entry(decoder, &map, pairs[i].key))
			return true;
	}
	end_collection(decoder, &map, slot);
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
	end_collection(reading->decoder, &list, slot);
}

static bool read_query_map(struct reading *reading, const struct member *member, void *slot)
{
	struct uri_parameter parameter;
	smithyd_str query = reading->request->query;
	struct pair *pairs;
	size_t count = 0;

	while (uri_next_parameter(&query, &parameter))
		count++;
	if (!(pairs = ARENA_ARRAY(reading->decoder->arena, struct pair, count)))
		return run_out_of_memory(reading);
	query = reading->request->query;
	for (struct pair *pair = pairs; uri_next_parameter(&query, &parameter); pair++) {
		pair->value = parameter.value;
		if (!unescape(reading->decoder, parameter.key, URI_QUERY, &pair->key))
			return true;
	}
	return read_pairs(reading, member, pairs, count, read_parameter_values, slot);
}

/* A header that comes on several lines means what those do when joined by commas. */
static void read_header_values(struct reading *reading, const struct member *member,
			       const struct pair *pair, void *slot)
{
	smithyd_str text = pair->value;
	struct buffer joined = {0};

	for (const struct pair *line = pair; pair->next && line; line = line->next) {
		if (joined.length && line->value.length)
			buffer_append_text(&joined, ", ");
		buffer_append_str(&joined, line->value);
	}
	if (pair->next)
		text = joined.failed ? (smithyd_str){0}
				     : arena_copy(reading->decoder->arena, buffer_str(&joined));
	buffer_free(&joined);
	if (text.data)
		text_decode(reading->decoder, member, text, TIMESTAMP_HTTP_DATE, slot);
	else
		decoder_fail_for_memory(reading->decoder);
}

static bool read_header_map(struct reading *reading, const struct binding *binding, void *slot)
{
	const struct request *request = reading->request;
	struct pair *pairs =
		ARENA_ARRAY(reading->decoder->arena, struct pair, request->header_count);
	size_t count = 0;

	for (size_t i = 0; pairs && i < request->header_count; i++) {
		smithyd_str name = request->headers[i].name;
		char *key;

		/* Those that carry the request, and are no part of it, are left to a named prefix.
		 */
		if (!str_has_prefix_ignoring_case(name, binding->name) ||
		    (!binding->name.length && (header_is_framing(name) ||
					       str_equal_ignoring_case(name, SMITHYD_STR("Host")))))
			continue;
		pairs[count].key =
			arena_copy(reading->decoder->arena, str_skip(name, binding->name.length));
		pairs[count].value = request->headers[i].value;
		if (!(key = (char *)pairs[count++].key.data))
			return run_out_of_memory(reading);
		for (; *key; key++)
			*key = ascii_to_lower(*key);
	}
	if (!pairs)
		return run_out_of_memory(reading);
	return read_pairs(reading, binding->member, pairs, count, read_header_values, slot);
}

static void decode_header(struct decoder *decoder, const struct binding *binding,
			  const struct member *member, smithyd_str text, void *slot)
{
	if (unlikely(binding->base64) && !decoder_read_base64(decoder, text, &text))
		return;
	text_decode(decoder, member, text, TIMESTAMP_HTTP_DATE, slot);
}

/* Adds the items of one header line to a list. False when decoding has stopped. */
static bool add_header_items(struct reading *reading, const struct binding *binding,
			     struct collection_reader *list, smithyd_str line)
{
	struct decoder *decoder = reading->decoder;
	const struct member *member = binding->member->shape->members;
	bool dates = member->kind == SMITHYD_KIND_TIMESTAMP &&
		     (!member->timestamp_format || member->timestamp_format == TIMESTAMP_HTTP_DATE);
	bool one_item = reading->transaction->dialect->smithy4s;

	do {
		smithyd_str item = line;
		enum header_item_status status =
			one_item ? HEADER_ITEM
				 : header_next_item(decoder->arena, &line, dates, &item);
		void *slot;

		if (status == HEADER_ITEMS_END)
			break;
		if (status == HEADER_ITEM_MALFORMED)
			return decoder_fail(decoder, FAULT_MISMATCH,
					    "a quoted item in the header is malformed");
		if (status == HEADER_ITEM_OUT_OF_MEMORY)
			return decoder_fail_for_memory(decoder);
		if (!(slot = collection_add(decoder, list)))
			return false;
		decode_header(decoder, binding, member, item, slot);
		if (!collection_took_item(decoder, list))
			return false;
	} while (!one_item);
	return true;
}

static bool read_header(struct reading *reading, const struct binding *binding, void *slot)
{
	const struct request *request = reading->request;
	const struct member *member = binding->member;
	struct collection_reader list;
	bool found = false;

	collection_begin(&list, member);
	for (size_t i = 0; i < request->header_count; i++) {
		if (!str_equal_ignoring_case(request->headers[i].name, binding->name))
			continue;
		if (member->kind != SMITHYD_KIND_LIST) {
			decode_header(reading->decoder, binding, member, request->headers[i].value,
				      slot);
			return true;
		}
		if (!add_header_items(reading, binding, &list, request->headers[i].value))
			return true;
		found = true;
	}
	if (found)
		end_collection(reading->decoder, &list, slot);
	return found;
}

static bool read_bound(struct reading *reading, const struct binding *binding, void *slot)
{
	switch (binding->location) {
	case LOCATION_LABEL:
		decode_from_uri(reading->decoder, binding->member,
				reading->transaction->labels[binding->label], URI_PATH, slot);
		return true;
	case LOCATION_QUERY:
		return read_query(reading, binding, slot);
	case LOCATION_QUERY_PARAMS:
		return read_query_map(reading, binding->member, slot);
	case LOCATION_HEADER:
		return read_header(reading, binding, slot);
	default:
		return read_header_map(reading, binding, slot);
	}
}

static bool read_raw_payload(struct reading *reading, const struct member *member, void *slot)
{
	smithyd_str body = reading->request->body;

	/* A body that is still to come is the caller's to fill in. */
	if (!body.data) {
		smithyd_str announced =
			request_header(reading->request, SMITHYD_STR("Content-Length"));

		if (announced.data)
			decoder_check_length(reading->decoder, member,
					     strtoull(announced.data, NULL, 10));
		return true;
	}
	/* A stream is there even if it turns out empty. */
	if (!body.length && !member->shape->streaming &&
	    (!member->required || member->default_slot))
		return false;
	if (member->kind == SMITHYD_KIND_BLOB) {
		slot_mark_present(member, slot);
		decoder_accept_blob(reading->decoder, member, body, slot);
	} else {
		text_decode(reading->decoder, member, body, TIMESTAMP_DATE_TIME, slot);
	}
	return true;
}

static bool is_empty_object(smithyd_str body)
{
	const char *at = json_space(body.data);

	return *at == '{' && *(at = json_space(at + 1)) == '}' &&
	       json_space(at + 1) == body.data + body.length;
}

/* An empty body stands for {}, where the payload has no default and could be that. */
static bool read_empty_payload(struct reading *reading, const struct member *member, void *slot)
{
	const struct protocol *protocol = reading->transaction->dialect->protocol;
	struct decoder *decoder = reading->decoder;
	bool is_object = member->kind == SMITHYD_KIND_MAP ||
			 member->kind == SMITHYD_KIND_DOCUMENT ||
			 (member->kind == SMITHYD_KIND_STRUCTURE && !member->template);

	if (member->default_slot || !is_object || protocol->raw_payloads)
		return false;
	protocol->codec->decode(decoder, member, protocol->codec->empty_structure, slot);
	if (!decoder->fault || decoder_has_stopped(decoder) || member->required)
		return true;
	decoder->fault = NULL;
	memset(slot, 0, member->size);
	return false;
}

static bool read_payload(struct reading *reading, const struct bindings *bindings, void *slot)
{
	const struct protocol *protocol = reading->transaction->dialect->protocol;
	const struct member *member = bindings->payload;
	smithyd_str body = reading->request->body;

	if (rest_is_raw(reading->transaction, bindings))
		return read_raw_payload(reading, member, slot);
	if (!body.length)
		return read_empty_payload(reading, member, slot);
	/* AWS clients send {} for a structure that is not set. */
	if (protocol->amazon && member->kind == SMITHYD_KIND_STRUCTURE && !member->required &&
	    is_empty_object(body))
		return false;
	protocol->codec->decode(reading->decoder, member, body, slot);
	return reading->decoder->fault || slot_value(member, slot) || slot_is_null(member, slot);
}

/* Reads the members that are not in the document. False when decoding has stopped. */
static bool read_outside(struct reading *reading, const struct bindings *bindings, void *input)
{
	struct decoder *decoder = reading->decoder;
	const struct member *payload = bindings->payload;
	struct structure_reader structure;

	if (!structure_resume(decoder, &structure, bindings->outside, input))
		return false;
	for (size_t i = 0; i < bindings->bound_count; i++) {
		const struct binding *binding = &bindings->bound[i];

		if (read_bound(reading, binding, slot_in(input, binding->member)) &&
		    !structure_took(decoder, &structure, binding->member))
			return false;
	}
	if (payload && read_payload(reading, bindings, slot_in(input, payload)) &&
	    !structure_took(decoder, &structure, payload))
		return false;
	return structure_end(decoder, &structure);
}

void rest_read(const struct transaction *transaction, const struct request *request,
	       struct decoder *decoder, void *input)
{
	const struct bindings *bindings =
		&transaction->endpoint->input_bindings[transaction->operation->index];
	const struct codec *codec = transaction->dialect->protocol->codec;
	struct reading reading = {transaction, request, decoder};
	struct fault *in_document = NULL;

	/* The document comes first, because decoding a structure clears it. */
	if (bindings->document.shape->member_count) {
		codec->decode(decoder, &bindings->document,
			      request->body.length ? request->body : codec->empty_structure, input);
		if (decoder_has_stopped(decoder))
			return;
		in_document = decoder->fault;
		decoder->fault = NULL;
	}
	if (read_outside(&reading, bindings, input) && in_document) {
		struct fault **end = &decoder->fault;

		while (*end)
			end = &(*end)->next;
		*end = in_document;
	}
}
