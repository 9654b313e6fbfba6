/* Stands between the code under test and the allocator, by the linker's --wrap. */
#include "support/allocation.h"

#include <errno.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

void *real_malloc(size_t size) __asm__("__real_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__real_calloc");
void *real_realloc(void *block, size_t size) __asm__("__real_realloc");
void real_free(void *block) __asm__("__real_free");

void *watched_malloc(size_t size) __asm__("__wrap_malloc");
void *watched_calloc(size_t count, size_t size) __asm__("__wrap_calloc");
void *watched_realloc(void *block, size_t size) __asm__("__wrap_realloc");
void watched_free(void *block) __asm__("__wrap_free");

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static struct {
	bool on;
	size_t count;
	size_t failing;
	uintptr_t *live; /* complemented, or LeakSanitizer would take them for references */
	size_t live_count;
	size_t live_capacity;
} watch;

void allocation_watch(size_t nth)
{
	pthread_mutex_lock(&lock);
	watch.on = true;
	watch.count = 0;
	watch.failing = nth;
	watch.live_count = 0;
	pthread_mutex_unlock(&lock);
}

bool allocation_stop(void)
{
	bool failed;

	pthread_mutex_lock(&lock);
	watch.on = false;
	failed = watch.failing > 0 && watch.count >= watch.failing;
	pthread_mutex_unlock(&lock);
	return failed;
}

static size_t read_counter(const size_t *counter)
{
	size_t value;

	pthread_mutex_lock(&lock);
	value = *counter;
	pthread_mutex_unlock(&lock);
	return value;
}

size_t allocation_count(void)
{
	return read_counter(&watch.count);
}

size_t allocation_live(void)
{
	return read_counter(&watch.live_count);
}

static bool must_fail(void)
{
	bool fail;

	pthread_mutex_lock(&lock);
	fail = watch.on && ++watch.count == watch.failing;
	pthread_mutex_unlock(&lock);
	if (fail)
		errno = ENOMEM;
	return fail;
}

static void grow_live(void)
{
	watch.live_capacity = watch.live_capacity * 2 + 64;
	watch.live = real_realloc(watch.live, watch.live_capacity * sizeof(*watch.live));
	if (!watch.live)
		abort();
}

static void *remember(void *block)
{
	pthread_mutex_lock(&lock);
	if (block && watch.on) {
		if (watch.live_count == watch.live_capacity)
			grow_live();
		watch.live[watch.live_count++] = ~(uintptr_t)block;
	}
	pthread_mutex_unlock(&lock);
	return block;
}

/* Says whether the block was known. */
static bool forget(const void *block)
{
	size_t at;

	pthread_mutex_lock(&lock);
	at = watch.live_count;
	while (at > 0 && watch.live[at - 1] != ~(uintptr_t)block)
		at--;
	if (at > 0)
		watch.live[at - 1] = watch.live[--watch.live_count];
	pthread_mutex_unlock(&lock);
	return at > 0;
}

void *watched_malloc(size_t size)
{
	return must_fail() ? NULL : remember(real_malloc(size));
}

void *watched_calloc(size_t count, size_t size)
{
	return must_fail() ? NULL : remember(real_calloc(count, size));
}

/* A block from before the watch stays uncounted when it grows. */
void *watched_realloc(void *block, size_t size)
{
	bool counted;
	void *moved;

	if (must_fail())
		return NULL;
	counted = !block || forget(block);
	moved = real_realloc(block, size);
	if (counted)
		remember(moved || size == 0 ? moved : block);
	return moved;
}

void watched_free(void *block)
{
	forget(block);
	real_free(block);
}
