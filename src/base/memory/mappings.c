/* Maps large blocks, and keeps some that have been given back. */
#include "base/memory/mappings.h"

#include <string.h>
#include <sys/mman.h>

#define HUGE_SIZE ((size_t)4 << 20)

/* Takes the result of mapping a block. Huge pages, where the system has them, save most faults. */
static void *advise(void *block, size_t old_size, size_t size)
{
	if (block == MAP_FAILED)
		return NULL;
	if (size >= HUGE_SIZE && old_size < HUGE_SIZE)
		madvise(block, size, MADV_HUGEPAGE);
	return block;
}

void *mappings_resize(struct mapping block, size_t size)
{
	if (size == block.size)
		return block.start;
	return advise(mremap(block.start, block.size, size, MREMAP_MAYMOVE), block.size, size);
}

/* Under the lock. */
static struct mapping remove_spare(struct mappings *mappings, size_t index)
{
	struct mapping *spares = mappings->spares;
	struct mapping spare = spares[index];

	memmove(&spares[index], &spares[index + 1], (--mappings->count - index) * sizeof(*spares));
	mappings->old_count -= index < mappings->old_count;
	mappings->size -= spare.size;
	return spare;
}

/* The spare block that is nearest to the size, if one is within a quarter of it. */
static struct mapping take_nearest(struct mappings *mappings, size_t size)
{
	struct mapping found = {0};
	size_t least = size / 4, nearest = MAPPINGS_MOST_SPARE;

	pthread_mutex_lock(&mappings->lock);
	for (size_t i = 0; i < mappings->count; i++) {
		size_t has = mappings->spares[i].size;
		size_t distance = has > size ? has - size : size - has;

		if (distance <= least) {
			least = distance;
			nearest = i;
		}
	}
	if (nearest < mappings->count)
		found = remove_spare(mappings, nearest);
	pthread_mutex_unlock(&mappings->lock);
	return found;
}

void *mappings_take_spare(struct mappings *mappings, size_t size)
{
	struct mapping spare = take_nearest(mappings, size);
	void *block = spare.start ? mappings_resize(spare, size) : NULL;

	if (spare.start && !block)
		munmap(spare.start, spare.size);
	return block;
}

void *mappings_take(struct mappings *mappings, size_t size)
{
	void *block = mappings_take_spare(mappings, size);

	if (block)
		return block;
	return advise(mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0),
		      0, size);
}

/* Under the lock. */
static void free_oldest(struct mappings *mappings)
{
	struct mapping oldest = remove_spare(mappings, 0);

	munmap(oldest.start, oldest.size);
}

void mappings_give(struct mappings *mappings, struct mapping block, size_t most)
{
	if (block.size > most) {
		munmap(block.start, block.size);
		return;
	}
	pthread_mutex_lock(&mappings->lock);
	while (mappings->count == MAPPINGS_MOST_SPARE || mappings->size + block.size > most)
		free_oldest(mappings);
	mappings->spares[mappings->count++] = block;
	mappings->size += block.size;
	pthread_mutex_unlock(&mappings->lock);
}

void mappings_trim(struct mappings *mappings, size_t most)
{
	if (mappings->size <= most)
		return;
	pthread_mutex_lock(&mappings->lock);
	while (mappings->size > most)
		free_oldest(mappings);
	pthread_mutex_unlock(&mappings->lock);
}

void mappings_age(struct mappings *mappings)
{
	pthread_mutex_lock(&mappings->lock);
	while (mappings->old_count)
		free_oldest(mappings);
	mappings->old_count = mappings->count;
	pthread_mutex_unlock(&mappings->lock);
}
