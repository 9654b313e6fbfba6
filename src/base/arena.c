/* Memory that is given out piece by piece and taken back all at once. */
#include "base/arena.h"

#include <stdio.h>

#include "base/budget.h"

#define FIRST_BLOCK_SIZE 4096

struct arena_block {
	struct arena_block *older;
	size_t size;
	char bytes[];
};

struct arena_cleanup {
	struct arena_cleanup *older;
	void (*run)(void *data);
	void *data;
};

/* What a piece of `size` bytes takes from its block. */
static size_t footprint(size_t size)
{
	return (size + ARENA_GUARD + ARENA_ALIGNMENT - 1) & ~(size_t)(ARENA_ALIGNMENT - 1);
}

static void open_block(struct arena *arena, struct arena_block *block)
{
	arena->next = block->bytes;
	arena->room = block->size;
	ASAN_POISON_MEMORY_REGION(block->bytes, block->size);
}

static bool add_block(struct arena *arena, size_t size)
{
	struct arena_block *block = account_resize(arena->account, NULL, 0, sizeof(*block) + size);

	if (!block)
		return false;
	block->older = arena->blocks;
	block->size = size;
	arena->blocks = block;
	arena->size += size;
	open_block(arena, block);
	return true;
}

/* How much more the limit lets an arena have, beside `used` bytes. */
static size_t allowance(const struct arena *arena, size_t used)
{
	size_t ceiling = arena->limit ? arena->limit : SIZE_MAX / 2;

	return ceiling > used ? ceiling - used : 0;
}

/* Whether a new block for a piece fits in what is allowed. If not, it is noted why. */
static bool fits(struct arena *arena, size_t size, size_t allowed)
{
	if (size < allowed && footprint(size) <= allowed)
		return true;
	arena->over_limit = arena->limit != 0;
	return false;
}

/* The newest block has room. */
static void *take(struct arena *arena, size_t size)
{
	char *piece = arena->next;

	arena->next += footprint(size);
	arena->room -= footprint(size);
	ASAN_UNPOISON_MEMORY_REGION(piece, size);
	return piece;
}

void *arena_alloc_in_new_block(struct arena *arena, size_t size)
{
	size_t allowed = allowance(arena, arena->size);
	size_t block_size = arena->size / 2 > FIRST_BLOCK_SIZE ? arena->size / 2 : FIRST_BLOCK_SIZE;

	if (!fits(arena, size, allowed))
		return NULL;
	if (block_size > allowed)
		block_size = allowed;
	block_size &= ~(size_t)(ARENA_ALIGNMENT - 1);
	if (!add_block(arena, block_size > footprint(size) ? block_size : footprint(size)))
		return NULL;
	return take(arena, size);
}

/* Grows the newest block, whose one piece is all that it holds, so that no old copy is left. */
static void *grow_lone_piece(struct arena *arena, size_t size)
{
	struct arena_block *block = arena->blocks;
	size_t others = arena->size - block->size;

	if (!fits(arena, size, allowance(arena, others)))
		return NULL;
	ASAN_UNPOISON_MEMORY_REGION(block->bytes, block->size);
	if (!(block = account_resize(arena->account, block, sizeof(*block) + block->size,
				     sizeof(*block) + footprint(size))))
		return NULL;
	block->size = footprint(size);
	arena->blocks = block;
	arena->size = others + block->size;
	open_block(arena, block);
	return take(arena, size);
}

void *arena_resize(struct arena *arena, void *piece, size_t old_size, size_t new_size)
{
	size_t room = arena->room + footprint(old_size);
	void *moved;

	if (piece && (char *)piece + footprint(old_size) == arena->next && new_size < room &&
	    footprint(new_size) <= room) {
		arena->next = (char *)piece + footprint(new_size);
		arena->room = room - footprint(new_size);
		ASAN_POISON_MEMORY_REGION(piece, footprint(old_size));
		ASAN_UNPOISON_MEMORY_REGION(piece, new_size);
		return piece;
	}
	if (piece && new_size <= old_size)
		return piece;
	if (piece && piece == arena->blocks->bytes &&
	    (char *)piece + footprint(old_size) == arena->next)
		return grow_lone_piece(arena, new_size);
	moved = arena_alloc(arena, new_size);
	if (moved && piece)
		memcpy(moved, piece, old_size);
	return moved;
}

smithyd_str arena_copy_padded(struct arena *arena, smithyd_str text, size_t padding)
{
	char *copy = arena_alloc(arena, text.length + padding);

	if (!copy)
		return (smithyd_str){0};
	if (text.length)
		memcpy(copy, text.data, text.length);
	memset(copy + text.length, 0, padding);
	return str_make(copy, text.length);
}

smithyd_str arena_copy(struct arena *arena, smithyd_str text)
{
	return arena_copy_padded(arena, text, 1);
}

smithyd_str arena_vformat(struct arena *arena, const char *format, va_list arguments)
{
	char first_try[256];
	va_list again;
	char *text = NULL;
	int length;

	va_copy(again, arguments);
	length = vsnprintf(first_try, sizeof(first_try), format, arguments);
	if (length >= 0)
		text = arena_alloc(arena, (size_t)length + 1);
	if (text && (size_t)length < sizeof(first_try))
		memcpy(text, first_try, (size_t)length + 1);
	else if (text)
		vsnprintf(text, (size_t)length + 1, format, again);
	va_end(again);
	return str_make(text, text ? (size_t)length : 0);
}

smithyd_str arena_format(struct arena *arena, const char *format, ...)
{
	va_list arguments;
	smithyd_str text;

	va_start(arguments, format);
	text = arena_vformat(arena, format, arguments);
	va_end(arguments);
	return text;
}

bool arena_on_release(struct arena *arena, void (*cleanup)(void *), void *data)
{
	struct arena_cleanup *entry = arena_alloc(arena, sizeof(*entry));

	if (!entry) {
		cleanup(data);
		return false;
	}
	*entry = (struct arena_cleanup){arena->cleanups, cleanup, data};
	arena->cleanups = entry;
	return true;
}

static void run_cleanups(struct arena *arena)
{
	while (arena->cleanups) {
		struct arena_cleanup *entry = arena->cleanups;

		arena->cleanups = entry->older;
		entry->run(entry->data);
	}
}

void arena_free(struct arena *arena)
{
	run_cleanups(arena);
	while (arena->blocks) {
		struct arena_block *block = arena->blocks;

		arena->blocks = block->older;
		account_free(arena->account, block, sizeof(*block) + block->size);
	}
	*arena = (struct arena){.limit = arena->limit, .account = arena->account};
}

void arena_reset(struct arena *arena, size_t keep)
{
	size_t size = arena->size;

	run_cleanups(arena);
	arena->over_limit = false;
	if (!arena->blocks)
		return;
	if (likely(!arena->blocks->older && size <= keep)) {
		open_block(arena, arena->blocks);
		return;
	}
	arena_free(arena);
	/* A kept block that is most of the limit would leave no room for one large piece. */
	if (size <= keep && (!arena->limit || size <= arena->limit / 8))
		add_block(arena, size);
}
