/* Reads the members that are bound to a request's headers. */
#include "codec/text.h"
#include "protocol/rest/reading.h"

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

bool rest_read_header_map(struct reading *reading, const struct binding *binding, void *slot)
{
	const struct request *request = reading->request;
	struct pair *pairs =
		ARENA_ARRAY(reading->decoder->arena, struct pair, request->header_count);
	size_t count = 0;

	for (size_t i = 0; pairs && i < request->header_count; i++) {
		smithyd_str name = request->headers[i].name;
		char *key;

		/* Those that only carry the request are left to a named prefix. */
		if (!str_has_prefix_ignoring_case(name, binding->name) ||
		    (!binding->name.length && (header_is_framing(name) ||
					       str_equal_ignoring_case(name, SMITHYD_STR("Host")))))
			continue;
		pairs[count].key =
			arena_copy(reading->decoder->arena, str_skip(name, binding->name.length));
		pairs[count].value = request->headers[i].value;
		if (!(key = (char *)pairs[count++].key.data))
			return reading_fail_for_memory(reading);
		for (; *key; key++)
			*key = ascii_to_lower(*key);
	}
	if (!pairs)
		return reading_fail_for_memory(reading);
	return rest_read_pairs(reading, binding->member, pairs, count, read_header_values, slot);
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
	bool one_item = reading->transaction->dialect->smithy4s || binding->syntax == LIST_LINES;

	do {
		smithyd_str item = line;
		enum header_item_status status =
			one_item ? HEADER_ITEM
				 : header_list_next(decoder->arena, binding->syntax, &line, dates,
						    &item);
		void *slot;

		if (status == HEADER_ITEMS_END)
			break;
		if (status == HEADER_ITEM_MALFORMED)
			return decoder_fail(decoder, FAULT_MISMATCH,
					    "a quoted item in the header is malformed");
		if (status == HEADER_ITEM_OUT_OF_MEMORY)
			return decoder_fail_for_memory(decoder);
		decoder->pins++; /* the item may be a copy */
		if (!(slot = collection_add(decoder, list)))
			return false;
		decode_header(decoder, binding, member, item, slot);
		if (!collection_took_item(decoder, list))
			return false;
	} while (!one_item);
	return true;
}

bool rest_read_header(struct reading *reading, const struct binding *binding, void *slot)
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
		reading_end_collection(reading->decoder, &list, slot);
	return found;
}
