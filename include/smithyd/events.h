/*
 * Event streams, and topics that feed many of them. See smithyd_events(3).
 *
 * The generated header has the functions that send, receive and publish each union. An event stream
 * is a smithyd_stream, so <smithyd/stream.h> has those that wait for one and end it. Sending and
 * receiving return 1 for an event, or else a SMITHYD_STREAM_ constant. An event that is received
 * lasts until the next is asked for.
 */
#ifndef SMITHYD_EVENTS_H
#define SMITHYD_EVENTS_H

#include <smithyd/service.h>
#include <smithyd/stream.h>

SMITHYD_BEGIN_DECLS

/* What becomes of a stream when the server drains. */
typedef enum smithyd_span {
	SMITHYD_FINITE, /* it may finish, within drain-timeout */
	SMITHYD_ENDLESS /* it is ended cleanly at once, so that its client connects again */
} smithyd_span;

/*
 * An output's events, to reply with and to send to. The call lasts until the stream is closed or
 * aborted. When memory runs out it is NULL, which the other functions treat as broken.
 */
SMITHYD_API smithyd_stream *smithyd_events_open(smithyd_call *call, smithyd_span span);

typedef struct smithyd_topic smithyd_topic;

/*
 * A topic keeps its last `backlog` events, and drops a subscriber that falls further behind. Any
 * thread may use it. NULL if `backlog` is 0, or when memory runs out.
 */
SMITHYD_API smithyd_topic *smithyd_topic_new(smithyd_service *service, size_t backlog);

/* Its subscribers get what has been published, and then end. It accepts NULL. */
SMITHYD_API void smithyd_topic_free(smithyd_topic *topic);

/*
 * An endless stream to reply with, which need not be closed. It has what is published from now on
 * or, unless `after` is absent, what the backlog has after the event of that id: all of it, if it
 * has no such event.
 */
SMITHYD_API smithyd_stream *smithyd_topic_subscribe(smithyd_topic *topic, smithyd_call *call,
						    smithyd_str after);

SMITHYD_END_DECLS

#endif
