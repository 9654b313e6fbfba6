/*
 * Event streams, as the rest of a call sees them. They are streams with a part added:
 *
 *	receive.c   an input's bytes pass the stream's ring, and the handler's thread decodes them
 *	send.c      an output's events are encoded into a queue, which the connection pulls from
 *	topic.c     or they come from a topic, encoded already
 *	watch.c     each worker keeps its quiet streams alive, times out frames, and drains
 */
#ifndef CALL_EVENTS_EVENTS_H
#define CALL_EVENTS_EVENTS_H

#include "call/stream_parts.h"

/* The refusal of a client's events, which takes the place of whatever the handler answers. */
struct verdict {
	smithyd_refusal refusal;
	size_t headers_before; /* the length of the response's headers at the time */
};

/* Receiving, for whoever runs the pipeline */

/*
 * Opens the input's stream, if that is not done, and says whether decoding must wait for an
 * initial-request. If so, events_await has the steps taken again; that is for the worker's thread.
 */
bool events_lack_initial(smithyd_call *call);
void events_await(smithyd_call *call);

/* As transaction_read, but the refusal may be left in the call's verdict. */
void *events_read_input(smithyd_call *call);

/* Says that the handler is about to run, and may take as long as its events do. */
void events_reach_handler(smithyd_call *call);

/* Refuses a call whose frame is late, or whose handler is. The worker's thread. */
void receiver_check_times(smithyd_stream *stream, const struct http_limits *limits);

/* Sending, under the call's lock */

bool sender_has_room(const struct sender *sender);

/* Moves the response's body to the front of the stream. False when memory runs out. */
bool sender_take_opening(smithyd_stream *stream);

/* Ends the stream with an error that the model does not have, unless it has ended. */
void sender_end_with(smithyd_stream *stream, const smithyd_refusal *error);

/* As `pull` of struct http_callbacks. */
ptrdiff_t sender_pull(smithyd_stream *stream, char *buffer, size_t size);

/* Sending, with no lock */

/* Likewise ends the events that the call has been answered with. False if it has none. */
bool events_interrupt(smithyd_call *call, const smithyd_refusal *error);

/* These are for the worker's thread. The first two enclose the pulls. */
void sender_begin(smithyd_stream *stream);
void sender_finish(smithyd_stream *stream);
void sender_keep_alive(smithyd_stream *stream);
void sender_drain(smithyd_stream *stream);

/* Watching, on the worker's thread */

/* Lists a stream, unless it is listed, until its `watched` link is removed. */
void watch_stream(smithyd_stream *stream);

/* The `drain` of a crew. */
void watch_drain(smithyd_worker *worker);

#endif
