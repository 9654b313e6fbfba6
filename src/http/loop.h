/* What the connections of one event loop share. For this folder, and the loop's thread, only. */
#ifndef HTTP_LOOP_H
#define HTTP_LOOP_H

#include "http/deadline.h"
#include "http/h1/writer.h"
#include "http/http.h"

struct http_loop {
	struct event_base *base;
	const struct http_limits *limits;
	const struct http_callbacks *callbacks;
	void *context;

	struct link connections;
	struct link ready;   /* connections that can go on without their socket */
	struct link orphans; /* exchanges that are held, and have lost their connection */
	struct link unsent;  /* orphans whose owner is yet to hear `pulls_ended` */
	struct event *next_round;

	struct deadlines deadlines; /* the queue of TIMEOUT_SPARE is also the pool of exchanges */
	size_t spare_size;          /* of the exchanges in the pool */
	struct date_cache date;
	bool draining;
};

/* Has `ready` and `unsent` attended to, once the other sockets have had their turn. */
void loop_request_round(struct http_loop *loop);

#endif
