/*
 * The C types that Smithy values take. See smithyd_value(3).
 *
 * An all-zero value of any of them means "not set". None owns what it points at.
 */
#ifndef SMITHYD_VALUE_H
#define SMITHYD_VALUE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* clang-format off */
#ifdef __cplusplus
#define SMITHYD_BEGIN_DECLS extern "C" {
#define SMITHYD_END_DECLS }
#else
#define SMITHYD_BEGIN_DECLS
#define SMITHYD_END_DECLS
#endif
/* clang-format on */

#define SMITHYD_API __attribute__((visibility("default")))
#define SMITHYD_PRINTF(at, first) __attribute__((format(printf, at, first)))

/* UTF-8 text. A null `data` is absent. In input, data[length] is NUL. */
typedef struct smithyd_str {
	const char *data;
	size_t length;
} smithyd_str;

/* Exact decimal text, in the form of a JSON number. */
typedef smithyd_str smithyd_big_integer;
typedef smithyd_str smithyd_big_decimal;

/* The text of one JSON value. <smithyd/jansson.h> converts it to and from a tree. */
typedef smithyd_str smithyd_document;

/* Bytes. A null `data` is absent. */
typedef struct smithyd_blob {
	const uint8_t *data;
	size_t length;
} smithyd_blob;

/* Bytes that come or go in pieces. */
typedef struct smithyd_stream smithyd_stream;

/* A @streaming blob: either whole in `data` and `length`, or a `stream`. */
typedef struct smithyd_body {
	const uint8_t *data;
	size_t length;
	smithyd_stream *stream;
} smithyd_body;

/* An instant in the years 0000 to 9999. */
typedef struct smithyd_timestamp {
	int64_t seconds;     /* since 1970-01-01T00:00:00Z, rounded down */
	int32_t nanoseconds; /* after `seconds`: 0 to 999,999,999 */
	int32_t offset;      /* seconds east of UTC; only @offsetDateTimeFormat uses it */
} smithyd_timestamp;

/* How a timestamp is written. */
typedef enum smithyd_time_format {
	SMITHYD_DATE_TIME,    /* 1985-04-12T23:20:50.52Z */
	SMITHYD_HTTP_DATE,    /* Fri, 12 Apr 1985 23:20:50 GMT */
	SMITHYD_EPOCH_SECONDS /* 482196050.52 */
} smithyd_time_format;

/* Declares a value that may be absent. */
#define SMITHYD_OPTIONAL(name, type) \
	typedef struct name { \
		type value; \
		bool present; \
	} name

/* Declares a value that may be absent or null. `present` is true only when there is a value. */
#define SMITHYD_NULLABLE(name, type) \
	typedef struct name { \
		type value; \
		bool present; \
		bool is_null; \
	} name

SMITHYD_OPTIONAL(smithyd_optional_bool, bool);
SMITHYD_OPTIONAL(smithyd_optional_int8, int8_t);
SMITHYD_OPTIONAL(smithyd_optional_int16, int16_t);
SMITHYD_OPTIONAL(smithyd_optional_int32, int32_t);
SMITHYD_OPTIONAL(smithyd_optional_int64, int64_t);
SMITHYD_OPTIONAL(smithyd_optional_float, float);
SMITHYD_OPTIONAL(smithyd_optional_double, double);
SMITHYD_OPTIONAL(smithyd_optional_timestamp, smithyd_timestamp);

SMITHYD_NULLABLE(smithyd_nullable_bool, bool);
SMITHYD_NULLABLE(smithyd_nullable_int8, int8_t);
SMITHYD_NULLABLE(smithyd_nullable_int16, int16_t);
SMITHYD_NULLABLE(smithyd_nullable_int32, int32_t);
SMITHYD_NULLABLE(smithyd_nullable_int64, int64_t);
SMITHYD_NULLABLE(smithyd_nullable_float, float);
SMITHYD_NULLABLE(smithyd_nullable_double, double);
SMITHYD_NULLABLE(smithyd_nullable_timestamp, smithyd_timestamp);
SMITHYD_NULLABLE(smithyd_nullable_str, smithyd_str);
SMITHYD_NULLABLE(smithyd_nullable_blob, smithyd_blob);

SMITHYD_BEGIN_DECLS

/* The system's time, in UTC. */
SMITHYD_API smithyd_timestamp smithyd_timestamp_now(void);

/* The timestamp that all of the text is, or the absent one. */
SMITHYD_API smithyd_optional_timestamp smithyd_timestamp_parse(smithyd_str text,
							       smithyd_time_format format);

/* Frees what a `keep` function or smithyd_server_request has returned. It accepts NULL. */
SMITHYD_API void smithyd_release(const void *kept);

SMITHYD_END_DECLS

/*
 * SMITHYD_STR("text")  is a string literal as a smithyd_str.
 * SMITHYD_SOME(value)  initialises an optional or nullable member with a value.
 * SMITHYD_NULL         initialises a nullable member with null.
 * SMITHYD_EMPTY        initialises a list, map or blob as present and empty.
 */
/* clang-format off */
#ifdef __cplusplus
namespace smithyd_detail {
template <typename T> struct some {
	T value;
	template <typename Holder> operator Holder() const
	{
		Holder holder{};
		holder.value = value;
		holder.present = true;
		return holder;
	}
};
template <typename T> some<T> make_some(T value) { return {value}; }
struct null {
	template <typename Holder> operator Holder() const
	{
		Holder holder{};
		holder.is_null = true;
		return holder;
	}
};
struct empty {
	template <typename Holder> operator Holder() const
	{
		Holder holder{};
		const void *start = "";
		memcpy(static_cast<void *>(&holder), &start, sizeof(start));
		return holder;
	}
};
}
#define SMITHYD_STR(literal) (smithyd_str{"" literal, sizeof(literal) - 1})
#define SMITHYD_SOME(...) (smithyd_detail::make_some(__VA_ARGS__))
#define SMITHYD_NULL (smithyd_detail::null{})
#define SMITHYD_EMPTY (smithyd_detail::empty{})
#else
#define SMITHYD_STR(literal) ((smithyd_str){"" literal, sizeof(literal) - 1})
#define SMITHYD_SOME(...) {.value = __VA_ARGS__, .present = true}
#define SMITHYD_NULL {.is_null = true}
#define SMITHYD_EMPTY {(const void *)"", 0}
#endif
/* clang-format on */

/* Gives an optional or nullable member a value, where an initialiser cannot stand. */
#define SMITHYD_SET(member, ...) \
	do { \
		__typeof__(member) smithyd_set_ = SMITHYD_SOME(__VA_ARGS__); \
		(member) = smithyd_set_; \
	} while (0)

/* A C string as a smithyd_str, without a copy. NULL gives the absent string. */
static inline smithyd_str smithyd_str_from(const char *text)
{
	smithyd_str result = {text, text ? strlen(text) : 0};

	return result;
}

/* Whether two strings hold the same bytes. The absent string equals only itself. */
static inline bool smithyd_str_equal(smithyd_str a, smithyd_str b)
{
	if (!a.data || !b.data)
		return a.data == b.data;
	return a.length == b.length && memcmp(a.data, b.data, a.length) == 0;
}

/* Whether a string holds exactly a C string's bytes. */
static inline bool smithyd_str_is(smithyd_str string, const char *text)
{
	return smithyd_str_equal(string, smithyd_str_from(text));
}

#endif
