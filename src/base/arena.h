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
	char *next;                     /* the free part of the open block */
	size_t room;                    /* its size, a multiple of the alignment */
	struct arena_block *blocks;     /* newest first */
	struct arena_cleanup *cleanups; /* newest first */
	struct arena_spare *spares;     /* places that growing arrays have left */
	size_t size;                    /* of all blocks */
	size_t peak;                    /* the most that `size` has been since it was last 0 */
	size_t limit;                   /* on `size`; 0 for none */
	struct account *account;        /* that its blocks come from, or NULL */
	bool over_limit;                /* an allocation was refused because of `limit` */
	bool quarantined;               /* its blocks are never kept; see memory/quarantine.h */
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

/* Resizes a piece. It may move, and then its old place may be freed. Shrinking never fails. */
void *arena_resize(struct arena *arena, void *piece, size_t old_size, size_t new_size);

/*
 * An array of unknown length is built with these three, so that growing wastes little of the limit.
 * arena_growth says how many bytes to add to an array of `size`; the caller rounds that up to its
 * elements. arena_extend and arena_trim are arena_resize for growing and for the final size. They
 * reuse the places that other arrays have left, so arrays should pass through the same few sizes.
 */
size_t arena_growth(const struct arena *arena, size_t size);
void *arena_extend(struct arena *arena, void *array, size_t old_size, size_t new_size);
void *arena_trim(struct arena *arena, void *array, size_t old_size, size_t new_size);

/* A moment to which an arena can go back. */
struct arena_mark {
	char *next;
	size_t room;
	size_t size;
};

static inline struct arena_mark arena_mark(const struct arena *arena)
{
	return (struct arena_mark){arena->next, arena->room, arena->size};
}

/*
 * Takes back all that was given out since the mark, which stays usable. In between, no older piece
 * may be resized and no clean-up added.
 */
void arena_rewind(struct arena *arena, struct arena_mark mark);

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

/* Takes everything back. The arena stays usable, with its limit and its source of blocks. */
void arena_free(struct arena *arena);

#endif
