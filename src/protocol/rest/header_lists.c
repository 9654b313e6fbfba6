/* The headers of HTTP whose items have a syntax of their own, and how to tell those apart. */
#include "protocol/rest/header_lists.h"

enum list_syntax header_list_syntax(smithyd_str name)
{
	static const char *const names[] = {
		[LIST_LINES] = "Set-Cookie WWW-Authenticate Proxy-Authenticate",
		[LIST_COOKIES] = "Cookie",
		[LIST_ENTITY_TAGS] = "ETag If-Match If-None-Match",
		[LIST_PARAMETERS] = "Accept Accept-Patch Accept-Post Alt-Svc Authentication-Info "
				    "Cache-Control CDN-Cache-Control Forwarded Link "
				    "Permissions-Policy Prefer Preference-Applied "
				    "Reporting-Endpoints Server-Timing Signature-Input Warning",
		[LIST_STRINGS] = "Cache-Status Clear-Site-Data Proxy-Status Sec-CH-UA "
				 "Sec-CH-UA-Full-Version-List",
	};

	for (size_t i = 0; i < COUNT_OF(names); i++)
		for (smithyd_str rest = smithyd_str_from(names[i]); rest.data;)
			if (str_equal_ignoring_case(str_split(&rest, ' '), name))
				return (enum list_syntax)i;
	return LIST_SMITHY;
}

/* The next two give the length of the item that the text starts with, or 0 if it has none. */

/* A backslash escapes nothing here (RFC 9110, section 8.8.3). */
static size_t measure_entity_tag(smithyd_str text)
{
	size_t start = str_has_prefix(text, SMITHYD_STR("W/")) ? 2 : 0;
	const char *end;

	if (text.length < start + 2 || text.data[start] != '"')
		return 0;
	end = memchr(text.data + start + 1, '"', text.length - start - 1);
	return end ? (size_t)(end + 1 - text.data) : 0;
}

static size_t measure_parameters(smithyd_str text)
{
	char closer = text.data[0] == '<' ? '>' : '\0';
	size_t at = 0;

	for (; at < text.length && (closer || text.data[at] != ','); at++) {
		if (closer == '"' && text.data[at] == '\\')
			at++;
		else if (closer && text.data[at] == closer)
			closer = '\0';
		else if (!closer && text.data[at] == '"')
			closer = '"';
	}
	return closer ? 0 : at;
}

/* Whether an item that starts with a quote has been quoted by a Smithy client. */
static bool is_quoted_by_smithy(enum list_syntax syntax, smithyd_str text)
{
	return syntax == LIST_PARAMETERS ||
	       (syntax == LIST_STRINGS && str_has_prefix(text, SMITHYD_STR("\"\\\"")));
}

static void skip_separators(smithyd_str *list, char separator)
{
	while ((*list = str_trim(*list)).length && list->data[0] == separator)
		*list = str_skip(*list, 1);
}

/* Takes the next item off a list if it is in the header's own syntax. Else the absent string. */
static smithyd_str take_own_item(enum list_syntax syntax, smithyd_str *list)
{
	smithyd_str item, rest;

	skip_separators(list, syntax == LIST_COOKIES ? ';' : ',');
	if (!list->length)
		return (smithyd_str){0};
	if (syntax == LIST_COOKIES)
		return str_trim(str_split(list, ';'));
	if (list->data[0] == '"' && is_quoted_by_smithy(syntax, *list))
		return (smithyd_str){0};
	item = str_make(list->data, syntax == LIST_ENTITY_TAGS ? measure_entity_tag(*list)
							       : measure_parameters(*list));
	rest = str_trim(str_skip(*list, item.length));
	if (!item.length || (rest.length && rest.data[0] != ','))
		return (smithyd_str){0};
	*list = rest;
	return str_trim(item);
}

enum header_item_status header_list_next(struct arena *arena, enum list_syntax syntax,
					 smithyd_str *list, bool dates, smithyd_str *item)
{
	smithyd_str own = syntax == LIST_SMITHY ? (smithyd_str){0} : take_own_item(syntax, list);

	/* A quote or a URI that is left open takes the rest of the line. */
	if (!own.data && (syntax == LIST_PARAMETERS || syntax == LIST_STRINGS) && list->length &&
	    list->data[0] != '"') {
		own = *list;
		*list = (smithyd_str){0};
	}
	if (!own.data)
		return header_next_item(arena, list, dates, item);
	*item = arena_copy(arena, own);
	return item->data ? HEADER_ITEM : HEADER_ITEM_OUT_OF_MEMORY;
}

/* Whether the text is one or more items of the header's own syntax, and leaves no quote open. */
static bool is_own(enum list_syntax syntax, smithyd_str text)
{
	bool any = false;

	while (take_own_item(syntax, &text).data)
		any = true;
	return any && !text.length;
}

void header_list_append(struct buffer *out, enum list_syntax syntax, smithyd_str item)
{
	if (syntax == LIST_COOKIES || (syntax != LIST_SMITHY && is_own(syntax, item)))
		buffer_append_str(out, item);
	else
		header_append_item(out, item);
}
