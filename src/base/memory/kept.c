/* Kept blocks come from malloc, so that memory checkers follow them, behind a seal. */
#include "base/memory/kept.h"

#include <stdalign.h>
#include <stdlib.h>

#include "base/log/log.h"

struct kept {
	uintptr_t seal;
	alignas(max_align_t) char bytes[];
};

static uintptr_t seal_of(const struct kept *kept)
{
	return ~(uintptr_t)kept;
}

void *kept_new(size_t size)
{
	struct kept *kept = size < SIZE_MAX / 2 ? malloc(sizeof(*kept) + size) : NULL;

	if (!kept)
		return NULL;
	kept->seal = seal_of(kept);
	return kept->bytes;
}

void smithyd_release(const void *value)
{
	struct kept *kept;

	if (!value)
		return;
	kept = CONTAINER_OF(value, struct kept, bytes);
	if (kept->seal != seal_of(kept)) {
		log_error("smithyd_release was given what no `keep` function returned, or was "
			  "given it twice; what is in a call's memory needs no release");
		return;
	}
	*(volatile uintptr_t *)&kept->seal = 0;
	free(kept);
}
