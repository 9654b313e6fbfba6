/*
 * Memory that is given out piece by piece and taken back all at once.
 *
 * An all-zero arena is empty and has no limit. One thread uses it at a time. Every function that
 * allocates returns NULL (or the absent string) when memory or the limit runs out.
 */
#ifndef BASE_ARENA_H
#define BASE_ARENA_H

#include <stdarg.h>

#include "base/compiler.h"
#include "base/str.h"

#ifdef HAVE_ADDRESS_SANITIZER
#include <sanitizer/asan_interface.h>
#define ARENA_GUARD 8 /* poisoned bytes after each piece, so that overruns are caught */
#else
#define ASAN_POISON_MEMORY_REGION(start, size) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(start, size) ((void)0)
#define ARENA_GUARD 0
#endif

/* Enough for every type that a Smithy value takes. */
#define ARENA_ALIGNMENT 8

struct account;

struct arena {
	char *next;                     /* the free part of the newest block */
	size_t room;                    /* its size, a multiple of the alignment */
	struct arena_block *blocks;     /* newest first */
	struct arena_cleanup *cleanups; /* newest first */
	size_t size;                    /* of all blocks */
	size_t limit;                   /* on `size`; 0 for none */
	struct account *account;        /* that its blocks come from, or NULL */
	bool over_limit;                /* an allocation was refused because of `limit` */
};

/* The part of arena_alloc that starts a new block. */
void *arena_alloc_in_new_block(struct arena *arena, size_t size);

/* Uninitialised bytes. A size of 0 gives a pointer too. */
static inline void *arena_alloc(struct arena *arena, size_t size)
{
	char *piece = arena->next;
	size_t taken = (size + ARENA_GUARD + ARENA_ALIGNMENT - 1) & ~(size_t)(ARENA_ALIGNMENT - 1);

	if (unlikely(size >= arena->room || taken > arena->room))
		return arena_alloc_in_new_block(arena, size);
	arena->next += taken;
	arena->room -= taken;
	ASAN_UNPOISON_MEMORY_REGION(piece, size);
	return piece;
}

/* A zeroed array. */
static inline void *arena_calloc(struct arena *arena, size_t count, size_t size)
{
	size_t total;
	void *piece;

	if (unlikely(__builtin_mul_overflow(count, size, &total)))
		return NULL;
	piece = arena_alloc(arena, total);
	return likely(piece) ? memset(piece, 0, total) : NULL;
}

#define ARENA_NEW(arena, type) ((type *)arena_calloc(arena, 1, sizeof(type)))
#define ARENA_ARRAY(arena, type, count) ((type *)arena_calloc(arena, count, sizeof(type)))

/* Resizes a piece. One that grows may move, and then its old place may be freed. */
void *arena_resize(struct arena *arena, void *piece, size_t old_size, size_t new_size);

/* A copy that ends in NUL. */
smithyd_str arena_copy(struct arena *arena, smithyd_str text);

/* A copy that is followed by `padding` NULs. */
smithyd_str arena_copy_padded(struct arena *arena, smithyd_str text, size_t padding);

/* As printf; the result ends in NUL. */
smithyd_str arena_format(struct arena *arena, const char *format, ...) PRINTF_LIKE(2, 3);
smithyd_str arena_vformat(struct arena *arena, const char *format, va_list arguments)
	PRINTF_LIKE(2, 0);

/* Has `cleanup(data)` run, newest first, when the memory is taken back. On failure it runs now. */
bool arena_on_release(struct arena *arena, void (*cleanup)(void *), void *data);

/*
 * Takes everything back, but keeps up to `keep` bytes in one block, so that the same work done
 * again calls no malloc.
 */
void arena_reset(struct arena *arena, size_t keep);

/* Takes everything back. The arena stays usable, with its limit and its account. */
void arena_free(struct arena *arena);

#endif
