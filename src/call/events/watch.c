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
	unsigned timeout = worker->crew->service->settings->http.body_timeout;
	struct link *list = &worker->event_streams;

	for (struct link *link = list->next; link != list; link = link->next) {
		if (stream_at(link)->sender)
			sender_keep_alive(stream_at(link));
		else if (timeout)
			receiver_check_pace(stream_at(link), timeout);
	}
	return worker->is_watching = !list_is_empty(list);
}

static unsigned at_most(unsigned interval, unsigned limit)
{
	return limit && limit < interval ? limit : interval;
}

void watch_stream(smithyd_stream *stream)
{
	smithyd_worker *worker = stream->call->worker;
	const struct http_limits *limits = &worker->crew->service->settings->http;
	unsigned interval = at_most(at_most(LONGEST_INTERVAL, limits->idle_timeout / 4),
				    limits->body_timeout / 4);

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
