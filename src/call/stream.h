/* A call's streams, as the rest of the server sees them. */
#ifndef CALL_STREAM_H
#define CALL_STREAM_H

#include "call/call.h"

/* Gives a decoded input's @streaming member its stream. False when memory runs out. */
bool stream_attach_input(smithyd_call *call);

/* Takes a stream as the answer's body, under the call's lock. Returns NULL, or why it cannot be. */
const char *stream_claim(smithyd_call *call, smithyd_stream *stream);

/* The rest is for the worker's thread. */

/* Sends the response, with its body from the stream that was claimed. */
void stream_send(smithyd_call *call, smithyd_stream *stream);

/* Says that no more input will come; with `outputs`, also that none is wanted. */
void streams_break(smithyd_call *call, bool outputs);

/* Whether the plugin has an output that it has yet to close. */
bool streams_are_being_written(smithyd_call *call);

/* The callbacks of the same names in struct http_callbacks. */
size_t stream_on_piece(void *context, struct http_exchange *exchange, smithyd_str bytes);
void stream_on_pieces_ended(void *context, struct http_exchange *exchange);
ptrdiff_t stream_on_pull(void *context, struct http_exchange *exchange, char *buffer, size_t size);
void stream_on_cut_off(void *context, struct http_exchange *exchange, const char *cause);
void stream_on_pulls_ended(void *context, struct http_exchange *exchange);

#endif
