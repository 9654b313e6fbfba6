/*
 * The inside of a stream: a ring of bytes between a connection and a handler on any thread.
 *
 * Whoever changes a stream wakes the threads that wait on it, and nudges the worker, which then
 * lets the connection and the handler's callback go on. An input can be the answer's body too, and
 * then the connection is at both ends. The call's lock guards every stream of the call.
 */
#ifndef CALL_STREAM_PARTS_H
#define CALL_STREAM_PARTS_H

#include "call/ring.h"
#include "call/stream.h"
#include "http/list.h"

enum source {
	FROM_CLIENT,
	FROM_HANDLER,
	FROM_FILE,
	FROM_EVENTS /* an output whose bytes are its sender's, and not in its ring */
};

struct smithyd_stream {
	smithyd_call *call;
	smithyd_stream *next;
	enum source source;
	int64_t length;
	struct sender *sender;     /* of an output's events, or NULL */
	struct receiver *receiver; /* of an input's */

	struct ring ring; /* a body that came whole is its own */
	bool ended;       /* nothing more will be written */
	bool broken;      /* what has been written is not all, or is not wanted */
	pthread_cond_t changed;

	/* An input's bytes pass these before the ring, so they may have some left when all has
	 * come. */
	struct stage *stages;
	smithyd_str unstaged; /* what they have yet to take, of a body that came whole */
	bool received;

	bool wanted;        /* an input has been asked for, so the client may be told to send it */
	bool claimed;       /* it is the answer's body */
	bool open;          /* the handler has yet to close it */
	bool holds_call;    /* until then */
	bool handler_waits; /* it was told SMITHYD_STREAM_AGAIN */
	bool nudged;
	struct mail nudge_mail, close_mail;

	/* These are the worker's. */
	bool pulled; /* the connection is sending it */
	struct callback on_ready;
	bool is_regular_file;
	int fd;
	struct event *readable;
	struct link watched; /* in the worker's `event_streams` */
};

static inline void stream_lock(smithyd_stream *stream)
{
	pthread_mutex_lock(&stream->call->lock);
}

static inline void stream_unlock(smithyd_stream *stream)
{
	pthread_mutex_unlock(&stream->call->lock);
}

/* A stream that ends with the call, or NULL. Unless `whole` is absent, that is all it will hold. */
smithyd_stream *stream_new(smithyd_call *call, enum source source, int64_t length,
			   smithyd_blob whole);

/* The call's `input_stream`, or NULL. `whole` is what it holds, unless it is to come in pieces. */
smithyd_stream *stream_open_input(smithyd_call *call, smithyd_str whole);

/* Has `cleanup(stream)` run as the call ends. With no memory it runs now, and spoils the call. */
bool stream_on_end(smithyd_stream *stream, void (*cleanup)(void *stream));

/* As smithyd_stream_read, for any input. Unless it `may_wait`, it waits on no thread. */
ptrdiff_t stream_read(smithyd_stream *stream, char *buffer, size_t size, bool may_wait);

/* As smithyd_stream_on_ready. The worker's thread. */
void stream_await(smithyd_stream *stream, struct callback callback);

/* As `pull` of struct http_callbacks, for a stream FROM_FILE. The worker's thread. */
ptrdiff_t stream_pull_from_file(smithyd_stream *stream, char *buffer, size_t size);

/* Moves into the ring what an input's stages still hold. The worker's thread. */
void stream_drain_stages(smithyd_stream *stream);

/* The rest is called under the lock. */

/* Lets both ends go on. */
void stream_announce_change(smithyd_stream *stream);

/* Whether the handler's next read or write would do something other than wait. */
bool stream_is_ready(const smithyd_stream *stream);

/* Waits until the handler can read or write, or returns false if this thread may not wait. */
bool stream_wait_until_ready(smithyd_stream *stream);

/* What smithyd_stream_read gives from a stream that has bytes, has ended or is broken. */
ptrdiff_t stream_take(smithyd_stream *stream, char *buffer, size_t size);

/* If it is an input, has the client told to send it. */
void stream_want(smithyd_stream *stream);

/* Breaks an output that nobody will empty, before the handler writes to it and might wait. */
void stream_check_drainable(smithyd_stream *stream, bool has_room);

/* Fails every later read and write. */
void stream_break(smithyd_stream *stream);

#endif
