/* The syntax of header values: lists and media types. */
#ifndef PROTOCOL_HEADERS_H
#define PROTOCOL_HEADERS_H

#include "base/arena.h"
#include "base/message.h"

enum header_item_status {
	HEADER_ITEM,
	HEADER_ITEMS_END,
	HEADER_ITEM_MALFORMED,
	HEADER_ITEM_OUT_OF_MEMORY
};

/*
 * Takes the next item off a list separated by commas, into a copy that ends in NUL. An item may be
 * a quoted string. With `dates`, an item that is not quoted has a comma of its own.
 */
enum header_item_status header_next_item(struct arena *arena, smithyd_str *list, bool dates,
					 smithyd_str *item);

/* Appends an item, quoted if it could not otherwise be read back. */
void header_append_item(struct buffer *out, smithyd_str item);

/* Whether a Content-Type names this media type, whatever its case and parameters. */
bool media_type_is(smithyd_str content_type, smithyd_str media_type);

/* Likewise, but the media type may be a range, with a star for its subtype or for both parts. */
bool media_type_fits(smithyd_str content_type, smithyd_str range);

/* Whether a request's Accept headers allow a media type, or some type of a range. With none, they
 * allow all. */
bool request_accepts(const struct request *request, smithyd_str media_type);

/* Whether they give it a higher quality than the other, or the same and name it more closely. */
bool request_prefers(const struct request *request, smithyd_str media_type, smithyd_str other);

#endif
