/* A queue between threads, with an eventfd to wake the loop that reads it. */
#include "worker/mailbox.h"

#include <event2/event.h>
#include <sys/eventfd.h>
#include <unistd.h>

static void on_readable(evutil_socket_t fd, short events, void *data)
{
	struct mailbox *mailbox = data;
	struct mail_queue queue;
	struct mail *mail;
	eventfd_t count;

	(void)events;
	eventfd_read(fd, &count);
	pthread_mutex_lock(&mailbox->lock);
	queue = mailbox->queue;
	mailbox->queue = (struct mail_queue){0};
	pthread_mutex_unlock(&mailbox->lock);
	while ((mail = mail_queue_take(&queue)))
		mail->deliver(mail);
}

bool mailbox_init(struct mailbox *mailbox, struct event_base *base)
{
	*mailbox = (struct mailbox){
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.initialised = true,
		.fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK),
	};
	if (mailbox->fd >= 0)
		mailbox->event =
			event_new(base, mailbox->fd, EV_READ | EV_PERSIST, on_readable, mailbox);
	return mailbox->event && event_add(mailbox->event, NULL) == 0;
}

void mailbox_post(struct mailbox *mailbox, struct mail *mail, void (*deliver)(struct mail *))
{
	pthread_mutex_lock(&mailbox->lock);
	/* Under the lock, since this may be the last mail, after which the mailbox is destroyed. */
	if (!mailbox->queue.length)
		eventfd_write(mailbox->fd, 1);
	mail_queue_add(&mailbox->queue, mail, deliver);
	pthread_mutex_unlock(&mailbox->lock);
}

void mailbox_destroy(struct mailbox *mailbox)
{
	if (!mailbox->initialised)
		return;
	if (mailbox->event)
		event_free(mailbox->event);
	if (mailbox->fd >= 0)
		close(mailbox->fd);
	pthread_mutex_destroy(&mailbox->lock);
}
