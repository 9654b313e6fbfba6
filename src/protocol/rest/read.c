/* Reads an input from a request: its body, and then each member from where it is bound. */
#include "codec/json/reader.h"
#include "codec/text.h"
#include "protocol/rest/reading.h"

static bool read_bound(struct reading *reading, const struct binding *binding, void *slot)
{
	switch (binding->location) {
	case LOCATION_LABEL:
		rest_read_label(reading, binding, slot);
		return true;
	case LOCATION_QUERY:
		return rest_read_query(reading, binding, slot);
	case LOCATION_QUERY_PARAMS:
		return rest_read_query_map(reading, binding->member, slot);
	case LOCATION_HEADER:
		return rest_read_header(reading, binding, slot);
	default:
		return rest_read_header_map(reading, binding, slot);
	}
}

static bool read_raw_payload(struct reading *reading, const struct member *member, void *slot)
{
	smithyd_str body = reading->request->body;

	/* A body that is still to come is the caller's to fill in. */
	if (!body.data) {
		if (reading->request->body_length >= 0)
			decoder_check_length(reading->decoder, member,
					     (uint64_t)reading->request->body_length);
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

	if (member->kind == SMITHYD_KIND_EVENT_STREAM)
		return false;
	if (dialect_is_raw(reading->transaction->dialect, bindings))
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

/* A body that no member is bound to is otherwise not looked at. */
static bool has_document(const struct bindings *bindings, const struct request *request,
			 const struct codec_rules *rules)
{
	return bindings->document.shape->member_count ||
	       (unlikely(rules->reject_unknown_members) && !bindings->payload &&
		request->body.length);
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
	if (has_document(bindings, request, decoder->rules)) {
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
