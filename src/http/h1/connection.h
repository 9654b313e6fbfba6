/*
 * One connection, as a state machine. For this folder only.
 *
 * Whatever happens (the socket is ready, a deadline passes, the owner calls) is only noted, and
 * connection_run then takes steps until none is possible. The owner is called from steps alone, so
 * it may call anything in turn, and a connection is freed nowhere but at the end of a run.
 *
 *	connection.c   the run, the phases after an answer, and the socket's event
 *	input.c        reading requests, and noticing that the client has left
 *	output.c       answers and refusals, and writing
 *	stream.c       bodies in pieces, both ways
 *	timeout.c      which deadline runs, and what its passing does
 *
 * A step returns whether it changed anything.
 */
#ifndef HTTP_H1_CONNECTION_H
#define HTTP_H1_CONNECTION_H

#include "http/exchange.h"

/* Answers are gathered into one write until they are this large. */
#define OUTPUT_BATCH_SIZE (32 * 1024)

enum phase {
	PHASE_IDLE,      /* between requests, with no exchange */
	PHASE_HEAD,      /* reading a head */
	PHASE_BODY,      /* reading a body that is not streamed */
	PHASE_SERVING,   /* the owner holds the request, and has not wholly answered it */
	PHASE_FINISHING, /* all of the answer is in the output */
	PHASE_LINGERING  /* discarding input before closing, with no exchange */
};

struct connection {
	struct http_loop *loop;
	struct exchange *exchange;
	struct event *event;
	int fd;         /* -1 once it is cut */
	short interest; /* the event's flags */
	enum phase phase;
	unsigned work; /* done in this run, in units of a small request */

	bool running;
	bool readable;    /* and not drained in this run; reading no more keeps the loop fair */
	bool input_waits; /* the socket has been readable while we wanted nothing from it */
	bool input_ended; /* the client has closed its side, maybe behind unread input */
	bool blocked;     /* the socket has not taken all of the output */
	bool closing;     /* after this answer */
	bool has_answered;

	struct deadline wait;  /* for the client's input, or for the owner */
	struct deadline write; /* from when the output was first blocked */
	struct link link;      /* in the loop's `connections` */
	struct link ready;     /* in the loop's `ready` */
	union http_peer peer;
};

static inline bool connection_is_cut(const struct connection *connection)
{
	return connection->fd < 0;
}

/* Takes every step that it can. The connection may be freed. */
void connection_run(struct connection *connection);

/* Has the connection run in the loop's next round, unless it is running. */
void connection_schedule(struct connection *connection);

/* Closes the socket at once. The owner is told, and the connection freed, when it next runs. */
void connection_cut(struct connection *connection);

/* Lets go of the exchange, and enters the phase with the next one, which may be NULL. */
void connection_go_on(struct connection *connection, struct exchange *next, enum phase phase);

/* Tells the owner of a request that it is serving that no answer, or no more of it, is wanted. */
void connection_abandon(struct connection *connection);

/* The steps of the first three phases. */
bool input_begin(struct connection *connection);
bool input_read_head(struct connection *connection);
bool input_read_body(struct connection *connection);

/* A step that reads from the socket, after the parser has asked for more. */
bool input_receive(struct connection *connection);

/* Whether the connection can do nothing more for its request until the client sends. */
bool input_is_wanted(const struct connection *connection);

/* A step that finds out, without reading, whether the client of a held request has left. */
bool input_watch(struct connection *connection);

/* Calls `gone`, if the owner holds the exchange and has not been told. */
void input_tell_gone(struct exchange *exchange);

/* Writes what the socket will take. Says whether all is out. */
bool output_flush(struct connection *connection);

/* Adds "100 Continue", if the client waits for that. */
void output_continue(struct exchange *exchange);

/* Adds the head of an answer, and decides whether it is the last. Says whether a body follows. */
bool output_head(struct connection *connection, const struct response *response, int64_t length,
		 bool may_go_on);

/* Answers with the parser's refusal, or cuts the connection if an answer has begun. */
void output_refuse(struct connection *connection) COLD;

/* Steps that offer the owner a piece of the body, and ask it for a piece of the answer. */
bool stream_offer(struct connection *connection);
bool stream_pull(struct connection *connection);

/* Calls `pulls_ended`, if that is owed. */
void stream_end_pulls(struct exchange *exchange);

/* Cuts a connection whose answer has begun, and tells the owner why if that is in pieces. */
void stream_cut_off(struct connection *connection, const char *cause);

/* Starts the deadline that suits the connection's state, unless it is running already. */
void timeout_choose(struct connection *connection);

/* Answers 408 for a body that comes too slowly. */
void timeout_refuse_body(struct connection *connection) COLD;

/* For the deadlines `wait` and `write`. */
deadline_callback timeout_of_wait;
deadline_callback timeout_of_write;

#endif
