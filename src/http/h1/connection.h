/*
 * One HTTP/1.1 or 1.0 connection, as a state machine. It has one exchange with its owner at a time,
 * so pipelined answers keep their order. For this folder only.
 *
 * Whatever happens (the socket is ready, a deadline passes, the owner calls) is only noted, and
 * connection_run then takes steps until none is possible. The owner is called from steps alone, so
 * it may call anything in turn, and a connection is freed nowhere but at the end of a run.
 *
 *	connection.c   the run, the phases after an answer, and the socket's event
 *	transport.c    what the rest of http/ calls, and the buffers of an exchange
 *	input.c        reading requests, and noticing that the client has left
 *	closing.c      skipping a body that nobody wants, and closing without a reset
 *	output.c       answers and refusals, and writing
 *	stream.c       bodies in pieces, both ways
 *	timeout.c      which deadline runs, and what its passing does
 *
 * A step returns whether it changed anything.
 */
#ifndef HTTP_H1_CONNECTION_H
#define HTTP_H1_CONNECTION_H

#include "http/h1/parser.h"
#include "http/owner.h"

/* Answers are gathered into one write until they are this large. */
#define OUTPUT_BATCH_SIZE (32 * 1024)

enum phase {
	PHASE_IDLE,      /* between requests, with no exchange */
	PHASE_HEAD,      /* reading a head */
	PHASE_SERVING,   /* the owner holds the request, and has not wholly answered it */
	PHASE_FINISHING, /* all of the answer is in the output */
	PHASE_SKIPPING,  /* discarding a body that was not wanted, after the answer */
	PHASE_LINGERING  /* discarding input before closing, with no exchange */
};

struct h1_exchange {
	struct exchange base;
	struct buffer output; /* may start with the answers to earlier requests */
	struct buffer
		body;   /* a large one that follows the output, if the socket has not taken it */
	size_t sent;    /* of both */
	size_t touched; /* of the input, which is how much of that is really in memory */
	bool chunked;   /* the answer is */
	bool ends_by_close;
	struct parser parser; /* a lasting exchange gives up its `input` once that has served */
};

struct connection {
	struct channel channel;
	struct h1_exchange *exchange;
	struct event *event;
	struct http_socket socket; /* closed once it is cut */
	short interest;            /* the event's flags */
	enum phase phase;
	unsigned work; /* done in this run, in units of a small request */

	bool readable;    /* and not drained in this run; reading no more keeps the loop fair */
	bool input_waits; /* the socket has been readable while we wanted nothing from it */
	bool input_ended; /* the client has closed its side, maybe behind unread input */
	bool blocked;     /* the socket has not taken all of the output */
	bool closing;     /* after this answer */
	bool broken;      /* that answer is not whole, so TLS must not end as if it were */
	bool has_answered;
	bool switched; /* so it is for HTTP/2 to say that the connection has closed */

	struct deadline wait;  /* for the client's input, or for the owner */
	struct deadline write; /* from when the output was first blocked, or lingering began */
};

static inline struct connection *connection_of(struct channel *channel)
{
	return CONTAINER_OF(channel, struct connection, channel);
}

static inline struct h1_exchange *h1_exchange_of(struct exchange *exchange)
{
	return exchange ? CONTAINER_OF(exchange, struct h1_exchange, base) : NULL;
}

static inline bool connection_is_cut(const struct connection *connection)
{
	return connection->socket.fd < 0;
}

/*
 * Tells the budget of the buffers that grow whatever it says, since they are bounded. The
 * input counts in whole pages, with one more for its two ends.
 */
static inline void h1_exchange_note_size(struct h1_exchange *exchange)
{
	size_t input = likely(exchange->parser.input) ? (exchange->touched | 4095) + 4096 : 0;

	exchange_note_size(&exchange->base, sizeof(*exchange) + input + exchange->output.capacity);
}

/* Takes every step that it can. The connection may be freed. */
void connection_run(struct connection *connection);

extern const struct transport h1_transport;

/* An exchange with all its buffers, or NULL. */
struct h1_exchange *h1_exchange_take(struct connection *connection);

/* Frees the buffers that a lasting exchange does not need while its answer has nothing to send. */
void h1_exchange_rest(struct h1_exchange *exchange);

/* Gives the socket and all that has been read from it to HTTP/2. The connection counts as cut. */
void connection_switch_to_h2(struct connection *connection);

/* Closes the socket at once. The owner is told, and the connection freed, when it next runs. */
void connection_cut(struct connection *connection);

/* Lets go of the exchange, and enters the phase with the next one, which may be NULL. */
void connection_go_on(struct connection *connection, struct h1_exchange *next, enum phase phase);

/* The steps of the first two phases. */
bool input_begin(struct connection *connection);
bool input_read_head(struct connection *connection);

/* A step that gathers the body for the owner. */
bool input_gather(struct connection *connection);

/* A step that reads from the socket, after the parser has asked for more. */
bool input_receive(struct connection *connection);

/* Whether the connection can do nothing more for its request until the client sends. */
bool input_is_wanted(const struct connection *connection);

/* A step that finds out, without reading, whether the client of a held request has left. */
bool input_watch(struct connection *connection);

/* Whether the connection can serve another request, if this one is answered now. */
bool closing_can_be_avoided(const struct h1_exchange *exchange);

/* Under TLS, sends close_notify after the last answer. Says whether that is out. */
bool closing_notify(struct connection *connection);

/* Lets go of the exchange, whose answer has been written and is the last. */
void closing_begin(struct connection *connection);

/* The steps of the last two phases. */
bool closing_skip(struct connection *connection);
bool closing_linger(struct connection *connection);

/* Writes what the socket will take. Says whether all is out. */
bool output_flush(struct connection *connection);

/* Notes that the socket has no room, and starts write_timeout unless that is running. */
void output_wait(struct connection *connection);

/* Adds "100 Continue", if the client waits for that. */
void output_continue(struct h1_exchange *exchange);

/* Adds the head of an answer, and decides whether it is the last. Says whether a body follows. */
bool output_head(struct connection *connection, const struct response *response, int64_t length,
		 bool may_go_on);

/* Adds a whole answer, and ends the phase of serving. */
void output_response(struct connection *connection, struct response *response, bool may_go_on);

/* Answers with the parser's refusal, or cuts the connection if an answer has begun. */
void output_refuse(struct connection *connection) COLD;

/* Steps that offer the owner a piece of the body, and ask it for a piece of the answer. */
bool stream_offer(struct connection *connection);
bool stream_pull(struct connection *connection);

/* Whether the answer's body goes from its file straight to the socket. */
static inline bool stream_sends_file(const struct connection *connection)
{
	return connection->exchange && connection->exchange->base.progress.file.present &&
	       connection->exchange->base.progress.pulling && !connection->socket.tls;
}

/* Sends some of that file, once the head is out. Says whether the socket took any. */
bool stream_send_file(struct connection *connection);

/* Adds the head of the exchange's answer, whose body is to be pulled. */
void stream_begin_answer(struct connection *connection, int64_t length);

/* Cuts a connection whose answer has begun, and tells the owner why if that is in pieces. */
void stream_cut_off(struct connection *connection, const char *cause);

/* Starts the deadline that suits the connection's state, unless it is running already. */
void timeout_choose(struct connection *connection);

/* Counts bytes of a streamed body, which renew body_timeout. */
void timeout_note_streamed(struct connection *connection, size_t count);

/* Answers 408 if the waits for a body, between our own pauses, add up to body_timeout. */
bool timeout_refuse_if_body_is_late(struct connection *connection);

/* For the deadlines `wait` and `write`. */
deadline_callback timeout_of_wait;
deadline_callback timeout_of_write;

#endif
