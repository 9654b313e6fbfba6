/*
 * One HTTP/2 connection and its streams. For this folder, and the loop's thread, only.
 *
 * nghttp2 keeps the protocol's state, and works on bytes in memory. Its callbacks, the deadlines
 * and the owner's calls only note what has happened, and stir the stream that it concerns. The run
 * then gives each stirred stream a step. The owner is called from steps alone, and never from
 * inside nghttp2, so it may call anything in turn. A connection is freed only at the end of a run.
 *
 *     connection.c   the run, and the socket
 *     session.c      nghttp2's settings and callbacks, and the bounds on frames
 *     closing.c      GOAWAY, the connection's deadlines, and closing without a reset
 *     stream.c       a stream's life: its step, its refusal and its end
 *     head.c         header fields to a request
 *     body.c         a request's body, and the window that lets it come
 *     answer.c       a response to frames, whole or in pieces
 *     timeout.c      a stream's deadlines
 *     heap.c         nghttp2's memory
 */
#ifndef HTTP_H2_CONNECTION_H
#define HTTP_H2_CONNECTION_H

#include "http/h2/heap.h"
#include "http/owner.h"
#include "http/refusals.h"

/* As many as clients assume before they have read the settings. */
#define H2_MOST_STREAMS 100

/* What a client may send of a body that nobody has asked for: as a rule, and if memory is tight. */
#define H2_FIRST_WINDOW NGHTTP2_INITIAL_WINDOW_SIZE
#define H2_TIGHT_WINDOW (16 * 1024)

/* Frames are gathered into one write until they are this large. */
#define H2_BATCH_SIZE ((size_t)60 << 10)

/* Moving this many bytes counts as much work as a small request. */
#define H2_WORK_UNIT_SIZE 4096

enum h2_stage {
	H2_HEAD,    /* its header block is coming */
	H2_READY,   /* the head is whole, and the owner has not seen it */
	H2_SERVING, /* the owner holds the request, and has not wholly answered it */
	H2_DONE     /* the owner has no more to give, though it may hold the exchange */
};

/* A request's head, as it comes. The buffers may move until it is whole, so nothing points in. */
struct h2_head {
	struct buffer line;   /* the method, the target, and then all the cookies */
	struct buffer text;   /* each header's name and value, with their NULs */
	struct buffer fields; /* a `struct header` for each, at first with only the lengths */
};

/* What is known of one stream. All zero at first. */
struct h2_state {
	int32_t id;
	enum h2_stage stage;
	bool stirred;
	bool closed;          /* nghttp2 has forgotten it */
	bool reset;           /* we have asked for RST_STREAM */
	enum timeout expired; /* the kind of `wait`, if that has just passed */
	bool write_expired;

	/* What is wrong with the request, for the next step to say; the status is 0 if nothing. */
	struct h2_fault {
		int status;
		const char *cause;
		uint64_t limit;
		const char *unit; /* NULL if there is no limit to name */
	} fault;

	/* The head. */
	size_t head_size; /* as HTTP/1.1 would write it */
	struct h2_span {
		size_t start, length;
	} method, target, cookies; /* in `line` */
	bool is_head;
	bool has_authority;
	bool has_host;
	bool expects_continue;

	/* The body. */
	int64_t announced; /* -1 if it is not */
	uint64_t received;
	size_t taken; /* of `body` */
	bool ended;   /* the client has sent all */

	/* The answer. */
	bool in_pieces;
	bool head_sent;
	bool sent_whole;
	bool deferred;         /* nghttp2 waits to be told of more */
	bool shed;             /* it keeps nothing but the answer */
	struct buffer *source; /* has the bytes to send; NULL until there is an answer */
	size_t sent;           /* of those */
	uint64_t ping;         /* whose echo shows that the client has read the answer, or 0 */
};

struct h2_stream {
	struct exchange base;
	struct h2_state state;
	struct link link; /* in the connection's `streams` */
	struct link turn; /* in its `stirred` or `stepped` */
	struct h2_head head;
	struct buffer body;
	struct buffer piece;   /* of the answer, or all of one that is not the exchange's own */
	struct deadline wait;  /* for the client's input, or for the owner */
	struct deadline write; /* from when `source` first had to wait */
};

enum h2_phase {
	H2_OPEN,
	H2_WARNED,   /* the first GOAWAY is out; requests on their way are still accepted */
	H2_LEAVING,  /* the last GOAWAY is out; the accepted streams go on */
	H2_ENDED,    /* the session is of no more use; the output is being written */
	H2_LINGERING /* discarding input before closing */
};

struct h2_connection {
	struct channel channel;
	nghttp2_session *session; /* NULL soon after it has ended */
	struct event *event;
	struct http_socket socket; /* closed once it is cut */
	short interest;            /* the event's flags */
	enum h2_phase phase;
	unsigned work; /* done in this run, in units of a small request */

	bool readable;
	bool blocked;   /* the socket has not taken all of the output */
	bool greeted;   /* the client's preface has come */
	bool narrow;    /* new streams get H2_TIGHT_WINDOW */
	bool overdue;   /* it has had no streams for drain_idle_timeout */
	bool timed_out; /* the socket has not drained within write_timeout */

	struct link streams;
	struct link stirred;   /* streams that need a step */
	struct link stepped;   /* streams that have had one in this run */
	unsigned stream_count; /* with those that are reset, but that the owner still holds */
	unsigned open_count;   /* without them */

	int32_t last_stream;   /* that was accepted */
	uint64_t pings;        /* how many have been sent; each carries its number */
	uint64_t warning_ping; /* the one behind the first GOAWAY */
	size_t continuations;  /* of the header block that is coming */
	size_t block_size;     /* and what it has decoded to */
	int64_t resets_paid;   /* when the resets so far will have been forgiven */

	struct buffer output; /* the loop's spare one, unless the socket is blocked */
	size_t sent;
	struct h2_heap heap;
	struct account account;
	size_t noted_size;

	struct deadline wait;    /* for the preface, a stream or the client's close */
	struct deadline write;   /* from when the output was first blocked, or lingering began */
	struct deadline warning; /* between the two GOAWAYs */
};

static inline struct h2_stream *h2_stream_of(struct exchange *exchange)
{
	return CONTAINER_OF(exchange, struct h2_stream, base);
}

static inline struct h2_connection *h2_connection_of(const struct h2_stream *stream)
{
	return CONTAINER_OF(stream->base.channel, struct h2_connection, channel);
}

static inline bool h2_is_cut(const struct h2_connection *connection)
{
	return connection->socket.fd < 0;
}

/* Whether the session may still be used. */
static inline bool h2_is_live(const struct h2_connection *connection)
{
	return connection->phase < H2_ENDED && !h2_is_cut(connection);
}

static inline bool h2_memory_is_tight(const struct http_loop *loop)
{
	return unlikely(loop->budget && budget_is_tight(loop->budget));
}

/* Whether frames may still be sent on the stream. */
static inline bool h2_stream_is_live(const struct h2_stream *stream)
{
	return !stream->state.closed && !stream->state.reset &&
	       h2_is_live(h2_connection_of(stream));
}

static inline size_t h2_unsent(const struct h2_stream *stream)
{
	return stream->state.source ? stream->state.source->length - stream->state.sent : 0;
}

/* connection.c */

/* Closes the socket at once. The owner is told, and the connection freed, when it next runs. */
void h2_cut(struct h2_connection *connection);

/* Takes the result of asking nghttp2 for a frame. Without that frame the session cannot go on. */
void h2_check(struct h2_connection *connection, int result);

/* The output, to append to. */
struct buffer *h2_output(struct h2_connection *connection);

/* Writes what the socket will take. Says whether all is out. */
bool h2_flush(struct h2_connection *connection);

/* session.c */

/* Makes the session, and submits its settings. False when memory runs out. */
bool h2_session_open(struct h2_connection *connection);

void h2_session_receive(struct h2_connection *connection, smithyd_str bytes);

/* Adds the frames that are ready to the output, up to a batch. Says whether there were any. */
bool h2_session_send(struct h2_connection *connection);

/* Tells the client which first window the budget can now afford, if that has changed. */
void h2_session_fit_window(struct h2_connection *connection);

/* Submits a PING, and returns its number. */
uint64_t h2_session_ping(struct h2_connection *connection);

/* closing.c */

/* Submits the last GOAWAY. The streams that have been accepted go on. */
void h2_leave(struct h2_connection *connection, uint32_t code);

/* Gives the session up, with a GOAWAY. Not from one of nghttp2's callbacks. */
void h2_end(struct h2_connection *connection, uint32_t code);

/* Moves on through the phases, as far as the connection can. */
void h2_closing_step(struct h2_connection *connection);

/* Starts the deadline `wait` that suits the connection's state, unless it is running already. */
void h2_closing_choose_timeout(struct h2_connection *connection);

deadline_callback h2_wait_passed, h2_write_passed, h2_warning_passed;

/* stream.c */

/* A new stream of the connection, or NULL if there is no room for one. */
struct h2_stream *h2_stream_open(struct h2_connection *connection, int32_t id);

/* Has the stream take a step, in this run or the next. */
void h2_stream_stir(struct h2_stream *stream);

/* Notes that nghttp2 has forgotten the stream. It may be freed. */
void h2_stream_note_closed(struct h2_stream *stream);

/* Notes why the request is to be refused, unless there is a cause already. */
COLD void h2_stream_fault(struct h2_stream *stream, struct h2_fault fault);
COLD void h2_stream_lack_memory(struct h2_stream *stream);

/* Ends the stream with RST_STREAM. */
void h2_stream_reset(struct h2_stream *stream, uint32_t code);

/* Resets a stream whose answer has begun, and tells the owner why if that is in pieces. */
void h2_stream_cut_off(struct h2_stream *stream, const char *cause);

/* Does all that can be done for a stream, which may be freed. */
void h2_stream_step(struct h2_stream *stream);

/* Leaves a stream until a later run: with its deadlines, and no more memory than it needs. */
void h2_stream_pause(struct h2_stream *stream);

/* Lets go of every stream of a connection that is no longer live. */
void h2_streams_abandon(struct h2_connection *connection);

/* The `make` and `clear` of the transport. */
struct exchange *h2_stream_make(struct http_loop *loop);
size_t h2_stream_clear(struct exchange *exchange, size_t keep);

extern const struct transport h2_transport;

/* head.c */

/* Takes a field that nghttp2 has found valid. */
void h2_head_add(struct h2_stream *stream, smithyd_str name, smithyd_str value);

/* Makes the exchange's request of a whole head, or notes a fault. */
void h2_head_finish(struct h2_stream *stream);

/* As buffer_reset. Returns the bytes that it keeps. */
size_t h2_head_reset(struct h2_head *head, size_t keep);

/* body.c */

/* Keeps the bytes of a DATA frame, if they may yet be wanted. */
void h2_body_add(struct h2_stream *stream, smithyd_str bytes);

/* Once the owner has seen the head: notes a fault, or gives the request a body that is whole. */
void h2_body_begin(struct h2_stream *stream);

/* Gathers the body or offers it, as the owner has asked. It may note a fault. */
void h2_body_step(struct h2_stream *stream);

/* Whether nothing more can be done for the body until the client sends. */
bool h2_body_is_wanted(const struct h2_stream *stream);

/* Frees the body's buffer if nothing needs it now. */
void h2_body_rest(struct h2_stream *stream);

/* answer.c */

/* Submits "100 Continue", if the client waits for that. */
void h2_answer_continue(struct h2_stream *stream);

/* The `answer` and `answer_in_pieces` of the transport. */
void h2_answer(struct exchange *exchange, struct response *response);
void h2_answer_in_pieces(struct exchange *exchange, int64_t length);

/* Asks the owner for the next piece, if the last has gone. */
void h2_answer_pull(struct h2_stream *stream);

/* Moves bytes of the answer to the output, behind their frame's head. */
void h2_answer_write(struct h2_stream *stream, struct buffer *output, size_t count);

/* Whether the client's windows let none of the answer through. */
bool h2_answer_is_held_back(const struct h2_stream *stream);

/* timeout.c */

/* Starts the deadlines that suit the stream's state, unless they are running already. */
void h2_timeout_choose(struct h2_stream *stream);

/* Acts on the deadlines that have passed. It may note a fault. */
void h2_timeout_step(struct h2_stream *stream);

/* Counts bytes of a streamed body, which renew body_timeout. */
void h2_timeout_note_streamed(struct h2_stream *stream, size_t count);

/* Notes that a body has moved, either way, which renews handler_timeout. */
static inline void h2_timeout_note_movement(struct h2_stream *stream)
{
	if (stream->wait.kind == TIMEOUT_HANDLER)
		deadline_stop(&stream->wait);
}

deadline_callback h2_stream_wait_passed, h2_stream_write_passed;

#endif
