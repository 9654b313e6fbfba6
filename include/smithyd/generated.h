/* What generated headers call. Write against those; this is their side of the plugin ABI. */
#ifndef SMITHYD_GENERATED_H
#define SMITHYD_GENERATED_H

#include <smithyd/events.h>

SMITHYD_BEGIN_DECLS

/* The version of the structs below, of the rules of layout and of the fingerprints. */
#define SMITHYD_ABI_VERSION 1

/* A shape's name in the service, and a hash of the C layout that it was compiled with. */
typedef struct smithyd_abi_shape {
	const char *name;
	uint64_t fingerprint;
} smithyd_abi_shape;

/* What a header was generated from. */
typedef struct smithyd_abi_model {
	unsigned version;                /* SMITHYD_ABI_VERSION at the time, as a number */
	const char *command;             /* that generates the header again */
	const smithyd_abi_shape *shapes; /* each type, hashed without the types that it holds */
	size_t shape_count;
} smithyd_abi_model;

/* A handler of any signature, and the generated function that calls it by its own. */
typedef void smithyd_abi_function(void);
typedef smithyd_status smithyd_abi_invoker(smithyd_abi_function *handler, smithyd_call *call,
					   const void *input);

/* Here the fingerprint covers the operation or error, and all that it holds. */
SMITHYD_API smithyd_handler *smithyd_abi_register(smithyd_service *service,
						  const smithyd_abi_model *model,
						  const char *operation, uint64_t fingerprint,
						  smithyd_abi_invoker *invoker,
						  smithyd_abi_function *handler);
SMITHYD_API smithyd_status smithyd_abi_reply(smithyd_call *call, const char *operation,
					     uint64_t fingerprint, const void *output);
SMITHYD_API smithyd_status smithyd_abi_raise(smithyd_call *call, const char *error,
					     uint64_t fingerprint, const void *value);

/* Here it covers all that the shape, which is named by its absolute id, holds. */
SMITHYD_API smithyd_str smithyd_abi_to_json(smithyd_call *call, const char *shape,
					    uint64_t fingerprint, const void *value);
SMITHYD_API const void *smithyd_abi_from_json(smithyd_call *call, const char *shape,
					      uint64_t fingerprint, smithyd_str text);
SMITHYD_API const void *smithyd_abi_keep(smithyd_call *call, const char *shape,
					 uint64_t fingerprint, const void *value);

/* Likewise for a @streaming union. */
SMITHYD_API int smithyd_abi_send(smithyd_stream *stream, uint64_t fingerprint, const void *event,
				 const char *id);
SMITHYD_API int smithyd_abi_receive(smithyd_stream *stream, uint64_t fingerprint,
				    const void **event);
SMITHYD_API smithyd_status smithyd_abi_publish(smithyd_topic *topic, const char *shape,
					       uint64_t fingerprint, const void *event,
					       const char *id);

SMITHYD_END_DECLS

/* clang-format off */

/*
 * A type's to_json, from_json and keep are macros, because three functions for each type make a
 * large header compile a third more slowly. They check their arguments as functions would.
 */
#define SMITHYD_ABI_TO_JSON(type, shape, fingerprint, call, ...) \
	smithyd_abi_to_json(call, shape, fingerprint, SMITHYD_ABI_ARGUMENT_(type, __VA_ARGS__))
#define SMITHYD_ABI_FROM_JSON(type, shape, fingerprint, call, ...) \
	SMITHYD_ABI_RESULT_(type, smithyd_abi_from_json(call, shape, fingerprint, (__VA_ARGS__)))
#define SMITHYD_ABI_KEEP(type, shape, fingerprint, call, ...) \
	SMITHYD_ABI_RESULT_(type, smithyd_abi_keep(call, shape, fingerprint, \
		SMITHYD_ABI_ARGUMENT_(type, __VA_ARGS__)))

#ifdef __cplusplus
#define SMITHYD_ABI_ARGUMENT_(type, ...) static_cast<const type *>((__VA_ARGS__))
#define SMITHYD_ABI_RESULT_(type, value) static_cast<const type *>(value)
#else
#define SMITHYD_ABI_ARGUMENT_(type, ...) ((const type *){(__VA_ARGS__)})
#define SMITHYD_ABI_RESULT_(type, value) ((const type *)(value))
#endif

/*
 * These enclose a generated header. Few of its functions are used by any one file. After it, a
 * handler or a reply of the wrong type is an error, as it is in C++ and from GCC 14 on. Missing
 * braces, with which `.id = "a"` is an empty string and `.count = 3` absent, are a warning even with
 * no flags. They cannot be an error, since GCC 12 also finds them in a nested `&(shop_order){0}`.
 */
#define SMITHYD_ABI_BEGIN \
	SMITHYD_BEGIN_DECLS \
	_Pragma("GCC diagnostic push") \
	_Pragma("GCC diagnostic ignored \"-Wunused-function\"") \
	_Pragma("GCC diagnostic ignored \"-Wunused-const-variable\"") \
	_Pragma("GCC diagnostic ignored \"-Woverlength-strings\"")
#define SMITHYD_ABI_END _Pragma("GCC diagnostic pop") SMITHYD_ABI_STRICT_ SMITHYD_END_DECLS

#if defined(__cplusplus)
#define SMITHYD_ABI_STRICT_
#elif defined(__clang__) /* whose group also holds the warning for a dropped const */
#define SMITHYD_ABI_STRICT_ \
	_Pragma("clang diagnostic warning \"-Wmissing-braces\"") \
	_Pragma("clang diagnostic error \"-Wincompatible-pointer-types\"") \
	_Pragma("clang diagnostic warning \"-Wincompatible-pointer-types-discards-qualifiers\"")
#else
#define SMITHYD_ABI_STRICT_ \
	_Pragma("GCC diagnostic warning \"-Wmissing-braces\"") \
	_Pragma("GCC diagnostic error \"-Wincompatible-pointer-types\"")
#endif

#ifdef __cplusplus
#define SMITHYD_ABI_ASSERT_ static_assert
#else
#define SMITHYD_ABI_ASSERT_ _Static_assert
#endif

/* Assert a type's size; and that with up to four members, each followed by its offset. */
#define SMITHYD_ABI_SIZE(type, size) SMITHYD_ABI_HOLDS_(type, sizeof(type) == (size))
#define SMITHYD_ABI_LAYOUT(type, size, ...) \
	SMITHYD_ABI_LAYOUT_(type, size, __VA_ARGS__, __VA_ARGS__, __VA_ARGS__, __VA_ARGS__, 0)

#define SMITHYD_ABI_LAYOUT_(type, size, a, at_a, b, at_b, c, at_c, d, at_d, ...) \
	SMITHYD_ABI_HOLDS_(type, sizeof(type) == (size) && \
		offsetof(type, a) == (at_a) && offsetof(type, b) == (at_b) && \
		offsetof(type, c) == (at_c) && offsetof(type, d) == (at_d))
#define SMITHYD_ABI_HOLDS_(type, condition) \
	SMITHYD_ABI_ASSERT_(condition, #type " is not laid out as smithyd expects: generate the " \
		"header on the target, and compile with no option that packs structures or enums")

/* clang-format on */

#endif
