/* Names for the compiler extensions that the sources use. */
#ifndef BASE_COMPILER_H
#define BASE_COMPILER_H

#include <stddef.h>

#define likely(condition) __builtin_expect(!!(condition), 1)
#define unlikely(condition) __builtin_expect(!!(condition), 0)

/*
 * For the few functions whose inlining a profile has shown to matter. With no optimiser it would
 * only make frames so large that the deepest value overflows the stack.
 */
#ifdef __OPTIMIZE__
#define ALWAYS_INLINE inline __attribute__((always_inline))
#else
#define ALWAYS_INLINE inline
#endif
#define NEVER_INLINE __attribute__((noinline))

/* A function that runs only when something is wrong or rare. */
#define COLD __attribute__((cold, noinline))

#define PRINTF_LIKE(at, first) __attribute__((format(printf, at, first)))

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* The struct whose `member` is at `pointer`. */
#define CONTAINER_OF(pointer, type, member) \
	((type *)(void *)((char *)(pointer)-offsetof(type, member)))

#if defined(__SANITIZE_ADDRESS__)
#define HAVE_ADDRESS_SANITIZER 1
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define HAVE_ADDRESS_SANITIZER 1
#endif
#endif

#if defined(HAVE_ADDRESS_SANITIZER) || defined(__SANITIZE_THREAD__)
#define HAVE_SANITIZER 1
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define HAVE_SANITIZER 1
#endif
#endif

#endif
