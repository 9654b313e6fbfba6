/* Queues of deadlines, behind one timer. */
#include "http/deadline.h"

#include <event2/event.h>

#include "base/compiler.h"
#include "base/monotonic.h"

#define NEVER INT64_MAX

static struct deadline *oldest(const struct deadline_queue *queue)
{
	return CONTAINER_OF(queue->deadlines.next, struct deadline, link);
}

static int64_t first_due(const struct deadline_queue *queue)
{
	return list_is_empty(&queue->deadlines) ? NEVER : oldest(queue)->started + queue->duration;
}

/* If libevent has no memory for the timer, the next deadline to be started tries again. */
static COLD void set_alarm(struct deadlines *deadlines, int64_t now)
{
	int64_t due = NEVER;
	int64_t wait;

	for (size_t kind = 0; kind < TIMEOUT_COUNT; kind++)
		if (first_due(&deadlines->queues[kind]) < due)
			due = first_due(&deadlines->queues[kind]);
	deadlines->alarm = NEVER;
	if (due == NEVER)
		return;
	wait = due > now ? due - now : 0;
	if (event_add(deadlines->timer, &(struct timeval){(time_t)(wait / 1000),
							  (suseconds_t)(wait % 1000 * 1000)}) == 0)
		deadlines->alarm = due;
}

static void on_alarm(evutil_socket_t fd, short events, void *data)
{
	struct deadlines *deadlines = data;
	int64_t now = monotonic_coarse_milliseconds();

	(void)fd;
	(void)events;
	for (enum timeout kind = 0; kind < TIMEOUT_COUNT; kind++) {
		struct deadline_queue *queue = &deadlines->queues[kind];

		while (first_due(queue) <= now) {
			struct deadline *deadline = oldest(queue);

			deadline_stop(deadline);
			deadline->passed(deadline, kind);
		}
	}
	set_alarm(deadlines, monotonic_coarse_milliseconds());
}

bool deadlines_init(struct deadlines *deadlines, struct event_base *base)
{
	*deadlines = (struct deadlines){.alarm = NEVER};
	for (size_t kind = 0; kind < TIMEOUT_COUNT; kind++)
		list_init(&deadlines->queues[kind].deadlines);
	deadlines->timer = evtimer_new(base, on_alarm, deadlines);
	return deadlines->timer;
}

void deadlines_define(struct deadlines *deadlines, enum timeout kind, unsigned duration)
{
	deadlines->queues[kind].duration = duration;
}

void deadlines_free(struct deadlines *deadlines)
{
	if (deadlines->timer)
		event_free(deadlines->timer);
}

void deadline_start(struct deadlines *deadlines, struct deadline *deadline, enum timeout kind)
{
	struct deadline_queue *queue = &deadlines->queues[kind];

	link_remove(&deadline->link);
	deadline->kind = kind;
	deadline->started = monotonic_coarse_milliseconds();
	if (!queue->duration)
		return;
	list_append(&queue->deadlines, &deadline->link);
	if (unlikely(deadline->started + queue->duration < deadlines->alarm))
		set_alarm(deadlines, deadline->started);
}

int64_t deadline_age(const struct deadline *deadline)
{
	return monotonic_coarse_milliseconds() - deadline->started;
}
