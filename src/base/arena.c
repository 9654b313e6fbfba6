/* Memory that is given out piece by piece and taken back all at once. */
#include "base/arena.h"

#include <stdio.h>

#include "base/memory/budget.h"
#include "base/memory/quarantine.h"

/* Small pieces share blocks, which grow with the arena from the first size to the second. */
#define FIRST_BLOCK_SIZE 1280 /* all that a subscriber needs, for as long as it is idle */
#define LARGEST_SHARED_BLOCK (512 * 1024)

/*
 * A piece of this size that finds no room gets a block of its own. That block is resized with the
 * piece, so no old copy is left behind, and the open block stays open.
 */
#define LARGE_PIECE (32 * 1024)

/* Below this size, an arena wastes too little to spend time on saving it. */
#define THRIFTY_SIZE (1024 * 1024)

/* Each rewind looks at every spare place, so only this many are remembered. */
#define MOST_SPARES 16

struct arena_block {
	struct arena_block *older;
	size_t size;
	size_t is_shared; /* a whole word, so that the bytes are aligned */
	char bytes[];
};

struct arena_spare {
	struct arena_spare *next;
	size_t size;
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

/* As account_resize, but a size of 0 frees the block. */
static void *resize_memory(struct arena *arena, void *block, size_t old_size, size_t size)
{
	void *moved = NULL;

	if (unlikely(arena->quarantined)) {
		if (account_count(arena->account, old_size, size) &&
		    !(moved = quarantine_resize(block, old_size, size)) && size)
			account_note(arena->account, size, old_size);
	} else if (size) {
		moved = account_resize(arena->account, block, old_size, size);
	} else {
		account_free(arena->account, block, old_size);
	}
	return moved;
}

/*
 * The only place where blocks are allocated, resized and freed. `link` points to the block, or to
 * where a new one goes. False leaves all as it was.
 */
static bool set_block_size(struct arena *arena, struct arena_block **link, bool is_new, size_t size)
{
	struct arena_block *block = is_new ? NULL : *link;
	struct arena_block *older = block ? block->older : *link;
	size_t old_size = block ? block->size : 0;

	if (!size) {
		resize_memory(arena, block, sizeof(*block) + old_size, 0);
		*link = older;
	} else if ((block = resize_memory(arena, block, block ? sizeof(*block) + old_size : 0,
					  sizeof(*block) + size))) {
		*block = (struct arena_block){.older = older, .size = size};
		*link = block;
	} else {
		return false;
	}
	arena->size = arena->size - old_size + size;
	if (arena->size > arena->peak)
		arena->peak = arena->size;
	return true;
}

static bool add_shared_block(struct arena *arena, size_t size)
{
	if (!set_block_size(arena, &arena->blocks, true, size))
		return false;
	arena->blocks->is_shared = true;
	open_block(arena, arena->blocks);
	return true;
}

static void free_newest_block(struct arena *arena)
{
	set_block_size(arena, &arena->blocks, false, 0);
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

/* The open block has room. */
static void *take(struct arena *arena, size_t size)
{
	char *piece = arena->next;

	arena->next += footprint(size);
	arena->room -= footprint(size);
	ASAN_UNPOISON_MEMORY_REGION(piece, size);
	return piece;
}

/* Makes or resizes the block that a piece has to itself. */
static void *place_alone(struct arena *arena, struct arena_block **link, bool is_new, size_t size)
{
	if (!fits(arena, size, allowance(arena, arena->size - (is_new ? 0 : (*link)->size))) ||
	    !set_block_size(arena, link, is_new, footprint(size)))
		return NULL;
	ASAN_POISON_MEMORY_REGION((*link)->bytes + size, footprint(size) - size);
	return (*link)->bytes;
}

void *arena_alloc_in_new_block(struct arena *arena, size_t size)
{
	size_t allowed = allowance(arena, arena->size);
	size_t block_size = arena->size / 2 > FIRST_BLOCK_SIZE ? arena->size / 2 : FIRST_BLOCK_SIZE;

	if (size >= LARGE_PIECE)
		return place_alone(arena, &arena->blocks, true, size);
	if (!fits(arena, size, allowed))
		return NULL;
	if (block_size > LARGEST_SHARED_BLOCK)
		block_size = LARGEST_SHARED_BLOCK;
	/* Near the limit, most of what is left is kept for a large piece that may still grow. */
	if (block_size > FIRST_BLOCK_SIZE + allowed / 8)
		block_size = FIRST_BLOCK_SIZE + allowed / 8;
	if (block_size > allowed)
		block_size = allowed;
	block_size &= ~(size_t)(ARENA_ALIGNMENT - 1);
	if (block_size <= footprint(size))
		block_size = footprint(size) ? footprint(size) : ARENA_ALIGNMENT;
	return add_shared_block(arena, block_size) ? take(arena, size) : NULL;
}

/* The link to the block that a piece has to itself, or NULL. */
static struct arena_block **own_block(struct arena *arena, const void *piece, size_t size)
{
	if (size < LARGE_PIECE)
		return NULL;
	for (struct arena_block **link = &arena->blocks; *link; link = &(*link)->older)
		if ((*link)->bytes == piece)
			return (*link)->is_shared ? NULL : link;
	return NULL;
}

/* The last piece of the open block can change its size, as far as there is room. */
static bool resize_in_place(struct arena *arena, char *piece, size_t old_size, size_t new_size)
{
	size_t room = arena->room + footprint(old_size);

	if (piece + footprint(old_size) != arena->next || new_size >= room ||
	    footprint(new_size) > room)
		return false;
	arena->next = piece + footprint(new_size);
	arena->room = room - footprint(new_size);
	ASAN_POISON_MEMORY_REGION(piece, footprint(old_size));
	ASAN_UNPOISON_MEMORY_REGION(piece, new_size);
	return true;
}

void *arena_resize(struct arena *arena, void *piece, size_t old_size, size_t new_size)
{
	struct arena_block **link;
	void *moved;

	if (!piece)
		return arena_alloc(arena, new_size);
	if (resize_in_place(arena, piece, old_size, new_size))
		return piece;
	if (new_size && (link = own_block(arena, piece, old_size))) {
		moved = place_alone(arena, link, false, new_size);
		return moved || new_size > old_size ? moved : piece;
	}
	if (new_size <= old_size)
		return piece;
	moved = arena_alloc(arena, new_size);
	return moved ? memcpy(moved, piece, old_size) : NULL;
}

/* The one block that arena_reset kept is there already, so saving within it would gain nothing. */
static bool is_thrifty(const struct arena *arena)
{
	return arena->blocks && arena->blocks->older &&
	       (arena->size > THRIFTY_SIZE || (arena->limit && arena->size > arena->limit / 8));
}

size_t arena_growth(const struct arena *arena, size_t size)
{
	size_t most;

	if (size < LARGE_PIECE)
		return size;
	/* What an array holds in reserve is lost to the pieces that its elements point to. */
	most = allowance(arena, arena->size) / 8 + 1;
	if (is_thrifty(arena))
		size /= 4;
	return size < most ? size : most;
}

static void add_spare(struct arena *arena, void *place, size_t size)
{
	struct arena_spare *spare = place;
	size_t count = 0;

	if (size < sizeof(*spare) || size >= LARGE_PIECE)
		return;
	for (struct arena_spare *kept = arena->spares; kept; kept = kept->next)
		if (++count == MOST_SPARES - 1)
			kept->next = NULL;
	*spare = (struct arena_spare){arena->spares, size};
	arena->spares = spare;
	ASAN_POISON_MEMORY_REGION(spare + 1, size - sizeof(*spare));
}

static void *take_spare(struct arena *arena, size_t size)
{
	for (struct arena_spare **link = &arena->spares; *link; link = &(*link)->next) {
		struct arena_spare *spare = *link;

		if (spare->size == size) {
			*link = spare->next;
			ASAN_UNPOISON_MEMORY_REGION(spare, size);
			return spare;
		}
	}
	return NULL;
}

static NEVER_INLINE void *extend_thriftily(struct arena *arena, void *array, size_t old_size,
					   size_t new_size)
{
	void *moved;

	if (own_block(arena, array, old_size))
		return arena_resize(arena, array, old_size, new_size);
	if (new_size >= LARGE_PIECE) {
		moved = place_alone(arena, &arena->blocks, true, new_size);
	} else if (!(moved = take_spare(arena, new_size))) {
		if (array && resize_in_place(arena, array, old_size, new_size))
			return array;
		moved = arena_alloc(arena, new_size);
	}
	if (moved && array) {
		memcpy(moved, array, old_size);
		if (!resize_in_place(arena, array, old_size, 0))
			add_spare(arena, array, old_size);
	}
	return moved;
}

void *arena_extend(struct arena *arena, void *array, size_t old_size, size_t new_size)
{
	if (unlikely(is_thrifty(arena)))
		return extend_thriftily(arena, array, old_size, new_size);
	return array ? arena_resize(arena, array, old_size, new_size)
		     : arena_alloc(arena, new_size);
}

void *arena_trim(struct arena *arena, void *array, size_t old_size, size_t new_size)
{
	void *moved;

	if (resize_in_place(arena, array, old_size, new_size))
		return array;
	if (old_size >= LARGE_PIECE || !is_thrifty(arena) || footprint(new_size) > arena->room)
		return arena_resize(arena, array, old_size, new_size);
	moved = memcpy(take(arena, new_size), array, new_size < old_size ? new_size : old_size);
	add_spare(arena, array, old_size);
	return moved;
}

/* Forgets the spare places that end in bytes that are taken back. */
static void drop_spares(struct arena *arena, const char *start, size_t size)
{
	for (struct arena_spare **link = &arena->spares; *link;) {
		if ((uintptr_t)*link + (*link)->size - 1 - (uintptr_t)start < size)
			*link = (*link)->next;
		else
			link = &(*link)->next;
	}
}

void arena_rewind(struct arena *arena, struct arena_mark mark)
{
	drop_spares(arena, mark.next, mark.room);
	if (arena->size != mark.size)
		ASAN_POISON_MEMORY_REGION(mark.next, mark.room);
	else if (arena->room < mark.room)
		ASAN_POISON_MEMORY_REGION(mark.next, mark.room - arena->room);
	arena->next = mark.next;
	arena->room = mark.room;
	while (arena->size > mark.size) {
		struct arena_block *block = arena->blocks;

		drop_spares(arena, block->bytes, block->size);
		/* One block stays, or a loop at the end of a block would allocate at every turn. */
		if (block->is_shared && arena->size - block->size == mark.size) {
			open_block(arena, block);
			return;
		}
		free_newest_block(arena);
	}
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
	while (arena->blocks)
		free_newest_block(arena);
	*arena = (struct arena){.limit = arena->limit,
				.account = arena->account,
				.quarantined = arena->quarantined};
}

void arena_reset(struct arena *arena, size_t keep)
{
	size_t size = arena->peak;

	run_cleanups(arena);
	arena->over_limit = false;
	if (!size)
		return;
	if (unlikely(arena->quarantined))
		keep = 0;
	if (likely(arena->blocks && arena->blocks->size == size && arena->blocks->is_shared &&
		   size <= keep)) {
		arena->spares = NULL;
		open_block(arena, arena->blocks);
		return;
	}
	arena_free(arena);
	/* A kept block that is most of the limit would leave no room for one large piece. */
	if (size <= keep && (!arena->limit || size <= arena->limit / 8))
		add_shared_block(arena, size);
}
