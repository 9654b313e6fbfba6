/* Counts the blocks of requests, and sees to it that the count is what the process really holds. */
#include "base/memory/budget.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#include "base/compiler.h"
#include "base/monotonic.h"

/* A block of up to this size is never refused, so that there is always room for a refusal. */
#define FREE_BLOCK_SIZE ((size_t)8 << 10)

#define TINY ((size_t)64 << 10)
#define TINY_RESERVE ((size_t)32 << 20)
#define SMALL_RESERVE ((size_t)16 << 20)

#ifdef HAVE_SANITIZER
#define MAPPED_SIZE ((size_t)-1) /* they follow only what comes from malloc */
#else
#define MAPPED_SIZE ((size_t)128 << 10)
#endif

/* How much freed memory malloc may keep while large blocks are being mapped beside it. */
#define HEAP_SLACK ((size_t)8 << 20)

static bool fits(const struct budget *budget, size_t used, size_t size, size_t more)
{
	size_t ceiling = budget->limit;

	if (size <= BUDGET_SMALL)
		ceiling += size <= TINY ? TINY_RESERVE : SMALL_RESERVE;
	return used <= ceiling && more <= ceiling - used;
}

bool budget_has_room(const struct budget *budget, size_t size, size_t more)
{
	return fits(budget, budget_used(budget), size, more);
}

bool budget_wait_on(const struct budget *budget, struct budget_wait *wait, unsigned stall,
		    unsigned most)
{
	int64_t now = monotonic_coarse_milliseconds();
	unsigned turnover = budget->turnover;

	if (!wait->began || turnover != wait->turnover)
		*wait = (struct budget_wait){wait->began ? wait->began : now, now, turnover};
	return now - wait->moved < stall && (!most || now - wait->began < most);
}

static bool claim(struct budget *budget, size_t size, size_t more)
{
	size_t used = budget_used(budget);

	while (fits(budget, used, size, more))
		if (atomic_compare_exchange_weak(&budget->used, &used, used + more))
			return true;
	return false;
}

/* Spare blocks are not counted. They live in the part of the limit that nobody uses. */
static size_t spare_room(const struct budget *budget)
{
	size_t used = budget_used(budget);
	size_t room = used < budget->limit ? budget->limit - used : 0;

	return room < budget->limit / 4 ? room : budget->limit / 4;
}

void account_note(struct account *account, size_t old_size, size_t size)
{
	if (!account)
		return;
	/* Unsigned sums wrap, so these subtract too. */
	account->size += size - old_size;
	account->budget->used += size - old_size;
	if (size > old_size)
		mappings_trim(&account->budget->mappings, spare_room(account->budget));
	else if (old_size < MAPPED_SIZE)
		account->budget->heap_freed += old_size - size;
}

/* They come from its credit, as far as that goes. */
bool account_take(struct account *account, size_t more)
{
	size_t credit = atomic_exchange(&account->credit, 0);
	size_t size = account->size + more;
	bool taken = more <= credit || claim(account->budget, size, more - credit);

	if (taken) {
		account->size += more;
		credit -= more < credit ? more : credit;
	} else {
		account->denied = size;
	}
	account->credit += credit;
	mappings_trim(&account->budget->mappings, spare_room(account->budget));
	return taken;
}

void heap_give_back(void)
{
#ifdef __GLIBC__
	malloc_trim(0);
#endif
}

static void trim_heap(struct budget *budget)
{
	if (budget->heap_freed < HEAP_SLACK)
		return;
	budget->heap_freed = 0;
	heap_give_back();
}

static void *allocate(struct budget *budget, size_t size)
{
	if (size < MAPPED_SIZE)
		return malloc(size);
	trim_heap(budget);
	return mappings_take(&budget->mappings, size);
}

/* The block is no longer counted. */
static void deallocate(struct budget *budget, void *block, size_t size)
{
	if (size < MAPPED_SIZE)
		free(block);
	else
		mappings_give(&budget->mappings, (struct mapping){block, size}, spare_room(budget));
}

static void *reallocate(struct budget *budget, void *block, size_t old_size, size_t size)
{
	void *moved;

	if (old_size < MAPPED_SIZE && size < MAPPED_SIZE)
		return realloc(block, size);
	if (old_size < MAPPED_SIZE || size < MAPPED_SIZE)
		moved = allocate(budget, size);
	/* A copy into pages that are there is cheaper than new ones. */
	else if (size <= old_size || !(moved = mappings_take_spare(&budget->mappings, size)))
		return mappings_resize((struct mapping){block, old_size}, size);
	if (moved && block) {
		memcpy(moved, block, old_size < size ? old_size : size);
		deallocate(budget, block, old_size);
	}
	return moved;
}

bool account_count(struct account *account, size_t old_size, size_t size)
{
	if (account && size > old_size && size > FREE_BLOCK_SIZE)
		return account_take(account, size - old_size);
	account_note(account, old_size, size);
	return true;
}

void *account_resize(struct account *account, void *block, size_t old_size, size_t size)
{
	void *moved;

	if (!account)
		return realloc(block, size);
	if (!account_count(account, old_size, size))
		return NULL;
	if (!(moved = reallocate(account->budget, block, old_size, size)))
		account_note(account, size, old_size);
	return moved;
}

void account_free(struct account *account, void *block, size_t size)
{
	if (!account || !block) {
		free(block);
		return;
	}
	account_note(account, size, 0);
	deallocate(account->budget, block, size);
}

bool account_reserve(struct account *account, size_t size)
{
	if (!claim(account->budget, BUDGET_SMALL + 1, size))
		return false;
	account->credit += size;
	return true;
}

void account_unreserve(struct account *account, size_t kept)
{
	size_t credit = atomic_load_explicit(&account->credit, memory_order_relaxed);

	while (unlikely(credit > kept))
		if (atomic_compare_exchange_weak(&account->credit, &credit, kept)) {
			account->budget->used -= credit - kept;
			return;
		}
}

bool account_may_be_large(struct account *account)
{
	if (!account || account->credit || budget_has_room(account->budget, BUDGET_SMALL + 1, 0))
		return true;
	account->denied = BUDGET_SMALL + 1;
	return false;
}
