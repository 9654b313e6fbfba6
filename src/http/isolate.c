/* Copies a request out of its transport's buffers, into no more memory than it needs. */
#include "http/isolate.h"

#include <netinet/tcp.h>

#include "base/memory/quarantine.h"

struct copy {
	struct copy *older;
	size_t size;
	char bytes[];
};

static char *add_copy(struct exchange *exchange, size_t size)
{
	const struct arena *arena = &exchange->shared.arena;
	struct copy *copy;

	size += sizeof(*copy);
	copy = arena->quarantined ? quarantine_resize(NULL, 0, size)
				  : account_resize(arena->account, NULL, 0, size);
	if (!copy)
		return NULL;
	*copy = (struct copy){exchange->copies, size};
	exchange->copies = copy;
	return copy->bytes;
}

void isolate_free_now(struct exchange *exchange)
{
	for (struct copy *copy; (copy = exchange->copies);) {
		exchange->copies = copy->older;
		if (exchange->shared.arena.quarantined)
			quarantine_resize(copy, copy->size, 0);
		else
			account_free(exchange->shared.arena.account, copy, copy->size);
	}
}

/* Returns the end of the copy and its NUL. */
static char *move(char *to, smithyd_str *text)
{
	if (!text->data)
		return to;
	text->data = memcpy(to, text->data, text->length);
	to[text->length] = '\0';
	return to + text->length + 1;
}

bool isolate_head(struct exchange *exchange)
{
	struct request *request = &exchange->shared.request;
	size_t count = request->header_count;
	size_t size = count * sizeof(struct header) + request->method.length +
		      request->path.length + request->query.length + 3;
	struct header *headers;
	char *at;

	for (size_t i = 0; i < count; i++)
		size += request->headers[i].name.length + request->headers[i].value.length + 2;
	if (!(headers = (void *)add_copy(exchange, size)))
		return false;
	at = move((char *)(headers + count), &request->method);
	at = move(move(at, &request->path), &request->query);
	for (size_t i = 0; i < count; i++) {
		headers[i] = request->headers[i];
		at = move(move(at, &headers[i].name), &headers[i].value);
	}
	request->headers = headers;
	return true;
}

void isolate_body_now(struct exchange *exchange)
{
	static const char empty[1 + BODY_PADDING];
	smithyd_str *body = &exchange->shared.request.body;
	char *copy;

	if (!body->length)
		body->data = body->data ? empty : NULL;
	else if ((copy = add_copy(exchange, body->length + sizeof(empty))))
		memset(move(copy, body), 0, BODY_PADDING);
	else
		exchange->progress.body_stays = true;
}

/* No timeout of ours runs, so only TCP can find that a client has vanished: in two minutes. */
static void probe_peer(int fd)
{
	setsockopt(fd, SOL_SOCKET, SO_KEEPALIVE, &(int){1}, sizeof(int));
	setsockopt(fd, IPPROTO_TCP, TCP_KEEPIDLE, &(int){60}, sizeof(int));
	setsockopt(fd, IPPROTO_TCP, TCP_KEEPINTVL, &(int){15}, sizeof(int));
	setsockopt(fd, IPPROTO_TCP, TCP_KEEPCNT, &(int){4}, sizeof(int));
}

/* What earlier requests have left in the arena and the buffers would be held for as long. */
bool http_exchange_make_lasting(struct http_exchange *exchange)
{
	const struct http_socket *socket = exchange_from(exchange)->channel->socket;

	if (!exchange_from(exchange)->copies && !isolate_head(exchange_from(exchange)))
		return false;
	arena_free(&exchange->arena);
	buffer_free(&exchange->response.headers);
	buffer_free(&exchange->response.body);
	exchange->lasting = true;
	if (socket)
		probe_peer(socket->fd);
	return true;
}
