/* Hosts and expectations, which every version of HTTP judges alike. */
#include "http/fields.h"

#include <arpa/inet.h>

#include "base/compiler.h"

/* RFC 3986's unreserved characters and sub-delimiters. A table, since every request has a host. */
static inline bool is_name_character(char c)
{
	static const char at_their_codes[256] = "                                "
						" !  $ &'()*+,-. 0123456789 ; =  "
						" ABCDEFGHIJKLMNOPQRSTUVWXYZ    _"
						" abcdefghijklmnopqrstuvwxyz   ~ ";

	return at_their_codes[(uint8_t)c] > ' ';
}

/* The length of the name or IPv4 address that the text starts with. */
static size_t name_length(smithyd_str text)
{
	size_t at = 0;

	for (;;) {
		while (at < text.length && is_name_character(text.data[at]))
			at++;
		if (likely(text.length - at < 3 || text.data[at] != '%') ||
		    ascii_hex_value(text.data[at + 1]) < 0 ||
		    ascii_hex_value(text.data[at + 2]) < 0)
			return at;
		at += 3;
	}
}

/* What follows the "v" of RFC 3986's IPvFuture. */
static bool is_future_address(smithyd_str text)
{
	smithyd_str version = str_split(&text, '.');

	for (size_t i = 0; i < version.length; i++)
		if (ascii_hex_value(version.data[i]) < 0)
			return false;
	for (size_t i = 0; i < text.length; i++)
		if (text.data[i] != ':' && !is_name_character(text.data[i]))
			return false;
	return version.length && text.length;
}

static bool is_ipv6_address(smithyd_str text)
{
	char copy[INET6_ADDRSTRLEN];
	struct in6_addr address;

	if (text.length >= sizeof(copy) || memchr(text.data, '\0', text.length))
		return false;
	*(char *)mempcpy(copy, text.data, text.length) = '\0';
	return inet_pton(AF_INET6, copy, &address) == 1;
}

/* The length of the address in brackets that the text starts with, or 0 if it is none. */
static NEVER_INLINE size_t literal_length(smithyd_str text)
{
	smithyd_str rest = str_skip(text, 1);
	smithyd_str address = str_split(&rest, ']');

	if (!rest.data)
		return 0;
	if (str_has_prefix_ignoring_case(address, SMITHYD_STR("v")))
		return is_future_address(str_skip(address, 1)) ? address.length + 2 : 0;
	return is_ipv6_address(address) ? address.length + 2 : 0;
}

bool field_is_host(smithyd_str value)
{
	size_t at;

	if (unlikely(!value.length))
		return true;
	at = unlikely(value.data[0] == '[') ? literal_length(value) : name_length(value);
	if (!at || (at < value.length && value.data[at++] != ':'))
		return false;
	while (at < value.length && ascii_is_digit(value.data[at]))
		at++;
	return at == value.length;
}

enum expectation field_expectation(smithyd_str value)
{
	enum expectation expectation = EXPECTS_NOTHING;

	while (value.data) {
		smithyd_str item = str_trim(str_split(&value, ','));

		if (str_equal_ignoring_case(item, SMITHYD_STR("100-continue")))
			expectation = EXPECTS_CONTINUE;
		else if (item.length)
			return EXPECTS_OTHER;
	}
	return expectation;
}
