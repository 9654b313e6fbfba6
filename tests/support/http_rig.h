/*
 * One HTTP connection over a socket pair, with a client at one end and a small owner at the other.
 *
 * The owner aborts if a promise of http.h is broken. What it does depends on the path:
 *
 *	/hold       waits for rig_answer
 *	/keep       answers at once, and releases in rig_answer
 *	/large      answers with `source_size` bytes of the pattern
 *	/download   the same in pieces, announcing `source_announced`
 *	/upload     streams the body in, then answers
 *	/pipe       streams the body in and out again at once
 *	/unread     streams, but waits for rig_answer or http_exchange_read
 *	/peek       gathers a streamed body first, and streams it only if it is too large
 *	/early      answers without asking for the body
 *	any other   answers as soon as it has the body
 *
 * The usual answer is the method, the target and the body, with a space between. A refusal's body
 * is its message. No answer has a Date, so that the bytes are the same on each run.
 */
#ifndef SUPPORT_HTTP_RIG_H
#define SUPPORT_HTTP_RIG_H

#include "http/http.h"

#define RIG_MOST_HELD 64

struct rig {
	/* Set before rig_open. */
	struct http_limits limits;
	struct budget *budget;
	bool tcp;     /* use loopback TCP */
	bool lasting; /* make every exchange so */

	/* May be changed at any time. */
	size_t appetite;          /* how much more of a streamed body the owner takes */
	size_t source_size;       /* how much a download gives before `source_end` */
	int64_t source_announced; /* its length, or -1 */
	ptrdiff_t source_end;     /* HTTP_PULL_END, _WAIT or _FAILED */
	bool deaf;                /* the client does not read */

	/* What the client has seen. */
	struct buffer received;
	bool ended;
	bool reset;

	/* What the owner has seen. */
	size_t requests, refusals, gone, pulls_ended, cleanups, closed;
	size_t gathered, taken, pulled;
	struct http_exchange *held[RIG_MOST_HELD]; /* oldest first */
	size_t held_count;

	struct event_base *base;
	struct http_loop *loop;
	int client;
};

/* A rig with generous limits and no timeouts. */
struct rig rig_default(void);

/* False when the loop has no memory; call rig_close all the same. */
bool rig_open(struct rig *rig);

/* Gives the loop another connection, and returns the client's end of it, or -1. */
int rig_connect(struct rig *rig);

void rig_close(struct rig *rig);

/* Runs the loop, and reads as the client, until neither has more to do. Hangs if the loop spins. */
void rig_settle(struct rig *rig);

/* Sends and settles until the server takes no more, and returns how much it took. */
size_t rig_send(struct rig *rig, smithyd_str bytes);

/* Closes the client's socket: in order, or with a reset. */
void rig_leave(struct rig *rig, bool reset);

/* Answers the oldest held exchange, if it is not answered, and releases it unless it is pulled. */
void rig_answer(struct rig *rig);

/* Answers the oldest held exchange in pieces, like /download. */
void rig_answer_in_pieces(struct rig *rig);

/* The byte at an offset of the pattern. */
static inline char rig_pattern(size_t offset)
{
	return (char)('a' + offset % 23);
}

#endif
