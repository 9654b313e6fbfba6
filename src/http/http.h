/*
 * HTTP connections on one event loop, as exchanges. Nothing here knows of Smithy, and nothing shows
 * which version of HTTP a client speaks.
 *
 * The owner sees a request's head first. Its body is not waited for until the owner asks, so a
 * request that is answered at once costs none.
 *
 * Every function and callback runs on the loop's thread. No function here calls back before it
 * returns, except http_exchange_release and http_loop_free.
 */
#ifndef HTTP_HTTP_H
#define HTTP_HTTP_H

#include <netinet/in.h>
#include <sys/socket.h>

#include "base/arena.h"
#include "base/memory/budget.h"
#include "base/message.h"
#include "http/subject.h"
#include "http/tls/context.h"

struct event_base;

/* Sizes are in bytes and times in milliseconds; a time of 0 never runs out. */
struct http_limits {
	size_t head_size;
	size_t body_size;
	uint64_t stream_size;  /* of a body that is streamed; 0 for no limit */
	size_t request_memory; /* an exchange's arena */
	unsigned head_timeout;
	unsigned body_timeout;
	unsigned handler_timeout; /* to the answer, while no body is moving */
	unsigned write_timeout;
	unsigned idle_timeout;
	unsigned drain_idle_timeout; /* how long an idle connection is kept once draining starts */
	bool check_memory; /* an exchange's arena and request cannot be read after its release */
};

/* How long a request waits for memory while no other gets through. */
static inline unsigned http_memory_timeout(const struct http_limits *limits)
{
	unsigned half = limits->handler_timeout / 2;

	return half && half < 10000 ? half : 10000;
}

/* What bodies leave free of a budget, for decoding and answering those that have come. */
static inline size_t http_working_memory(const struct http_limits *limits,
					 const struct budget *budget)
{
	size_t half = (budget->limit - limits->body_size) / 2;

	return limits->request_memory < half ? limits->request_memory : half;
}

/* The other end of a connection. For a Unix socket only the family is set. */
union http_peer {
	struct sockaddr any;
	struct sockaddr_in v4;
	struct sockaddr_in6 v6;
};

/*
 * One request and its response. From the `request` callback until http_exchange_release the owner
 * holds it: it stays valid and `request` unchanged, but for a body that is gathered, whatever
 * becomes of the connection. Any thread may then use `arena`, and fill in `response` until it is
 * answered.
 */
struct http_exchange {
	struct request request;
	struct response response;
	struct arena arena;
	union http_peer peer;
	struct http_subject *subject; /* of the client's certificate, or NULL */
	bool streamed;                /* the body comes through the `piece` callback */
	bool lasting;                 /* see http_exchange_make_lasting */
	void *data;                   /* the owner's; NULL at first */
};

/* Why the connection layer answers a request itself. */
struct http_refusal {
	int status;
	const char *message; /* names the cause, and the setting if it is a limit */
};

/* What `pull` returns in place of a count. */
enum {
	HTTP_PULL_END = 0,
	HTTP_PULL_WAIT = -1,
	HTTP_PULL_FAILED = -2
};

/* The owner's side. Each callback gets the `context` that the loop was made with. */
struct http_callbacks {
	/*
	 * A head is whole: should its body, if it has one, come in pieces? The owner may use the
	 * exchange, but does not hold it yet. `request` or `refuse` follows at once. May be NULL.
	 */
	bool (*head)(void *context, struct http_exchange *exchange);

	/*
	 * The owner now holds the exchange. The request's body is there if it is empty or came with
	 * the head. Otherwise it is absent until the owner gathers it, or it is streamed.
	 */
	void (*request)(void *context, struct http_exchange *exchange);

	/* Ends http_exchange_gather. If it `failed`, no answer but one that has begun is sent. */
	void (*gathered)(void *context, struct http_exchange *exchange, bool failed);

	/*
	 * Fill in `response`, which is sent in place of any answer. The exchange's `request` is all
	 * zero if its head could not be read. If the owner holds the exchange, `gone` follows.
	 */
	void (*refuse)(void *context, struct http_exchange *exchange,
		       const struct http_refusal *refusal, struct response *response);

	/*
	 * Once, for a held exchange that is not yet wholly answered: the client has closed its side
	 * (an answer is still tried), or the connection has failed or moved on (it is dropped).
	 */
	void (*gone)(void *context, struct http_exchange *exchange);

	/* The connection has failed before the answer, so nobody will have it. May be NULL. */
	void (*lost)(void *context, struct http_exchange *exchange);

	/* Offers a streamed body's next bytes. Taking fewer stops it until http_exchange_read. */
	size_t (*piece)(void *context, struct http_exchange *exchange, smithyd_str bytes);

	/* A streamed body has been taken whole. */
	void (*pieces_ended)(void *context, struct http_exchange *exchange);

	/* Asks for up to `size` more bytes of an answer in pieces, once the client has room. */
	ptrdiff_t (*pull)(void *context, struct http_exchange *exchange, char *buffer, size_t size);

	/* Once for each answer in pieces: it was sent, or never will be. No `pull` follows. */
	void (*pulls_ended)(void *context, struct http_exchange *exchange);

	/* An answer in pieces is being cut off at a limit. `pulls_ended` follows. May be NULL. */
	void (*cut_off)(void *context, struct http_exchange *exchange, const char *cause);

	/* A connection has been closed. */
	void (*closed)(void *context);
};

/* The connections of one event loop, with their shared buffers and timers. */
struct http_loop;

/*
 * The limits, the budget and the callbacks outlive the loop. The budget may be NULL, or shared with
 * other loops; its limit is at least twice body_size. NULL when memory runs out.
 */
struct http_loop *http_loop_new(struct event_base *base, const struct http_limits *limits,
				struct budget *budget, const struct http_callbacks *callbacks,
				void *context);

/*
 * Serves an accepted, non-blocking socket: in the clear, or under a `tls` that outlives the loop.
 * On failure it is closed, and `closed` is not called.
 */
bool http_loop_adopt(struct http_loop *loop, int fd, const union http_peer *peer,
		     const struct tls_context *tls);

/* A request in memory, and its answer. */
struct http_in_memory {
	smithyd_str request; /* all of an HTTP/1.1 message */
	int status;          /* stays 0 if there is no answer */
	struct buffer head;  /* as HTTP/1.1 has it */
	struct buffer body;  /* of at most request_memory bytes, if it comes in pieces */
	bool cut_off;
};

/*
 * Serves it as a connection of its own from 127.0.0.1, and calls `done` just before `closed`. On
 * failure neither is called.
 */
bool http_loop_serve(struct http_loop *loop, struct http_in_memory *message,
		     void (*done)(void *data), void *data);

/* From now on each answer closes its connection, and idle ones end after drain_idle_timeout. */
void http_loop_drain(struct http_loop *loop);

/*
 * Closes every connection; `gone` and `closed` follow from the loop, or from http_loop_free.
 * Exchanges that are held stay valid, and may be answered and released.
 */
void http_loop_close_all(struct http_loop *loop);

/* Closes every connection and frees the loop, with any exchange still held. Not from a callback. */
void http_loop_free(struct http_loop *loop);

/*
 * For `head`: says that the exchange may last for hours, with nothing to say. Neither body_timeout
 * nor handler_timeout then runs while a streamed body or an answer in pieces is awaited, and while
 * it is quiet it keeps only the memory that it uses. This empties the arena and the response, and
 * moves the request. False, with nothing changed, when memory runs out.
 */
bool http_exchange_make_lasting(struct http_exchange *exchange);

/*
 * Asks for the whole body, with "100 Continue" if that is expected. `gathered` follows, unless this
 * returns false because the request has been refused or its connection has failed.
 *
 * A streamed body may be gathered too, before it is read, and is then no longer `streamed`. But if
 * it proves larger than body_size it stays absent, and its pieces come from the start.
 */
bool http_exchange_gather(struct http_exchange *exchange);

/*
 * Sends `response`, whose body it may take. Every held exchange is answered in one of these three
 * ways. A small body that was not asked for is skipped. Any other that is unread ends an HTTP/1
 * connection.
 */
void http_exchange_answer(struct http_exchange *exchange);

/* Likewise, but another response, while `response` is in other hands. Later answers are dropped. */
void http_exchange_answer_with(struct http_exchange *exchange, struct response *response);

/* Sends `response`'s head, and a body from `pull` of this length, or -1 if that is unknown. */
void http_exchange_answer_in_pieces(struct http_exchange *exchange, int64_t length);

/*
 * Likewise, for a body of a known length that a regular file has from its offset on. The transport
 * may take it straight from `fd`, and then calls no `pull`.
 */
void http_exchange_answer_with_file(struct http_exchange *exchange, int64_t length, int fd);

/* Has `pull` asked again after HTTP_PULL_WAIT. */
void http_exchange_wake(struct http_exchange *exchange);

/* Starts a streamed body coming (with "100 Continue" if that is expected), or lets it go on. */
void http_exchange_read(struct http_exchange *exchange);

/*
 * Gives an answered exchange back, after any `gathered` or `pulls_ended` that is owed. No callback
 * names it again. Its arena's clean-ups run now, or when the running callback has returned.
 */
void http_exchange_release(struct http_exchange *exchange);

#endif
