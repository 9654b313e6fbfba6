/*
 * Timeouts that cost a request no system call and no heap operation.
 *
 * All deadlines of one kind have the same duration, so a queue keeps them in order. One libevent
 * timer serves the earliest of all, and is left alone when that is stopped: it then fires for
 * nothing, and is set again. For the loop's thread only.
 */
#ifndef HTTP_DEADLINE_H
#define HTTP_DEADLINE_H

#include <stdint.h>

#include "http/list.h"

struct event_base;

enum timeout {
	TIMEOUT_NONE,
	TIMEOUT_IDLE,
	TIMEOUT_DRAIN,
	TIMEOUT_HEAD,
	TIMEOUT_BODY,
	TIMEOUT_HANDLER,
	TIMEOUT_MEMORY, /* to look for room in the budget again */
	TIMEOUT_WRITE,
	TIMEOUT_LINGER,
	TIMEOUT_SPARE, /* of an exchange in the pool; from here on, a kind for each transport */
	TIMEOUT_SPARE_H2,
	TIMEOUT_SPARE_IN_MEMORY,
	TIMEOUT_COUNT
};

struct deadline;

/* Told of a deadline that has passed, and has been stopped. */
typedef void deadline_callback(struct deadline *deadline, enum timeout kind);

/* It starts as all zero but for `passed`. */
struct deadline {
	struct link link;
	int64_t started;
	enum timeout kind; /* TIMEOUT_NONE while it is stopped */
	deadline_callback *passed;
};

struct deadline_queue {
	struct link deadlines; /* oldest first */
	unsigned duration;     /* in milliseconds; 0 never runs out */
};

struct deadlines {
	struct deadline_queue queues[TIMEOUT_COUNT];
	struct event *timer;
	int64_t alarm; /* when the timer fires; INT64_MAX if it is not set */
};

/* Every duration is 0 at first. False when memory runs out. */
bool deadlines_init(struct deadlines *deadlines, struct event_base *base);

/* Gives a kind its duration, before any deadline of that kind is started. */
void deadlines_define(struct deadlines *deadlines, enum timeout kind, unsigned duration);

/* Frees the timer. */
void deadlines_free(struct deadlines *deadlines);

/* Starts a deadline from now, whether or not it was running. */
void deadline_start(struct deadlines *deadlines, struct deadline *deadline, enum timeout kind);

static inline void deadline_stop(struct deadline *deadline)
{
	link_remove(&deadline->link);
	deadline->kind = TIMEOUT_NONE;
}

/* The milliseconds since a deadline was started. */
int64_t deadline_age(const struct deadline *deadline);

/* The deadline of that kind that was started last, or NULL. */
static inline struct deadline *deadlines_newest(struct deadlines *deadlines, enum timeout kind)
{
	struct link *queue = &deadlines->queues[kind].deadlines;

	return list_is_empty(queue) ? NULL : CONTAINER_OF(queue->previous, struct deadline, link);
}

#endif
