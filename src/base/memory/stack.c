/* Finds where each thread's stack is, once. Stacks grow down on every system that we run on. */
#include "base/memory/stack.h"

#include <pthread.h>

#include "base/compiler.h"

/* The first thread's stack may have no limit, and is then said to reach down to the heap. */
#define LARGEST_STACK ((size_t)64 << 20)

static _Thread_local struct stack_gap whole __attribute__((tls_model("initial-exec")));

static COLD void find_stack(void)
{
	pthread_attr_t attributes;
	void *start;
	size_t size;

	whole.start = 1; /* so that a failure is not tried again */
	if (pthread_getattr_np(pthread_self(), &attributes) != 0)
		return;
	if (pthread_attr_getstack(&attributes, &start, &size) == 0) {
		whole.size = size < LARGEST_STACK ? size : LARGEST_STACK;
		whole.start = (uintptr_t)start + size - whole.size;
	}
	pthread_attr_destroy(&attributes);
}

struct stack_gap stack_gap_below(const void *address)
{
	if (unlikely(!whole.start))
		find_stack();
	if (unlikely(!stack_gap_holds(whole, address)))
		return (struct stack_gap){0};
	return (struct stack_gap){whole.start, (uintptr_t)address - whole.start};
}
