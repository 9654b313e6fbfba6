/* Runs plugins' functions on a worker's loop. */
#include <event2/event.h>
#include <stdlib.h>

#include "worker/worker.h"

struct tick {
	struct event *event;
	bool (*function)(void *data);
	void *data;
	const struct plugin *plugin;
	smithyd_worker *worker;
	struct tick *next;
};

struct errand {
	struct mail mail;
	void (*function)(void *data);
	void *data;
	const struct plugin *plugin; /* NULL if a thread of its own posted it */
};

/* Frees the tick that a link of the list points at, and closes the gap. */
static void drop_tick(struct tick **link)
{
	struct tick *tick = *link;

	*link = tick->next;
	if (tick->event)
		event_free(tick->event);
	free(tick);
}

static void on_tick(evutil_socket_t fd, short events, void *data)
{
	struct tick *tick = data;
	struct tick **link = &tick->worker->errands.ticks;
	struct activity outer = worker_enter(tick->plugin, "a function of smithyd_worker_every");
	bool goes_on = tick->function(tick->data);

	(void)fd;
	(void)events;
	worker_leave(outer);
	if (goes_on)
		return;
	while (*link != tick)
		link = &(*link)->next;
	drop_tick(link);
}

smithyd_status smithyd_worker_every(smithyd_worker *worker, unsigned milliseconds,
				    bool (*function)(void *data), void *data)
{
	struct timeval interval = timeval_from_milliseconds(milliseconds ? milliseconds : 1);
	struct tick *tick;

	if (!worker || activity.worker != worker || !worker->base) {
		log_error("smithyd_worker_every needs the worker's own thread, and an event loop");
		return SMITHYD_FAILED;
	}
	if (!(tick = malloc(sizeof(*tick))))
		return SMITHYD_FAILED;
	*tick = (struct tick){event_new(worker->base, -1, EV_PERSIST, on_tick, tick),
			      function,
			      data,
			      activity.plugin,
			      worker,
			      worker->errands.ticks};
	worker->errands.ticks = tick;
	if (tick->event && event_add(tick->event, &interval) == 0)
		return SMITHYD_OK;
	drop_tick(&worker->errands.ticks);
	return SMITHYD_FAILED;
}

static void run_errand(struct mail *mail)
{
	const struct errand *errand = CONTAINER_OF(mail, struct errand, mail);
	struct activity outer = worker_enter(errand->plugin, "a function of smithyd_worker_post");

	errand->function(errand->data);
	worker_leave(outer);
}

/* What these post in turn waits for the loop's next round. */
static void run_posted(smithyd_worker *worker, bool is_last)
{
	struct errands *errands = &worker->errands;
	struct mail_queue queue;
	struct mail *mail;

	pthread_mutex_lock(&errands->lock);
	queue = errands->posted;
	errands->posted = (struct mail_queue){0};
	errands->announced = false;
	errands->closed = is_last;
	pthread_mutex_unlock(&errands->lock);
	while ((mail = mail_queue_take(&queue))) {
		if (worker->ready)
			mail->deliver(mail);
		free(CONTAINER_OF(mail, struct errand, mail));
	}
}

static void deliver_announcement(struct mail *mail)
{
	run_posted(CONTAINER_OF(mail, smithyd_worker, errands.announcement), false);
}

smithyd_status smithyd_worker_post(smithyd_worker *worker, void (*function)(void *data), void *data)
{
	struct errands *errands;
	struct errand *errand;
	bool is_open;

	if (!worker || !worker->base || !function) {
		log_error("smithyd_worker_post needs a function, and a worker with an event loop, "
			  "which one of the pool is not");
		return SMITHYD_FAILED;
	}
	if (!(errand = malloc(sizeof(*errand))))
		return SMITHYD_FAILED;
	*errand = (struct errand){.function = function, .data = data, .plugin = activity.plugin};
	errands = &worker->errands;
	pthread_mutex_lock(&errands->lock);
	if ((is_open = !errands->closed)) {
		mail_queue_add(&errands->posted, &errand->mail, run_errand);
		if (!errands->announced)
			mailbox_post(&worker->mailbox, &errands->announcement,
				     deliver_announcement);
		errands->announced = true;
	} else {
		free(errand);
	}
	pthread_mutex_unlock(&errands->lock);
	return is_open ? SMITHYD_OK : SMITHYD_FAILED;
}

void errands_close(smithyd_worker *worker)
{
	run_posted(worker, true);
	while (worker->errands.ticks)
		drop_tick(&worker->errands.ticks);
}
