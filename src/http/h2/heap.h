/*
 * The memory of one nghttp2 session. It is counted, and small blocks are used again, since nghttp2
 * takes several for each request. For this folder, and the loop's thread, only.
 */
#ifndef HTTP_H2_HEAP_H
#define HTTP_H2_HEAP_H

#include <nghttp2/nghttp2.h>

#define H2_HEAP_CLASSES 16

/* All zero at first. */
struct h2_heap {
	size_t size;       /* of all its blocks, spare or not */
	size_t spare_size; /* of those in `spares` */
	struct h2_block *spares[H2_HEAP_CLASSES];
};

/* The heap must outlive whatever is given this. */
nghttp2_mem h2_heap_allocator(struct h2_heap *heap);

/* Frees the spare blocks. */
void h2_heap_trim(struct h2_heap *heap);

#endif
