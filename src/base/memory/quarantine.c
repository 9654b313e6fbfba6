/*
 * Blocks are whole pages, cut one after another from regions that cannot be read at first. There
 * is one set of regions for the process, because the handler of crashes must find it.
 */
#include "base/memory/quarantine.h"

#include <dlfcn.h>
#include <link.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/arena.h"

#define REGION_SIZE ((size_t)64 << 20)
#define REGION_COUNT (sizeof(void *) > 4 ? 512 : 8)

struct region {
	_Atomic(char *) start;
	atomic_size_t used;
	size_t size;
	size_t block_count; /* that have not been given back */
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct region regions[REGION_COUNT];
static atomic_size_t newest;

static size_t whole_pages(size_t size)
{
	size_t page = (size_t)getpagesize();

	return (size + page - 1) / page * page;
}

/* With a `start`, this replaces pages, and so gives their memory back to the system. */
static char *map_unreadable(char *start, size_t size)
{
	void *mapped =
		mmap(start, size, PROT_NONE,
		     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | (start ? MAP_FIXED : 0), -1, 0);

	return mapped == MAP_FAILED ? NULL : mapped;
}

static struct region *region_of(const void *address)
{
	for (size_t age = 0; age < REGION_COUNT; age++) {
		struct region *region = &regions[(newest + REGION_COUNT - age) % REGION_COUNT];

		if ((uintptr_t)address - (uintptr_t)region->start < region->used)
			return region;
	}
	return NULL;
}

/* Makes a region in the place of the oldest that has no blocks. */
static struct region *add_region(size_t size)
{
	for (size_t step = 1; step <= REGION_COUNT; step++) {
		size_t index = (newest + step) % REGION_COUNT;
		struct region *region = &regions[index];
		char *start;

		if (region->block_count)
			continue;
		if (!(start = map_unreadable(NULL, size)))
			return NULL;
		region->used = 0;
		if (region->start)
			munmap(region->start, region->size);
		region->start = start;
		region->size = size;
		newest = index;
		return region;
	}
	return NULL;
}

static void *take(size_t size)
{
	struct region *region = &regions[newest];
	char *block;

	if (size > region->size - region->used &&
	    !(region = add_region(size > REGION_SIZE ? size : REGION_SIZE)))
		return NULL;
	block = region->start + region->used;
	if (mprotect(block, size, PROT_READ | PROT_WRITE) != 0)
		return NULL;
	region->used += size;
	region->block_count++;
	return block;
}

static void give(char *block, size_t size)
{
	struct region *region = region_of(block);

	/* A read is to fault, so that the log explains it before the sanitizer reports it. */
	ASAN_UNPOISON_MEMORY_REGION(block, size);
	/* Replacing all of a region frees its page tables too. */
	if (region && !--region->block_count)
		map_unreadable(region->start, region->used);
	else
		map_unreadable(block, size);
}

void *quarantine_resize(void *block, size_t old_size, size_t size)
{
	void *moved = NULL;

	pthread_mutex_lock(&lock);
	if (size && (moved = take(whole_pages(size))) && block) {
		ASAN_UNPOISON_MEMORY_REGION(block, old_size);
		memcpy(moved, block, old_size < size ? old_size : size);
	}
	if (block && (moved || !size))
		give(block, whole_pages(old_size));
	pthread_mutex_unlock(&lock);
	return moved;
}

bool quarantine_holds(const void *address)
{
	return region_of(address);
}

static int is_memcheck(struct dl_phdr_info *library, size_t size, void *data)
{
	(void)size;
	(void)data;
	return strstr(library->dlpi_name, "/vgpreload_memcheck") != NULL;
}

bool quarantine_is_expected(void)
{
	return dlsym(RTLD_DEFAULT, "__asan_init") || dl_iterate_phdr(is_memcheck, NULL);
}
