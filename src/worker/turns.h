/* A limit on how many may do something at once, with a bounded line for the rest. Any thread. */
#ifndef WORKER_TURNS_H
#define WORKER_TURNS_H

#include <pthread.h>

#include "worker/mail.h"

struct turns {
	pthread_mutex_t lock;
	unsigned free;
	struct mail_queue line;
	size_t line_capacity;
};

void turns_init(struct turns *turns, unsigned count, size_t line_capacity);

/* Takes a turn, if one is free. */
bool turns_try(struct turns *turns);

/* Has the mail delivered with a turn: now, or by the thread that ends one. False if the line is
 * full. */
bool turns_await(struct turns *turns, struct mail *mail, void (*deliver)(struct mail *));

/* Takes mail out of the line. False if it is not there. */
bool turns_withdraw(struct turns *turns, const struct mail *mail);

/* Ends a turn. */
void turns_give_back(struct turns *turns);

/* How long the line is. */
size_t turns_backlog(struct turns *turns);

void turns_destroy(struct turns *turns);

#endif
