/*
 * The one way that work crosses threads: mail, which an event loop delivers in the order posted.
 * So the loops need none of libevent's locks.
 */
#ifndef WORKER_MAILBOX_H
#define WORKER_MAILBOX_H

#include <pthread.h>

#include "worker/mail.h"

struct event_base;

struct mailbox {
	pthread_mutex_t lock;
	struct mail_queue queue;
	struct event *event;
	int fd;
	bool initialised;
};

/* False, with errno, if it fails. It must be destroyed all the same. */
bool mailbox_init(struct mailbox *mailbox, struct event_base *base);

/* Any thread. */
void mailbox_post(struct mailbox *mailbox, struct mail *mail, void (*deliver)(struct mail *));

void mailbox_destroy(struct mailbox *mailbox);

#endif
