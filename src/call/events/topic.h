/* A subscriber's place in a topic. */
#ifndef CALL_EVENTS_TOPIC_H
#define CALL_EVENTS_TOPIC_H

#include "call/call.h"
#include "http/list.h"
#include "protocol/events/writer.h"

/* All zero until it begins. Then it is for the thread of its call's worker. */
struct subscription {
	smithyd_topic *topic;
	struct http_exchange *exchange;
	struct branch *branch; /* while it is woken for new events */
	struct link link;      /* in that */
	uint64_t next;         /* the number of the event to take next */
	uint64_t began;        /* the number of the first that was published after it began */
	struct entry *partial; /* of which `offset` bytes have been taken, or NULL */
	uint32_t offset;
	uint8_t framing;
	bool is_resuming; /* it has taken nothing yet, of a backlog that may move on meanwhile */
	bool is_over;     /* it has taken an error */
};

/* What subscription_pull returns in place of a count. */
enum {
	SUBSCRIPTION_OVER = 0,
	SUBSCRIPTION_CAUGHT_UP = -1,
	SUBSCRIPTION_BEHIND = -2
};

/* Any thread. Returns NULL, or why the call cannot subscribe. */
const char *subscription_begin(struct subscription *subscription, smithyd_topic *topic,
			       smithyd_call *call, smithyd_str after);

/* From now on, publishing wakes the exchange. False when memory runs out. */
bool subscription_listen(struct subscription *subscription, smithyd_worker *worker);

/* Takes up to `size` bytes. If an event is `partial`, it takes no more than the rest of that. */
ptrdiff_t subscription_pull(struct subscription *subscription, char *buffer, size_t size);

/* Makes it all zero again. */
void subscription_end(struct subscription *subscription);

#endif
