/*
 * The one way that work crosses threads: mail, which an event loop delivers in the order posted.
 * So the loops need none of libevent's locks.
 */
#ifndef WORKER_MAILBOX_H
#define WORKER_MAILBOX_H

#include <pthread.h>
#include <stdbool.h>

struct event_base;

/* Part of what it is about, so posting cannot fail. It is not posted again until delivered. */
struct mail {
	void (*deliver)(struct mail *mail);
	struct mail *next;
};

struct mailbox {
	pthread_mutex_t lock;
	struct mail *first, **end;
	struct event *event;
	int fd;
};

/* False, with errno, if it fails. It must be destroyed all the same. */
bool mailbox_init(struct mailbox *mailbox, struct event_base *base);

/* Any thread. */
void mailbox_post(struct mailbox *mailbox, struct mail *mail, void (*deliver)(struct mail *));

void mailbox_destroy(struct mailbox *mailbox);

#endif
