/*
 * For LD_PRELOAD, with glibc: counts allocations in the first eight bytes of the file that
 * MALLOC_COUNT_FILE names, where another process can read the sum over a whole server as it runs.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* glibc's own names for its allocator. Finding them with dlsym would itself allocate. */
void *real_malloc(size_t size) __asm__("__libc_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *real_realloc(void *piece, size_t size) __asm__("__libc_realloc");
void *real_memalign(size_t alignment, size_t size) __asm__("__libc_memalign");

static _Atomic uint64_t *total;

__attribute__((constructor)) static void map_total(void)
{
	const char *path = getenv("MALLOC_COUNT_FILE");
	int fd = path ? open(path, O_RDWR) : -1;
	void *page = mmap(NULL, sizeof(*total), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

	if (fd < 0 || page == MAP_FAILED)
		errx(1, "set MALLOC_COUNT_FILE to a writable file of eight bytes");
	close(fd);
	total = page;
}

static void *counted(void *piece)
{
	if (total)
		atomic_fetch_add_explicit(total, 1, memory_order_relaxed);
	return piece;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's are reserved */

void *malloc(size_t size)
{
	return counted(real_malloc(size));
}

void *calloc(size_t count, size_t size)
{
	return counted(real_calloc(count, size));
}

void *realloc(void *piece, size_t size)
{
	return counted(real_realloc(piece, size));
}

void *memalign(size_t alignment, size_t size)
{
	return counted(real_memalign(alignment, size));
}

void *aligned_alloc(size_t alignment, size_t size)
{
	return memalign(alignment, size);
}

int posix_memalign(void **piece, size_t alignment, size_t size)
{
	*piece = memalign(alignment, size);
	return *piece ? 0 : ENOMEM;
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
