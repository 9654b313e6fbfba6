/* Pointer-and-length strings, and ASCII tests that no locale can change. */
#ifndef BASE_STR_H
#define BASE_STR_H

#include <smithyd/value.h>

/* A literal as an initialiser, for static tables. */
/* clang-format off */
#define STR_INIT(literal) {"" literal, sizeof(literal) - 1}
/* clang-format on */

/* The two arguments that "%.*s" takes. */
#define STR_ARG(string) (int)(string).length, (string).data ? (string).data : ""

static inline smithyd_str str_make(const char *data, size_t length)
{
	return (smithyd_str){data, length};
}

/* The bytes from `start` up to `end`. */
static inline smithyd_str str_between(const char *start, const char *end)
{
	return (smithyd_str){start, (size_t)(end - start)};
}

static inline smithyd_blob str_as_blob(smithyd_str bytes)
{
	return (smithyd_blob){(const uint8_t *)bytes.data, bytes.length};
}

/* All but the first `count` bytes, which must be there. */
static inline smithyd_str str_skip(smithyd_str string, size_t count)
{
	return (smithyd_str){string.data + count, string.length - count};
}

static inline bool ascii_is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static inline bool ascii_is_upper(char c)
{
	return c >= 'A' && c <= 'Z';
}

static inline bool ascii_is_lower(char c)
{
	return c >= 'a' && c <= 'z';
}

static inline bool ascii_is_letter(char c)
{
	return ascii_is_upper(c) || ascii_is_lower(c);
}

static inline char ascii_to_lower(char c)
{
	return (char)(ascii_is_upper(c) ? c + ('a' - 'A') : c);
}

static inline char ascii_to_upper(char c)
{
	return (char)(ascii_is_lower(c) ? c - ('a' - 'A') : c);
}

/* A hexadecimal digit's value, or -1. */
static inline int ascii_hex_value(char c)
{
	char lower = ascii_to_lower(c);

	if (ascii_is_digit(c))
		return c - '0';
	return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

static inline bool str_has_prefix(smithyd_str string, smithyd_str prefix)
{
	return string.length >= prefix.length &&
	       (!prefix.length || memcmp(string.data, prefix.data, prefix.length) == 0);
}

static inline bool str_has_prefix_ignoring_case(smithyd_str string, smithyd_str prefix)
{
	if (string.length < prefix.length)
		return false;
	for (size_t i = 0; i < prefix.length; i++)
		if (string.data[i] != prefix.data[i] &&
		    ascii_to_lower(string.data[i]) != ascii_to_lower(prefix.data[i]))
			return false;
	return true;
}

static inline bool str_equal_ignoring_case(smithyd_str a, smithyd_str b)
{
	/* A header's name mostly comes in its usual case, which memcmp settles sooner. */
	return a.length == b.length && (!a.length || memcmp(a.data, b.data, a.length) == 0 ||
					str_has_prefix_ignoring_case(a, b));
}

/* Without the spaces and tabs at either end. */
static inline smithyd_str str_trim(smithyd_str string)
{
	while (string.length && (string.data[0] == ' ' || string.data[0] == '\t'))
		string = str_skip(string, 1);
	while (string.length &&
	       (string.data[string.length - 1] == ' ' || string.data[string.length - 1] == '\t'))
		string.length--;
	return string;
}

/*
 * Returns what comes before the first `separator`, and leaves what follows it in `rest`. With no
 * separator it returns everything and `rest` becomes absent, which ends `while (rest.data)`.
 */
static inline smithyd_str str_split(smithyd_str *rest, char separator)
{
	smithyd_str all = *rest;
	const char *found = all.length ? memchr(all.data, separator, all.length) : NULL;

	if (!found) {
		*rest = (smithyd_str){0};
		return all;
	}
	*rest = str_between(found + 1, all.data + all.length);
	return str_between(all.data, found);
}

#endif
