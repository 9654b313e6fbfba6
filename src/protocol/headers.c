/* The syntax of header values (RFC 9110, sections 5.6, 8.3 and 12.5.1). */
#include "protocol/headers.h"

/* `list` starts after the opening quote. */
static enum header_item_status next_quoted(struct arena *arena, smithyd_str *list,
					   smithyd_str *item)
{
	size_t end = 0, length = 0;
	char *out;

	while (end < list->length && list->data[end] != '"')
		end += 1 + (list->data[end] == '\\');
	if (end >= list->length)
		return HEADER_ITEM_MALFORMED;
	if (!(out = arena_alloc(arena, end + 1)))
		return HEADER_ITEM_OUT_OF_MEMORY;
	for (size_t i = 0; i < end; i++)
		out[length++] = list->data[i += list->data[i] == '\\'];
	out[length] = '\0';
	*item = str_make(out, length);
	*list = str_skip(*list, end + 1);
	return str_trim(str_split(list, ',')).length ? HEADER_ITEM_MALFORMED : HEADER_ITEM;
}

enum header_item_status header_next_item(struct arena *arena, smithyd_str *list, bool dates,
					 smithyd_str *item)
{
	smithyd_str text;

	/* HTTP has recipients pass over empty elements. */
	while ((*list = str_trim(*list)).length && list->data[0] == ',')
		*list = str_skip(*list, 1);
	if (!list->length)
		return HEADER_ITEMS_END;
	if (list->data[0] == '"') {
		*list = str_skip(*list, 1);
		return next_quoted(arena, list, item);
	}
	text = str_split(list, ',');
	if (dates && list->data)
		text.length += 1 + str_split(list, ',').length;
	*item = arena_copy(arena, str_trim(text));
	return item->data ? HEADER_ITEM : HEADER_ITEM_OUT_OF_MEMORY;
}

void header_append_item(struct buffer *out, smithyd_str item)
{
	if (item.length && str_trim(item).length == item.length &&
	    !memchr(item.data, ',', item.length) && !memchr(item.data, '"', item.length)) {
		buffer_append_str(out, item);
		return;
	}
	buffer_append_char(out, '"');
	for (size_t i = 0; i < item.length; i++) {
		buffer_append(out, "\\", item.data[i] == '"' || item.data[i] == '\\');
		buffer_append_char(out, item.data[i]);
	}
	buffer_append_char(out, '"');
}

static smithyd_str without_parameters(smithyd_str media_type)
{
	return str_trim(str_split(&media_type, ';'));
}

bool media_type_is(smithyd_str content_type, smithyd_str media_type)
{
	return smithyd_str_equal(content_type, media_type) ||
	       str_equal_ignoring_case(without_parameters(content_type),
				       without_parameters(media_type));
}

/* How closely a range names a media type: 3 exactly, 2 by its type, 1 as any, 0 not at all. */
static int closeness(smithyd_str range, smithyd_str media_type)
{
	if (smithyd_str_is(range, "*/*") || smithyd_str_is(range, "*"))
		return 1;
	if (range.length > 2 && memcmp(range.data + range.length - 2, "/*", 2) == 0)
		return str_has_prefix_ignoring_case(media_type,
						    str_make(range.data, range.length - 1))
			       ? 2
			       : 0;
	return media_type_is(range, media_type) ? 3 : 0;
}

bool media_type_fits(smithyd_str content_type, smithyd_str range)
{
	return smithyd_str_equal(content_type, range) ||
	       closeness(without_parameters(range), content_type);
}

/* In thousandths. One that is not well-formed is 0 only if it has nothing but zeros. */
static int quality(smithyd_str parameters)
{
	while (parameters.data) {
		smithyd_str parameter = str_trim(str_split(&parameters, ';'));
		int weight = 1000, sum = 0;

		if (!str_has_prefix_ignoring_case(parameter, SMITHYD_STR("q=")))
			continue;
		for (size_t i = 2; i < parameter.length && sum < 1000; i++) {
			if (parameter.data[i] == '.')
				continue;
			if (!ascii_is_digit(parameter.data[i]))
				return 1000;
			sum += (parameter.data[i] - '0') * weight;
			weight = weight > 1 ? weight / 10 : 1;
		}
		return sum < 1000 ? sum : 1000;
	}
	return 1000;
}

/* How much a request wants a media type: by quality and then by closeness, and 0 for not at all. */
static int desire_for(const struct request *request, smithyd_str media_type)
{
	bool any_range = false;
	int closest = 0, thousandths = 0;

	for (size_t i = 0; i < request->header_count; i++) {
		smithyd_str ranges = request->headers[i].value;

		if (!str_equal_ignoring_case(request->headers[i].name, SMITHYD_STR("Accept")))
			continue;
		while (ranges.length) {
			smithyd_str parameters = str_split(&ranges, ',');
			smithyd_str range = str_trim(str_split(&parameters, ';'));
			int how_close = closeness(range, media_type);

			any_range = true;
			/* The handler chooses among the types of a range, and this is one of them.
			 */
			if (!how_close && media_type_fits(range, media_type) && quality(parameters))
				return 1;
			if (how_close > closest) {
				closest = how_close;
				thousandths = quality(parameters);
			}
		}
	}
	return thousandths ? thousandths * 4 + closest : !any_range;
}

bool request_accepts(const struct request *request, smithyd_str media_type)
{
	return desire_for(request, media_type);
}

bool request_prefers(const struct request *request, smithyd_str media_type, smithyd_str other)
{
	return desire_for(request, media_type) > desire_for(request, other);
}
