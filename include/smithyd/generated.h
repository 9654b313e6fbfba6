/* What generated headers call. Write against those; this is their side of the plugin ABI. */
#ifndef SMITHYD_GENERATED_H
#define SMITHYD_GENERATED_H

#include <smithyd/service.h>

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

SMITHYD_END_DECLS

#endif
