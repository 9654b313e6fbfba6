/*
 * Counts the blocks of requests, and sees to it that the count is what the process really holds.
 *
 * malloc keeps freed blocks of up to 32 MiB for each thread, which would put the process far past
 * the budget. So large blocks are mapped here, and go straight back to the system.
 */
#include "base/budget.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/compiler.h"
#include "base/monotonic.h"

/* A block of up to this size is never refused, so that there is always room for a refusal. */
#define FREE_BLOCK_SIZE ((size_t)8 << 10)

#define TINY ((size_t)64 << 10)
#define TINY_RESERVE ((size_t)32 << 20)
#define SMALL_RESERVE ((size_t)16 << 20)

#ifdef HAVE_ADDRESS_SANITIZER
#define MAPPED_SIZE ((size_t)-1) /* it checks only what comes from malloc */
#else
#define MAPPED_SIZE ((size_t)128 << 10)
#endif

#define HUGE_PAGE_SIZE ((size_t)2 << 20)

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

void account_note(struct account *account, size_t old_size, size_t size)
{
	if (!account)
		return;
	/* Unsigned sums wrap, so these subtract too. */
	account->size += size - old_size;
	account->budget->used += size - old_size;
	if (size < old_size && old_size < MAPPED_SIZE)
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
	return taken;
}

static void trim_heap(struct budget *budget)
{
	if (budget->heap_freed < HEAP_SLACK)
		return;
	budget->heap_freed = 0;
#ifdef __GLIBC__
	malloc_trim(0);
#endif
}

/*
 * Takes the result of mapping a block whose bytes from `used` on are new. Having their pages at
 * once, and huge where the system allows, costs a ninth of faulting them in. Both are only advice.
 */
static void *populate(char *block, size_t used, size_t size)
{
	if (block == MAP_FAILED)
		return NULL;
	if (size >= HUGE_PAGE_SIZE && used < HUGE_PAGE_SIZE)
		madvise(block, size, MADV_HUGEPAGE);
#ifdef MADV_POPULATE_WRITE
	used -= used % (size_t)getpagesize();
	if (used < size)
		madvise(block + used, size - used, MADV_POPULATE_WRITE);
#endif
	return block;
}

static void *allocate(struct budget *budget, size_t size)
{
	if (size < MAPPED_SIZE)
		return malloc(size);
	trim_heap(budget);
	return populate(
		mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), 0,
		size);
}

static void deallocate(void *block, size_t size)
{
	if (size < MAPPED_SIZE)
		free(block);
	else
		munmap(block, size);
}

static void *reallocate(struct budget *budget, void *block, size_t old_size, size_t size)
{
	void *moved;

	if (old_size < MAPPED_SIZE && size < MAPPED_SIZE)
		return realloc(block, size);
#ifndef HAVE_THREAD_SANITIZER /* it does not know that mremap leaves an address free */
	if (old_size >= MAPPED_SIZE && size >= MAPPED_SIZE)
		return populate(mremap(block, old_size, size, MREMAP_MAYMOVE), old_size, size);
#endif
	if ((moved = allocate(budget, size)) && block) {
		memcpy(moved, block, old_size < size ? old_size : size);
		deallocate(block, old_size);
	}
	return moved;
}

void *account_resize(struct account *account, void *block, size_t old_size, size_t size)
{
	void *moved;

	if (!account)
		return realloc(block, size);
	if (size <= old_size || size <= FREE_BLOCK_SIZE)
		account_note(account, old_size, size);
	else if (!account_take(account, size - old_size))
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
	deallocate(block, size);
	account_note(account, size, 0);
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
