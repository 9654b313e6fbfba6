/* Tells a pointer to a variable of a function that has returned. */
#ifndef BASE_MEMORY_STACK_H
#define BASE_MEMORY_STACK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A part of a thread's stack in which a caller has no variable. All zero is nothing. */
struct stack_gap {
	uintptr_t start;
	size_t size;
};

/* This thread's stack below an address. It is nothing on another stack, such as a coroutine's. */
struct stack_gap stack_gap_below(const void *address);

/* The gap of the running function's caller. That function must be NEVER_INLINE. */
#define STACK_GAP_OF_CALLER() stack_gap_below(__builtin_dwarf_cfa())

static inline bool stack_gap_holds(struct stack_gap gap, const void *pointer)
{
	return (uintptr_t)pointer - gap.start < gap.size;
}

#endif
