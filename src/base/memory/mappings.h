/*
 * Large blocks of memory, straight from the system, and some spare ones to use again.
 *
 * malloc keeps freed blocks of up to 32 MiB for each thread, and cannot be made to give them back,
 * so no bound would hold. But new pages cost several times as much as the work that is done in
 * them, so some must be kept. Any thread may call these.
 */
#ifndef BASE_MEMORY_MAPPINGS_H
#define BASE_MEMORY_MAPPINGS_H

#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

#define MAPPINGS_MOST_SPARE 64

struct mapping {
	void *start;
	size_t size;
};

/* All zero is empty, on the systems that we run on. */
struct mappings {
	pthread_mutex_t lock;
	atomic_size_t size; /* of the spare ones */
	size_t count;
	size_t old_count;                           /* that mappings_age has seen before */
	struct mapping spares[MAPPINGS_MOST_SPARE]; /* oldest first */
};

/* A block with any contents, or NULL. */
void *mappings_take(struct mappings *mappings, size_t size);

/* Likewise, but NULL if there is no spare one of about that size. */
void *mappings_take_spare(struct mappings *mappings, size_t size);

/* As realloc, but with no copy. It leaves no spare block behind. */
void *mappings_resize(struct mapping block, size_t size);

/* Makes a block a spare one, as far as `most` bytes of those allow. The oldest are freed first. */
void mappings_give(struct mappings *mappings, struct mapping block, size_t most);

/* Frees spare blocks until no more than `most` bytes are left. */
void mappings_trim(struct mappings *mappings, size_t most);

/* Frees those that have been spare since the last call. */
void mappings_age(struct mappings *mappings);

#endif
