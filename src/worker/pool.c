/* The bounded queue in front of the threads that may block. */
#include "worker/pool.h"

void pool_init(struct pool *pool, size_t thread_count, size_t queue_length)
{
	*pool = (struct pool){
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.has_work = PTHREAD_COND_INITIALIZER,
		.capacity = thread_count + queue_length,
	};
}

bool pool_submit(struct pool *pool, struct mail *mail, void (*deliver)(struct mail *))
{
	bool accepted;

	pthread_mutex_lock(&pool->lock);
	accepted = pool->waiting.length + pool->running < pool->capacity;
	if (accepted)
		mail_queue_add(&pool->waiting, mail, deliver);
	pthread_mutex_unlock(&pool->lock);
	if (accepted)
		pthread_cond_signal(&pool->has_work);
	return accepted;
}

bool pool_withdraw(struct pool *pool, const struct mail *mail)
{
	bool found;

	pthread_mutex_lock(&pool->lock);
	found = mail_queue_remove(&pool->waiting, mail);
	pthread_mutex_unlock(&pool->lock);
	return found;
}

void pool_make_room(struct pool *pool)
{
	pthread_mutex_lock(&pool->lock);
	pool->running--;
	pthread_mutex_unlock(&pool->lock);
}

static struct mail *take(struct pool *pool)
{
	struct mail *mail;

	pthread_mutex_lock(&pool->lock);
	while (!pool->waiting.length && !pool->closed)
		pthread_cond_wait(&pool->has_work, &pool->lock);
	if ((mail = mail_queue_take(&pool->waiting)))
		pool->running++;
	pthread_mutex_unlock(&pool->lock);
	return mail;
}

void pool_serve(struct pool *pool)
{
	struct mail *mail;

	while ((mail = take(pool)))
		mail->deliver(mail);
}

size_t pool_backlog(struct pool *pool)
{
	size_t waiting;

	pthread_mutex_lock(&pool->lock);
	waiting = pool->waiting.length;
	pthread_mutex_unlock(&pool->lock);
	return waiting;
}

void pool_close(struct pool *pool)
{
	pthread_mutex_lock(&pool->lock);
	pool->closed = true;
	pthread_mutex_unlock(&pool->lock);
	pthread_cond_broadcast(&pool->has_work);
}

void pool_destroy(struct pool *pool)
{
	pthread_cond_destroy(&pool->has_work);
	pthread_mutex_destroy(&pool->lock);
}
