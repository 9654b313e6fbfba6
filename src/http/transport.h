/*
 * The seam between exchanges and the version of HTTP that carries them. For src/http only.
 *
 * This folder keeps the promises of http.h: who holds an exchange, what its owner is told, and when
 * its memory goes. A transport, in a folder of its own, only moves bytes. It takes exchanges from
 * exchange.h, reads what their owner wants in their `progress`, and tells it things through
 * owner.h.
 */
#ifndef HTTP_TRANSPORT_H
#define HTTP_TRANSPORT_H

#include "http/loop.h"
#include "http/refusals.h"
#include "http/socket.h"

struct exchange;

/* What the loop knows of a connection. It is the start of the transport's own struct. */
struct channel {
	const struct transport *transport;
	struct http_loop *loop;
	struct link link;  /* in the loop's `channels` */
	struct link ready; /* in the loop's `ready` */
	bool running;      /* so it will see any change without being scheduled */
	union http_peer peer;
	const struct http_socket *socket; /* the transport's own, or NULL if it has none */
};

/* Only `run` may call the owner. */
struct transport {
	/* Takes every step that it can. The channel may be freed. */
	void (*run)(struct channel *channel);

	/* The loop has begun to drain. */
	void (*drain)(struct channel *channel);

	/* Closes the socket. The next `run` frees the channel. */
	void (*close)(struct channel *channel);

	/* These answer an exchange that has a channel and no answer yet. */
	void (*answer)(struct exchange *exchange, struct response *response);
	void (*answer_in_pieces)(struct exchange *exchange, int64_t length);

	/*
	 * The owner has changed the `progress` of an exchange that has a channel. This spares a
	 * channel with many exchanges a search. May be NULL.
	 */
	void (*stir)(struct exchange *exchange);

	/* An exchange is the start of a struct that has the transport's own buffers too. */
	enum timeout pool;                                /* the queue that holds the spare ones */
	struct exchange *(*make)(struct http_loop *loop); /* from exchange_new */
	size_t (*clear)(struct exchange *exchange,
			size_t keep); /* returns the bytes that it keeps; 0 frees all */
};

/* These are as http_loop_adopt. HTTP/2 copies the bytes that have been `received` already. */
bool h1_adopt(struct http_loop *loop, struct http_socket socket, const union http_peer *peer);
bool h2_adopt(struct http_loop *loop, struct http_socket socket, const union http_peer *peer,
	      smithyd_str received);

/* Has the channel run in the loop's next round, unless it is running. */
static inline void channel_schedule(struct channel *channel)
{
	if (channel->running || link_is_listed(&channel->ready))
		return;
	list_append(&channel->loop->ready, &channel->ready);
	loop_request_round(channel->loop);
}

#endif
