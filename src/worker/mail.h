/* Mail, which is how work is handed to another thread, and the queues that it waits in. */
#ifndef WORKER_MAIL_H
#define WORKER_MAIL_H

#include <stdbool.h>
#include <stddef.h>

/* Part of what it is about, so sending cannot fail. It is not sent again until delivered. */
struct mail {
	void (*deliver)(struct mail *mail);
	struct mail *next;
};

/* All zero is empty. Its owner has the lock. */
struct mail_queue {
	struct mail *first, *last;
	size_t length;
};

static inline void mail_queue_add(struct mail_queue *queue, struct mail *mail,
				  void (*deliver)(struct mail *))
{
	*mail = (struct mail){.deliver = deliver};
	*(queue->last ? &queue->last->next : &queue->first) = mail;
	queue->last = mail;
	queue->length++;
}

/* Takes the mail out from wherever it is. False if it is not in the queue. */
static inline bool mail_queue_remove(struct mail_queue *queue, const struct mail *mail)
{
	struct mail *earlier = NULL;

	for (struct mail *at = queue->first; at != mail; earlier = at, at = at->next)
		if (!at)
			return false;
	*(earlier ? &earlier->next : &queue->first) = mail->next;
	if (!mail->next)
		queue->last = earlier;
	queue->length--;
	return true;
}

/* Takes out the oldest. NULL if there is none. */
static inline struct mail *mail_queue_take(struct mail_queue *queue)
{
	struct mail *mail = queue->first;

	return mail && mail_queue_remove(queue, mail) ? mail : NULL;
}

#endif
