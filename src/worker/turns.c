/* A counting semaphore for threads that may not wait. A turn is never free while there is a line.
 */
#include "worker/turns.h"

void turns_init(struct turns *turns, unsigned count, size_t line_capacity)
{
	*turns = (struct turns){
		.lock = PTHREAD_MUTEX_INITIALIZER, .free = count, .line_capacity = line_capacity};
}

/* Under the lock. */
static bool take(struct turns *turns)
{
	if (!turns->free)
		return false;
	turns->free--;
	return true;
}

bool turns_try(struct turns *turns)
{
	bool taken;

	pthread_mutex_lock(&turns->lock);
	taken = take(turns);
	pthread_mutex_unlock(&turns->lock);
	return taken;
}

bool turns_await(struct turns *turns, struct mail *mail, void (*deliver)(struct mail *))
{
	bool taken, lined_up;

	pthread_mutex_lock(&turns->lock);
	taken = take(turns);
	lined_up = !taken && turns->line.length < turns->line_capacity;
	if (lined_up)
		mail_queue_add(&turns->line, mail, deliver);
	pthread_mutex_unlock(&turns->lock);
	if (taken)
		deliver(mail);
	return taken || lined_up;
}

bool turns_withdraw(struct turns *turns, const struct mail *mail)
{
	bool found;

	pthread_mutex_lock(&turns->lock);
	found = mail_queue_remove(&turns->line, mail);
	pthread_mutex_unlock(&turns->lock);
	return found;
}

void turns_give_back(struct turns *turns)
{
	struct mail *next;

	pthread_mutex_lock(&turns->lock);
	if (!(next = mail_queue_take(&turns->line)))
		turns->free++;
	pthread_mutex_unlock(&turns->lock);
	if (next)
		next->deliver(next);
}

size_t turns_backlog(struct turns *turns)
{
	size_t length;

	pthread_mutex_lock(&turns->lock);
	length = turns->line.length;
	pthread_mutex_unlock(&turns->lock);
	return length;
}

void turns_destroy(struct turns *turns)
{
	pthread_mutex_destroy(&turns->lock);
}
