/* Copies a request out of its transport's buffers. */
#include "http/isolate.h"

static void free_copies(void *copies)
{
	arena_free(copies);
}

static struct arena *new_copies(struct http_exchange *exchange)
{
	struct arena *copies = ARENA_NEW(&exchange->arena, struct arena);

	if (!copies || !arena_on_release(&exchange->arena, free_copies, copies))
		return NULL;
	copies->quarantined = true;
	return copies;
}

static void move(struct arena *copies, smithyd_str *text, size_t padding)
{
	smithyd_str copy = text->data ? arena_copy_padded(copies, *text, padding) : *text;

	if (copy.data)
		*text = copy;
}

void isolate_head(struct http_exchange *exchange)
{
	struct request *request = &exchange->request;
	struct header *headers = (struct header *)request->headers;
	struct arena *copies = new_copies(exchange);

	if (!copies)
		return;
	move(copies, &request->method, 1);
	move(copies, &request->path, 1);
	move(copies, &request->query, 1);
	for (size_t i = 0; i < request->header_count; i++) {
		move(copies, &headers[i].name, 1);
		move(copies, &headers[i].value, 1);
	}
}

void isolate_body(struct http_exchange *exchange)
{
	struct arena *copies = exchange->request.body.data ? new_copies(exchange) : NULL;

	if (copies)
		move(copies, &exchange->request.body, 1 + BODY_PADDING);
}
