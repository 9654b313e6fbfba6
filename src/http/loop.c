/* The life of a loop, and the work that it does between two polls. */
#include "http/loop.h"

#include <event2/event.h>
#include <stdlib.h>

#include "http/exchange.h"
#include "http/tls/handshake.h"

/* The silence after which a client that has had its last answer is taken to send no more. */
#define LINGER_MILLISECONDS 2000

/* How long an exchange that nothing has needed is kept. */
#define SPARE_MILLISECONDS 2000

/* A timer, because libevent runs an event that is made active before it polls again. */
void loop_request_round(struct http_loop *loop)
{
	if (!evtimer_pending(loop->next_round, NULL) &&
	    evtimer_add(loop->next_round, &(struct timeval){0}) != 0)
		event_active(loop->next_round, EV_TIMEOUT, 0);
}

static void run(struct channel *channel)
{
	channel->transport->run(channel);
}

static void run_round(evutil_socket_t fd, short events, void *data)
{
	struct http_loop *loop = data;
	struct link end_of_round;
	struct link *link;

	(void)fd;
	(void)events;
	list_append(&loop->ready, &end_of_round);
	while ((link = list_pop(&loop->ready)) != &end_of_round)
		run(CONTAINER_OF(link, struct channel, ready));
	while ((link = list_pop(&loop->unsent)))
		exchange_end_unsent(CONTAINER_OF(link, struct exchange, link));
}

static void define_timeouts(struct deadlines *deadlines, const struct http_limits *limits)
{
	deadlines_define(deadlines, TIMEOUT_IDLE, limits->idle_timeout);
	deadlines_define(deadlines, TIMEOUT_DRAIN, limits->drain_idle_timeout);
	deadlines_define(deadlines, TIMEOUT_HEAD, limits->head_timeout);
	deadlines_define(deadlines, TIMEOUT_BODY, limits->body_timeout);
	deadlines_define(deadlines, TIMEOUT_HANDLER, limits->handler_timeout);
	deadlines_define(deadlines, TIMEOUT_MEMORY, BUDGET_INTERVAL);
	deadlines_define(deadlines, TIMEOUT_WRITE, limits->write_timeout);
	deadlines_define(deadlines, TIMEOUT_LINGER, LINGER_MILLISECONDS);
	for (enum timeout pool = TIMEOUT_SPARE; pool < TIMEOUT_COUNT; pool++)
		deadlines_define(deadlines, pool, SPARE_MILLISECONDS);
}

struct http_loop *http_loop_new(struct event_base *base, const struct http_limits *limits,
				struct budget *budget, const struct http_callbacks *callbacks,
				void *context)
{
	struct http_loop *loop = malloc(sizeof(*loop));

	if (!loop)
		return NULL;
	*loop = (struct http_loop){
		.base = base,
		.limits = limits,
		.budget = budget,
		.callbacks = callbacks,
		.context = context,
		.next_round = evtimer_new(base, run_round, loop),
	};
	list_init(&loop->channels);
	list_init(&loop->ready);
	list_init(&loop->orphans);
	list_init(&loop->unsent);
	list_init(&loop->handshakes);
	list_init(&loop->queued_handshakes);
	if (!deadlines_init(&loop->deadlines, base) || !loop->next_round) {
		http_loop_free(loop);
		return NULL;
	}
	define_timeouts(&loop->deadlines, limits);
	return loop;
}

bool http_loop_adopt(struct http_loop *loop, int fd, const union http_peer *peer,
		     const struct tls_context *tls)
{
	if (tls)
		return handshake_adopt(loop, fd, peer, tls);
	return h1_adopt(loop, (struct http_socket){.fd = fd}, peer);
}

void http_loop_drain(struct http_loop *loop)
{
	loop->draining = true;
	for (struct link *link = loop->channels.next; link != &loop->channels; link = link->next) {
		struct channel *channel = CONTAINER_OF(link, struct channel, link);

		channel->transport->drain(channel);
	}
}

void http_loop_close_all(struct http_loop *loop)
{
	for (struct link *link = loop->channels.next; link != &loop->channels; link = link->next) {
		struct channel *channel = CONTAINER_OF(link, struct channel, link);

		channel->transport->close(channel);
		channel_schedule(channel);
	}
}

void http_loop_free(struct http_loop *loop)
{
	struct link *link;

	if (!loop)
		return;
	http_loop_close_all(loop);
	while ((link = list_pop(&loop->channels)))
		run(CONTAINER_OF(link, struct channel, link));
	exchange_free_all(loop);
	buffer_free(&loop->spare_output);
	free(loop->h2_input);
	deadlines_free(&loop->deadlines);
	if (loop->next_round)
		event_free(loop->next_round);
	free(loop);
}
