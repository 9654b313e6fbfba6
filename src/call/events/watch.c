/* A worker's round of its event streams. One timer serves them all, so an idle one needs none. */
#include "call/events/events.h"

/* A quiet stream has a comment in every other round: well within nginx's minute of patience. */
#define LONGEST_INTERVAL 10000

static smithyd_stream *stream_at(struct link *link)
{
	return CONTAINER_OF(link, smithyd_stream, watched);
}

static bool go_round(void *data)
{
	smithyd_worker *worker = data;
	struct link *list = &worker->event_streams;

	for (struct link *link = list->next; link != list; link = link->next) {
		if (stream_at(link)->sender)
			sender_keep_alive(stream_at(link));
		else
			receiver_check_times(stream_at(link),
					     &worker->crew->service->settings->http);
	}
	return worker->is_watching = !list_is_empty(list);
}

/* A timeout is then overrun by a quarter at most. */
static unsigned interval_for(const struct http_limits *limits)
{
	const unsigned timeouts[] = {limits->idle_timeout, limits->body_timeout,
				     limits->handler_timeout};
	unsigned interval = LONGEST_INTERVAL;

	for (size_t i = 0; i < COUNT_OF(timeouts); i++)
		if (timeouts[i] && timeouts[i] / 4 < interval)
			interval = timeouts[i] / 4;
	return interval;
}

void watch_stream(smithyd_stream *stream)
{
	smithyd_worker *worker = stream->call->worker;
	unsigned interval = interval_for(&worker->crew->service->settings->http);

	if (!link_is_listed(&stream->watched))
		list_append(&worker->event_streams, &stream->watched);
	if (!worker->is_watching)
		worker->is_watching =
			smithyd_worker_every(worker, interval, go_round, worker) == SMITHYD_OK;
}

void watch_drain(smithyd_worker *worker)
{
	struct link *list = &worker->event_streams;

	for (struct link *link = list->next; link != list; link = link->next)
		if (stream_at(link)->sender)
			sender_drain(stream_at(link));
}
