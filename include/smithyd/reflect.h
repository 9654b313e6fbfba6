/*
 * Reading and building values by member name, with no generated header. See smithyd_reflect(3).
 *
 * A smithyd_value is a handle on a place in the same structs that typed handlers use. Where there
 * is no such place the handle is all zero: reading it gives nothing, and setting it fails.
 */
#ifndef SMITHYD_REFLECT_H
#define SMITHYD_REFLECT_H

#include <smithyd/service.h>

SMITHYD_BEGIN_DECLS

typedef struct smithyd_value {
	const void *type_; /* private */
	void *place_;      /* private */
} smithyd_value;

/* An open enum is a string; a @structurePattern string is its target. Later versions add kinds. */
typedef enum smithyd_kind {
	SMITHYD_KIND_NONE,
	SMITHYD_KIND_BOOLEAN,
	SMITHYD_KIND_BYTE,
	SMITHYD_KIND_SHORT,
	SMITHYD_KIND_INTEGER,
	SMITHYD_KIND_LONG,
	SMITHYD_KIND_INT_ENUM,
	SMITHYD_KIND_FLOAT,
	SMITHYD_KIND_DOUBLE,
	SMITHYD_KIND_TIMESTAMP,
	SMITHYD_KIND_ENUM,
	SMITHYD_KIND_STRING,
	SMITHYD_KIND_BLOB,
	SMITHYD_KIND_BIG_INTEGER,
	SMITHYD_KIND_BIG_DECIMAL,
	SMITHYD_KIND_DOCUMENT,
	SMITHYD_KIND_LIST,
	SMITHYD_KIND_MAP,
	SMITHYD_KIND_STRUCTURE,
	SMITHYD_KIND_UNION,
	SMITHYD_KIND_EVENT_STREAM /* which reads as not set */
} smithyd_kind;

/* Reading. A value that is not set, or is of another kind, reads as zero or absent. */

SMITHYD_API smithyd_kind smithyd_value_kind(smithyd_value value);
SMITHYD_API bool smithyd_value_is_set(smithyd_value value);
SMITHYD_API bool smithyd_value_is_null(smithyd_value value);

/* Of a boolean (0 or 1), an integer of any width, or an intEnum. */
SMITHYD_API int64_t smithyd_value_int(smithyd_value value);
SMITHYD_API double smithyd_value_double(smithyd_value value);
SMITHYD_API smithyd_timestamp smithyd_value_timestamp(smithyd_value value);

/* Of a string, an enum, a big number or a document; or a blob's bytes. */
SMITHYD_API smithyd_str smithyd_value_str(smithyd_value value);

/* A structure's member, a union's chosen member or a map's value, by name. */
SMITHYD_API smithyd_value smithyd_value_member(smithyd_value value, const char *name);

/* The parts by index: a list's items, a map's values, a structure's members, a union's one. */
SMITHYD_API size_t smithyd_value_count(smithyd_value value);
SMITHYD_API smithyd_value smithyd_value_at(smithyd_value value, size_t index);
SMITHYD_API smithyd_value smithyd_value_key_at(smithyd_value map, size_t index);

/* The name of the member that a value is in. */
SMITHYD_API const char *smithyd_value_name(smithyd_value value);

/* Building. Each returns false if the value does not fit. Strings are not copied. */

SMITHYD_API bool smithyd_value_set_int(smithyd_value value, int64_t number);
SMITHYD_API bool smithyd_value_set_double(smithyd_value value, double number);
SMITHYD_API bool smithyd_value_set_timestamp(smithyd_value value, smithyd_timestamp timestamp);
SMITHYD_API bool smithyd_value_set_str(smithyd_value value, smithyd_str text);
SMITHYD_API bool smithyd_value_set_null(smithyd_value value);

/* Makes `value` share what `from`, of the same shape, holds; absent and null carry over. */
SMITHYD_API bool smithyd_value_set(smithyd_value value, smithyd_value from);

/* Makes an empty structure or union, or a list or map of `count` parts that are yet to be set. */
SMITHYD_API bool smithyd_value_make(smithyd_call *call, smithyd_value value, size_t count);

/* Chooses a union's member, and returns it to be set. */
SMITHYD_API smithyd_value smithyd_value_choose(smithyd_value value, const char *name);

/* Storing and keeping, as the generated functions do. See smithyd_json(3). */

/* A new, empty structure, union, list or map, by its shape's name or absolute id. */
SMITHYD_API smithyd_value smithyd_call_new_value(smithyd_call *call, const char *shape);

/* The stored JSON of a value, in the call's memory; absent if the value is. */
SMITHYD_API smithyd_str smithyd_value_to_json(smithyd_call *call, smithyd_value value);

/* Sets a value from stored JSON. If that does not fit, smithyd_call_last_error says why. */
SMITHYD_API bool smithyd_value_from_json(smithyd_call *call, smithyd_value value, smithyd_str text);

/* A handle on a deep copy. Both last until the result is passed to smithyd_release. */
SMITHYD_API const smithyd_value *smithyd_value_keep(smithyd_call *call, smithyd_value value);

/* Handlers that work for any operation */

typedef smithyd_status smithyd_generic_handler(smithyd_call *call, smithyd_value input);

/*
 * The name of each operation that has no event stream, from index 0; NULL past the last. Where
 * services share a name, it is "Service.Operation" here and for smithyd_service_handle.
 */
SMITHYD_API const char *smithyd_service_operation_at(const smithyd_service *service, size_t index);

SMITHYD_API smithyd_handler *smithyd_service_handle(smithyd_service *service, const char *operation,
						    smithyd_generic_handler *handler);

/* The call's input, once it is decoded. Do not change it. */
SMITHYD_API smithyd_value smithyd_call_input(const smithyd_call *call);

/* A new, empty output, or error of that name, to fill in and pass to smithyd_call_send. */
SMITHYD_API smithyd_value smithyd_call_new_output(smithyd_call *call);
SMITHYD_API smithyd_value smithyd_call_new_error(smithyd_call *call, const char *name);
SMITHYD_API smithyd_status smithyd_call_send(smithyd_call *call, smithyd_value answer);

SMITHYD_END_DECLS

#endif
