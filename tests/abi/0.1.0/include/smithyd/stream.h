/*
 * Streams: @streaming blobs, piece by piece. See smithyd_stream(3).
 *
 * A stream is a small pipe between a handler and the client, so the slower of the two sets the
 * pace. On a thread with an event loop, reading and writing never block; on any other they do.
 */
#ifndef SMITHYD_STREAM_H
#define SMITHYD_STREAM_H

#include <smithyd/call.h>

SMITHYD_BEGIN_DECLS

/* What reading and writing return in place of a count. */
enum {
	SMITHYD_STREAM_END = 0,    /* all has been read */
	SMITHYD_STREAM_AGAIN = -1, /* not now: go on in the smithyd_stream_on_ready callback */
	SMITHYD_STREAM_BROKEN = -2 /* the client has gone, or has passed a limit */
};

#define SMITHYD_LENGTH_UNKNOWN (-1)

/* Reads up to `size` bytes, which is not 0, from an input's stream. */
SMITHYD_API ptrdiff_t smithyd_stream_read(smithyd_stream *stream, void *buffer, size_t size);

/* The stream's whole length in bytes, or SMITHYD_LENGTH_UNKNOWN. */
SMITHYD_API int64_t smithyd_stream_length(const smithyd_stream *stream);

/*
 * Has `callback` run soon, and again whenever a read or write that gave SMITHYD_STREAM_AGAIN is
 * worth repeating. Worker's thread.
 */
SMITHYD_API void smithyd_stream_on_ready(smithyd_stream *stream, smithyd_callback *callback,
					 void *data);

/* An output of `length` bytes from a file or pipe, which is closed when the call ends. */
SMITHYD_API smithyd_body smithyd_body_from_fd(smithyd_call *call, int fd, int64_t length);

/*
 * An output to reply with and then write to. The call lasts until its stream is closed or aborted.
 * When memory runs out the stream is NULL, which the functions here treat as broken.
 */
SMITHYD_API smithyd_body smithyd_body_open(smithyd_call *call, int64_t length);

/* Writes up to `size` bytes and returns how many. Where it blocks, it writes them all. */
SMITHYD_API ptrdiff_t smithyd_stream_write(smithyd_stream *stream, const void *bytes, size_t size);

/*
 * End an output's stream: as complete, or so that the client sees it break off. Call one, once,
 * even if the reply has failed or the stream has broken.
 */
SMITHYD_API void smithyd_stream_close(smithyd_stream *stream);
SMITHYD_API void smithyd_stream_abort(smithyd_stream *stream);

SMITHYD_END_DECLS

#endif
