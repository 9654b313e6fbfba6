/* What the connections of one event loop share. For src/http, and the loop's thread, only. */
#ifndef HTTP_LOOP_H
#define HTTP_LOOP_H

#include "http/date.h"
#include "http/deadline.h"
#include "http/http.h"

struct http_loop {
	struct event_base *base;
	const struct http_limits *limits;
	struct budget *budget; /* or NULL */
	const struct http_callbacks *callbacks;
	void *context;

	struct link channels;
	struct link ready;   /* channels that can go on without their socket */
	struct link orphans; /* exchanges that are held, and have lost their channel */
	struct link unsent;  /* orphans whose owner is yet to hear `pulls_ended` */
	struct event *next_round;

	struct link handshakes; /* of TLS that have their turn, oldest first */
	unsigned handshake_count;
	struct link queued_handshakes;

	struct deadlines deadlines; /* the queue of TIMEOUT_SPARE is also the pool of exchanges */
	size_t spare_size;          /* of the exchanges in the pool */
	struct buffer spare_output; /* lent to one lasting exchange after another */
	char *h2_input;             /* NULL until a client speaks HTTP/2 */
	struct date_cache date;
	bool draining;
};

/* Has `ready` and `unsent` attended to, once the other sockets have had their turn. */
void loop_request_round(struct http_loop *loop);

#endif
