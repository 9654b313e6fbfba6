/*
 * A bound on the memory of all requests together.
 *
 * Each request has an account, from which its arena and its buffers take their blocks. Only taking
 * and freeing a block is counted, so a request that reuses memory touches nothing shared. Large
 * requests may fill the limit. Smaller ones have reserves beyond it, so that they are still served.
 *
 * Any thread may use a budget or an account. Where a function takes an account, NULL means that
 * nothing is counted.
 */
#ifndef BASE_MEMORY_BUDGET_H
#define BASE_MEMORY_BUDGET_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/memory/mappings.h"

/* The most that a request may use and not be large. */
#define BUDGET_SMALL ((size_t)1 << 20)

/* The largest body that leaves such a request room to be decoded and answered. */
#define BUDGET_SMALL_BODY (BUDGET_SMALL / 4)

#define BUDGET_REFUSAL "the server is short of memory (max-memory)"

/* All zero but for the limit at first. */
struct budget {
	size_t limit;
	atomic_size_t used;
	atomic_size_t outside;    /* of `used`, for large bodies that wait to be let in */
	atomic_uint turnover;     /* counts the large bodies that have come or gone whole */
	atomic_size_t heap_freed; /* since malloc last gave memory back to the system */
	struct mappings mappings; /* the budget's owner ages them, and trims them at the end */
};

/* All zero but for the budget at first. */
struct account {
	struct budget *budget;
	atomic_size_t size;
	atomic_size_t credit; /* reserved, and so part of the budget's `used`, but not yet taken */
	atomic_size_t denied; /* the size that it was last refused, or 0 */
};

/* One request's wait for memory. All zero until it begins. Times are in milliseconds. */
struct budget_wait {
	int64_t began;
	int64_t moved; /* when the turnover was last seen to change */
	unsigned turnover;
};

/* How often a request that waits looks again. */
#define BUDGET_INTERVAL 20

static inline size_t budget_used(const struct budget *budget)
{
	return atomic_load_explicit(&budget->used, memory_order_relaxed);
}

/* Whether memory is too scarce to be kept for later requests. */
static inline bool budget_is_tight(const struct budget *budget)
{
	return budget_used(budget) > budget->limit / 4;
}

/* Whether `more` bytes are to be had for a request that uses `size` in all. */
bool budget_has_room(const struct budget *budget, size_t size, size_t more);

/*
 * Begins a wait, or says whether it may go on: for `most` in all (0 for no limit), so long as other
 * requests are getting through, and for `stall` once none is.
 */
bool budget_wait_on(const struct budget *budget, struct budget_wait *wait, unsigned stall,
		    unsigned most);

/* Counts a block that is about to change its size, unless the budget refuses. */
bool account_count(struct account *account, size_t old_size, size_t size);

/* As realloc, for a block that has `old_size` bytes. NULL too if the budget refuses. */
void *account_resize(struct account *account, void *block, size_t old_size, size_t size);

/* As free. */
void account_free(struct account *account, void *block, size_t size);

/* Counts memory that was not taken from the account, whatever the limit, as it changes in size. */
void account_note(struct account *account, size_t old_size, size_t size);

/* Counts `more` bytes of such memory, unless the budget refuses. The account is not NULL. */
bool account_take(struct account *account, size_t more);

/* Sets bytes aside for a large request's next blocks. False if they are not to be had. */
bool account_reserve(struct account *account, size_t size);

/* Gives back what is left of them, but for `kept` bytes. */
void account_unreserve(struct account *account, size_t kept);

/* Whether the request may go on as a large one, whatever it uses now. If not, it is denied. */
bool account_may_be_large(struct account *account);

/*
 * Has glibc return freed memory to the system. Call it once before threads start: where another
 * allocator serves malloc, the first call sets up glibc's, and two threads must not do that at
 * once.
 */
void heap_give_back(void);

static inline bool account_was_denied(const struct account *account)
{
	return account && atomic_load_explicit(&account->denied, memory_order_relaxed);
}

#endif
