/* An allocator for nghttp2, with a list of spare blocks for each small size. */
#include "http/h2/heap.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#include "base/compiler.h"

#define CLASS_STEP 32

#ifdef HAVE_SANITIZER
#define MOST_SPARE_SIZE 0 /* they follow only what goes back to free */
#else
#define MOST_SPARE_SIZE (32 * 1024)
#endif

struct h2_block {
	size_t size; /* with this head; a multiple of CLASS_STEP */
	struct h2_block *next;
	alignas(max_align_t) char bytes[];
};

/* NULL for a size that is not kept. */
static struct h2_block **spares_of(struct h2_heap *heap, size_t size)
{
	return size <= (size_t)H2_HEAP_CLASSES * CLASS_STEP ? &heap->spares[size / CLASS_STEP - 1]
							    : NULL;
}

static void *take(size_t wanted, void *data)
{
	struct h2_heap *heap = data;
	struct h2_block *block, **spares;
	size_t size;

	if (unlikely(wanted > SIZE_MAX / 2))
		return NULL;
	size = (sizeof(*block) + wanted + CLASS_STEP - 1) / CLASS_STEP * CLASS_STEP;
	spares = spares_of(heap, size);
	if (likely(spares && *spares)) {
		block = *spares;
		*spares = block->next;
		heap->spare_size -= size;
		return block->bytes;
	}
	if (!(block = malloc(size)))
		return NULL;
	block->size = size;
	heap->size += size;
	return block->bytes;
}

static void give(void *bytes, void *data)
{
	struct h2_heap *heap = data;
	struct h2_block *block, **spares;

	if (!bytes)
		return;
	block = CONTAINER_OF(bytes, struct h2_block, bytes);
	spares = spares_of(heap, block->size);
	if (likely(spares && heap->spare_size + block->size <= MOST_SPARE_SIZE)) {
		block->next = *spares;
		*spares = block;
		heap->spare_size += block->size;
		return;
	}
	heap->size -= block->size;
	free(block);
}

static void *take_zeroed(size_t count, size_t size, void *data)
{
	size_t total;
	void *bytes = __builtin_mul_overflow(count, size, &total) ? NULL : take(total, data);

	return bytes ? memset(bytes, 0, total) : NULL;
}

static void *resize(void *bytes, size_t size, void *data)
{
	void *moved = take(size, data);
	size_t had;

	if (!moved || !bytes)
		return moved;
	had = CONTAINER_OF(bytes, struct h2_block, bytes)->size - sizeof(struct h2_block);
	memcpy(moved, bytes, had < size ? had : size);
	give(bytes, data);
	return moved;
}

nghttp2_mem h2_heap_allocator(struct h2_heap *heap)
{
	return (nghttp2_mem){heap, take, give, take_zeroed, resize};
}

void h2_heap_trim(struct h2_heap *heap)
{
	for (size_t i = 0; i < H2_HEAP_CLASSES; i++)
		for (struct h2_block *block; (block = heap->spares[i]);) {
			heap->spares[i] = block->next;
			free(block);
		}
	heap->size -= heap->spare_size;
	heap->spare_size = 0;
}
